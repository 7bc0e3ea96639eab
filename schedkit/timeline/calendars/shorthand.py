"""The short ways to give downtime: a holiday by its date, a break by its clock times."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from schedkit.core.moments import BadCell
from schedkit.dates import is_date, read_date, time_alone
from schedkit.zones import HOUR, placed

_DAY = timedelta(days=1)
_DURATION = re.compile(r"(?i)\s*([\d.]+) ?(min(?:ute)?|h(?:our|r)?|d(?:ay)?|w(?:eek)?)s?\s*")
_MINUTES = {"m": 1, "h": 60, "d": 1440, "w": 10_080}


def holiday_closed(cells: Mapping[str, Any], can_pause: bool) -> Mapping[str, Any]:
    """For a row without an `end`: a date is that whole day, and a pause unless the row says no."""
    start = cells.get("start")
    try:
        day = read_date(start)
    except ValueError:
        is_faulty = is_date(start) or isinstance(start, BadCell)
        return {**cells, "end": BadCell()} if is_faulty else cells
    if isinstance(day, datetime):
        if day.time() != time.min:
            return cells
        day = day.date()  # Exports write a bare day as its midnight.
    pause = {"pause": True} if can_pause and cells.get("pause") is None else {}
    return {**cells, "start": day, "end": day, **pause}


def clock_times_dated(cells: Mapping[str, Any], origin: datetime | None) -> Mapping[str, Any]:
    """Times alone are on the day of the `origin`. An `end` not after the `start` is on the next."""
    start, end = time_alone(cells.get("start")), time_alone(cells["end"])
    if start is None and end is None:
        return cells
    if start is not None and cells["end"] in (24, _DAY):  # As a file's 24:00 has been read.
        end = time.min
    if start is None or end is None:
        return {**cells, **({"end": end} if start is None else {"start": start})}
    if cells.get("repeat") is None:
        cause = "add the date, or a repeat such as daily"
    elif start == end and cells["repeat"] == "daily":
        return {**cells, "start": 0, "end": BadCell("is the same as start, so it would never end")}
    elif origin is None:
        cause = "that needs the setting start_date, to tell when hour 0 is"
    else:
        try:
            return {**cells, **_first_turn(start, end, origin, cells["repeat"])}
        except OverflowError:
            cause = "the day of start_date is outside the calendar"
    fault = BadCell(f"{start:%H:%M} is a time without a day; {cause}")
    return {**cells, "start": fault, "end": BadCell()}


def as_hours(given: object) -> float | None:
    """Of a number, or of text such as `120 h`. Files have their units converted before."""
    if isinstance(given, timedelta):
        return given / HOUR
    with suppress(ValueError, OverflowError):
        if isinstance(given, str) and (match := _DURATION.fullmatch(given)):
            return float(match[1]) * _MINUTES[match[2][0].lower()] / 60
        if isinstance(given, str | int | float) and not isinstance(given, bool):
            return float(given)
    return None


def _first_turn(start: time, end: time, origin: datetime, repeat: object) -> dict[str, date]:
    opens, closes = (datetime.combine(origin.date(), one, None) for one in (start, end))
    closes += _DAY * (closes <= opens)
    if repeat in ("daily", "weekly"):
        cycle = _DAY if repeat == "daily" else 7 * _DAY
        # Last night's turn may reach past hour 0. One that a clock change cuts is no pattern.
        while closes - cycle > origin.replace(tzinfo=None) or any(
            placed(one, origin).replace(tzinfo=None) != one for one in (opens, closes)
        ):
            opens, closes = opens - cycle, closes - cycle
    return {"start": opens, "end": closes}
