"""The times at which stock counts, net of the opening stock and the frozen work."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from schedkit.timeline import Schedule, StockRules

# A hundredth of what a planner would notice, which leaves room for rounding the plan's times.
_SLACK = 1e-2
_PLAIN = StockRules()


class Checkpoint(NamedTuple):
    """A product's stock here is what the free runs have made, less `need`, plus all sales lost.

    With a storage limit every product has one at the same times. Those that are not the product's
    own have no costs or limits, and `demanded` is 0.
    """

    time: float
    need: float
    holding_cost: float = 0.0
    late_cost: float | None = 0.0
    demanded: float = 0.0
    quantity: float = 0.0
    slack: float = 0.0
    """By how much a limit may be missed for rounding."""
    floor: float = 0.0
    """If above 0, the least stock allowed."""
    ceiling: float = math.inf
    safety: float = 0.0
    safety_cost: float = 0.0
    loses: bool = False

    @property
    def least(self) -> float:
        """The lowest stock that breaks no rule."""
        return self.floor or (0.0 if self.late_cost is None else -math.inf)

    @property
    def aim(self) -> float:
        """The lowest stock that neither breaks a rule nor pays for a lack."""
        return max(self.floor, self.safety)

    @property
    def minds_less(self) -> bool:
        """Whether stock below `aim` has any cost or rule."""
        return self.late_cost != 0 or self.aim > 0

    @property
    def is_plain(self) -> bool:
        return not (self.aim or self.loses or self.ceiling < math.inf)

    def cost(self, stock: float) -> float:
        cost = self.holding_cost * stock if stock > 0 else -(self.late_cost or 0.0) * stock
        if self.safety_cost:
            cost += self.safety_cost * max(self.safety - self.left(stock), 0.0)
        return cost

    def excess(self, stock: float) -> float:
        """By how much that stock breaks the rules."""
        return max(self.least - self.left(stock), stock - self.ceiling, 0.0)

    def left(self, stock: float) -> float:
        return 0.0 if self.loses and stock < 0 else stock


def checkpoints_of(frozen: Schedule, pooled: bool) -> tuple[list[list[Checkpoint]], float]:
    """By product, those after the freeze; and what those before it have cost."""
    until = -1.0 if frozen.frozen_until is None else frozen.frozen_until
    own: dict[str, dict[float, Checkpoint]] = {name: {} for name in frozen.opening_stock}
    for name, point in _own_checkpoints(frozen):
        own[name][point.time] = point
    all_times = sorted({due.time for due in frozen.dues})
    found, past_cost = [], 0.0
    for name, base in frozen.opening_stock.items():
        times, points = all_times if pooled else list(own[name]), []
        for time, made in zip(times, frozen.made(name, times), strict=True):
            point = own[name].get(time) or Checkpoint(time, 0.0, loses=frozen.loses(name))
            base -= point.quantity
            if time > until:
                # What only rounding leaves to be made must not make a bound count a set-up.
                is_met = 0 < point.aim - base - made <= point.slack / 10
                points.append(point._replace(need=-point.aim if is_met else -(base + made)))
            else:
                past_cost += point.cost(base + made)
                base = point.left(base + made) - made
        found.append(points)
    return found, past_cost


def _own_checkpoints(frozen: Schedule) -> Iterator[tuple[str, Checkpoint]]:
    for (due, _, demanded), span, margin in zip(
        frozen.levels, frozen.spans, frozen.margins, strict=True
    ):
        prices = due.holding_cost, due.late_cost
        point = Checkpoint(due.time, 0.0, *prices, demanded, due.quantity, _SLACK * margin)
        if (rules := frozen.rules.get(due.item, _PLAIN)) is not _PLAIN:
            floor = max(rules.floors(due.time, frozen.horizon).values(), default=0.0)
            ceiling = rules.ceiling(due.time, frozen.opening_stock[due.item] - demanded)
            safety_cost = rules.safety_cost(due.time, span)
            scale = floor or (ceiling if ceiling < math.inf else 0.0)
            point = point._replace(
                slack=point.slack or 1e-8 * scale,
                floor=floor,
                ceiling=ceiling,
                safety=rules.safety_stock if safety_cost else 0.0,
                safety_cost=safety_cost,
                loses=rules.loses,
            )
        yield due.item, point
