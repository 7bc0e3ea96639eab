from itertools import groupby

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit_batchdesign.multiproduct import Design
from schedkit_batchdesign.multiproduct.cost import DesignEvaluator
from tests.plugins.batchdesign.multiproduct.helpers import (
    changed,
    design,
    paper_example,
    plant,
    simulated_makespan,
    tiny,
    with_stage,
)

TWO = plant({"A": [2, 3], "B": [4, 1]}, horizon=50, demand=10)
BATCHES = {"A": (2, 5), "B": (1, 10)}
ORDER = [("A", 2), ("B", 1)]


def rules(problem, plan):
    return {violation.rule for violation in schedkit.check(problem, plan).violations}


def test_the_papers_single_campaign_design_costs_and_lasts_what_it_prints():
    problem = paper_example(1, "single")
    batches = {"A": (167, 40_000 / 167), "B": (166, 20_000 / 166)}
    plan = design([481.928, 722.892, 958.084], batches, [("A", 167), ("B", 166)])
    result = schedkit.check(problem, plan)
    assert result.feasible
    assert result.costs == {"capital": pytest.approx(38_536.7, abs=0.05)}
    assert DesignEvaluator(problem).makespan(plan) == 6000


def test_transfers_and_clean_ups_by_hand():
    # A fills S1 from 0 to 0.5, works until 2.5, moves on until 3.5 and leaves S2 at 7. S1 is clean
    # at 5.5, so B fills then, works from 6 to 10, is in S2 at 10.5, and is out at 12.
    tasks = [task.model_dump() for task in TWO.tasks]
    tasks[0]["transfer_time"] = 1
    cleanups = [{"stage": "S1", "from_product": "A", "to_product": "B", "time": 2}]
    problem = changed(TWO, tasks=tasks, transfer_time=0.5, cleanups=cleanups)
    plan = design([10, 10], {"A": (1, 10), "B": (1, 10)}, [("A", 1), ("B", 1)])
    assert DesignEvaluator(problem).makespan(plan) == 12
    assert rules(changed(problem, horizon=12 - 5e-7), plan) == set()
    assert rules(changed(problem, horizon=12 - 2e-6), plan) == {"horizon"}


def test_long_campaigns_by_hand():
    # With two units in S2, A comes every max(2, 3 / 2) hours and B every 4.
    problem = with_stage(changed(TWO, campaign="long", horizon=11), "S2", max_units=2)
    plan = design([7, 8], {"A": (2.5, 4), "B": (1.5, 7)}, counts=[1, 2])
    assert DesignEvaluator(problem).makespan(plan) == 2.5 * 2 + 1.5 * 4
    result = schedkit.check(problem, plan)
    assert (result.feasible, result.cost) == (True, 7 + 2 * 8)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(0, 10_000), st.lists(st.integers(0, 5), min_size=1, max_size=12))
def test_the_makespan_is_that_of_booking_batch_by_batch(seed, picks):
    problem = tiny(seed, "mixed")
    batches = [problem.products[pick % len(problem.products)].product for pick in picks]
    expected = pytest.approx(simulated_makespan(problem, batches))
    merged = [(name, len(list(run))) for name, run in groupby(batches)]
    for rows in (merged, [(name, 1) for name in batches]):
        assert DesignEvaluator(problem).makespan(design([], {}, rows)) == expected


@pytest.mark.parametrize(
    ("problem", "plan", "broken"),
    [
        (TWO, design([10, 10], BATCHES, ORDER), set()),
        (TWO, design([10, 10], BATCHES, [("A", 1), ("B", 0), ("A", 1), ("B", 1)]), set()),
        (TWO, Design(), {"missing_stage", "missing_product"}),
        (TWO, design([10], BATCHES, ORDER), {"missing_stage"}),
        (TWO, design([10, 9.99], BATCHES, ORDER), {"capacity"}),
        (TWO, design([10, -1], BATCHES, ORDER), {"capacity", "min_volume"}),
        (TWO, design([10, 10], BATCHES | {"A": (2, 4.9)}, ORDER), {"demand"}),
        (TWO, design([10, 10], BATCHES, ORDER, counts=[1, 2]), {"unit_count"}),
        (TWO, design([10, 10], BATCHES, ORDER, counts=[0, 0.5]), {"unit_count"}),
        (TWO, design([10, 10], BATCHES), {"sequence"}),
        (TWO, design([10, 10], BATCHES, [("A", 1), ("B", 1), ("A", 1)]), {"single_campaign"}),
        (TWO, design([10, 10], BATCHES, [("A", 1.5), ("A", 0.5), ("B", 1)]), {"whole_batches"}),
        (TWO, design([10, 10], BATCHES, [*ORDER, ("A", -1)]), {"whole_batches"}),
        (
            TWO,
            design([10, 10], BATCHES | {"A": (-2, -5)}, ORDER),
            {"demand", "whole_batches", "sequence"},
        ),
        (changed(TWO, campaign="long"), design([10, 10], BATCHES, ORDER), {"sequence"}),
        (with_stage(TWO, "S1", min_volume=11), design([10, 10], BATCHES, ORDER), {"min_volume"}),
        (with_stage(TWO, "S1", max_volume=9), design([10, 10], BATCHES, ORDER), {"max_volume"}),
        (
            changed(TWO, sizes=[{"stage": "S2", "volume": 12}]),
            design([10, 10], BATCHES, ORDER),
            {"listed_size"},
        ),
    ],
)
def test_each_broken_rule_is_named(problem, plan, broken):
    assert rules(problem, plan) == broken
