import pytest

import schedkit
from schedkit.core.registry import registry
from tests.testing import toy
from tests.testing.helpers import REPOSITORY, fresh_registry  # noqa: F401

pytestmark = pytest.mark.usefixtures("fresh_registry")
EXAMPLE = REPOSITORY / "examples" / "late_acceptance.py"


@pytest.mark.parametrize("name", sorted(registry().problems))
def test_it_runs_on_every_bundled_problem(name):
    if name not in registry().problems:
        pytest.skip("another test module loaded it")
    schedkit.load_plugin(EXAMPLE)
    plugin = registry().plugin(name)
    problem = plugin.example()
    moves = 30_000 if plugin.offers("search_states") else 500
    first = schedkit.solve(problem, "construct")
    result = schedkit.solve(problem, "late", iterations=moves, workers=1, start=first)
    assert result.feasible
    assert not first.feasible or result.cost <= first.cost * (1 + 1e-9)
    assert result.status == "optimal" or sum(taken for _, taken in result.moves.values()) > 0


def test_it_finds_the_optimum_of_a_plain_plugin():
    schedkit.load_plugin(EXAMPLE)
    schedkit.load_plugin(toy)
    problem = toy.QueuePlugin().example()
    result = schedkit.solve(problem, "late", iterations=1500, workers=1, settings={"memory": 5})
    assert result.cost == pytest.approx(toy.smiths_rule(problem))
