"""Work on machines against due quantities, and the rules that all such problems share."""

import functools
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from schedkit.core.evaluation import Violation
from schedkit.timeline.calendars.dated import moment_text

TOLERANCE = 1e-6


class Work(NamedTuple):
    """A set-up, and then production at a steady rate."""

    machine: str
    item: str
    setup_start: float
    start: float
    end: float
    rate: float


class Due(NamedTuple):
    """A quantity that leaves stock. Costs are per unit left over or short at that time."""

    item: str
    time: float
    quantity: float
    holding_cost: float
    late_cost: float | None
    """None forbids a shortage."""
    label: str = ""
    """What a planner calls that time, if not its hour or date."""


class Level(NamedTuple):
    """The stock right after a due quantity has left, and the item's demand up to then."""

    due: Due
    stock: float
    demanded: float

    @property
    def short(self) -> bool:
        return self.stock < -TOLERANCE * self.demanded


@dataclass(frozen=True)
class Schedule:
    """A plan with its instance. Times are hours; an item has one Due per time at most."""

    horizon: float
    downtime: Mapping[str, Sequence[tuple[float, float]]]
    """From `down_periods`, for every machine."""
    opening_stock: Mapping[str, float]
    """For every item."""
    dues: Sequence[Due]
    work: Sequence[Work]
    origin: datetime | None = None

    def when(self, hours: float) -> str:
        """A time as a planner reads it."""
        return moment_text(self.origin, hours)

    def made(self, item: str, times: Sequence[float]) -> list[float]:
        """How much of the item is made by each of the rising `times`."""
        waiting = list(self._work_by_item[item])
        running: list[Work] = []
        finished, totals = 0.0, []
        for time in times:
            while waiting and waiting[-1].start < time:
                running.append(waiting.pop())
            finished += sum(w.rate * (w.end - w.start) for w in running if w.end <= time)
            running = [w for w in running if w.end > time]
            totals.append(finished + sum(w.rate * (time - w.start) for w in running))
        return totals

    @functools.cached_property
    def levels(self) -> list[Level]:
        """One for each due quantity, by item and then by time."""
        dues: dict[str, list[Due]] = {item: [] for item in self.opening_stock}
        for due in sorted(self.dues, key=lambda due: due.time):
            dues[due.item].append(due)
        levels = []
        for item, own in dues.items():
            demanded = 0.0
            for due, made in zip(own, self.made(item, [due.time for due in own]), strict=True):
                demanded += due.quantity
                levels.append(Level(due, self.opening_stock[item] + made - demanded, demanded))
        return levels

    def stock_costs(self) -> dict[str, float]:
        """The cost terms `holding` and `late`."""
        holding = late = 0.0
        for due, stock, _ in self.levels:
            holding += due.holding_cost * max(stock, 0.0)
            late += (due.late_cost or 0.0) * max(-stock, 0.0)
        return {"holding": holding, "late": late}

    def violations(self) -> Iterator[Violation]:
        """Of the rules `horizon`, `overlap`, `downtime` and `shortage`."""
        busy_until = dict.fromkeys(self.downtime, -float("inf"))
        for work in sorted(self.work, key=lambda work: (work.setup_start, work.end)):
            outside = max(-min(work.setup_start, work.start), work.end - self.horizon)
            if outside > TOLERANCE:
                yield self.breach(
                    work, "horizon", outside, f"is {outside:.6g} h outside the horizon"
                )
            shared = busy_until[work.machine] - work.setup_start
            if shared > TOLERANCE:
                text = f"starts {shared:.6g} h before the work ahead of it ends"
                yield self.breach(work, "overlap", shared, text)
            busy_until[work.machine] = max(busy_until[work.machine], work.end)
            down = self.hours_down(work.machine, work.setup_start, work.end)
            if down > TOLERANCE:
                yield self.breach(work, "downtime", down, f"has {down:.6g} h in downtime")
        for level in self.levels:
            if level.short and level.due.late_cost is None:
                item, when = level.due.item, level.due.label or self.when(level.due.time)
                message = f"{item} is {-level.stock:.6g} short at {when}."
                yield Violation("shortage", f"{item}, {when}", -level.stock, message)

    def breach(self, work: Work, rule: str, amount: float, predicate: str) -> Violation:
        """A violation whose sentence names the work and goes on with `predicate`."""
        when = self.when(work.setup_start)
        message = f"{work.item} on {work.machine} from {when} {predicate}."
        return Violation(rule, f"{work.machine}, {when}", amount, message)

    def hours_down(self, machine: str, start: float, end: float) -> float:
        periods, hours = self.downtime[machine], 0.0
        index = bisect_right(periods, start, key=lambda period: period[1])
        while index < len(periods) and periods[index][0] < end:
            hours += min(end, periods[index][1]) - max(start, periods[index][0])
            index += 1
        return hours

    @functools.cached_property
    def _work_by_item(self) -> dict[str, list[Work]]:
        latest_first = defaultdict(list)
        for work in sorted(self.work, key=lambda work: -work.start):
            if work.end > work.start:
                latest_first[work.item].append(work)
        return latest_first
