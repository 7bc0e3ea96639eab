import math
from random import Random
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit.core.problem import Frozen, with_frozen
from schedkit.engine.bound import raise_bound
from schedkit.timeline.bounds import lots
from schedkit_lssp import Lssp, bound
from schedkit_lssp.bound import runs, switches
from schedkit_lssp.bound.flow import Flow
from schedkit_lssp.bound.least import least_of
from schedkit_lssp.plant import plant_of
from tests.plugins.lssp.helpers import plan, rows
from tests.plugins.lssp.optimum import best_in_whole_hours, one_machine, tiny
from tests.solvers.helpers import highest_bound, run_on


def check_bound(rng):
    problem = tiny(rng)
    best = best_in_whole_hours(problem)
    # What large instances get: a coarser grid, merged periods, and no exact pairs.
    cells = rng.choice([4, 8, 500])
    with (
        mock.patch.object(runs, "_RESOLUTIONS", (rng.choice([2, 5, 24]),)),
        mock.patch.object(bound, "_FEW_CELLS", cells),
        mock.patch.object(lots, "_SHAPES_FOR_PAIRS", rng.choice([0, 600])),
    ):
        assert highest_bound(problem, rng) <= best + 1e-6


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True))
def test_no_bound_exceeds_the_best_plan_in_whole_hours(rng):
    check_bound(rng)


def switch_bound(problem, periods):
    plant = plant_of(problem)
    flow = Flow(plant, [least_of(line) for line in plant.lines], periods, switches._SwitchModel)
    flow.seconds = 10
    return flow.solve([])[0]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True), st.sampled_from([1, 2, 50]))
def test_nor_does_the_flow_with_switches(rng, periods):
    problem = tiny(rng)
    assert switch_bound(problem, periods) <= best_in_whole_hours(problem) + 1e-6


def bound_of(problem):
    run, board = run_on(problem)
    run.offer(run.best)
    raise_bound(run)
    return math.inf if board.refutation else board.bound


def test_runs_come_whole():
    # 30 units need two runs of at most 25, and 6 hours at 10.
    problem = one_machine([("A", 40, 30)], min_run=2, max_run=5)
    assert bound_of(problem) == pytest.approx(2 * 1000 + 60)


def test_a_minimum_run_leaves_stock_over():
    # 2 units are due at the horizon, but the shortest run makes 10: 8 are held at 20.
    problem = one_machine([("A", 40, 2)], min_run=2, max_run=5)
    assert bound_of(problem) == pytest.approx(1000 + 20 + 8 * 20)


def test_a_run_across_a_due_time_holds_nothing():
    problem = one_machine([("A", 20, 10), ("A", 40, 10)], min_run=2, max_run=5)
    assert bound_of(problem) == pytest.approx(1000 + 40)


def test_switches_are_charged_where_runs_resume_for_free():
    free = {"machine": "M", "setup_time": 0, "setup_cost": 0}
    changeovers = [{**free, "from_product": name, "to_product": name} for name in "AB"]
    orders = [("A", 40, 10), ("B", 40, 10)]
    problem = one_machine(orders, changeovers=changeovers, initial_product="A")
    assert bound_of(problem) == pytest.approx(1000 + 40)
    assert switch_bound(problem, 1) == pytest.approx(1000 + 40)


def test_orders_that_need_more_hours_than_there_are_are_refuted():
    assert bound_of(one_machine([("A", 10, 30), ("B", 10, 30)])) == math.inf


def test_rounding_in_frozen_work_adds_no_set_up_to_the_bound():
    problem = Lssp(
        horizon=120,
        products=[{"product": "A"}],
        machines=[{"machine": "M"}],
        recipes=rows("machine product rate run_cost setup_cost", ("M", "A", 13, 0, 120)),
        orders=rows("product due quantity", ("A", 24, 19), ("A", 120, 35)),
    )
    frozen = plan(("M", "A", 24 - 54 / 13, 24 - 54 / 13, 24))
    assert highest_bound(with_frozen(problem, Frozen(frozen, 30)), Random(1)) <= 120 + 1e-6
