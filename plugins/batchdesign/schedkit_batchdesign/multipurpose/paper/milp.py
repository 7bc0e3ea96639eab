"""The rows that the paper's three models have in common."""

import itertools
import math
from collections.abc import Sequence

from schedkit.solvers import LinearModel
from schedkit_batchdesign.multipurpose.cycle import arc
from schedkit_batchdesign.multipurpose.plant import Design, Draft, Plant, Pool
from schedkit_batchdesign.multipurpose.volumes import resized

# Cuts and strong branching do little for big-M rows, and cost more than the nodes they save.
_PLAIN_BRANCHING = {
    "separating/maxrounds": 0,
    "separating/maxroundsroot": 0,
    "presolving/maxrestarts": 0,
    "branching/pscost/priority": 100_000,
}


class Sizing:
    """One type's units, largest first, with volumes as shares of its largest job."""

    def __init__(self, model: LinearModel, pool: Pool, units: int) -> None:
        self.model, self.pool = model, pool
        self.volumes = [model.variable(0, 1) for _ in range(units)]
        self.uses = [[model.flag() for _ in range(units)] for _ in pool.jobs]
        for larger, smaller in itertools.pairwise(self.volumes):
            model.require([(1, larger), (-1, smaller)], low=0)
        fill = pool.min_fill
        for job, flags in zip(pool.jobs, self.uses, strict=True):
            need = job.need / pool.jobs[0].need
            loads = [model.variable(0, need) for _ in flags]
            model.require([(1, load) for load in loads], need, need)
            for load, flag, volume in zip(loads, flags, self.volumes, strict=True):
                model.require([(1, load), (-need, flag)], high=0)
                model.require([(1, load), (-1, volume)], high=0)
                model.require([(1, load), (-fill, volume), (-fill, flag)], low=-fill)
        for number, rivals in enumerate(pool.clashes(pool.cleanups)):
            for rival in rivals:
                for mine, theirs in zip(self.uses[number], self.uses[rival], strict=True):
                    model.require([(1, mine), (1, theirs)], high=1)

    def price(self, cycle: float, money: float, pieces: int) -> None:
        """Separable programming: each piece of the price is open only if the last one is full."""
        model, pool = self.model, self.pool
        edges = [(edge / pieces) ** 2 for edge in range(pieces + 1)]
        prices = [pool.rate(cycle) * pool.size([e * pool.jobs[0].need]) / money for e in edges]
        widths = [high - low for low, high in itertools.pairwise(edges)]
        for volume in self.volumes:
            parts = [model.variable(0, 1, high - low) for low, high in itertools.pairwise(prices)]
            model.require([*zip(widths, parts, strict=True), (-1, volume)], 0, 0)
            for earlier, later in itertools.pairwise(parts):
                full = model.flag()
                model.require([(1, earlier), (-1, full)], low=0)
                model.require([(1, later), (-1, full)], high=0)

    def design(self, values: Sequence[float]) -> Design:
        pool = self.pool
        uses = [sum(round(values[f]) << unit for unit, f in enumerate(row)) for row in self.uses]
        volumes = [values[volume] * pool.jobs[0].need for volume in self.volumes]
        return resized(pool, Design(uses, volumes))


class Schedule:
    """Units and timing together. Time is counted in cycles, which keeps every row linear."""

    def __init__(self, plant: Plant, units: Sequence[int], low: float, high: float) -> None:
        self.model = model = LinearModel()
        model.scip_options = dict(_PLAIN_BRANCHING)
        self._low, self._high = low, max(low, high)
        self.pace = model.variable(low / self._high, 1)
        """The cycle time `low` over the actual one."""
        self._phases = [model.variable(0, min(number, 1)) for number in range(len(plant.products))]
        self.sizings = [Sizing(model, *one) for one in zip(plant.pools, units, strict=True)]
        for sizing in self.sizings:
            self._limit_workload(sizing)
            for i, j in itertools.combinations(range(len(sizing.uses)), 2):
                self._keep_apart(sizing, i, j)

    def draft(self, values: Sequence[float]) -> Draft:
        cycle = self._low / values[self.pace] if self._high > self._low else self._low
        starts = [values[phase] * cycle for phase in self._phases]
        return Draft(cycle, starts, [sizing.design(values) for sizing in self.sizings])

    def _limit_workload(self, sizing: Sizing) -> None:
        """A unit's jobs must fit the cycle. The cycle is at most the chord above 1 / pace."""
        pool, low, high = sizing.pool, self._low, self._high
        for number, (job, row) in enumerate(zip(pool.jobs, pool.cleanups, strict=True)):
            if (alone := job.hold + row[number]) > low * (1 + 1e-9):
                self.model.require([(1, self.pace)], high=low / alone)
        busy = [
            job.hold + min(row[:n] + row[n + 1 :], default=0.0)
            for n, (job, row) in enumerate(zip(pool.jobs, pool.cleanups, strict=True))
        ]
        busy = [min(hours, low) / high for hours in busy]
        for flags in zip(*sizing.uses, strict=True):
            terms = [*zip(busy, flags, strict=True), (1, self.pace)]
            self.model.require(terms, high=1 + low / high + 1e-9)

    def _keep_apart(self, sizing: Sizing, i: int, j: int) -> None:
        model, pool = self.model, sizing.pool
        there = arc(pool.jobs[i], pool.jobs[j], pool.cleanups[i][j], 0)
        back = arc(pool.jobs[j], pool.jobs[i], pool.cleanups[j][i], 1)
        share = model.variable(0, 1)
        for mine, theirs in zip(sizing.uses[i], sizing.uses[j], strict=True):
            model.require([(1, mine), (1, theirs), (-1, share)], high=1)
        reach = math.ceil(abs(pool.jobs[i].offset - pool.jobs[j].offset) / self._low) + 2
        turns = model.variable(-reach, reach, whole=True)
        for (tail, head, lag, whole), sign, job, gap in (
            (there, 1, i, pool.cleanups[i][j]),
            (back, -1, j, pool.cleanups[j][i]),
        ):
            waived = (pool.jobs[job].hold + gap) / self._low
            terms = [(1.0, self._phases[head]), (-1, self._phases[tail]), (sign, turns)]
            terms += [(-lag / self._low, self.pace), (-waived, share)]
            model.require(terms, low=-whole - waived - 1e-9)
