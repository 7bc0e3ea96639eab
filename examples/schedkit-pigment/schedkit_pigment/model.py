"""The tables. Items and periods are numbered from 1."""

from collections.abc import Iterator
from itertools import permutations
from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveInt

from schedkit import Column, Fault, Problem, Row, Solution

_MOST_PERIODS = 100_000
_MOST_ITEMS = 1000


class Order(Row):
    key = ("item", "period")
    item: Annotated[PositiveInt, Column("The item of which one unit is wanted.")]
    period: Annotated[PositiveInt, Column("The last period in which it may be made.")]


class Changeover(Row):
    key = ("from_item", "to_item")
    from_item: Annotated[PositiveInt, Column("The item made last.")]
    to_item: Annotated[PositiveInt, Column("The item made next.")]
    cost: Annotated[NonNegativeFloat, Column("The price of going from one to the other.")]


class Pigment(Problem):
    kind = "pigment"

    periods: Annotated[int, Field(ge=1, le=_MOST_PERIODS), Column("The horizon.", "periods")]
    items: Annotated[int, Field(ge=1, le=_MOST_ITEMS), Column("How many items there are.")]
    stocking_cost: Annotated[NonNegativeFloat, Column("For a unit made early.", "per period")]
    published_cost: Annotated[float | None, Column("The best known cost. Not used.")] = None
    published_bound: Annotated[float | None, Column("A known lower bound. Not used.")] = None
    orders: tuple[Order, ...]
    changeovers: tuple[Changeover, ...] = ()

    def faults(self) -> Iterator[Fault]:
        for table, column, most in (
            ("orders", "item", self.items),
            ("orders", "period", self.periods),
            ("changeovers", "from_item", self.items),
            ("changeovers", "to_item", self.items),
        ):
            for number, row in enumerate(getattr(self, table), 1):
                if (value := getattr(row, column)) > most:
                    yield Fault(f"must be at most {most}, not {value}", table, number, column)
        priced = self.changeover_costs()
        if gaps := [pair for pair in permutations(self.dues(), 2) if pair not in priced]:
            message = f"has no row from item {gaps[0][0]} to item {gaps[0][1]}"
            yield Fault(f"{message} ({len(gaps)} missing in all)", "changeovers")

    def dues(self) -> dict[int, list[int]]:
        """For each item that is ordered, the periods of its orders, the earliest first."""
        dues: dict[int, list[int]] = {}
        for item, period in sorted((order.item, order.period) for order in self.orders):
            dues.setdefault(item, []).append(period)
        return dues

    def changeover_costs(self) -> dict[tuple[int, int], float]:
        return {(row.from_item, row.to_item): row.cost for row in self.changeovers}


class Unit(Row):
    period: Annotated[int, Column("When the unit is made.")]
    item: Annotated[PositiveInt, Column("What is made.")]


class Plan(Solution):
    production: tuple[Unit, ...]

    def in_order(self) -> list[Unit]:
        return sorted(self.production, key=lambda unit: unit.period)

    def periods_by_item(self) -> dict[int, list[int]]:
        made: dict[int, list[int]] = {}
        for unit in self.in_order():
            made.setdefault(unit.item, []).append(unit.period)
        return made
