"""Tabu search on the critical path of the last order, or of a late one.

Each turn takes one operation of the path out, and puts it back at the place that promises most: at
an end of its block (or an end inside it), or on another machine. A promise is by how many working
hours the operations concerned would pass their latest ends, after Balas and Vazacopoulos, and
Mastrolilli and Gambardella. The move that is chosen is then timed in full.
"""

import math

import numpy as np

from schedkit import Run
from schedkit.compiled import (
    below,
    borrow,
    kernel,
    lean,
    new_walker,
    record,
)
from schedkit_jobs.data import NOISE, TIMES
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.search.path.moves import move, time_from
from schedkit_jobs.search.path.promises import choose
from schedkit_jobs.search.path.state import BANS, SHAKES, SLACK, STATUS, PathSearch
from schedkit_jobs.search.queues import QueueSearch
from schedkit_jobs.search.scales import scales_of
from schedkit_jobs.search.schedule import (
    new_schedule,
)
from schedkit_jobs.search.whole import clear, enqueue, read_times

_TIMINGS_PER_CALL = 100_000
_MOVES_PER_TURN = 10
_TENURE = 4
# Turns without a better plan, after which the search goes back to its best and is shaken.
_PATIENCE = 8000


class CriticalPath:
    """Keeps its own course from call to call, until another method finds a better plan."""

    def __init__(self, search: QueueSearch) -> None:
        self._queues, shop, walker = search, search.shop, new_walker([1.0])
        schedule, count = new_schedule(shop.data, walker), len(shop.keys)
        self._search = PathSearch(
            walker,
            schedule,
            np.zeros(len(schedule.nodes), SLACK),
            record(STATUS),
            np.zeros(count, TIMES),
            np.zeros(count, np.int64),
            np.zeros(BANS, np.int32),
            np.zeros(count, np.int64),
        )
        status = self._search.status
        status["best_excess"], status["span"] = math.inf, scales_of(shop).span
        status["withdraws"] = len(shop.data.holds) > 0 or shop.data.modes["blocks"].any()
        status["rate"] = shop.data.makespan_rate or scales_of(shop).hour_price

    def __call__(
        self, run: Run[Jobs, JobsPlan], solution: JobsPlan, size: float, /
    ) -> JobsPlan | None:
        search, status, queues = self._search, self._search.status, self._queues
        queues.load(solution, 0)
        excess, cost = queues.rank
        if (excess, cost + 10 * NOISE) < (status["best_excess"], status["best_cost"]):
            search.best[:], search.best_sequence[:] = queues.times(), queues.state.schedule.sequence
            status["best_excess"], status["best_cost"] = excess, cost
            status["improved"] = status["turn"] - _PATIENCE - 1
        search.walker.status["random"] = run.rng.getrandbits(63)
        while not run.done:
            before, most = (
                status["turn"],
                min(run.iterations_left / _MOVES_PER_TURN, _TIMINGS_PER_CALL),
            )
            has_moved = _take_turns(search, math.ceil(most))
            run.spend(_MOVES_PER_TURN * int(status["turn"] - before))
            if not has_moved:
                break
        if (status["best_excess"], status["best_cost"] + 10 * NOISE) >= (excess, cost):
            return None
        return queues.shop.plan_of(search.best)


@kernel
def _take_turns(whole: PathSearch, turns: int) -> bool:
    """False if no turn found a move."""
    search = borrow(whole)
    schedule, status, has_moved = search.schedule, search.status, False
    last_turn, status.timings = status.turn + turns, 0
    while status.turn < last_turn and status.timings < _TIMINGS_PER_CALL:
        status.turn, status.timings = status.turn + 1, status.timings + len(search.best) // 2
        if status.turn - status.improved > _PATIENCE:
            _go_back(search)
        length = choose(search)
        if status.least < math.inf:
            has_moved = True
            move(search, _TENURE + below(search.walker, _TENURE + length // 3))
        if (status.excess, status.cost) <= (status.best_excess, status.best_cost + NOISE):
            if (status.excess, status.cost) < (status.best_excess, status.best_cost - NOISE):
                status.improved = status.turn - SHAKES
            status.best_excess, status.best_cost = status.excess, status.cost
            for number in range(len(search.best)):
                read_times(schedule, number, search.best)
                search.best_sequence[number] = schedule.sequence[number]
    return has_moved


@lean
def _go_back(search: PathSearch) -> None:
    search.status.improved = search.status.turn
    clear(search.schedule)
    for place in range(len(search.best)):
        number = search.best_sequence[place]
        enqueue(search.schedule, number, search.best[number].mode, place)
    time_from(search, 0)
