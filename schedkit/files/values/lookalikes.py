"""Dates that have lost their format and pass for hours, and the reverse."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import Fault
from schedkit.core.moments import BadCell
from schedkit.core.schema import moments_of, tables_of
from schedkit.dates import HOW_TO_WRITE, order_in
from schedkit.files.formats.number_formats import EPOCH_1900, EPOCH_1904

_DAYS_BEFORE, _DAYS_AFTER = 366, 3 * 366
# A plant with times from here up to the serial numbers does plan that far ahead.
_FAR = 10_000
_THIS_CENTURY = range(36_526, 73_051)
_YEARS_APART = 3
_LIFETIME, _FIRST_YEAR = 50, 1930
_SERIALS = "looks like a spreadsheet's serial numbers for dates, but is read as a count from 0"


def refuse_lookalikes(
    model: type[BaseModel], data: dict[str, Any], tables: Sequence[str | None], origin: object
) -> Iterator[Fault]:
    """Put a BadCell for each in those tidied tables; None is the settings. Yields the doubts."""
    columns = [
        (table, name, [data] if table is None else data[table])
        for table in tables
        if table is None or isinstance(data.get(table), list)
        for name in moments_of(tables_of(model)[table] if table else model)
    ]
    if not isinstance(origin, date):
        yield from (
            Fault(_SERIALS, t, None, name) for t, name, rows in columns if t and _serial(rows, name)
        )
        return
    start = datetime(origin.year, origin.month, origin.day)
    serials = range(
        (start - EPOCH_1904).days - _DAYS_BEFORE, (start - EPOCH_1900).days + _DAYS_AFTER
    )
    numbers = {
        value for _, name, rows in columns for row in rows if _is_number(value := row.get(name, 0))
    }
    if serials.start < _FAR or any(_FAR < number < serials.start for number in numbers):
        serials = range(0)
    for _, name, rows in columns:
        for row in rows:
            if (value := row.get(name)) and (type(value) is not date or value.year < _FIRST_YEAR):
                row[name] = _meant(value, start.year, serials)


def swapped_dates(cells: Sequence[object]) -> str | None:
    """A spreadsheet in another country's setting swaps day and month where it can."""
    stored = {cell for cell in cells if isinstance(cell, date)}
    if not stored or any(one.day > 12 for one in stored) or all(d.day == d.month for d in stored):
        return None
    texts = {cell for cell in cells if isinstance(cell, str)}
    if texts and all(order_in(text)[1] is not None for text in texts):
        return (
            "holds some dates as text, and as dates just those whose day and month can swap; "
            "check that the spreadsheet has not swapped them"
        )
    return None


def _serial(rows: Sequence[Mapping[str, Any]], name: str) -> bool:
    numbers = [row[name] for row in rows if _is_number(row.get(name))]
    return bool(numbers) and all(int(number) in _THIS_CENTURY for number in numbers)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e9


def _meant(value: Any, year: int, serials: range) -> object:
    if isinstance(value, date) and value.year < min(year - _LIFETIME, _FIRST_YEAR):
        return BadCell(f"{value} looks like a number that is formatted as a date")
    if not _is_number(value) or not serials:
        return value
    if int(value) in serials:
        return BadCell(
            f"{value} looks like a spreadsheet's serial number for a date; {HOW_TO_WRITE}, "
            "or give its link the format 'excel'"
        )
    whole = int(value)
    if whole == value and abs(whole // 10_000 - year) <= _YEARS_APART:
        try:
            return date(whole // 10_000, whole // 100 % 100, whole % 100)
        except ValueError:
            return BadCell(f"{whole} is no date in the calendar")
    is_packed = whole == value and abs(whole // 100 - year) <= _YEARS_APART and 0 < whole % 100 < 54
    is_dotted = 0 < whole < 54 and round(value % 1 * 10_000, 6) in (year, year + 1)
    if is_packed or is_dotted:
        return BadCell(
            f"{value} looks like a month or a week with its year; write it as {year}-03 or "
            f"{year}-W09, or give its link a format such as {'%Y%m' if is_packed else '%m.%Y'!r}"
        )
    return value
