"""Temperatures and penalties from a sample of moves, so that no unit of the instance matters."""

import math
import statistics
from collections.abc import Hashable, Mapping
from typing import Any

# Of a step in the dearest part of the cost: hot enough that such a step is taken now and then.
_OF_LARGE_STEPS = 0.1
_WIDEST = 1e7
_PENALTY = 3


class Sample:
    def __init__(self) -> None:
        self._costs: list[float] = []
        self._amounts: dict[Hashable, list[float]] = {}

    def add(self, cost: float, change: float, rules: Mapping[Any, float]) -> None:
        """A move from a plan of that cost: its change in cost, and in each rule's excess."""
        if 1e-9 * abs(cost) < abs(change) < math.inf:
            self._costs.append(abs(change))
        for rule, amount in rules.items():
            if 0 < abs(amount) < math.inf:
                self._amounts.setdefault(rule, []).append(abs(amount))

    def unit(self, rule: Hashable) -> float | None:
        """By how much a move usually changes the rule, if any did."""
        return statistics.median(self._amounts[rule]) if rule in self._amounts else None

    def scales(self, cost: float, size: int) -> tuple[tuple[float, float], float]:
        """The temperatures, and the price of a `unit` of any rule. `cost` is the last plan's."""
        cost = abs(cost) if math.isfinite(cost) else 0.0
        steps = sorted(self._costs) or [cost / size or 1.0]
        small, modest, typical = (steps[int(share * len(steps))] for share in (0.05, 0.25, 0.5))
        # Most random moves are far worse than any worth taking, so the small steps set the scale.
        hot = max(0.7 * modest, 0.2 * typical)
        # Unless a few steps are huge, and the plan still pays such a price. One that it does not
        # pay says "never".
        if paid := [step for step in steps if step <= cost]:
            hot = max(hot, _OF_LARGE_STEPS * math.fsum(s * s for s in paid) / math.fsum(paid))
        cold = max(min(hot / 10, small / 3), hot / _WIDEST)
        return (hot, cold), max(2 * typical, _PENALTY * hot)
