"""Successive halving, on entrants whose results are scripted."""

import math
from dataclasses import dataclass

import pytest

from schedkit.core.board import Board
from schedkit.core.evaluation import Rank
from schedkit.core.run import Run, Span
from schedkit.engine.race import Entrant, race
from tests.engine.helpers import Jobs, JobsPlugin

BUDGET = 100_000


@dataclass(eq=False)
class Scripted(Entrant):
    run: Run
    costs: list
    spent: int = 0

    def attempt(self, start):
        self.spent += self.run.iterations_left
        self.run.spend(self.run.iterations_left)
        self.rank = Rank(0.0, self.costs.pop(0))


def raced(*scripts, worker=0):
    span = Span(0.0, math.inf, 0, BUDGET)
    run = Run(JobsPlugin(), Jobs(jobs=()), Board(), span, 1, worker, 2)
    entrants = [Scripted(Rank(math.inf, math.inf), run, list(costs)) for costs in scripts]
    return [entrants.index(entrant) for entrant in race(run, entrants, None)], entrants


def test_the_second_round_decides_among_the_best_three():
    order, entrants = raced([300, 250], [200, 190], [210, 150], [400])
    assert order == [2, 1, 0, 3]
    assert entrants[3].spent < entrants[0].spent / 2
    assert sum(entrant.spent for entrant in entrants) < BUDGET / 5


def test_the_first_entrant_may_win_after_a_slow_start():
    assert raced([900, 100], [200, 190], [210, 150], [220, 160], [230])[0] == [0, 2, 3, 1, 4]


@pytest.mark.parametrize(("runner_up", "chosen"), [(100.5, 1), (103, 0)])
def test_an_odd_worker_takes_the_runner_up_if_it_is_close(runner_up, chosen):
    assert raced([110, 100], [110, runner_up], worker=1)[0][0] == chosen


def test_a_lone_entrant_costs_nothing():
    assert raced([])[1][0].spent == 0
