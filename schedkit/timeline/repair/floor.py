"""Machines that make items against due times, described for CP-SAT repair."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Generic, NamedTuple

from schedkit.core.evaluation import S


class Floor(ABC, Generic[S]):
    """The machines and the demand.

    Machines and items are numbers. Times are hours, which the model counts in steps of `tick`.
    """

    class Recipe(NamedTuple):
        rate: float
        hourly_cost: float
        shortest: float
        longest: float

    class Machine(NamedTuple):
        """Its last work ends at `free_since`, and no set-up may start before `ready`."""

        recipes: Mapping[int, "Floor.Recipe"]
        down: Sequence[tuple[float, float]]
        free_since: float
        ready: float
        most_jobs: float = math.inf

    class Need(NamedTuple):
        """How much of an item must be made by a time. Without a `late_cost`, no less will do."""

        time: float
        amount: float
        holding_cost: float
        late_cost: float | None

    class Setup(NamedTuple):
        """One way to follow a job. The gap is the wait between that job and this set-up."""

        hours: float
        cost: float
        kind: int = 0
        shortest_job: float = 0.0
        least_gap: float = 0.0
        most_gap: float = math.inf
        gap_cost: float = 0.0
        across_downtime: bool = True

    class Job(NamedTuple):
        """Production from `start` to `end`, after a set-up of that `kind`."""

        item: int
        start: float
        end: float
        kind: int = 0

    def __init__(
        self,
        machines: Sequence[Machine],
        needs: Sequence[Sequence[Need]],
        horizon: float,
        tick: float,
        storage: float | None = None,
    ) -> None:
        """`needs` are by item, in order of time. With `storage`, all items have the same times."""
        self.machines, self.needs = machines, needs
        self.horizon, self.tick, self.storage = horizon, tick, storage

    @abstractmethod
    def setups(self, machine: int, previous: int | None, item: int) -> Sequence[Setup]:
        """The ways to make `item` after `previous`, or as the machine's first job."""

    @abstractmethod
    def jobs(self, solution: S) -> list[list[Job]]:
        """Each machine's jobs in order, changed if need be so that only stock breaks any rule."""

    @abstractmethod
    def plan(self, jobs: list[list[Job]]) -> S:
        """The reverse of `jobs`."""


Lanes = list[list[Floor.Job]]


def stock_levels(shop: Floor[S], lanes: Lanes) -> list[list[float]]:
    """By item and need."""
    times = [[need.time for need in needs] for needs in shop.needs]
    partial = [[-need.amount for need in needs] for needs in shop.needs]
    finished = [[0.0] * (len(needs) + 1) for needs in shop.needs]
    for machine, jobs in zip(shop.machines, lanes, strict=True):
        for item, start, end, _ in jobs:
            rate, done = machine.recipes[item].rate, bisect_left(times[item], end)
            finished[item][done] += rate * (end - start)
            for index in range(bisect_right(times[item], start), done):
                partial[item][index] += rate * (times[item][index] - start)
    return [
        [part + whole for part, whole in zip(parts, accumulate(wholes), strict=False)]
        for parts, wholes in zip(partial, finished, strict=True)
    ]


def stretch_at(shop: Floor[S], machine: int, time: float) -> tuple[float, float]:
    """The working time around `time`, or else the last before it."""
    down = shop.machines[machine].down
    index = bisect_right(down, time, key=lambda period: period[1])
    opens = down[index - 1][1] if index else 0.0
    return opens, down[index][0] if index < len(down) else shop.horizon
