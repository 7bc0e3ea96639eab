import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit_batchdesign.multipurpose import MultipurposePlugin
from tests.plugins.batchdesign.multipurpose.helpers import (
    awkward_plant,
    cheapest_on_whole_hours,
    example,
    plant,
)


def prove(problem):
    """With no warm start, so that the optimum is the branch and bound's own."""
    return schedkit.solve(
        problem, "exact", iterations=10**7, debug=True, settings={"warm_start": False}
    )


# These costs were found with SCIP on a direct model.
@pytest.mark.parametrize(
    ("name", "cost"),
    [("3p-1", 5291.8055), ("3p-2", 8438.0087), ("5p-1", 9668.0334), ("5p-2", 9600.5554)],
)
def test_the_examples_are_proved(name, cost):
    result = prove(example(name))
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, rel=1e-7))


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 10**6))
def test_brute_force_finds_nothing_below_a_proof(seed):
    problem = awkward_plant(seed)
    result = prove(problem)
    assert result.status in ("optimal", "infeasible")
    assert not result.warnings
    claim = result.cost * (1 - 1e-7) if result.feasible else math.inf
    assert cheapest_on_whole_hours(problem, claim) == claim
    (quick,) = MultipurposePlugin().relaxations(problem)
    assert not result.feasible or quick.bound <= result.cost * (1 + 1e-9)


def test_brute_force_agrees_where_a_task_in_between_spares_a_cleanup():
    tasks = [(name, 1, "x", 1, 1) for name in "ABC"]
    problem = plant(
        tasks, [("x", "A", "C", 9), ("x", "C", "A", 1), ("x", "B", "A", 9)], max_units=1
    )
    result = prove(problem)  # Only the order A, B, C avoids a long clean-up.
    assert (result.status, result.plan.cycle_time, result.cost) == ("optimal", 4, 20)
    assert cheapest_on_whole_hours(problem) == 20


def test_a_batch_may_return_to_a_unit_several_cycles_later():
    # The 9 h in the oven set the cycle; step 3 fills 10 h after step 1, just as that is emptied.
    tasks = [("A", 1, "x", 1, 1), ("A", 2, "oven", 9, 1), ("A", 3, "x", 1, 1)]
    result = prove(plant(tasks, max_units=1))
    assert (result.status, result.plan.cycle_time) == ("optimal", 9)
    # With 2 h in x, a cycle of 9 h would bring step 3 into the next batch's step 1.
    tasks = [("A", 1, "x", 2, 1), ("A", 2, "oven", 9, 1), ("A", 3, "x", 8, 1)]
    result = prove(plant(tasks, max_units=1))
    assert (result.status, result.plan.cycle_time) == ("optimal", 19)


def test_a_price_that_outgrows_the_volume_splits_a_task_evenly():
    result = prove(plant([("A", 1, "x", 2, 3)], max_units=3, exponent=1.5))
    assert (result.status, result.cost) == ("optimal", pytest.approx(3 * 10 * 2**1.5))


def test_a_small_budget_gives_a_true_bound_and_no_proof():
    result = schedkit.solve(
        example("5p-2"), "exact", iterations=9000, debug=True, settings={"warm_start": False}
    )
    assert result.status == "feasible"
    assert 0 < result.bound < 9600.5554 < result.cost


def test_sizes_too_unlike_for_the_units_are_named_with_what_would_do():
    tasks = [("A", 1, "still", 1, 10), ("B", 1, "still", 1, 9), ("C", 1, "still", 1, 5)]
    result = schedkit.solve(plant(tasks, max_units=1), "construct")
    assert result.status == "infeasible"
    assert result.reason == (
        "With max_units 1, no sizes of type still suit A step 1 and C step 1: the first needs 2 "
        "times the volume of the smallest, and min_fill is 0.8. For this type, max_units 2 would "
        "do, and so would min_fill 0.5."
    )


def test_a_batch_cannot_be_transferred_into_the_unit_that_it_is_in():
    tasks = [("A", 1, "x", 1, 1), ("A", 2, "x", 1, 1)]
    result = schedkit.solve(plant(tasks, max_units=1, transfer_time=0.1), "construct")
    assert result.status == "infeasible"
    assert "A step 1 and A step 2 follow too closely" in result.reason
    assert schedkit.solve(plant(tasks, max_units=1), "construct").feasible
