import math
from types import SimpleNamespace

import numpy as np
import pytest

from schedkit import Relaxation
from schedkit.core.evaluation import Rank
from schedkit.engine.bound import raise_bound
from tests.solvers.helpers import run_on


class Assignment(Relaxation):
    """Three jobs each take their cheapest machine; a price keeps each machine to one job."""

    size, effort = 3, 1
    costs = np.array([[1.0, 5, 9], [2, 8, 7], [1, 6, 9]])

    def solve(self, prices):
        priced = self.costs + prices
        overuse = np.bincount(priced.argmin(axis=1), minlength=3) - 1.0
        return priced.min(axis=1).sum() - prices.sum(), overuse


class Constant(Relaxation):
    size = 0

    def __init__(self, value):
        self.value = value

    def solve(self, prices):
        return self.value, prices


def bounded(relaxations, iterations=10_000, cost=20.0):
    plugin = SimpleNamespace(
        evaluator=lambda _: None, offers=lambda _: True, relaxations=lambda _: relaxations
    )
    run, board = run_on(None, iterations, plugin=plugin)
    board.rank = Rank(0.0, cost)
    raise_bound(run)
    return board


def test_prices_lift_the_bound_from_4_to_the_optimum():
    # The jobs take machines 2, 3 and 1: 5 + 7 + 1.
    assert 12.9 < bounded([Assignment()]).bound <= 13


def test_the_best_of_all_relaxations_counts():
    assert bounded([Constant(3), Constant(7), Constant(5)], 10**6).bound == pytest.approx(7)


def test_a_spent_budget_gets_the_first_bound_and_builds_no_other():
    def relaxations():
        yield Constant(3)
        pytest.fail("built with no budget left")

    assert bounded(relaxations(), iterations=0).bound == pytest.approx(3)


def test_a_relaxation_without_a_solution_refutes_and_one_without_an_answer_says_nothing():
    assert bounded([Constant(math.inf)]).refutation
    board = bounded([Constant(-math.inf)])
    assert (board.bound, board.refutation) == (-math.inf, None)
