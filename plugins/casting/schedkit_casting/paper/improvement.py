"""Section 4.2 of the paper: order within days, allocation of costly days, and timing."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from schedkit import Rank, Run
from schedkit_casting.model import DAY, CastingPlan, Foundry
from schedkit_casting.paper.allocation import Days, allocate, next_in_day
from schedkit_casting.plant import IDLE, OFF, ON, Cast, Line, Plant, prepare
from schedkit_casting.stock import Floats, StockPrices, output
from schedkit_casting.timing import earliest, furnace_cost, line_cost, options, soonest

Trials = Callable[[Plant, int, Days, int], Iterator[Days | None]]


def improve(run: Run[Foundry, CastingPlan], orders_tried: int) -> None:
    """Offer the plan after each step."""
    plant = prepare(run.problem)
    orders = [list(range(len(plant.alloys))) for _ in range(plant.days)]
    draft = _Draft(plant, allocate(plant, orders))
    run.offer(draft.plan())
    draft.sweep(run, _reorderings)
    run.offer(draft.plan())
    for day in draft.costliest_days(math.ceil(plant.days / 3)):
        for _ in range(orders_tried):
            if run.done:
                break
            shuffled = [*orders]
            shuffled[day] = run.rng.sample(orders[day], len(orders[day]))
            kept = [days[:day] for days in draft.furnaces]
            rival = _Draft(plant, allocate(plant, shuffled, kept))
            run.spend(1)
            rival.sweep(run, _reorderings, day)
            if rival.rank < draft.rank:
                draft, orders = rival, shuffled
    run.offer(draft.plan())
    for trials in (_idling_inside, _running_on, _switching_off):
        draft.sweep(run, trials)
        run.offer(draft.plan())
    if run.best_rank.excess > 0:
        run.warn("The paper's heuristic found no feasible plan. The default algorithm may.")


class _Draft:
    """A plan by furnace and day, which takes a change to one furnace only if it is better."""

    def __init__(self, plant: Plant, furnaces: list[Days]) -> None:
        self.plant, self.furnaces = plant, furnaces
        self._prices = StockPrices(plant)
        pairs = [(line, _flat(days)) for line, days in zip(plant.lines, furnaces, strict=True)]
        self._stock: Floats = sum(output(plant, *pair) for pair in pairs) - np.array(plant.need)
        self._cost = sum(line_cost(*pair) for pair in pairs)
        self.rank = self._rank(self._stock, self._cost)

    def plan(self) -> CastingPlan:
        return self.plant.plan(map(_flat, self.furnaces))

    def sweep(self, run: Run[Foundry, CastingPlan], trials: Trials, first_day: int = 0) -> None:
        for day in range(first_day, self.plant.days):
            for number in range(len(self.furnaces)):
                if self.furnaces[number][day] and not run.done:
                    for days in trials(self.plant, number, self.furnaces[number], day):
                        run.spend(1)
                        if days is not None:
                            self._consider(number, days)

    def costliest_days(self, count: int) -> list[int]:
        """Steps 2-1 and 2-2, earliest first."""
        costs = self._prices.costs(self._stock).sum(axis=0)
        for line, days in zip(self.plant.lines, self.furnaces, strict=True):
            before = None
            for day, casts in enumerate(days):
                for cast in casts:
                    costs[day] += furnace_cost(line, before, cast)
                    before = cast
        return sorted(np.argsort(-costs, kind="stable")[:count].tolist())

    def _consider(self, number: int, days: Days) -> None:
        plant, line = self.plant, self.plant.lines[number]
        old, new = _flat(self.furnaces[number]), _flat(days)
        stock = self._stock + output(plant, line, new) - output(plant, line, old)
        cost = self._cost + line_cost(line, new) - line_cost(line, old)
        if (rank := self._rank(stock, cost)) < self.rank:
            self.furnaces[number], self._stock, self._cost, self.rank = days, stock, cost, rank

    def _rank(self, stock: Floats, cost: float) -> Rank:
        # Rounded, so that the same shortage summed in another order does not decide.
        excess = float(f"{self._prices.excess(stock).sum():.9g}")
        return Rank(excess, cost + float(self._prices.costs(stock).sum()))


def _reorderings(plant: Plant, number: int, days: Days, day: int) -> Iterator[Days | None]:
    """Step 1: end the day before with an alloy that today can start with."""
    if day == 0:
        return
    yesterday, today = ([cast.alloy for cast in days[d]] for d in (day - 1, day))
    lots = [alloy for alloy, _ in groupby(yesterday)]
    for shared in lots[1:] or lots:
        if shared in today:
            ending = sorted(yesterday, key=lambda alloy: alloy == shared)
            starting = sorted(today, key=lambda alloy: alloy != shared)
            yield _from_day_starts(plant, number, days, day - 1, [ending, starting])


def _from_day_starts(
    plant: Plant, number: int, days: Days, first: int, sequences: Sequence[list[int]]
) -> Days | None:
    changed, before = days[:first], _last(days[:first])
    for day in range(first, plant.days):
        given = day - first < len(sequences)
        casts = []
        for alloy in sequences[day - first] if given else [cast.alloy for cast in days[day]]:
            if (before := next_in_day(plant, number, before, alloy, day)) is None:
                return None
            casts.append(before)
        changed.append(casts)
        if not given and casts and casts[-1] == days[day][-1]:
            break
    return changed + days[len(changed) :]


def _idling_inside(plant: Plant, number: int, days: Days, day: int) -> Iterator[Days | None]:
    """Steps 3-1 and 3-2: put the day's spare hours ahead of each of its batches in turn."""
    line, casts = plant.lines[number], days[day]
    for split in range(len(casts)):
        late = _ending_at(line, casts[split:], DAY * (day + 1))
        yield _retimed(plant, line, days, day, [cast.start for cast in casts[:split]] + late)


def _running_on(plant: Plant, number: int, days: Days, day: int) -> Iterator[Days | None]:
    """Step 3-3: the batches ahead of the day's idle hours follow those of the day before."""
    if day == 0 or not days[day - 1]:
        return
    casts = days[day]
    split = next((k for k, cast in enumerate(casts) if k and cast.after != ON), len(casts))
    starts = [None] * split + [cast.start for cast in casts[split:]]
    yield _retimed(plant, plant.lines[number], days, day, starts)


def _switching_off(plant: Plant, number: int, days: Days, day: int) -> Iterator[Days | None]:
    """Step 3-4: the same batch at the same time, from cold."""
    line, casts = plant.lines[number], days[day]
    for index, cast in enumerate(casts):
        if cast.after == IDLE:
            before = casts[index - 1] if index else _last(days[:day])
            for cold in options(line, before, cast.alloy, cast.start, cast.end):
                if cold.after == OFF:
                    changed = [*casts[:index], cold, *casts[index + 1 :]]
                    yield [*days[:day], changed, *days[day + 1 :]]


def _ending_at(line: Line, casts: Sequence[Cast], end: int) -> list[int]:
    """The starts of these batches if they follow one another up to `end`."""
    starts = []
    for index in reversed(range(len(casts))):
        make = line.makes[casts[index].alloy]
        starts.append(end - make.hours)
        end = starts[-1] - make.setup(ON, casts[index - 1].alloy == casts[index].alloy).hours
    return starts[::-1]


def _retimed(
    plant: Plant, line: Line, days: Days, first: int, starts: Sequence[int | None]
) -> Days | None:
    """New starts for one day, None for straight after the batch before. Later days adjust."""
    changed, before = days[:first], _last(days[:first])
    for day in range(first, plant.days):
        casts = []
        for index, old in enumerate(days[day]):
            start = starts[index] if day == first else None if old.after == ON else old.start
            if (before := _idle_until(plant, line, before, old.alloy, start)) is None:
                return None
            casts.append(before)
        changed.append(casts)
        if day > first and casts and casts[-1] == days[day][-1]:
            break
    return changed + days[len(changed) :]


def _idle_until(
    plant: Plant, line: Line, before: Cast | None, alloy: int, start: int | None
) -> Cast | None:
    """Idle until `start` if there is time to, else follow on. Off only where it must be."""
    glued = earliest(line, before, alloy, ON, 0, plant.horizon)
    if start is None:
        return glued or soonest(line, before, alloy, 0, plant.horizon)
    on_time = (c for c in options(line, before, alloy, start, plant.horizon) if c.start == start)
    return next(on_time, None) or glued or soonest(line, before, alloy, start, plant.horizon)


def _flat(days: Days) -> list[Cast]:
    return [cast for casts in days for cast in casts]


def _last(days: Days) -> Cast | None:
    return next((casts[-1] for casts in reversed(days) if casts), None)
