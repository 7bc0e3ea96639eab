"""What the two design problems have in common: products, holding windows and the cost law."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

from pydantic import Field

from schedkit import Column, Name, Row


class Product(Row):
    key = ("product",)

    product: Annotated[Name, Column("The product's name.")]
    demand: Annotated[float, Field(gt=0), Column("How much to make within the horizon.", "kg")]


class Window(NamedTuple):
    """When a batch holds a unit, in hours after the batch's first fill begins."""

    fills: float
    starts: float
    ends: float
    emptied: float

    @property
    def held(self) -> float:
        return self.emptied - self.fills


def holding_windows(
    times: Sequence[float], transfers: Sequence[float], first_fill: float
) -> list[Window]:
    """The windows of one batch that never waits. `transfers[k]` empties step k into the next."""
    windows = []
    fills, filling = 0.0, first_fill
    for time, emptying in zip(times, transfers, strict=True):
        ends = fills + filling + time
        windows.append(Window(fills, fills + filling, ends, ends + emptying))
        fills, filling = ends, emptying
    return windows


def unit_cost(cost_factor: float, cost_exponent: float, volume: float) -> float:
    """The price of one unit. A volume below zero, which breaks a rule, costs nothing."""
    return float(cost_factor * max(volume, 0.0) ** cost_exponent)
