"""What ERPs write where there is no date, and other dates that are far from the plan."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import Fault, how_to_empty
from schedkit.core.moments import NoDate, counts_days
from schedkit.core.schema import moments_of, shapes_of, tables_of

_NEVER = 9999_12_31
# The first days of .NET, SQL Server, Access and Excel, and the last day of them all.
_STAND_INS = frozenset((1_01_01, 1753_01_01, 1899_12_30, 1899_12_31, 1900_01_01, _NEVER))
# Zeros throughout, the year 1 without signs, and how Excel shows its day 0.
_NO_DAY = re.compile(
    r"(?:0{8}(?:0{6})?|00010101|0{1,4}[-./]00?[-./]0{1,4}"
    r"|(?:00?[-./]0?1|0?1[-./]00?)[-./]1900|1900-01-00)(?:[T ]+\d\d?:\d\d.{0,20})?"
)
_FAR_YEARS = 10


def is_no_day(text: str) -> bool:
    """Whether it is a stand-in that no calendar has, such as 00.00.0000."""
    return bool(_NO_DAY.fullmatch(text.strip()))


def is_stand_in(value: object) -> bool:
    """Of a date, or of its digits as one number."""
    if isinstance(value, date):
        return _digits(value) in _STAND_INS
    # As a number, the year 1 could well be hours.
    return isinstance(value, int | float) and value in _STAND_INS and value > 1_01_01


def clear_stand_ins(
    model: type[BaseModel], data: dict[str, Any], start: date | None
) -> Iterator[Fault]:
    """In the tidied data, empty each one, or refuse it where a date is needed. Yields warnings."""
    for name in moments_of(model):
        yield from _Dates(model, None, name, start).sift([data])
    for table, row_type in tables_of(model).items():
        for name in moments_of(row_type) if isinstance(data.get(table), list) else ():
            yield from _Dates(row_type, table, name, start).sift(data[table])


def _digits(day: date) -> int:
    return day.year * 10_000 + day.month * 100 + day.day


def _is_never(value: object) -> bool:
    return (_digits(value) if isinstance(value, date) else value) == _NEVER


class _Dates:
    """One column of dates, or one setting."""

    def __init__(
        self, model: type[BaseModel], table: str | None, name: str, start: date | None
    ) -> None:
        self._table, self._name = table, name
        shapes = shapes_of(model)
        self._shape = shapes[name]
        year = start.year if start else None
        self._near = range(year - _FAR_YEARS, year + _FAR_YEARS + 1) if year else range(0)
        self._is_end = self._shape.column.closes or counts_days(self._shape.column)
        has_end = any(shape.required and shape.column.closes for shape in shapes.values())
        self._opens_period = has_end and not self._is_end
        """There, an early stand-in means "since always"."""

    def sift(self, rows: list[Any]) -> Iterator[Fault]:
        name, near = self._name, self._near
        emptied, far, zeros = dict[int, object](), dict[int, object](), dict[int, object]()
        has_dates = False
        for number, row in enumerate(rows, 1):
            if not isinstance(row, dict) or (value := row.get(name)) is None:
                continue
            # The first turn of what repeats may be on any day.
            if isinstance(value, date) and (value.year in near or row.get("repeat")):
                has_dates = True
            elif value == 0:
                zeros[number] = value
            elif not self._shape.required and (isinstance(value, NoDate) or is_stand_in(value)):
                emptied[number] = row.pop(name)
            elif is_stand_in(value) and not (_is_never(value) or self._opens_period):
                row[name] = NoDate.written(str(value))
            elif self._is_far(value):
                far[number] = value
        yield from self._told(
            emptied,
            "stands for no date, and is read as empty. If there is one, fill it in.",
        )
        yield from self._told(
            far,
            f"is more than {_FAR_YEARS} years from start_date. Correct the year, or empty the cell "
            "if it stands for no date.",
        )
        if has_dates and self._is_end and not self._shape.required:
            yield from self._told(
                zeros,
                f"among dates is read as hour 0. If it stands for none, {how_to_empty(name)}.",
            )

    def _is_far(self, value: object) -> bool:
        """Of what is not near. An end may well be never."""
        is_meant = self._is_end and _is_never(value)
        return bool(self._near and self._table and isinstance(value, date) and not is_meant)

    def _told(self, cells: dict[int, object], what: str) -> list[Fault]:
        if not cells:
            return []
        first = next(iter(cells.values()))
        message = f"{first.shown if isinstance(first, NoDate) else first} {what}"
        if self._table is None:
            return [Fault(message, column=self._name)]
        return Fault.for_rows(list(cells), message, self._table, self._name)
