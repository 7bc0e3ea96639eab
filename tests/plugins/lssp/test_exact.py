import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.linear_solver.python import model_builder

from schedkit_lssp.exact import ExactSettings, solve
from schedkit_lssp.exact.sizing import enough_slots
from schedkit_lssp.plant import plant_of
from tests.plugins.lssp.optimum import best_in_whole_hours, one_machine, tiny
from tests.solvers.helpers import highest_bound, run_on

# One run can serve both of A's orders if it lies across the first, and B needs another.
TWO_RUNS = one_machine([("A", 20, 10), ("A", 40, 10), ("B", 30, 15)], min_run=2, max_run=5)


def solved(problem, **options):
    run, board = run_on(problem, 10**9)
    solve(run, ExactSettings(**options))
    return board


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True), st.sampled_from(["tight", "paper"]))
def test_the_proved_optimum_lies_between_the_bounds_and_brute_force(rng, model):
    problem = tiny(rng, most_runs=(1, 2, 3))
    whole_hours, board = best_in_whole_hours(problem), solved(problem, model=model)
    assert not board.warnings
    if board.refutation:
        assert whole_hours == math.inf
    else:
        assert board.rank == pytest.approx((0, board.bound), abs=1e-4)
        assert highest_bound(problem, rng, 20_000) - 1e-4 <= board.rank.cost <= whole_hours + 1e-4


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_a_cold_start_proves_the_plan_worked_by_hand(solver):
    board = solved(TWO_RUNS, solver=solver, warm_start=False)
    assert (board.rank.cost, board.bound) == pytest.approx((2070, 2070))


def test_cpsat_gives_a_plan_but_no_proof():
    board = solved(TWO_RUNS, solver="cpsat", slots=2)
    assert (board.rank.cost, board.bound) == pytest.approx((2070, -math.inf))


def test_too_few_slots_prove_nothing():
    board = solved(TWO_RUNS, slots=1)
    assert (board.bound, board.refutation) == (-math.inf, None)
    assert "proves nothing" in board.warnings[0]


def test_slots_follow_from_the_hours_and_from_a_known_cost():
    # A run takes at least 4 + 2 of the 40 hours, and costs 1,000 besides 70 of production.
    assert enough_slots(plant_of(TWO_RUNS)) == [6]
    assert enough_slots(plant_of(TWO_RUNS), known_cost=3069) == [2]


def test_a_run_pauses_at_each_due_time_if_it_can_resume():
    free = {
        "machine": "M",
        "from_product": "A",
        "to_product": "A",
        "setup_time": 0,
        "setup_cost": 0,
    }
    orders = [("A", due, 10) for due in (10, 20, 30, 40)]
    board = solved(one_machine(orders, changeovers=[free], min_run=2))
    assert (board.rank.cost, board.bound) == pytest.approx((1080, 1080))


def test_an_exported_model_has_the_same_optimum_elsewhere(tmp_path):
    solved(TWO_RUNS, export=tmp_path / "model.mps")
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(tmp_path / "model.mps"))
    solver.solve(model)
    assert solver.objective_value == pytest.approx(2070)
