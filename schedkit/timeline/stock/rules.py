"""What an item's stock must keep to, besides covering its orders."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class StockRules:
    """They hold at each of the item's due times after hour 0."""

    loses: bool = False
    """Whether a shortage is lost, at its `late_cost`, rather than carried over."""
    safety_stock: float = 0.0
    safety_rate: float | None = None
    """Per unit lacking and hour to the next due time. None forbids a lack."""
    max_stock: float = math.inf
    closing_stock: float = 0.0

    def floors(self, time: float, horizon: float) -> dict[str, float]:
        """The least stock allowed then, by rule."""
        floors = {}
        if self.safety_stock > 0 and self.safety_rate is None and time > 0:
            floors["safety_stock"] = self.safety_stock
        if self.closing_stock > 0 and time >= horizon:
            floors["closing_stock"] = self.closing_stock
        return floors

    def ceiling(self, time: float, left_of_opening: float) -> float:
        return max(self.max_stock, left_of_opening) if time > 0 else math.inf

    def safety_cost(self, time: float, span: float) -> float:
        """Per unit that the stock then lacks of `safety_stock`."""
        return (self.safety_rate or 0.0) * span if time > 0 and self.safety_stock > 0 else 0.0
