"""An instance as the methods want it: numbered, in whole hours, and net of any frozen work."""

import functools
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from schedkit_casting.cost import TOLERANCE, CastingEvaluator, Step, furnace_costs, is_frozen
from schedkit_casting.model import DAY, After, Batch, CastingPlan, Foundry, Furnace, Recipe, Setup

OFF, IDLE, ON = 0, 1, 2
STATES: tuple[After, ...] = ("off", "idle", "on")
NO_HEEL = -1


class Make(NamedTuple):
    """A recipe. `cost` is one batch's production cost; `setups` follow `SETUP_KINDS`."""

    rate: float
    hours: int
    cost: float
    setups: tuple[Setup, ...]

    @property
    def tonnes(self) -> float:
        return self.rate * self.hours

    def setup(self, after: int, same_alloy: bool) -> Setup:
        return self.setups[0 if after == OFF else 2 * after - same_alloy]


class Cast(NamedTuple):
    """A batch on some furnace."""

    alloy: int
    after: int
    setup_start: int
    start: int
    end: int


@dataclass(frozen=True)
class Line:
    """A furnace, as hour 0 or its frozen work leaves it.

    It is in `state`, with `heel`, at hour `free_since`: a set-up at that very hour has exactly
    that `after`, and idling is paid from then. No set-up may start before `ready`.
    """

    name: str
    idle_cost: float
    makes: dict[int, Make]
    """By alloy."""
    down: list[tuple[int, int]]
    """Sorted, separate, and widened to whole hours."""
    free_since: int
    ready: int
    state: int
    heel: int

    def is_up(self, start: int, end: int) -> bool:
        """Whether no hour from `start` to `end` is downtime."""
        index = bisect_right(self.down, start, key=lambda period: period[1])
        return start >= end or index == len(self.down) or self.down[index][0] >= end

    def first_room(self, start: int, length: int) -> int:
        """The first hour from `start` that has `length` hours free of downtime ahead of it."""
        index = bisect_right(self.down, start, key=lambda period: period[1])
        while index < len(self.down) and self.down[index][0] < start + length:
            start = self.down[index][1]
            index += 1
        return start

    def windows(self, horizon: int) -> Iterator[tuple[int, int]]:
        """The stretches in which new work may lie."""
        opens = self.ready
        for start, end in [*self.down, (horizon, horizon)]:
            if start > opens:
                yield opens, start
            opens = max(opens, end)


@dataclass(frozen=True)
class Plant:
    """What is left to decide. Days count from 0 here, and day d ends at hour 24 (d + 1)."""

    days: int
    alloys: list[str]
    holding: list[float]
    late: list[float | None]
    need: list[list[float]]
    """By alloy and day: stock = cast by new batches so far − need. Frozen work can make it fall."""
    demanded: list[list[float]]
    """By alloy and day, all demand so far. The checker forgives a shortage of 1e-6 of it."""
    lines: list[Line]
    kept: tuple[Batch, ...]
    """The frozen batches."""
    until: float
    fixed_cost: float
    """Their production, set-up and idle cost."""
    margins: list[list[float]]
    """By alloy and day, the shortage that nobody would notice."""

    @property
    def horizon(self) -> int:
        return DAY * self.days

    @functools.cached_property
    def forgiven(self) -> list[list[float]]:
        """The shortage to overlook: a little less than the checker does, and rounding errors."""
        return [
            [0.99 * margin + 1e-14 * demanded[-1] for margin in margins]
            for margins, demanded in zip(self.margins, self.demanded, strict=True)
        ]

    @functools.cached_property
    def alike(self) -> list[list[int]]:
        """The furnaces, in groups that differ in nothing but their state at the start."""
        groups: dict[object, list[int]] = {}
        for number, line in enumerate(self.lines):
            kind = line.idle_cost, line.ready, tuple(line.down), tuple(line.makes.items())
            groups.setdefault(kind, []).append(number)
        return list(groups.values())

    def makers(self, alloy: int) -> list[int]:
        """The furnaces with a recipe for it."""
        return [number for number, line in enumerate(self.lines) if alloy in line.makes]

    def plan(self, casts: Iterable[Iterable[Cast]]) -> CastingPlan:
        """The whole plan, from each furnace's new batches."""
        batches: dict[str, list[Batch]] = {line.name: [] for line in self.lines}
        for batch in self.kept:
            batches[batch.furnace].append(batch)
        for line, own in zip(self.lines, casts, strict=True):
            batches[line.name] += (
                Batch(
                    furnace=line.name,
                    alloy=self.alloys[cast.alloy],
                    after=STATES[cast.after],
                    setup_start=cast.setup_start,
                    start=cast.start,
                    end=cast.end,
                )
                for cast in own
            )
        return CastingPlan(batches=tuple(batch for own in batches.values() for batch in own))

    def casts(self, plan: CastingPlan) -> list[list[Cast]]:
        """Each furnace's batches past the freeze, in order and rounded, but not checked."""
        alloys = {name: number for number, name in enumerate(self.alloys)}
        casts: dict[str, list[Cast]] = {line.name: [] for line in self.lines}
        for batch in sorted(plan.batches, key=lambda batch: batch.setup_start):
            if not is_frozen(batch, self.until):
                times = round(batch.setup_start), round(batch.start), round(batch.end)
                cast = Cast(alloys[batch.alloy], STATES.index(batch.after), *times)
                casts[batch.furnace].append(cast)
        return list(casts.values())


def prepare(problem: Foundry) -> Plant:
    """The last answer is kept, as one run asks again and again. Do not change it."""
    for known, plant in _LATEST:
        if known is problem:
            return plant
    plant = _prepare(problem)
    _LATEST[:] = [(problem, plant)]
    return plant


_LATEST: list[tuple[Foundry, Plant]] = []


def _prepare(problem: Foundry) -> Plant:
    frozen, checker = problem.frozen, CastingEvaluator(problem)
    kept: CastingPlan = frozen.plan if frozen else CastingPlan(batches=())
    until = frozen.until if frozen else -math.inf
    steps = checker.steps(kept)
    schedule = checker.schedule(steps)
    numbers = {row.alloy: number for number, row in enumerate(problem.alloys)}
    need: list[list[float]] = [[] for _ in numbers]
    demanded: list[list[float]] = [[] for _ in numbers]
    margins: list[list[float]] = [[] for _ in numbers]
    for level, margin in zip(schedule.levels, schedule.margins, strict=True):
        if level.due.time <= until and level.due.late_cost is None and level.stock < 0:
            level = level._replace(stock=0.0)  # What is past cannot be mended, and costs nothing.
        margins[numbers[level.due.item]].append(margin)
        need[numbers[level.due.item]].append(-level.stock)
        demanded[numbers[level.due.item]].append(level.demanded)
    makes: dict[str, dict[int, Make]] = {row.furnace: {} for row in problem.furnaces}
    for recipe in problem.recipes:
        makes[recipe.furnace][numbers[recipe.alloy]] = _make(recipe)
    last = {step.furnace.furnace: step for step in steps}
    opens = math.ceil(min(max(until, 0.0), problem.horizon) - TOLERANCE)
    lines = []
    for furnace in problem.furnaces:
        name = furnace.furnace
        free_since, state, heel = _left_by(furnace, last.get(name), numbers, problem.horizon)
        down, ready = _whole_hours(schedule.downtime[name]), max(opens, free_since)
        own = dict(sorted(makes[name].items()))
        lines.append(Line(name, furnace.idle_cost, own, down, free_since, ready, state, heel))
    return Plant(
        days=problem.days,
        alloys=list(numbers),
        holding=[row.holding_cost for row in problem.alloys],
        late=[row.late_cost for row in problem.alloys],
        need=need,
        demanded=demanded,
        lines=lines,
        kept=tuple(step.batch for step in steps),
        until=until,
        fixed_cost=sum(furnace_costs(steps).values()),
        margins=margins,
    )


def _make(recipe: Recipe) -> Make:
    setups = (
        Setup(recipe.hours_from_off, recipe.cost_from_off),
        Setup(recipe.hours_from_idle_same, recipe.cost_from_idle_same),
        Setup(recipe.hours_from_idle_other, recipe.cost_from_idle_other),
        Setup(recipe.hours_from_on_same, recipe.cost_from_on_same),
        Setup(recipe.hours_from_on_other, recipe.cost_from_on_other),
    )
    return Make(recipe.rate, recipe.batch_hours, recipe.run_cost * recipe.batch_hours, setups)


def _left_by(
    furnace: Furnace, last: Step | None, numbers: dict[str, int], horizon: int
) -> tuple[int, int, int]:
    """The hour, state and heel in which the last frozen batch, if any, leaves the furnace."""
    if last is not None:
        return (
            min(max(math.ceil(last.batch.end - TOLERANCE), 0), horizon),
            ON,
            numbers[last.batch.alloy],
        )
    if furnace.initial_state == "off" or furnace.initial_alloy is None:
        return 0, OFF, NO_HEEL
    return 0, STATES.index(furnace.initial_state), numbers[furnace.initial_alloy]


def _whole_hours(periods: Sequence[tuple[float, float]]) -> list[tuple[int, int]]:
    whole: list[tuple[int, int]] = []
    for start, end in periods:
        if end - start > TOLERANCE:
            first, last = math.floor(start + TOLERANCE), math.ceil(end - TOLERANCE)
            if whole and first <= whole[-1][1]:
                first = whole.pop()[0]
            if first < last:
                whole.append((first, last))
    return whole
