"""Stretches in which a machine can do nothing."""

import math
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import ValidationInfo, ValidatorFunctionWrapHandler, field_validator

from schedkit.core.errors import InputError
from schedkit.core.moments import Counted
from schedkit.core.schema import Column, Row
from schedkit.timeline.calendars.shorthand import as_hours, clock_times_dated, holiday_closed
from schedkit.zones import clock_hours, passed_hours, zone_of

Period = tuple[float, float]

DAY, WEEK = 24.0, 168.0
_CYCLES = {"daily": DAY, "weekly": WEEK}
_MOST_WEEKS = 10_000
_SHORTEST_CYCLE = 1 / 60


class Downtime(Row):
    """Subclass it with the column that names the machine."""

    start: Annotated[
        float, Column("When it stops. With a repeat, a time of day is enough.", "h", moment=True)
    ]
    end: Annotated[
        float,
        Column(
            "When it can work again. Without it, a date is a holiday.",
            "h",
            moment=True,
            closes=True,
        ),
    ]
    repeat: Annotated[
        float | Literal["daily", "weekly"] | None,
        Column("How often it comes back, from start to start.", "h"),
    ] = None

    @property
    def cycle(self) -> float | None:
        """The hours from one start to the next, but for clock changes. None if it comes once."""
        return _CYCLES[self.repeat] if isinstance(self.repeat, str) else self.repeat

    @classmethod
    def _spelt_out(cls, cells: Mapping[str, Any], origin: datetime | None) -> Mapping[str, Any]:
        if cells.get("end") is None:
            return holiday_closed(cells, can_pause="pause" in cls.model_fields)
        return clock_times_dated(cells, origin)

    @field_validator("start", "end", mode="wrap")
    @classmethod
    def _not_negative(cls, given: object, handler: ValidatorFunctionWrapHandler) -> float:
        hours: float = handler(given)
        if hours >= 0:
            return hours
        # A stop that began before `start_date` may last, or come back, into the horizon.
        if isinstance(given, Counted):
            return given
        raise ValueError("must be greater than or equal to 0")

    @field_validator("end")
    @classmethod
    def _after_start(cls, end: float, info: ValidationInfo) -> float:
        if end < info.data.get("start", end):
            raise ValueError(f"must be no earlier than the start ({info.data['start']:g})")
        return end

    @field_validator("repeat", mode="before")
    @classmethod
    def _as_cycle(cls, given: object, info: ValidationInfo) -> object:
        if given is None or (isinstance(given, str) and given in _CYCLES):
            return given
        hours = as_hours(given)
        if hours is None or not math.isfinite(hours):
            raise ValueError("must be 'daily', 'weekly' or a duration such as 120 h")
        if hours < _SHORTEST_CYCLE:
            raise ValueError("must be a minute at least")
        if hours <= (length := info.data.get("end", -math.inf) - info.data.get("start", math.inf)):
            raise ValueError(f"must be longer than the downtime itself ({length:g} h)")
        return hours


def down_periods(
    rows: Iterable[Downtime], horizon: float, origin: datetime | None = None
) -> list[Period]:
    """One machine's rows as sorted, separate (start, end) pairs within the horizon.

    Daily and weekly rows follow the clock changes of the `origin`'s time zone. A duration
    counts hours as they pass.
    """
    periods = []
    for row in rows:
        periods.append((row.start, row.end))
        if isinstance(row.repeat, str):
            shown = clock_hours(origin, row.start), clock_hours(origin, row.end)
            periods += repeated(shown, _CYCLES[row.repeat], horizon, origin, first=1)
        elif row.repeat:
            periods += repeated(periods[-1], row.repeat, horizon, None, first=1)
    return merged(periods, horizon)


def repeated(
    period: Period, cycle: float, horizon: float, origin: datetime | None, first: int = 0
) -> list[Period]:
    """The period's turns from the `first`, as far as they may reach into the horizon.

    With an `origin`, `period` and `cycle` are hours on its clock, and the turns hours that pass.
    """
    if horizon > _MOST_WEEKS * WEEK:
        raise InputError(f"downtime can repeat for at most {_MOST_WEEKS:,} weeks")
    start, end = period
    margin = DAY if zone_of(origin) else 0.0
    turns = range(max(first, int(-end // cycle)), int((horizon + margin - start) // cycle) + 1)
    shown = [(start + turn * cycle, end + turn * cycle) for turn in turns]
    return (
        [(passed_hours(origin, a), passed_hours(origin, b)) for a, b in shown] if margin else shown
    )


def merged(periods: Iterable[Period], horizon: float) -> list[Period]:
    """Sorted, separate, and cut to the horizon."""
    joined: list[Period] = []
    for start, end in sorted(periods):
        start, end = max(start, 0.0), min(end, horizon)
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif start < end:
            joined.append((start, end))
    return joined


def between(periods: Iterable[Period], horizon: float) -> list[Period]:
    """The rest of the horizon."""
    edges = [0.0, *(edge for period in merged(periods, horizon) for edge in period), horizon]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]
