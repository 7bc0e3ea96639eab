"""The hours of the week in which a machine is staffed."""

import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import Annotated

from pydantic import ValidationInfo, field_validator

from schedkit.core.schema import TIME_OF_DAY, Column, Row
from schedkit.dates import seconds_of_day
from schedkit.timeline.calendars.downtime import DAY, WEEK, Period, between, repeated

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SPANS = {
    "weekdays": "mon-fri",
    "weekends": "sat-sun",
    "weekend": "sat-sun",
    "every day": "mon-sun",
    "daily": "mon-sun",
    "all": "mon-sun",
}


class Shift(Row):
    """Subclass it with the column that names the machine."""

    days: Annotated[
        str | None, Column("When it starts, as Mon-Fri or Mon, Wed. Every day if empty.")
    ] = None
    start: Annotated[str, Column("When work starts, as 06:00.", TIME_OF_DAY)]
    end: Annotated[
        str, Column("When work ends; on the next day unless after the start.", TIME_OF_DAY)
    ]

    @field_validator("days")
    @classmethod
    def _are_days(cls, days: str | None) -> str | None:
        _weekdays(days)
        return days

    @field_validator("start", "end", mode="before")
    @classmethod
    def _as_time_of_day(cls, given: object, info: ValidationInfo) -> str:
        if isinstance(given, timedelta):
            given = (datetime.min + abs(given) % timedelta(days=1)).time()
        seconds = seconds_of_day(f"{given:%H:%M:%S}" if isinstance(given, time) else str(given))
        if info.field_name == "start" and seconds == 86_400:
            raise ValueError("must be before 24:00; write 00:00 and the next day")
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")


def off_shift(rows: Iterable[Shift], origin: datetime, horizon: float) -> list[Period]:
    """The time outside all of these shifts, in hours from `origin`."""
    # Whole seconds from the Monday before last, so that shifts that meet do so exactly.
    passed = (origin.weekday() + 7) * 86_400 + seconds_of_day(f"{origin:%H:%M:%S}")
    working: list[Period] = []
    for row in rows:
        start, end = seconds_of_day(row.start), seconds_of_day(row.end)
        end += 86_400 if end <= start else 0
        for day in _weekdays(row.days):
            first = (day * 86_400 + start - passed) / 3600, (day * 86_400 + end - passed) / 3600
            working += repeated(first, WEEK, horizon, origin)
    return between([(_exact(start), _exact(end)) for start, end in working], horizon)


def count_shifts(rows: Iterable[Shift], horizon: float) -> float:
    return sum(len(_weekdays(row.days)) for row in rows) * horizon / (7 * DAY)


def _exact(hours: float) -> float:
    return round(hours * 3600) / 3600


def _weekdays(text: str | None) -> list[int]:
    """Monday is 0. A range may wrap round the week, as Sun-Thu does."""
    plain = (text or "daily").strip().lower()
    plain = re.sub(r"\s*(?:[-–—]|\bto\b)\s*", "-", _SPANS.get(plain, plain))
    days: set[int] = set()
    for part in filter(None, re.split(r"[\s,;/&+]+|\band\b", plain)):
        first, dash, last = part.partition("-")
        opens, closes = _weekday(first), _weekday(last if dash else first)
        days.update((opens + step) % 7 for step in range((closes - opens) % 7 + 1))
    return sorted(days or [_weekday("")])


def _weekday(word: str) -> int:
    word = word.rstrip(".")
    for number, day in enumerate(_DAYS):
        if len(word) > 1 and f"{day}s".startswith(word):
            return number
    raise ValueError("must name days, such as Mon-Fri, Sat or Mon, Wed")
