"""Quick proofs that demand which may not be late is beyond the furnaces."""

import functools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from schedkit_casting.cost import TOLERANCE, day_text
from schedkit_casting.model import DAY, Foundry
from schedkit_casting.plant import OFF, Line, Plant, prepare

_MOST_GROUPS = 64
_MOST_NAMES = 6


class _Pace(NamedTuple):
    """The best that a furnace could do for a group of alloys, if all its virtues came together."""

    cold_setup: int
    setup: int
    shortest: int
    longest: int


def refute(problem: Foundry) -> str | None:
    plant = prepare(problem)
    # What no plan may fall below, even with the checker's tolerance.
    needs = {
        alloy: [need - TOLERANCE * due for need, due in zip(needs, demanded, strict=True)]
        for alloy, (needs, demanded) in enumerate(zip(plant.need, plant.demanded, strict=True))
        if plant.late[alloy] is None
    }
    needs = {alloy: row for alloy, row in needs.items() if max(row) > 0}
    capacity = _Capacity(plant)
    for group in _groups(plant, list(needs)):
        if reason := _refute_group(problem, capacity, group, [needs[alloy] for alloy in group]):
            return reason
    return None


def _groups(plant: Plant, alloys: list[int]) -> Iterator[list[int]]:
    """Each alloy, those that share the same few furnaces, and all of them."""
    yield from ([alloy] for alloy in alloys)
    makers = {alloy: frozenset(plant.makers(alloy)) for alloy in alloys}
    for furnaces in sorted(dict.fromkeys(makers.values()), key=len)[:_MOST_GROUPS]:
        group = [alloy for alloy in alloys if makers[alloy] <= furnaces]
        if 1 < len(group) < len(alloys):
            yield group
    if len(alloys) > 1:
        yield alloys


def _refute_group(
    problem: Foundry, capacity: "_Capacity", group: list[int], needs: Sequence[list[float]]
) -> str | None:
    plant = capacity.plant
    makers = [n for n, line in enumerate(plant.lines) if any(a in line.makes for a in group)]
    if not makers:
        day = next(day for day, need in enumerate(needs[0]) if need > 0)
        return (
            f"No furnace has a recipe for {plant.alloys[group[0]]}, "
            f"which runs out on {day_text(problem, day + 1)}."
        )
    sizes = [max(plant.lines[n].makes[a].tonnes for n in plant.makers(a)) for a in group]
    by_day = [[max(need, 0.0) for need in column] for column in zip(*needs, strict=True)]
    tonnes = [sum(column) for column in by_day]
    batches = [
        sum(math.ceil(need / size - 1e-9) for need, size in zip(column, sizes, strict=True))
        for column in by_day
    ]
    can_cast, can_start = [0.0] * plant.days, [0] * plant.days
    for number in makers:
        rate = max(
            plant.lines[number].makes[a].rate for a in group if a in plant.lines[number].makes
        )
        for day, (hours, starts) in enumerate(capacity.of(number, group)):
            can_cast[day] += rate * hours
            can_start[day] += starts
        beyond = [
            day
            for day in range(plant.days)
            if tonnes[day] > can_cast[day] * (1 + 1e-9) or batches[day] > can_start[day]
        ]
        if not beyond:
            return None
    day = beyond[0]
    due = [alloy for alloy, need in zip(group, by_day[day], strict=True) if need > 0]
    what = f"{_listed(plant.alloys[alloy] for alloy in due)}"
    who = _listed(plant.lines[number].name for number in makers)
    opening = f"By the end of {day_text(problem, day + 1)}"
    if tonnes[day] > can_cast[day] * (1 + 1e-9):
        wanted = sum(plant.need[alloy][day] for alloy in due)
        return (
            f"{opening}, {wanted:,.6g} t of {what} must be cast, "
            f"but {who} can cast at most {can_cast[day]:,.6g} t by then."
        )
    return (
        f"{opening}, at least {batches[day]} batches of {what} must be under way, "
        f"but {who} can start at most {can_start[day]} by then."
    )


class _Capacity:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._by_pace = functools.cache(self._work_out)
        self._warm_up = [_quickest_batch_from_cold(line) for line in plant.lines]

    def of(self, number: int, group: list[int]) -> list[tuple[int, int]]:
        """By day, the most hours cast and the most batches begun."""
        line = self.plant.lines[number]
        makes = [line.makes[alloy] for alloy in group if alloy in line.makes]
        setup = min(setup.hours for make in makes for setup in make.setups)
        # Warming up on another alloy's batch could, with odd figures, be the quicker way.
        cold = min(min(make.setups[0].hours for make in makes), self._warm_up[number] + setup)
        hours = [make.hours for make in makes]
        return self._by_pace(number, _Pace(cold, setup, min(hours), max(hours)))

    def _work_out(self, number: int, pace: _Pace) -> list[tuple[int, int]]:
        line, days = self.plant.lines[number], self.plant.days
        most: list[tuple[int, int]] = []
        hours = starts = 0
        for opens, closes in line.windows(self.plant.horizon):
            is_warm = line.state != OFF and line.is_up(line.free_since, opens)
            first = opens + (pace.setup if is_warm else pace.cold_setup)
            while DAY * (len(most) + 1) < closes:
                more = _within(DAY * (len(most) + 1) - first, pace)
                most.append((hours + more[0], starts + more[1]))
            more = _within(closes - first, pace)
            hours, starts = hours + more[0], starts + more[1]
        return most + [(hours, starts)] * (days - len(most))


def _within(hours: int, pace: _Pace) -> tuple[int, int]:
    """From the start of a first batch."""
    if hours <= 0:
        return 0, 0
    whole, rest = divmod(hours, pace.longest + pace.setup)
    starts = 1 + (hours - 1) // (pace.shortest + pace.setup)
    return whole * pace.longest + min(rest, pace.longest), starts


def _quickest_batch_from_cold(line: Line) -> int:
    return min((make.setups[0].hours + make.hours for make in line.makes.values()), default=0)


def _listed(names: Iterable[str]) -> str:
    *others, last = names
    if len(others) >= _MOST_NAMES:
        others, last = others[: _MOST_NAMES - 1], f"{len(others) - _MOST_NAMES + 2} others"
    return f"{', '.join(others)} and {last}" if others else last
