from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit.testing import PluginSuite
from schedkit_batchdesign.multipurpose import MultipurposePlugin
from tests.plugins.batchdesign.multipurpose.helpers import awkward_plant, example

OPTIMUM = 9600.5554  # of 5p-2, where the fewest units cost 11,922.71 at best


def solve(problem, algorithm, iterations, **settings):
    return schedkit.solve(problem, algorithm, iterations=iterations, workers=1, settings=settings)


class TestMultipurpose(PluginSuite):
    plugin = MultipurposePlugin()

    def instances(self):
        return [example("3p-1"), self.plugin.example()]


@pytest.mark.parametrize("algorithm", ["anneal", "tabu", "ga"])
def test_local_search_buys_the_extra_unit_that_pays(algorithm):
    assert solve(example("5p-2"), algorithm, 80_000).cost < 1.02 * OPTIMUM


def test_repair_improves_on_the_first_plan():
    problem = example("5p-2")
    assert solve(problem, "construct", 1).cost > 1.2 * OPTIMUM
    assert solve(problem, "cpsat", 200_000).cost < 1.1 * OPTIMUM


def test_swann_comes_close_and_its_curve_stays_above_the_optimum():
    result = solve(example("5p-2"), "swann", 200_000, effort=10_000)
    assert result.cost < 1.02 * OPTIMUM
    (series,) = result.details[0].series
    assert min(filter(None, series.y)) > OPTIMUM - 1e-3


def test_swann_around_exact_solves_never_claims_a_proof():
    result = solve(example("3p-1"), "swann", 10**6, inner="exact", restarts=6)
    assert (result.status, result.cost) == ("feasible", pytest.approx(5291.8055))


@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.integers(0, 10**6))
def test_moves_agree_with_the_checker_and_never_beat_a_proof(seed):
    problem = awkward_plant(seed, products=3, steps=3, max_units=3, exponents=(0.6, 1.0, 1.2))
    proof = solve(problem, "exact", 10**6, warm_start=False)
    schedkit.solve(problem, "anneal", iterations=100, debug=True)
    found = solve(problem, "anneal", 5000)
    assert proof.status in ("optimal", "infeasible")
    assert not found.feasible or found.cost >= proof.bound * (1 - 1e-7)


def test_the_paper_reports_its_three_steps():
    result = solve(example("5p-2"), "paper", 10**7, restarts=0)
    fewest, shortest, swept = result.details[0].rows
    assert fewest[:2] == ("1: fewest units", 7)
    assert shortest[3:] == (pytest.approx(12248.03, abs=0.01), "in full")
    assert swept[3] == pytest.approx(result.cost)
    assert (len(result.plan.units), result.bound) == (7, None)


@pytest.mark.parametrize(
    "options",
    [
        {"products": 1, "types": 1, "steps": 1},
        {"products": 6, "types": 1, "steps": 4, "max_units": 1},
        {"products": 8, "min_fill": 1},
        {"products": 30, "types": 7, "steps": 5, "max_units": 9},
    ],
)
def test_generated_plants_are_feasible_and_polishing_keeps_them_so(options):
    problem, plugin = schedkit.generate("multipurpose", settings=options), MultipurposePlugin()
    first = schedkit.check(problem, plugin.construct(problem, Random(1)))
    polished = schedkit.check(problem, plugin.polish(problem, first.plan, 1.0))
    assert first.feasible and polished.feasible
    assert polished.cost <= first.cost * (1 + 1e-9)
