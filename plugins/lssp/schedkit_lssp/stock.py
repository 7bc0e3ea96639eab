"""Stock at the checkpoints, for methods that work on lots in plain Python."""

import copy
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence

from schedkit_lssp.checkpoints import Checkpoint
from schedkit_lssp.line import Lanes, Line, Lot
from schedkit_lssp.plant import Plant

# Of the storage limit, and far inside the checker's tolerance.
_SLACK = 1e-9


class Stock:
    def __init__(self, plant: Plant, lanes: Lanes) -> None:
        self._plant = plant
        finished = [[0.0] * (len(own) + 1) for own in plant.checkpoints]
        self.levels = [[-point.need for point in own] for own in plant.checkpoints]
        """By product and checkpoint. Below zero it is a backlog, or what is lost just then."""
        for line, lots in zip(plant.lines, lanes, strict=True):
            for lot in lots:
                rate, times = line.recipes[lot.product].rate, line.due_times[lot.product]
                done = bisect_left(times, lot.end)
                finished[lot.product][done] += rate * lot.length
                for number in range(bisect_right(times, lot.start), done):
                    self.levels[lot.product][number] += rate * (times[number] - lot.start)
        for points, levels, amounts in zip(plant.checkpoints, self.levels, finished, strict=True):
            total, loses = 0.0, points and points[0].loses
            for number in range(len(levels)):
                total += amounts[number]
                levels[number] += total
                if loses and levels[number] < 0:
                    total -= levels[number]
        columns = () if plant.storage is None else zip(*self.levels, strict=True)
        self.stored = [math.fsum(max(level, 0.0) for level in column) for column in columns]
        """By checkpoint, if storage is limited."""

    def cost(self) -> float:
        return math.fsum(
            point.cost(level)
            for points, levels in zip(self._plant.checkpoints, self.levels, strict=True)
            for point, level in zip(points, levels, strict=True)
        )

    def excess(self) -> float:
        """By how much stock is outside its limits and the store overflows, beyond rounding."""
        storage = self._plant.storage or 0.0
        breaches = (
            excess
            for points, levels in zip(self._plant.checkpoints, self.levels, strict=True)
            for point, level in zip(points, levels, strict=True)
            if (excess := point.excess(level)) > 10 * point.slack
        )
        overflows = (
            total - storage for total in self.stored if total > storage * (1 + 100 * _SLACK)
        )
        return sum(breaches) + sum(overflows)

    def last_trouble(self) -> float:
        """When some product's stock is last outside its limits, or else the horizon."""
        times = (
            point.time
            for points, levels in zip(self._plant.checkpoints, self.levels, strict=True)
            for point, level in zip(points, levels, strict=True)
            if point.excess(level) > 10 * point.slack
        )
        return max(times, default=self._plant.horizon)

    def slack(self, line: Line, lot: Lot) -> float:
        """By how long the lot can be delayed before some order gets less of it."""
        times, levels = line.due_times[lot.product], self.levels[lot.product]
        points, rate = self._plant.checkpoints[lot.product], line.recipes[lot.product].rate
        hours = math.inf
        for number in range(bisect_right(times, lot.start), len(times)):
            if times[number] >= lot.end + hours:
                break
            point = points[number]
            needed = lot.hours_by(times[number]) - max(levels[number] - point.aim, 0.0) / rate
            if needed > self._plant.instant / 100 and (point.demanded or point.aim):
                hours = min(hours, times[number] - needed - lot.start)
        return max(hours, 0.0)

    def spare(self, line: Line, lot: Lot) -> float:
        """By how many hours the lot can end sooner before any less stock is minded."""
        times, levels = line.due_times[lot.product], self.levels[lot.product]
        points, rate = self._plant.checkpoints[lot.product], line.recipes[lot.product].rate
        hours = lot.length
        for number in range(bisect_right(times, lot.start), len(times)):
            if points[number].minds_less:
                surplus = max(levels[number] - points[number].aim, 0.0)
                hours = min(hours, surplus / rate + max(lot.end - times[number], 0.0))
                if hours <= self._plant.instant:
                    return 0.0
        return hours

    def change(self, line: Line, old: Sequence[Lot], new: Sequence[Lot]) -> tuple[float, float]:
        """What replacing lots of one product would add to its excess, and to its stock costs."""
        excess = cost = 0.0
        for _, point, before, after in self._levels_with(line, old, new):
            excess += point.excess(after) - point.excess(before)
            cost += point.cost(after) - point.cost(before)
        return excess, cost

    def trade(
        self,
        line: Line,
        old: Sequence[Lot],
        new: Sequence[Lot],
        allowance: float,
        forced: bool = False,
    ) -> bool:
        """Replace lots of one product, if no rule suffers and stock costs stay in `allowance`."""
        changes, storage = [], self._plant.storage
        for number, point, before, after in self._levels_with(line, old, new):
            kept = max(after, 0.0) - max(before, 0.0)
            room = (
                math.inf
                if storage is None
                else max(storage - self.stored[number], 0) + _SLACK * storage
            )
            if (
                kept > room or point.excess(after) > point.excess(before) + point.slack / 10
            ) and not forced:
                return False
            allowance -= point.cost(after) - point.cost(before)
            changes.append((number, after, kept))
        if allowance < 0:
            return False
        for number, after, kept in changes:
            self.levels[(old or new)[0].product][number] = after
            if storage is not None:
                self.stored[number] += kept
        return True

    def replaced(self, changes: Sequence[tuple[Line, Sequence[Lot], Sequence[Lot]]]) -> "Stock":
        """A copy with old lots replaced by new, whatever comes of it. A change has one product."""
        other = copy.copy(self)
        other.levels, other.stored = list(self.levels), list(self.stored)
        for line, old, new in changes:
            product = (old or new)[0].product
            levels = other.levels[product] = list(other.levels[product])
            for number, _, before, after in other._levels_with(line, old, new):
                levels[number] = after
                if other.stored:
                    other.stored[number] += max(after, 0.0) - max(before, 0.0)
        return other

    def price(self, other: "Stock", products: Iterable[int]) -> float:
        """How much more those products' stock costs in `other`.

        It is infinite if a rule suffers, or if an order that was covered no longer is.
        """
        most = (self._plant.storage or 0.0) * (1 + _SLACK)
        if any(new > max(old, most) for old, new in zip(self.stored, other.stored, strict=True)):
            return math.inf
        cost = 0.0
        for product in products:
            levels = self.levels[product], other.levels[product]
            for point, before, after in zip(self._plant.checkpoints[product], *levels, strict=True):
                if after != before:
                    noise = point.slack / 10 or _SLACK * abs(point.need)
                    falls_short = after < min(before, 0.0) - noise and before > -1000 * noise
                    if falls_short or point.excess(after) > point.excess(before) + noise:
                        return math.inf
                    cost += point.cost(after) - point.cost(before)
        return cost

    def _levels_with(
        self, line: Line, old: Sequence[Lot], new: Sequence[Lot]
    ) -> Iterator[tuple[int, Checkpoint, float, float]]:
        """Each checkpoint that the replacement reaches, with its stock before and after."""
        product = (old or new)[0].product
        times, levels = line.due_times[product], self.levels[product]
        points, rate = self._plant.checkpoints[product], line.recipes[product].rate
        first = bisect_right(times, min(lot.start for lot in (*old, *new)))
        last = bisect_left(times, max(lot.end for lot in (*old, *new)))
        same = math.isclose(sum(lot.length for lot in old), sum(lot.length for lot in new))
        hours = written_off = 0.0
        for number in range(first, len(times)):
            if number >= last and same and not written_off:
                return
            point, before, time = points[number], levels[number], times[number]
            if number <= last or number == first:
                hours = sum(lot.hours_by(time) for lot in new) - sum(
                    lot.hours_by(time) for lot in old
                )
            after = before + rate * hours + written_off
            yield number, point, before, after
            if point.loses:
                written_off += min(before, 0.0) - min(after, 0.0)
