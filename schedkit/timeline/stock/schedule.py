"""Work on machines against due quantities, and the rules that all such problems share."""

import functools
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from schedkit.core.evaluation import Evaluation, Violation
from schedkit.timeline.calendars.dated import moment_text
from schedkit.timeline.calendars.working import ALWAYS, WorkingTime
from schedkit.timeline.stock.rules import StockRules

TOLERANCE = 1e-6
# A shortage of this share of an order is real, even if larger orders hide it in the tolerance.
NOTICEABLE = 1e-3
_ROUNDING = 1e-12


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
    """The stock right after a due quantity has left, and the item's demand up to then.

    Below zero it is a backlog, or what is lost just then.
    """

    due: Due
    stock: float
    demanded: float

    @property
    def short(self) -> bool:
        return self.stock < -TOLERANCE * self.demanded


Breach = tuple[Work, str, float, str]
"""The work at fault, the rule, the amount, and how a sentence about that work goes on."""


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
    calendars: Mapping[str, WorkingTime] = field(default_factory=dict)
    """For machines that have pauses."""
    rules: Mapping[str, StockRules] = field(default_factory=dict)
    frozen_until: float | None = None
    frozen: Set[Work] = frozenset()
    """The work that began before `frozen_until`."""
    day_ends: Set[float] = frozenset()
    """The instance's `day_ends`."""

    def calendar(self, machine: str) -> WorkingTime:
        return self.calendars.get(machine, ALWAYS)

    def quantity(self, work: Work) -> float:
        return work.rate * max(self.calendar(work.machine).hours(work.start, work.end), 0.0)

    def when(self, hours: float) -> str:
        """A time as a planner reads it."""
        return moment_text(self.origin, hours)

    def when_due(self, hours: float) -> str:
        """A due time as it was typed: a bare date is not shown as the next day's 00:00."""
        return (
            self.when(hours - 1).partition(" ")[0] if hours in self.day_ends else self.when(hours)
        )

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
            demanded, at_hand, loses = 0.0, self.opening_stock[item], self.loses(item)
            for due, made in zip(own, self.made(item, [due.time for due in own]), strict=True):
                demanded += due.quantity
                stock = at_hand + made - demanded
                levels.append(Level(due, stock, demanded))
                if loses and stock < 0:
                    at_hand -= stock
        return levels

    @functools.cached_property
    def spans(self) -> list[float]:
        """For each level, the hours to its item's next, or to the horizon."""
        dues = [level.due for level in self.levels]
        return [
            (then.time if then and then.item == due.item else self.horizon) - due.time
            for due, then in pairwise([*dues, None])
            if due
        ]

    @functools.cached_property
    def margins(self) -> list[float]:
        """For each level, the shortage that a planner would not notice: the tolerance, or less."""
        margins, latest = [], dict.fromkeys(self.opening_stock, 0.0)
        for due, _, demanded in self.levels:
            latest[due.item] = due.quantity or latest[due.item]
            margin = min(TOLERANCE * demanded, NOTICEABLE * latest[due.item])
            margins.append(max(margin, _ROUNDING * demanded))
        return margins

    def loses(self, item: str) -> bool:
        return item in self.rules and self.rules[item].loses

    def left(self, level: Level) -> float:
        """The stock once any lost sales are written off."""
        return max(level.stock, 0.0) if self.loses(level.due.item) else level.stock

    def stock_costs(self) -> dict[str, float]:
        """The cost terms `holding` and `late`; and `lost` and `safety`, if there is any."""
        holding = late = lost = safety = 0.0
        for due, stock, demanded in self.levels:
            if stock > 0:
                holding += due.holding_cost * stock
            elif not self.loses(due.item):
                late -= (due.late_cost or 0.0) * stock
            elif stock < -_ROUNDING * demanded:
                lost -= (due.late_cost or 0.0) * stock
        for level, span in zip(self.levels, self.spans, strict=True) if self.rules else ():
            if rules := self.rules.get(level.due.item):
                lack = rules.safety_stock - self.left(level)
                if lack > _ROUNDING * (level.demanded + rules.safety_stock):
                    safety += rules.safety_cost(level.due.time, span) * lack
        used = {term: cost for term, cost in (("lost", lost), ("safety", safety)) if cost}
        return {"holding": holding, "late": late, **used}

    def violations(self) -> Iterator[Violation]:
        """Of the rules `horizon`, `overlap`, `downtime`, `shortage`, and the StockRules."""
        yield from (self.breach(*breach) for breach in self._machine_breaches())
        yield from (violation for _, violation in self._stock_violations())

    def verdict(
        self,
        costs: Mapping[str, float],
        breaches: Iterable[Breach],
        others: Iterable[tuple[float, Violation]] = (),
    ) -> Evaluation:
        """With the shared rules added, and the past set apart. `others` come with their times."""
        until = -1.0 if self.frozen_until is None else self.frozen_until
        found = [
            (breach[0] in self.frozen, self.breach(*breach))
            for breach in (*breaches, *self._machine_breaches())
        ]
        found += [(0 <= time <= until, one) for time, one in (*self._stock_violations(), *others)]
        tolerated = [
            self._shortage(level)
            for level, margin in zip(self.levels, self.margins, strict=True)
            if level.stock < -margin
            and level.due.late_cost is None
            and not level.short
            and level.due.time > until
        ]
        past = [violation for is_past, violation in found if is_past]
        return Evaluation(costs, [violation for _, violation in found], past, tolerated)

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

    def corners(self, item: str) -> list[float]:
        """The times between which the item is made at a steady rate, from 0 to the horizon."""
        edges = {time for work in self._work_by_item[item] for time in (work.start, work.end)}
        return sorted(edges | {0.0, self.horizon})

    def due_text(self, due: Due) -> str:
        return due.label or self.when(due.time)

    def _machine_breaches(self) -> Iterator[Breach]:
        busy_until = dict.fromkeys(self.downtime, -float("inf"))
        for work in sorted(self.work, key=lambda work: (work.setup_start, work.end)):
            outside = max(-min(work.setup_start, work.start), work.end - self.horizon)
            if outside > TOLERANCE:
                yield work, "horizon", outside, f"is {outside:.6g} h outside the horizon"
            shared = busy_until[work.machine] - work.setup_start
            if shared > TOLERANCE:
                yield (
                    work,
                    "overlap",
                    shared,
                    f"starts {shared:.6g} h before the work ahead of it ends",
                )
            busy_until[work.machine] = max(busy_until[work.machine], work.end)
            down = self.hours_down(work.machine, work.setup_start, work.end)
            if down > TOLERANCE:
                yield work, "downtime", down, f"has {down:.6g} h in downtime"

    def _stock_violations(self) -> Iterator[tuple[float, Violation]]:
        for level in self.levels:
            if level.short and level.due.late_cost is None:
                yield level.due.time, self._shortage(level)
            if rules := self.rules.get(level.due.item):
                yield from ((level.due.time, one) for one in self._outside_limits(level, rules))

    def _shortage(self, level: Level) -> Violation:
        item, when = level.due.item, self.due_text(level.due)
        message = f"{item} is {-level.stock:.6g} short at {when}."
        return Violation("shortage", f"{item}, {when}", -level.stock, message)

    def _outside_limits(self, level: Level, rules: StockRules) -> Iterator[Violation]:
        item, time, stock = level.due.item, level.due.time, self.left(level)
        most = rules.ceiling(time, self.opening_stock[item] - level.demanded)
        for rule, limit in (*rules.floors(time, self.horizon).items(), ("max_stock", most)):
            beyond, side = (
                (stock - limit, "above") if rule == "max_stock" else (limit - stock, "below")
            )
            if beyond > TOLERANCE * max(level.demanded, limit):
                when = self.due_text(level.due)
                message = f"{item} is {beyond:.6g} {side} its {rule} of {limit:.6g} at {when}."
                yield Violation(rule, f"{item}, {when}", beyond, message)

    @functools.cached_property
    def _work_by_item(self) -> dict[str, list[Work]]:
        """In pieces between the pauses, the latest first."""
        pieces = defaultdict(list)
        for work in self.work:
            if self.calendar(work.machine).pauses:
                for start, end in self.calendars[work.machine].pieces(work.start, work.end):
                    pieces[work.item].append(work._replace(start=start, end=end))
            elif work.end > work.start:
                pieces[work.item].append(work)
        for own in pieces.values():
            own.sort(key=lambda work: -work.start)
        return pieces
