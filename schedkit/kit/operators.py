"""For `alns`: take some items out, and put each back where it adds the least."""

import functools
from collections.abc import Callable, Mapping
from random import Random
from typing import Any

from schedkit.core.capabilities import Operator
from schedkit.core.evaluation import S
from schedkit.core.run import Run
from schedkit.kit.lanes import Arrangement
from schedkit.kit.state import LaneState

_MOST_REMOVED = 40

Pick = Callable[[Arrangement, Random], list[int]]


def operators(state: LaneState[S]) -> Mapping[str, Operator[S]]:
    picks = {"reinsert any": _scattered, "reinsert a window": _window}
    return {name: functools.partial(_rebuild, state, pick) for name, pick in picks.items()}


def _scattered(now: Arrangement, rng: Random) -> list[int]:
    return rng.sample(range(now.order.shape[1]), now.order.shape[1])


def _window(now: Arrangement, rng: Random) -> list[int]:
    """The nearest first to some point along the lanes."""
    centre = rng.random()
    distances = {
        item: abs((place + rng.random()) / count - centre)
        for row, count in zip(now.order.tolist(), now.lengths.tolist(), strict=True)
        for place, item in enumerate(row[:count])
    }
    return sorted(distances, key=distances.__getitem__)


def _rebuild(state: LaneState[S], pick: Pick, run: Run[Any, S], solution: S, size: float) -> S:
    state.load(solution, run.rng.getrandbits(63))
    count = min(2 + round(size * state.size), _MOST_REMOVED)
    items = pick(state.state.lanes.now, run.rng)[:count]
    run.spend(state.reinsert(run.rng.sample(items, len(items))))
    return state.current()
