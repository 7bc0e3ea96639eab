"""From the tables `shifts` and `downtime` to each machine's working time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Annotated, TypeVar

from schedkit.core.errors import Fault, InputError
from schedkit.core.schema import Column, Name, Row
from schedkit.timeline.calendars.downtime import (
    WEEK,
    Downtime,
    between,
    down_periods,
    merged,
)
from schedkit.timeline.calendars.shifts import Shift, count_shifts, off_shift
from schedkit.timeline.calendars.working import WorkingTime

R = TypeVar("R", bound=Row)

_MOST_PERIODS = 200_000
# Where there is no horizon, a plan is taken to last this long at least.
_LEAST_REACH = 8 * WEEK


class _OnMachine(Row):
    lapses_with = ("machine",)
    machine: Annotated[
        Name | None, Column("The machine. Empty means all.", refers_to="machines")
    ] = None


class MachineDowntime(Downtime, _OnMachine):
    pause: Annotated[
        bool, Column("Whether work may wait through it, and go on with no new set-up.")
    ] = False


class _ForMachine(Row):
    lapses_with = ("machine",)
    machine: Annotated[
        Name | None,
        Column("The machine. Empty means all without shifts of their own.", refers_to="machines"),
    ] = None


class MachineShift(Shift, _ForMachine):
    pass


def working_times(
    machines: Iterable[str],
    shifts: Sequence[Shift],
    downtime: Sequence[Downtime],
    origin: datetime | None,
    horizon: float,
    column: str = "machine",
    groups: Mapping[str, Sequence[str]] | None = None,
) -> dict[str, WorkingTime]:
    """By machine, which the rows name in `column`. Machines with the same rows share one.

    `groups` gives each machine's other names. It works in the shifts of the first name that has
    any, and the downtime of all adds up.
    """
    if faults := list(_repeat_faults(downtime, horizon, named_too=False)):
        raise InputError(*faults)
    own_shifts, own_downtime = _by_machine(shifts, column), _by_machine(downtime, column)
    made: dict[tuple[str | None, tuple[str | None, ...]], WorkingTime] = {}
    found = {}
    for name in machines:
        names = (name, *(groups or {}).get(name, ()), None)
        key = (
            next((own for own in names if own in own_shifts), None),
            tuple(own for own in names if own in own_downtime),
        )
        if key not in made:
            rows = [row for own in key[1] for row in own_downtime[own]]
            made[key] = _working_time(own_shifts.get(key[0], ()), rows, origin, horizon)
        found[name] = made[key]
    return found


def calendar_faults(
    shifts: Sequence[Shift], downtime: Sequence[Downtime], origin: datetime | None, horizon: float
) -> Iterator[Fault]:
    """For a problem's `faults`."""
    if shifts and origin is None:
        yield Fault("needs the setting start_date, to tell the days of the week", "shifts")
    if count_shifts(shifts, horizon) > _MOST_PERIODS:
        yield Fault(f"repeats more than {_MOST_PERIODS:,} times in all", "shifts")
    yield from _repeat_faults(downtime, horizon or _LEAST_REACH, named_too=bool(horizon))


def _repeat_faults(rows: Sequence[Downtime], horizon: float, named_too: bool) -> Iterator[Fault]:
    """At the row that repeats most often. Daily and weekly ones count only if `named_too`."""
    counts = [
        horizon / row.cycle if row.cycle and (named_too or row.repeat == row.cycle) else 0.0
        for row in rows
    ]
    if sum(counts) > _MOST_PERIODS:
        message = (
            f"the table repeats more than {_MOST_PERIODS:,} times in all within {horizon:,.0f} h"
        )
        yield Fault(message, "downtime", counts.index(max(counts)) + 1, "repeat")


def _by_machine(rows: Sequence[R], column: str) -> dict[str | None, list[R]]:
    groups = defaultdict(list)
    for row in rows:
        groups[getattr(row, column)].append(row)
    return dict(groups)


def _working_time(
    shifts: Sequence[Shift], downtime: Sequence[Downtime], origin: datetime | None, horizon: float
) -> WorkingTime:
    stops = down_periods((r for r in downtime if not getattr(r, "pause", False)), horizon, origin)
    pauses = down_periods((r for r in downtime if getattr(r, "pause", False)), horizon, origin)
    if shifts and origin is not None:
        pauses = merged([*pauses, *off_shift(shifts, origin, horizon)], horizon)
    # Where the two overlap, it is a stop.
    return WorkingTime(stops, between([*between(pauses, horizon), *stops], horizon))
