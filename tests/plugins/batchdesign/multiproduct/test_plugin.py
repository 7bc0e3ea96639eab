"""The conformance suite, the generator, and the general algorithms on each kind of campaign."""

import pytest

import schedkit
from schedkit.testing import PluginSuite
from schedkit_batchdesign.multiproduct import MultiproductPlugin
from tests.plugins.batchdesign.multiproduct.helpers import (
    changed,
    paper_example,
    solve,
    tiny,
    with_stage,
)

CAMPAIGNS = ["single", "mixed", "long"]


class TestMultiproduct(PluginSuite):
    plugin = MultiproductPlugin()

    def instances(self):
        return [self.plugin.example(), tiny(5, "single"), tiny(5, "long")]


@pytest.mark.parametrize("campaign", CAMPAIGNS)
@pytest.mark.parametrize("seed", range(6))
def test_every_delta_agrees_with_the_checker(campaign, seed):
    for algorithm in ("anneal", "tabu"):
        assert solve(tiny(seed, campaign), algorithm, iterations=150, debug=True).plan


@pytest.mark.parametrize("algorithm", ["anneal", "tabu", "ga", "cpsat"])
@pytest.mark.parametrize(
    # Long campaigns: the 38,500 of the paper's Table 3, which ignores head, tail and whole numbers.
    ("campaign", "optimum"),
    [("single", 38_536.66), ("mixed", 35_930.15), ("long", 38_499.8)],
)
def test_each_algorithm_comes_close_on_example_1(algorithm, campaign, optimum):
    problem = changed(paper_example(1, "single"), campaign=campaign)
    result = solve(problem, algorithm, iterations=300_000 if algorithm == "cpsat" else 100_000)
    assert result.feasible
    assert result.cost == pytest.approx(optimum, rel=0.005)


@pytest.mark.parametrize("campaign", CAMPAIGNS)
@pytest.mark.parametrize("extras", [{}, {"limits": True, "sizes": 5}, {"horizon": 1}])
def test_generated_instances_have_a_plan(campaign, extras):
    wanted = {"campaign": campaign, "products": 4, "stages": 3} | extras
    problem = schedkit.generate("multiproduct", seed=3, settings=wanted)
    assert (len(problem.products), len(problem.tasks)) == (4, 12)
    assert solve(problem, "anneal", iterations=20_000).feasible


@pytest.mark.parametrize("campaign", CAMPAIGNS)
def test_a_unit_that_is_already_there_costs_nothing(campaign):
    # Only S3 is paid for.
    problem = changed(paper_example(1, "single"), campaign=campaign)
    for stage in ("S1", "S2"):
        problem = with_stage(problem, stage, cost_factor=0)
    result = solve(problem)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(250 * result.plan.units[2].volume ** 0.6)
