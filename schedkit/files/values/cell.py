"""One cell, as any format may hold it, as the value that its column takes."""

import json
import re
from contextlib import suppress
from datetime import date, time, timedelta
from typing import Any, NamedTuple

from schedkit.core.moments import BadCell, NoDate, counts_days
from schedkit.core.schema import TIME_OF_DAY, Shape
from schedkit.dates import is_date, order_in, read_date, readings, time_alone
from schedkit.files.formats.cells import Formatted, Padded
from schedkit.files.values.durations import duration_hours
from schedkit.files.values.habits import Habits
from schedkit.files.values.names import fold, match_name, name_text, plain_text
from schedkit.files.values.no_dates import is_no_day
from schedkit.files.values.numbers import read_number, split_unit
from schedkit.files.values.unit_names import is_known_unit, parse_unit
from schedkit.files.values.units import Free, Marked, Misfit, conversion

_CLOCK = re.compile(r"\s*(\d{1,5}):([0-5]\d)(?::([0-5]\d))?\s*")
_FLAGS = {"x": "true", "ja": "true", "wahr": "true", "nein": "false", "falsch": "false"}
# Under a per cent sign, 0.9 is a share that has lost its format.
_LARGEST_SHARE = 1.5


class Amount(NamedTuple):
    """A number in a unit that is still to be agreed with the other columns."""

    number: float
    free: tuple[Free, ...]


def read_cell(given: Any, shape: Shape, habits: Habits, is_setting: bool) -> object:
    if type(given) is str and shape.kind == "text" and not is_setting:
        return name_text(given)
    marked = given if isinstance(given, Marked) else Marked(given, "")
    value = marked.value
    if isinstance(value, BadCell | bool | None):
        return value
    if type(value) is Padded:  # The zeros count in 0030 on a clock, and in the date 00000000.
        as_shown = shape.column.unit == TIME_OF_DAY or (holds_dates(shape) and not value)
        value = value.shown if as_shown else int(value)
        marked = marked._replace(value=value)
    if isinstance(value, str) and holds_dates(shape):
        if is_no_day(value):
            return NoDate.written(value.strip())
        if is_date(value):
            return date_from(value, habits)
    if shape.kind in ("choice", "number") and shape.choices and isinstance(value, str):
        words = {str(choice): choice for choice in shape.choices}
        if (word := match_name(value, words)) is not None:
            return words[word]
    if shape.kind == "number":
        return _number(marked, shape, habits, is_setting)
    if shape.column.unit == TIME_OF_DAY and isinstance(value, time | timedelta):
        return value
    if shape.kind == "text":
        return _text(value, is_setting)
    if shape.kind == "flag" and isinstance(value, str):
        return _FLAGS.get(fold(value), fold(value))
    if shape.kind == "other" and isinstance(value, str) and value.startswith(("[", "{")):
        with suppress(ValueError, RecursionError):
            return json.loads(value)
    return value


def holds_dates(shape: Shape) -> bool:
    return shape.column.moment or shape.kind in ("date", "datetime")


def date_from(text: str, habits: Habits) -> object:
    """The date, or a BadCell."""
    try:
        options, sign = readings(text), order_in(text)[0]
        orders = [day_first for own, day_first in habits.orders if own == sign]
        if len(options) > 1 and len(orders) == 1:
            return options[not orders[0]]
        if len(options) > 1 and orders:
            cause = "the other dates have the day first in some rows and the month in others"
            return BadCell(f"{text!r} is ambiguous: {cause}")
        return read_date(text)
    except ValueError as error:
        return BadCell(str(error))


def _text(value: object, is_setting: bool) -> object:
    if isinstance(value, date | time | timedelta):
        return BadCell(
            f"must be text, but is stored as the date or time {value}; retype it as text"
        )
    if isinstance(value, str) and is_setting:
        return plain_text(value)
    return name_text(value) if isinstance(value, str | int | float) else value


def _number(marked: Marked, shape: Shape, habits: Habits, is_setting: bool) -> object:
    value, own = marked.value, ""
    if isinstance(value, Formatted):
        own = value.suffix if is_known_unit(value.suffix) else ""
        value = float(value)
    elif isinstance(value, str) and ":" in value and (clock := _CLOCK.fullmatch(value)):
        if is_known_unit(marked.unit) and parse_unit(marked.unit).above != parse_unit("h").above:
            return BadCell(f"{value!r} could be hours and minutes, or minutes and seconds")
        hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        short = time(hours, minutes, seconds) if hours < 24 else None
        value = short or timedelta(hours=hours, minutes=minutes, seconds=seconds)
    elif shape.column.moment and (time_of_day := time_alone(value)):
        value = time_of_day
    elif isinstance(value, str):
        value, own = _with_own_unit(value, shape, habits)
    if not isinstance(value, int | float):
        return _from_clock(value, shape)
    if marked.unit.strip() == "%" and not shape.column.unit:
        is_share = "%" in str(getattr(marked.value, "suffix", marked.value))
        return value if is_share or value <= _LARGEST_SHARE else value / 100
    typed = own or marked.unit
    if not typed or abs(value) > 1e300:
        return value
    try:
        return _converted(value, typed, marked.stated or bool(own), shape, is_setting)
    except Misfit as error:
        return BadCell(str(error))


def _with_own_unit(text: str, shape: Shape, habits: Habits) -> tuple[object, str]:
    """The number and its unit. The text itself, if it is no number."""
    figure, unit = split_unit(text)
    number = read_number(figure, habits.marks, habits.decimal_point)
    could_be_length = shape.column.unit and (unit or isinstance(number, str))
    if could_be_length and (hours := duration_hours(text, shape.column.moment)) is not None:
        return hours, "h"
    if unit == "m" and habits.m_is_minutes and shape.column.unit == "h":
        unit = "min"
    return text if isinstance(number, str) else number, unit


def _converted(number: float, unit: str, stated: bool, shape: Shape, is_setting: bool) -> object:
    factor, inverse, free, _ = conversion(unit, shape.column.unit, stated)
    above, below = factor.as_integer_ratio()
    if shape.column.moment and above != below:
        weeks = any(term.name == "week" for term in parse_unit(unit).above)
        if counts_days(shape.column) or (weeks and not is_setting):
            raise Misfit(
                f"is marked {unit!r}, but it is unclear from when those count; "
                "give dates, or weeks as 2027-W09"
            )
    if inverse and not number:
        return BadCell(f"is 0 {unit}, which gives no rate")
    if inverse:
        number = above / (number * below)
    elif above != below:
        number = number * above / below
    return Amount(number, free) if free else number


def _from_clock(value: object, shape: Shape) -> object:
    """A spreadsheet stores 1:30 as a time, which in a column of hours is 1.5."""
    if isinstance(value, time) and not shape.column.moment:
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta) and shape.column.unit == "h":
        return value / timedelta(hours=1)
    if isinstance(value, timedelta) or (isinstance(value, date) and not shape.column.moment):
        return BadCell(f"must be a number, but is stored as the date or time {value}")
    return value
