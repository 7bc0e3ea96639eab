"""The cheapest times and idle or off states for one furnace's sequence, by dynamic programming.

With the other furnaces fixed, the stock cost splits over this furnace's batches: whenever a batch
has cast anything, all those before it are complete. So each batch has a cost for each hour at which
it could start, and the only state to carry along is when the batch before it ended.
"""

import math
import time
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedkit_casting.model import DAY, CastingPlan
from schedkit_casting.plant import IDLE, OFF, ON, Cast, Line, Plant
from schedkit_casting.scales import scales_of
from schedkit_casting.stock import Floats, StockPrices, output, stock_of
from schedkit_casting.timing import valid_casts

REACH = 7 * DAY
"""How far a batch may move in one pass, which keeps a pass linear in the horizon."""
_MOST_PASSES = 4
_SHORTAGE_WEIGHT = 1e7

Ints = NDArray[np.int64]


class _Stage(NamedTuple):
    """For each hour from `first` at which a batch could end, the cheapest way to get there."""

    first: int
    cost: Floats
    after: Ints
    source: Ints
    """The position in the stage before."""


def polish(plant: Plant, plan: CastingPlan, seconds: float) -> CastingPlan:
    """Retime one furnace after another, until none changes."""
    deadline = time.monotonic() + seconds
    casts = valid_casts(plant, plan)
    retimer, stock = Retimer(plant), stock_of(plant, casts)
    busy = [number for number, own in enumerate(casts) if own]
    settled = 0
    for number in busy * _MOST_PASSES:
        if settled == len(busy) or time.monotonic() > deadline:
            break
        line = plant.lines[number]
        others = stock - output(plant, line, casts[number])
        retimed = retimer.retime(line, casts[number], others, deadline)
        settled = settled + 1 if retimed == casts[number] else 1
        casts[number], stock = retimed, others + output(plant, line, retimed)
    return plant.plan(casts)


class Retimer:
    """Least shortage comes first, then least cost, then the latest times."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._prices = plant, StockPrices(plant)
        scales = scales_of(plant)
        self._weight = _SHORTAGE_WEIGHT * (scales.batch_cost + scales.day_cost) / scales.tonnes
        self._nudge = 1e-9 * min(scales.batch_cost, scales.day_cost) / plant.horizon

    def retime(
        self, line: Line, casts: Sequence[Cast], others: Floats, deadline: float = math.inf
    ) -> list[Cast]:
        """`casts` must keep the furnace's rules. `others` is the stock without them."""
        stock, up_since = others.copy(), _up_since(line, self._plant.horizon)
        nowhere = np.zeros(1, np.int64)
        stages = [_Stage(line.free_since, np.zeros(1), nowhere, nowhere)]
        state, heel = line.state, line.heel
        for cast in casts:
            if time.monotonic() > deadline:
                return list(casts)
            make = line.makes[cast.alloy]
            first = max(cast.end - REACH, line.ready + make.hours)
            ends = np.arange(first, min(cast.end + REACH, self._plant.horizon) + 1)
            stage = _advance(line, stages[-1], state, heel, cast.alloy, ends, up_since)
            stage.cost[:] += self._stock_cost(line, cast.alloy, ends, stock) - self._nudge * ends
            stock[cast.alloy] += make.tonnes
            stages.append(stage)
            state, heel = ON, cast.alloy
        return _trace_back(line, casts, stages)

    def _stock_cost(self, line: Line, alloy: int, ends: Ints, stock: Floats) -> Floats:
        """What the batch loses or saves by ending at each hour instead of being there all along."""
        make = line.makes[alloy]
        low = (ends[0] - make.hours) // DAY
        days = np.arange(low, (ends[-1] - 1) // DAY + 1)
        part = alloy, slice(low, low + len(days))
        complete = stock[part] + make.tonnes
        # By the hours that are still to be cast at midnight, and by day.
        partial = complete - make.rate * np.arange(make.hours + 1)[:, None]
        costs, excess = self._prices.costs(partial, part), self._prices.excess(partial, part)
        losses = costs - costs[0] + self._weight * (excess - excess[0])
        to_come = (ends[:, None] - DAY * (days + 1)).clip(0, make.hours)
        total: Floats = losses[to_come, days - low].sum(axis=1)
        return total


def _up_since(line: Line, horizon: int) -> Ints:
    """For each hour: when the downtime before it ended, or that hour itself during downtime."""
    marks = np.zeros(horizon + 1, np.int64)
    for start, end in line.down:
        marks[start + 1 : end + 1] = np.arange(start + 1, end + 1)
    return np.maximum.accumulate(marks)


def _advance(
    line: Line, before: _Stage, state: int, heel: int, alloy: int, ends: Ints, up_since: Ints
) -> _Stage:
    make, count = line.makes[alloy], len(before.cost)
    frees = before.first + np.arange(count)
    costs, sources = np.full((3, len(ends)), np.inf), np.zeros((3, len(ends)), np.int64)
    for after in (OFF,) if state == OFF else (OFF, IDLE, ON) if state == ON else (OFF, IDLE):
        setup = make.setup(after, heel == alloy)
        begins = ends - make.hours - setup.hours
        latest = begins - (after != state) - before.first
        source = np.clip(latest, 0, count - 1)
        possible = (latest >= 0) & (begins >= np.maximum(up_since[ends], line.ready))
        waiting = np.zeros(len(ends))
        if after == ON:
            possible &= latest < count
        elif after == OFF:
            source = _running_best(before.cost, np.zeros(count, np.int64))[source]
        else:
            source = _running_best(before.cost - line.idle_cost * frees, up_since[frees])[source]
            possible &= frees[source] >= up_since[ends]
            waiting += line.idle_cost * (begins - frees[source])
        costs[after] = np.where(possible, before.cost[source] + setup.cost + waiting, np.inf)
        sources[after] = source
    best, columns = costs.argmin(axis=0), np.arange(len(ends))
    return _Stage(int(ends[0]), costs[best, columns], best, sources[best, columns])


def _running_best(values: Floats, groups: Ints) -> Ints:
    """For each position, where the least value up to it lies, within its run of equal `groups`."""
    least = np.empty_like(values)
    edges = [0, *(np.flatnonzero(np.diff(groups)) + 1), len(values)]
    for low, high in pairwise(edges):
        least[low:high] = np.minimum.accumulate(values[low:high])
    return np.maximum.accumulate(np.where(values == least, np.arange(len(values)), 0))


def _trace_back(line: Line, casts: Sequence[Cast], stages: Sequence[_Stage]) -> list[Cast]:
    heels = [line.heel, *(cast.alloy for cast in casts)]
    position, retimed = int(stages[-1].cost.argmin()), []
    for index in reversed(range(len(casts))):
        stage, alloy = stages[index + 1], casts[index].alloy
        make, after, end = line.makes[alloy], int(stage.after[position]), stage.first + position
        setup = make.setup(after, heels[index] == alloy)
        retimed.append(Cast(alloy, after, end - make.hours - setup.hours, end - make.hours, end))
        position = int(stage.source[position])
    return retimed[::-1]
