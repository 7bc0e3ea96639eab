"""Stock at the checkpoints, for methods that work on lots in plain Python."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from schedkit_lssp.plant import Lanes, Lot, Plant

# Far inside the checker's tolerance.
_SLACK = 1e-9


class Stock:
    def __init__(self, plant: Plant, lanes: Lanes) -> None:
        self._plant = plant
        self.times = [[point.time for point in own] for own in plant.checkpoints]
        finished = [[0.0] * (len(own) + 1) for own in self.times]
        self.levels = [[-point.need for point in own] for own in plant.checkpoints]
        """By product and checkpoint."""
        for line, lots in zip(plant.lines, lanes, strict=True):
            for lot in lots:
                rate, times = line.recipes[lot.product].rate, self.times[lot.product]
                done = bisect_left(times, lot.end)
                finished[lot.product][done] += rate * lot.length
                for number in range(bisect_right(times, lot.start), done):
                    self.levels[lot.product][number] += rate * (times[number] - lot.start)
        for levels, amounts in zip(self.levels, finished, strict=True):
            total = 0.0
            for number in range(len(levels)):
                total += amounts[number]
                levels[number] += total
        columns = () if plant.storage is None else zip(*self.levels, strict=True)
        self.stored = [math.fsum(max(level, 0.0) for level in column) for column in columns]
        """By due time, if storage is limited."""

    def cost(self) -> float:
        return math.fsum(
            point.cost(level)
            for points, levels in zip(self._plant.checkpoints, self.levels, strict=True)
            for point, level in zip(points, levels, strict=True)
        )

    def excess(self) -> float:
        """By how much orders fall short and the store overflows, beyond rounding."""
        storage = self._plant.storage or 0.0
        shortages = (
            -level
            for points, levels in zip(self._plant.checkpoints, self.levels, strict=True)
            for point, level in zip(points, levels, strict=True)
            if point.late_cost is None and level < -100 * _SLACK * point.demanded
        )
        overflows = (
            total - storage for total in self.stored if total > storage * (1 + 100 * _SLACK)
        )
        return sum(shortages) + sum(overflows)

    def slack(self, lot: Lot, rate: float) -> float:
        """By how long the lot can be delayed before some order gets less of it."""
        times, levels = self.times[lot.product], self.levels[lot.product]
        hours = math.inf
        for number in range(bisect_right(times, lot.start), len(times)):
            if times[number] >= lot.end + hours:
                break
            needed = lot.hours_by(times[number]) - max(levels[number], 0.0) / rate
            if (
                needed > self._plant.instant / 100
                and self._plant.checkpoints[lot.product][number].demanded
            ):
                hours = min(hours, times[number] - needed - lot.start)
        return max(hours, 0.0)

    def trade(self, old: Sequence[Lot], new: Sequence[Lot], rate: float, allowance: float) -> bool:
        """Replace lots of one product, if no rule suffers and stock costs stay in `allowance`."""
        product = old[0].product
        times, levels = self.times[product], self.levels[product]
        first = bisect_right(times, min(lot.start for lot in (*old, *new)))
        last = bisect_left(times, max(lot.end for lot in (*old, *new)))
        if not math.isclose(sum(lot.length for lot in old), sum(lot.length for lot in new)):
            last = len(times)
        changes, storage = [], self._plant.storage
        for number in range(first, last):
            point, before, time = (
                self._plant.checkpoints[product][number],
                levels[number],
                times[number],
            )
            hours = sum(lot.hours_by(time) for lot in new) - sum(lot.hours_by(time) for lot in old)
            after = before + rate * hours
            kept, slack = max(after, 0.0) - max(before, 0.0), _SLACK * point.demanded
            if point.late_cost is None and after < min(before, 0.0) - slack:
                return False
            if (
                storage is not None
                and kept > max(storage - self.stored[number], 0) + _SLACK * storage
            ):
                return False
            allowance -= point.cost(after) - point.cost(before)
            changes.append((number, after, kept))
        if allowance < 0:
            return False
        for number, after, kept in changes:
            levels[number] = after
            if storage is not None:
                self.stored[number] += kept
        return True
