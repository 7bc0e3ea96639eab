"""A machine as the methods see it: by index, and in its own working hours."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from schedkit.timeline import WorkingTime
from schedkit_lssp.cost import TOLERANCE

NO_PRODUCT = -1
_LOT_NOISE = 1e-7


class Setup(NamedTuple):
    """A forbidden one costs infinity."""

    time: float
    cost: float


class Making(NamedTuple):
    """A recipe. `max_run` may be infinite. Both limits are whole lots."""

    rate: float
    run_cost: float
    setup: Setup
    """If the product before makes no difference; else the least time and the least cost."""
    switch: Setup
    """The least after another product."""
    min_run: float
    max_run: float
    lot: float
    """The hours that one lot takes, or 0."""

    def lots_up(self, hours: float) -> float:
        return whole_lots(hours, self.lot, math.ceil)

    def lots_down(self, hours: float) -> float:
        return whole_lots(hours, self.lot, math.floor)


def whole_lots(hours: float, lot: float, rounding: Any) -> float:
    if not lot or math.isinf(hours):
        return hours
    lots = hours / lot
    count: int = round(lots) if abs(lots - round(lots)) < _LOT_NOISE else rounding(lots)
    return lot * count


class Lot(NamedTuple):
    """A run's production, in working hours. Its set-up follows from the one before."""

    product: int
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def hours_by(self, time: float) -> float:
        return min(max(time - self.start, 0.0), self.end - self.start)


Lanes = list[list[Lot]]
"""The free runs of each machine, in order."""


class Matrix(NamedTuple):
    """Set-ups by the `slots` of the products before and after. The last row is the line's own."""

    slots: dict[int, int]
    times: Any
    costs: Any


@dataclass
class Line:
    """A machine as the frozen work leaves it. `runs_left` may be infinite."""

    name: str
    calendar: WorkingTime
    ready: float
    horizon: float
    product: int
    runs_left: float
    down: Sequence[tuple[float, float]]
    """Its stops. Its pauses take no working hours."""
    due_times: Sequence[Sequence[float]]
    """When each product's checkpoints are. Those in one pause coincide."""
    recipes: dict[int, Making] = field(default_factory=dict)
    """Without those that nobody needs and that cannot help."""
    changeovers: Matrix | None = None
    """None if the product before makes no difference."""
    trimmed: bool = False
    """Whether a recipe was left out that might make a cheaper way between two others."""
    _known: dict[tuple[int, int], Setup] = field(default_factory=dict)

    def setup(self, previous: int, product: int) -> Setup:
        matrix = self.changeovers
        if matrix is None:
            return self.recipes[product].setup
        if (setup := self._known.get((previous, product))) is None:
            at = matrix.slots.get(previous, -1), matrix.slots[product]
            setup = Setup(float(matrix.times[at]), float(matrix.costs[at]))
            self._known[previous, product] = setup
        return setup

    def allows(self, previous: int, product: int) -> bool:
        """Whether any run of the product can follow."""
        recipe = self.recipes.get(product)
        if recipe is None or self.setup(previous, product).cost == math.inf:
            return False
        return self.min_run(previous, product) <= recipe.max_run

    def resumes(self, previous: int, product: int) -> bool:
        return previous == product and self.setup(previous, product) == (0, 0)

    def min_run(self, previous: int, product: int) -> float:
        recipe = self.recipes[product]
        return recipe.lot if self.resumes(previous, product) else recipe.min_run

    def shortest_run(self, product: int) -> float:
        """The least hours of a set-up and a run together."""
        return self.recipes[product].setup.time + self.min_run(product, product)

    def product_before(self, lots: Sequence[Lot], number: int) -> int:
        return lots[number - 1].product if number else self.product

    def free_until(self, lots: Sequence[Lot], number: int) -> float:
        """When the set-up after that lot starts, or else the horizon."""
        if number + 1 == len(lots):
            return self.horizon
        following = lots[number + 1]
        return following.start - self.setup(lots[number].product, following.product).time

    def cost(self, previous: int, lots: Sequence[Lot]) -> float:
        """Set-up and production, for lots that follow that product."""
        total = 0.0
        for lot in lots:
            total += self.setup(previous, lot.product).cost
            total += self.recipes[lot.product].run_cost * lot.length
            previous = lot.product
        return total

    def closing(self, time: float, hours: float) -> float:
        """The last end by `time` with `hours` free of downtime before it."""
        for index in range(bisect_right(self.down, time, key=lambda p: p[0]) - 1, -1, -1):
            stops, restarts = self.down[index]
            if restarts <= time - hours + TOLERANCE / 10:
                break
            time = stops
        return time

    def opening(self, time: float, hours: float) -> tuple[float, float]:
        """The first start from `time` with `hours` free of downtime, and when that stretch ends."""
        for index in range(bisect_right(self.down, time, key=lambda p: p[1]), len(self.down)):
            stops, restarts = self.down[index]
            if time + hours <= stops + TOLERANCE / 10 and time < stops:
                return time, stops
            time = restarts
        return time, math.inf

    def stretch(self, time: float) -> tuple[float, float]:
        """The ends of the working time around `time`."""
        index = bisect_right(self.down, time, key=lambda period: period[0])
        opens = self.down[index - 1][1] if index else 0.0
        return opens, self.down[index][0] if index < len(self.down) else math.inf

    def windows(self) -> list[tuple[float, float]]:
        """The stretches in which new work may lie."""
        found, opens = [], self.ready
        for start, end in [*self.down, (self.horizon, self.horizon)]:
            if start > opens:
                found.append((opens, start))
            opens = max(opens, end)
        return found
