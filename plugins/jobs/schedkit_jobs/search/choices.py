"""Which part of a plan to rebuild. Each choice ranks the operations, to be freed in that order."""

from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np

from schedkit.compiled import Ints
from schedkit_jobs.compile import Shop

Choice = Callable[[Shop, Any, Random], Ints]
"""It is given a plan as `data.TIMES`."""


def _window(shop: Shop, times: Any, rng: Random) -> Ints:
    return _around(times, rng.randrange(len(times)), 0.0)


def _machines(shop: Shop, times: Any, rng: Random) -> Ints:
    """Two machines that could take one operation."""
    number = rng.randrange(len(times))
    machines = shop.data.modes["machine"][times["mode"]]
    pair = [machines[number], rng.choice(shop.modes_of(number)["machine"].tolist())]
    return _around(times, number, ~np.isin(machines, pair))


def _late(shop: Shop, times: Any, rng: Random) -> Ints:
    """A late order, or the last one, and what goes before it on its machines."""
    jobs, machines = shop.data.jobs, shop.data.modes["machine"][times["mode"]]
    ends, lasts = times["end"][jobs["last"] - 1], shop.data.operations[jobs["last"] - 1]
    late = np.flatnonzero(ends > np.minimum(lasts["due"], lasts["deadline"])).tolist()
    first, last = jobs[rng.choice(late) if late else np.argmax(ends)].tolist()
    is_ahead = np.isin(machines, machines[first:last]) & (times["end"] <= times["end"][last - 1])
    return _around(times, first, ~is_ahead)


def _around(times: Any, number: int, is_aside: Any) -> Ints:
    distances = np.abs(times["start"] - times["start"][number])
    return np.argsort(distances + is_aside * (distances.max() + 1), kind="stable")


CHOICES: dict[str, Choice] = {"window": _window, "machines": _machines, "late": _late}
