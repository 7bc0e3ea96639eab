"""The compiled loops, on a walk along a row of costs that can be followed by hand."""

from typing import NamedTuple

import numpy as np
import pytest

from schedkit.compiled import (
    NO_MOVE,
    CompiledState,
    below,
    inner,
    kernel,
    new_walker,
    priced,
    set_keys,
    take_steps,
)

NOW, NEXT, BEST = range(3)
# From the start, the way to the lowest cost leads over a ridge.
COSTS = np.array([3.0, 5.0, 6.0, 7.0, 4.0, 1.0, 2.0])


class Row(NamedTuple):
    walker: object
    places: object


@inner
def propose(state, kind, limit):
    now = state.places[NOW]
    target = state.places[NEXT] = now + 2 * below(state.walker, 2) - 1
    if not 0 <= target < len(COSTS):
        return NO_MOVE
    set_keys(state.walker, min(now, target), min(now, target))
    return priced(state.walker, COSTS[target] - COSTS[now], 0.0, 0.0)


@inner
def commit(state):
    state.places[NOW] = state.places[NEXT]


@inner
def undo(state):
    pass


@inner
def save(state):
    state.places[BEST] = state.places[NOW]


@kernel
def steps(state, orders):
    take_steps(state, orders, propose, commit, undo, save)


class Walk(CompiledState):
    def encode(self, solution):
        self.state.places[:] = solution
        return COSTS[solution]

    def current(self):
        return self.state.places[NOW]

    def best(self):
        return self.state.places[BEST]


@pytest.fixture
def walk():
    state = Walk(Row(new_walker([1]), np.zeros(3, np.int64)), steps, ["step"], 1, (1, 1))
    state.load(0, 1)
    return state


@pytest.mark.parametrize(("threshold", "best"), [(1.9, 0), (3.0, 5)])
def test_a_walk_climbs_no_step_above_its_threshold(walk, threshold, best):
    walk.walk(np.full(500, threshold))
    assert (walk.best(), walk.best_rank.cost) == (best, COSTS[best])
    assert walk.outcomes()["step"][0] == 500


@pytest.mark.parametrize(("tenure", "best"), [(0, 0), (2, 5)])
def test_tabu_memory_forbids_the_way_back(walk, tenure, best):
    walk.tabu(6, 30, tenure, 0.0)
    assert walk.best() == best


def test_aspiration_takes_a_tabu_move_to_a_new_best(walk):
    walk.load(4, 1)
    walk.state.walker.tabu_until[:] = 100
    walk.tabu(2, 30, 1, 0.0)
    assert walk.current() == 5


def test_a_probe_leaves_no_trace(walk):
    walk.load(3, 1)
    name, change, rank, place = walk.probe()
    assert (name, change, rank.cost) == ("step", COSTS[place] - 7, COSTS[place])
    assert (walk.current(), walk.probe()[3]) == (3, place)
