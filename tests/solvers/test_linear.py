import math
import random
import threading

import pytest
from pydantic import ValidationError

from schedkit import InputError, SolverError
from schedkit.core.board import Board
from schedkit.solvers import LinearModel, MipSettings
from schedkit.solvers.watch import watched
from tests.solvers.helpers import bare_run


def small_model():
    """10 − 5x − 4y with x whole. The LP's corner is (3.25, 1.375); x = 3 or 4 gives −11."""
    model = LinearModel()
    model.offset = 10
    x, y = model.variable(0, 10, -5, whole=True), model.variable(0, 10, -4)
    model.require([(6, x), (4, y)], high=25)
    model.require([(1, x), (1, y), (1, y)], high=6)
    return model


def market_split():
    """Branch and bound needs hours for it."""
    model, rng = LinearModel(), random.Random(1)
    flags = [model.flag() for _ in range(60)]
    for _ in range(7):
        terms = [(rng.randrange(100), flag) for flag in flags]
        half = sum(weight for weight, _ in terms) // 2
        model.require([*terms, (1, model.variable(cost=1, whole=True))], half, half)
    return model


def test_the_lp_ignores_which_variables_are_whole():
    answer = small_model().solve_lp()
    assert (*answer.values, answer.bound) == pytest.approx((3.25, 1.375, -11.75))


@pytest.mark.parametrize(("solver", "bound"), [("scip", -11), ("highs", -11), ("cpsat", -math.inf)])
def test_each_solver_finds_the_optimum_and_prints_nothing(solver, bound, capfd):
    model = small_model()
    model.hint = {0: 1}
    answer = model.solve(bare_run(), solver)
    assert (answer.cost, answer.bound) == pytest.approx((-11, bound))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("solver", "bound"), [("scip", math.inf), ("highs", math.inf), ("cpsat", -math.inf)]
)
def test_only_solvers_without_a_grid_call_a_model_infeasible(solver, bound):
    model = small_model()
    model.require([(2, 0)], 1, 1)
    answer = model.solve(bare_run(), solver)
    assert (answer.values, answer.bound) == (None, bound)


@pytest.mark.parametrize("solver", ["scip", "cpsat"])
def test_an_interrupt_stops_the_solver(solver):
    board = Board()
    threading.Timer(0.3, setattr, (board, "interrupted", True)).start()
    run = bare_run(board=board)
    market_split().solve(run, solver)
    assert run.seconds_left > 0


def test_an_iteration_budget_gives_the_same_answer_twice():
    first, second = (market_split().solve(bare_run(iterations=2000)) for _ in range(2))
    assert first == second


def test_a_solver_error_hidden_by_mathopt_is_reported():
    def solve():
        try:
            raise RuntimeError("the real cause")
        except RuntimeError:
            raise AttributeError("canonical_code")  # noqa: B904

    with pytest.raises(SolverError, match="highs failed: the real cause"):
        watched(bare_run(), "highs", solve, lambda: None)


def test_an_lp_file_holds_the_model(tmp_path):
    small_model().export(tmp_path / "model.lp")
    assert "+1 V0 +2 V1  <= 6" in (tmp_path / "model.lp").read_text()


@pytest.mark.parametrize("name", ["model.txt", "missing/model.mps"])
def test_an_export_that_cannot_work_is_refused_at_once(tmp_path, name):
    with pytest.raises((InputError, ValidationError), match="must"):
        MipSettings(export=tmp_path / name)


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_quantities_in_billions_keep_their_tiny_costs(solver):
    """2.5 hours' demand: 3 whole hours hold 3e9 too many (180), 2 buy the rest in (150)."""
    model = LinearModel()
    hours = model.variable(0, 9, whole=True)
    held, bought = model.variable(cost=6e-8), model.variable(cost=5e-8)
    model.require([(6e9, hours), (1, bought), (-1, held)], 1.5e10, 1.5e10)
    answer = model.solve(bare_run(), solver)
    assert answer.values == pytest.approx([2, 0, 3e9])
    assert (answer.cost, answer.bound) == pytest.approx((150, 150))
