"""Stock by alloy and day as arrays, for the methods that rework whole plans."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedkit_casting.model import DAY
from schedkit_casting.plant import Cast, Line, Plant

Floats = NDArray[np.float64]


def output(plant: Plant, line: Line, casts: Iterable[Cast]) -> Floats:
    """By alloy and day, what these batches have cast so far."""
    daily = np.zeros((len(plant.alloys), plant.days))
    for cast in casts:
        rate = line.makes[cast.alloy].rate
        for day in range(cast.start // DAY, (cast.end - 1) // DAY + 1):
            hours = min(cast.end, DAY * (day + 1)) - max(cast.start, DAY * day)
            daily[cast.alloy, day] += rate * hours
    return daily.cumsum(axis=1)


def stock_of(plant: Plant, casts: Iterable[Iterable[Cast]]) -> Floats:
    """By alloy and day, what is left after that day's demand."""
    stock = -np.array(plant.need)
    for line, own in zip(plant.lines, casts, strict=True):
        stock += output(plant, line, own)
    return stock


class StockPrices:
    """What a table of stock costs, and where it breaks the rule. `part` picks rows and days."""

    def __init__(self, plant: Plant) -> None:
        shape = len(plant.alloys), plant.days
        self._holding = np.broadcast_to(np.array(plant.holding)[:, None], shape)
        self._late = np.broadcast_to(np.array([[late or 0.0] for late in plant.late]), shape)
        self._allowed = np.array(plant.forgiven)
        self._allowed[[late is not None for late in plant.late]] = np.inf

    def costs(self, stock: Floats, part: Any = ...) -> Floats:
        costs: Floats = np.maximum(self._holding[part] * stock, -self._late[part] * stock)
        return costs

    def excess(self, stock: Floats, part: Any = ...) -> Floats:
        return np.where(-stock > self._allowed[part], -stock, 0.0)
