"""How many hours after its due time each late order is complete."""

import math
from bisect import bisect_left
from collections.abc import Iterable
from typing import NamedTuple

from schedkit_lssp.cost import TOLERANCE, checker_of
from schedkit_lssp.demand import orders_as_served
from schedkit_lssp.line import Lanes
from schedkit_lssp.model import Lssp
from schedkit_lssp.plant import plant_of

_ROUNDING = 1e-10


class Need(NamedTuple):
    """An order, and how much the free runs must have made for it and for those before it."""

    due: float
    amount: float
    demanded: float

    @property
    def rounding(self) -> float:
        """The order is complete when no more than this is missing."""
        return _ROUNDING * self.demanded


class Change(NamedTuple):
    """In hours late: the sum over the orders, and the most that any gains."""

    total: float
    worst: float


class Tardiness:
    """It follows the products that have a late order. `Stock.price` keeps the rest on time."""

    def __init__(self, problem: Lssp, lanes: Lanes) -> None:
        plant = self._plant = plant_of(problem)
        frozen = checker_of(problem).schedule(plant.frozen)
        given = dict(frozen.opening_stock)
        for work in frozen.work:
            given[work.item] += frozen.quantity(work)
        needs: dict[str, list[Need]] = {name: [] for name in plant.products}
        demanded = dict.fromkeys(plant.products, 0.0)
        for order in orders_as_served(problem):
            name = order.product
            total = demanded[name] = demanded[name] + order.quantity
            if order.quantity and total > given[name] and not frozen.loses(name):
                needs[name].append(Need(max(order.due, 0.0), total - given[name], total))
        self.needs = list(needs.values())
        """By product."""
        hours = {p: self._hours_late(lanes, p) for p, own in enumerate(self.needs) if own}
        self.hours = {product: own for product, own in hours.items() if any(own)}
        """By product and need. An order that is never complete counts two horizons."""

    def change(self, lanes: Lanes, products: Iterable[int]) -> Change:
        changes = [
            new - old
            for product in products
            if product in self.hours
            for old, new in zip(self.hours[product], self._hours_late(lanes, product), strict=True)
        ]
        return Change(math.fsum(changes), max(changes, default=0.0))

    def update(self, lanes: Lanes, products: Iterable[int]) -> None:
        self.hours |= {p: self._hours_late(lanes, p) for p in products if p in self.hours}

    def _hours_late(self, lanes: Lanes, product: int) -> list[float]:
        times, totals = self._supply(lanes, product)

        def reaches(amount: float) -> float:
            after = bisect_left(totals, amount)
            if not after:
                return 0.0
            share = (amount - totals[after - 1]) / (totals[after] - totals[after - 1])
            return times[after - 1] + share * (times[after] - times[after - 1])

        hours = []
        for need in self.needs[product]:
            nearly = need.amount - TOLERANCE * need.demanded
            if nearly > totals[-1]:
                hours.append(2 * self._plant.horizon)
            elif reaches(nearly) <= need.due:
                hours.append(0.0)
            else:
                hours.append(reaches(min(need.amount, totals[-1]) - need.rounding) - need.due)
        return hours

    def _supply(self, lanes: Lanes, product: int) -> tuple[list[float], list[float]]:
        """Times on the clock between which output is steady, and the output up to each."""
        steps = []
        for machine in self._plant.makers[product]:
            line = self._plant.lines[machine]
            rate, calendar = line.recipes[product].rate, line.calendar
            for lot in lanes[machine]:
                if lot.product == product:
                    span = calendar.begins(lot.start), calendar.ends(lot.end)
                    for start, end in calendar.pieces(*span):
                        steps += [(start, 1, rate), (end, -1, -rate)]
        times, totals, running, speed = [0.0], [0.0], 0, 0.0
        for time, count, rate in sorted(steps):
            totals.append(totals[-1] + speed * (time - times[-1]))
            times.append(time)
            running += count
            speed = speed + rate if running else 0.0
        return times, totals
