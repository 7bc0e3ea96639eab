"""Which part of a plan to rebuild. Each choice ranks the steps, the first to be freed first."""

from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np

from schedkit.compiled import Ints
from schedkit_jobs.plant import Plant

Choice = Callable[[Plant, Any, Random], Ints]
"""It is given the `way`, `start` and `end` of each step."""


def _window(plant: Plant, timed: Any, rng: Random) -> Ints:
    return _around(timed, rng.randrange(len(timed)), 0.0)


def _machines(plant: Plant, timed: Any, rng: Random) -> Ints:
    """Two machines that could take one step."""
    step = rng.randrange(len(timed))
    machines = plant.tables.ways["machine"][timed["way"]]
    pair = [machines[step], rng.choice(plant.ways_of(step)["machine"].tolist())]
    return _around(timed, step, ~np.isin(machines, pair))


def _late(plant: Plant, timed: Any, rng: Random) -> Ints:
    """A late order, or the last one, and what goes before it on its machines."""
    orders, machines = plant.tables.orders, plant.tables.ways["machine"][timed["way"]]
    ends = timed["end"][orders["last"]]
    late = np.flatnonzero(ends > np.minimum(orders["due"], orders["deadline"])).tolist()
    order = orders[rng.choice(late) if late else np.argmax(ends)]
    is_ahead = np.isin(machines, machines[order["first"] : order["last"] + 1]) & (
        timed["end"] <= timed["end"][order["last"]]
    )
    return _around(timed, order["first"], ~is_ahead)


def _around(timed: Any, step: int, is_aside: Any) -> Ints:
    distances = np.abs(timed["start"] - timed["start"][step])
    return np.argsort(distances + is_aside * (distances.max() + 1), kind="stable")


CHOICES: dict[str, Choice] = {"window": _window, "machines": _machines, "late": _late}
