"""Which work serves which order, and when each order is ready: first made, first delivered."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from schedkit.core.charts import Cell, Table
from schedkit.timeline.stock.schedule import NOTICEABLE, TOLERANCE, Schedule, Work

_MOST_NAMES = 30


class Fulfilment:
    """How a schedule serves its orders. Those of one item and time go as they are listed."""

    class Order(NamedTuple):
        item: str
        time: float
        """The time of its Due."""
        quantity: float
        name: str = ""
        overdue: bool = False

    class Outcome(NamedTuple):
        """The order takes the item's supply from `first` to `last`, counting the opening stock."""

        order: "Fulfilment.Order"
        first: float
        last: float
        missing: float
        ready: float | None

        @property
        def hours_late(self) -> float | None:
            return None if self.ready is None else max(self.ready - self.order.time, 0.0)

    def __init__(self, schedule: Schedule, orders: Sequence[Order]) -> None:
        self._schedule = schedule
        self._labels = {due.time: due.label for due in schedule.dues}
        self._lost = {
            (due.item, due.time): -stock
            for due, stock, _ in schedule.levels
            if stock < 0 and schedule.loses(due.item)
        }
        queues = defaultdict(list)
        for order in sorted(orders, key=lambda order: order.time):
            if order.quantity > 0:
                queues[order.item].append(order)
        self._supplies = {item: _Supply(schedule, item) for item in queues}
        self._by_item = {item: self._serve(item, queue) for item, queue in queues.items()}
        self.outcomes = sorted(
            (one for own in self._by_item.values() for one in own), key=lambda one: one.order.time
        )
        self.all_made = not any(one.missing for one in self.outcomes)

    def service(self, unit: str = "units") -> str | None:
        if not self.outcomes:
            return None
        late = sum(bool(one.hours_late) for one in self.outcomes)
        unmade = sum(one.ready is None for one in self.outcomes)
        missing = _figure(sum(one.missing for one in self.outcomes))
        ordered = _figure(sum(one.order.quantity for one in self.outcomes))
        count = len(self.outcomes)
        parts = [f"{count - late - unmade:,} of {count:,} order{'s' * (count > 1)} on time"]
        parts += [f"{unmade:,} never made ({missing} of {ordered} {unit})"] if unmade else []
        return ", ".join([*parts, f"{late:,} late"] if late else parts)

    def table(self) -> Table:
        named = any(one.order.name for one in self.outcomes)
        unit = "" if self._schedule.origin else " (h)"
        columns = ["item", "quantity", f"due{unit}", f"ready{unit}", "hours late", "never made"]
        rows: list[list[Cell]] = [
            [
                *([one.order.name] if named else []),
                one.order.item,
                one.order.quantity,
                "overdue" if one.order.overdue else self._cell(one.order.time, is_due=True),
                None if one.ready is None else self._cell(one.ready),
                round(one.hours_late, 4) if one.hours_late else None,
                round(one.missing, 6) or None,
            ]
            # Trouble comes first, as a terminal shows only the top of a long table.
            for one in sorted(self.outcomes, key=lambda one: (not one.missing, not one.hours_late))
        ]
        return Table("Orders", ["order", *columns] if named else columns, rows)

    def served_by(self, work: Work) -> str:
        """The orders that get some of this work, and "stock" for what none needs."""
        outcomes = self._by_item.get(work.item, [])
        if not outcomes:
            return "stock"
        supply = self._supplies[work.item]
        first, last = supply.by(work.start), supply.by(work.end)
        noise = max(TOLERANCE * (last - first), 1e-10 * last)
        begin = bisect_right(outcomes, first + noise, key=lambda one: one.last)
        end = bisect_left(outcomes, last - noise, key=lambda one: one.first)
        served = [one.order for one in outcomes[begin:end] if one.last > one.first]
        names = [order.name for order in served if order.name]
        if len(names) > _MOST_NAMES:
            names[_MOST_NAMES - 1 : -1] = ["…"]
        if times := [order.time for order in served if not order.name]:
            ends = dict.fromkeys(self._when(time) for time in (times[0], times[-1]))
            names.append(f"due {' to '.join(ends)}")
        spare = last - outcomes[-1].last > max(noise, TOLERANCE * last)
        return ", ".join([*dict.fromkeys(names), *(["stock"] if spare else [])])

    def _serve(self, item: str, queue: Sequence[Order]) -> list[Outcome]:
        supply, outcomes, taken = self._supplies[item], [], 0.0
        for order, lost in zip(queue, self._losses(queue), strict=True):
            first, taken = taken, taken + order.quantity - lost
            margin = min(TOLERANCE * (taken + lost), NOTICEABLE * order.quantity)
            missing = lost + min(max(taken - supply.total, 0.0), order.quantity - lost)
            ready = None
            if missing <= margin:
                missing, ready = 0.0, supply.reaches(taken - margin / 1e4)
                if supply.by(order.time) >= taken - margin:
                    ready = min(ready, order.time)
            outcomes.append(Fulfilment.Outcome(order, first, taken, missing, ready))
        return outcomes

    def _losses(self, queue: Sequence[Order]) -> list[float]:
        """What is lost at a time falls on the last of the orders due then."""
        left = {order.time: self._lost.get((order.item, order.time), 0.0) for order in queue}
        losses = []
        for order in reversed(queue):
            losses.append(min(left[order.time], order.quantity))
            left[order.time] -= losses[-1]
        return losses[::-1]

    def _when(self, time: float) -> str:
        return self._labels.get(time) or self._schedule.when_due(time)

    def _cell(self, time: float, is_due: bool = False) -> Cell:
        text = self._schedule.when_due if is_due else self._schedule.when
        return text(time) if self._schedule.origin else round(time, 4)


def _figure(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 else f"{amount:.4g}"


class _Supply:
    """An item's opening stock and all that is made of it, over time."""

    def __init__(self, schedule: Schedule, item: str) -> None:
        self._times = schedule.corners(item)
        opening = schedule.opening_stock[item]
        self._totals = [opening + made for made in schedule.made(item, self._times)]
        self.total = self.by(schedule.horizon)

    def by(self, time: float) -> float:
        return _between(self._times, self._totals, time)

    def reaches(self, amount: float) -> float:
        return _between(self._totals, self._times, min(amount, self.total))


def _between(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """Interpolates. Where several points share an x, the first counts."""
    after = bisect_left(xs, x)
    if after in (0, len(xs)):
        return ys[min(after, len(ys) - 1)]
    share = (x - xs[after - 1]) / (xs[after] - xs[after - 1])
    return ys[after - 1] + share * (ys[after] - ys[after - 1])
