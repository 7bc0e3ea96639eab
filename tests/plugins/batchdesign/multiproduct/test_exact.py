import math
from itertools import permutations
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit_batchdesign.multiproduct import MultiproductPlugin
from schedkit_batchdesign.multiproduct.sequence import MOST_CAMPAIGNS
from tests.plugins.batchdesign.multiproduct.helpers import (
    changed,
    cheapest_by_enumeration,
    cheapest_on_a_grid,
    paper_example,
    plant,
    simulated_makespan,
    solve,
    tiny,
    with_stage,
)

OPTIMA = [
    (1, "mixed", 35_930.15),
    (1, "single", 38_536.66),
    (2, "single", 206_367.76),
    (2, "mixed", 182_819.43),
]


@pytest.fixture
def unaided(monkeypatch):
    """No annealing first, so that the exact method has to find the optimum as well."""
    monkeypatch.delattr(MultiproductPlugin, "search_states")


@pytest.mark.parametrize(("number", "campaign", "optimum"), OPTIMA)
def test_the_papers_examples_are_proved(number, campaign, optimum):
    result = solve(paper_example(number, campaign), "auto", iterations=5_000_000)
    assert (result.status, round(result.cost, 2)) == ("optimal", optimum)


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_either_solver_proves_from_a_poor_start(unaided, solver):
    result = solve(paper_example(2, "single"), debug=True, settings={"solver": solver})
    assert (result.status, round(result.cost, 2)) == ("optimal", 206_367.76)


def test_no_order_fits_the_batches_that_the_paper_prints_for_example_2():
    problem = paper_example(2, "mixed")
    for stage, volume in zip(problem.stages, [5982.91, 6000, 4494.39, 7200], strict=True):
        problem = with_stage(problem, stage.stage, max_volume=volume)
    assert solve(problem).status == "infeasible"
    assert solve(changed(problem, horizon=6010)).cost <= 182_787.9


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("campaign", ["single", "mixed"])
@settings(derandomize=True, deadline=None, max_examples=40)
@given(seed=st.integers(0, 10_000))
def test_whole_batches_agree_with_enumeration(campaign, seed):
    problem = tiny(seed, campaign)
    result, cheapest = solve(problem, debug=True), cheapest_by_enumeration(problem)
    if cheapest == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(cheapest, rel=1e-6))


@pytest.mark.usefixtures("unaided")
@settings(derandomize=True, deadline=None, max_examples=20)
@given(seed=st.integers(0, 10_000))
def test_no_point_of_a_grid_beats_a_proof_for_long_campaigns(seed):
    problem = tiny(seed, "long")
    result, cheapest = solve(problem, debug=True), cheapest_on_a_grid(problem, steps=12)
    assert result.status == "optimal" or (result.status, cheapest) == ("infeasible", math.inf)
    assert result.cost <= cheapest * (1 + 1e-6)


def test_long_campaigns_buy_a_second_unit_only_when_one_is_too_small():
    # One unit each: 25 batches of 40. Two in S2: 50 batches of 20, which costs more at exponent
    # 0.5 (2√40 against 3√20), until 40 is not allowed.
    problem = plant({"A": [2, 4]}, 100, "long", demand=1000)
    for stage in ("S1", "S2"):
        problem = with_stage(problem, stage, cost_exponent=0.5, max_units=3)
    assert solve(problem).cost == pytest.approx(2 * math.sqrt(40))
    result = solve(with_stage(problem, "S1", max_volume=30))
    assert (result.status, result.cost) == ("optimal", pytest.approx(3 * math.sqrt(20)))
    assert [row.count for row in result.plan.units] == [1, 2]


def test_a_spare_batch_may_flush_between_two_products(unaided):
    # A, B and C cannot follow one another in time, so F must come twice though once meets demand.
    dirty = [
        {"stage": "S1", "from_product": a, "to_product": b, "time": 50}
        for a, b in permutations("ABC", 2)
    ]
    problem = plant({name: [1] for name in "ABCF"}, 5, "mixed", cleanups=dirty)
    result = solve(problem, debug=True)
    assert result.status == "optimal"
    assert [row.product for row in result.plan.sequence][1::2] == ["F", "F"]
    assert solve(changed(problem, campaign="single"), debug=True).status == "infeasible"


@pytest.mark.parametrize("campaign", ["single", "mixed"])
def test_only_the_shortest_zero_wait_order_fits(unaided, campaign):
    rng = Random(5)
    problem = plant(
        {name: [rng.randint(1, 99) for _ in range(5)] for name in "ABCDEF"}, 1, campaign
    )
    shortest = min(simulated_makespan(problem, order) for order in permutations("ABCDEF"))
    assert solve(changed(problem, horizon=shortest), debug=True).status == "optimal"
    result = solve(changed(problem, horizon=shortest - 1), debug=True)
    assert result.status == "infeasible"
    assert f"{shortest:g} h" in result.reason


def test_a_billion_batches_are_a_short_plan():
    # With whole numbers out of the way, the paper's relaxed optimum of 38,500 scales exactly.
    result = solve(changed(paper_example(1, "single"), horizon=6000 * 3e6))
    assert result.status == "optimal"
    assert result.cost == pytest.approx(38_499.8 * 3e6**-0.6, rel=1e-5)
    assert len(result.plan.sequence) == 2


def test_products_stop_alternating_where_the_plan_would_get_too_long():
    result = solve(changed(paper_example(1, "mixed"), horizon=6e7), iterations=20_000)
    assert result.status == "feasible"
    assert len(result.plan.sequence) <= MOST_CAMPAIGNS
    assert "more than a plan lists" in result.warnings[0]
    # Strict alternation takes 32 h a pair, which the bound must allow for.
    batch = 40_000 / (6e7 / 32)
    assert result.bound == pytest.approx(sum(250 * (s * batch) ** 0.6 for s in (2, 3, 4)), rel=1e-4)


@pytest.mark.parametrize(("hours", "litres", "money"), [(3600, 1e-3, 1e-6), (1 / 24, 1e6, 1e6)])
def test_units_of_measure_do_not_matter(hours, litres, money):
    problem = paper_example(2, "mixed")
    tasks = [
        task.model_dump() | {"time": task.time * hours, "size_factor": task.size_factor * litres}
        for task in problem.tasks
    ]
    stages = [row.model_dump() | {"cost_factor": 250 * money} for row in problem.stages]
    scaled = changed(problem, horizon=6000 * hours, tasks=tasks, stages=stages)
    result = schedkit.solve(scaled, "exact", iterations=2_000_000, workers=1)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(182_819.43 * money * litres**0.6, rel=1e-7)
