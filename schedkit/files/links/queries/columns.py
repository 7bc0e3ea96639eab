"""The type that a source's column has in SQL, and its cells as text of that type."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import count
from typing import Any, NamedTuple

from schedkit.core.moments import BadCell
from schedkit.dates import Stretch, as_datetime, is_date
from schedkit.files.formats.cells import Formatted, Padded
from schedkit.files.links.queries.messages import TextColumn
from schedkit.files.values.cell import date_from
from schedkit.files.values.habits import Habits, Part
from schedkit.files.values.names import name_text
from schedkit.files.values.numbers import read_number, readings
from schedkit.files.values.unit_names import is_known_unit

# With leading zeros, too long for a number, or such as 12E3.
_CODE = re.compile(r"\s*(0\d+|\d{19,}|\d+[eE]\d+)\s*")
_SAMPLE = 100
_PRIVATE_USE = 0xE000
_UNCALCULATED = "#FORMULA!"


class Typed(NamedTuple):
    column: TextColumn
    odd: object = None
    """In a column of text that has numbers or dates too: a cell that is none."""


def comparable(cells: list[Any]) -> list[Any]:
    """As text where a cell would pass for a plain number that it is not: TRUE, 007, 30 min."""
    types = set(map(type, cells))
    if types.isdisjoint((bool, Padded, Formatted, BadCell, Stretch)):
        return cells
    units = {unit_shown(cell) for cell in cells if isinstance(cell, int | float)}
    return [_as_shown(cell, with_unit=len(units) > 1) for cell in cells]


def unit_shown(cell: object) -> str:
    is_unit = isinstance(cell, Formatted) and "%" not in cell.suffix and is_known_unit(cell.suffix)
    return cell.suffix.strip() if isinstance(cell, Formatted) and is_unit else ""


def error_text(cell: BadCell) -> str:
    """How a query sees it, such as #N/A."""
    word = cell.message.rpartition(" ")[2]
    return word if word.startswith("#") else _UNCALCULATED


def habits_of(columns: Iterable[Sequence[Any]], declared: Part) -> Habits:
    """By the columns that are mostly numbers or dates, since a name may look like either."""
    numbers, dates = list[str](), list[str]()
    for cells in columns:
        sample = cells[:_SAMPLE]
        if 2 * sum(map(_is_number, sample)) > len(sample):
            numbers += (cell for cell in cells if type(cell) is str)
        elif any(map(is_date, sample)):
            dates += (cell for cell in cells if type(cell) is str)
    return Habits.shown(declared, numbers, dates)


def _is_number(cell: object) -> bool:
    """In some country's notation."""
    if isinstance(cell, str):
        return not _CODE.fullmatch(cell) and bool(readings(cell))
    return isinstance(cell, int | float)


def typed(name: str, cells: Sequence[Any], distinct: Collection[Any], habits: Habits) -> Typed:
    """`distinct` are the cells that are not empty."""
    if not distinct:  # It suits any use, so that a query still runs on a day without such rows.
        return Typed(_joined(name, '"NULL"', cells, {}))
    odd = None
    for reader in (_number, _timestamp):
        values, misfit = _all_read(distinct, reader, habits)
        if misfit is None:
            sql_type, texts = _numbers(values) if reader is _number else _timestamps(values)
            return Typed(_joined(name, sql_type, cells, texts))
        if odd is None and any(
            reader(cell, habits) is not None for cell in cells[:_SAMPLE] if cell
        ):
            odd = misfit
    texts = {cell: _text(cell) for cell in distinct}
    return Typed(_joined(name, "VARCHAR", cells, texts), odd)


def _all_read(
    distinct: Collection[Any], reader: Callable[[Any, Habits], Any], habits: Habits
) -> tuple[dict[Any, Any], object]:
    """Each cell's value, up to the first cell that has none."""
    values: dict[Any, Any] = {}
    for cell in distinct:
        if (value := reader(cell, habits)) is None:
            return values, cell
        values[cell] = value
    return values, None


def _number(cell: object, habits: Habits) -> float | None:
    if isinstance(cell, str) and not _CODE.fullmatch(cell):
        cell = read_number(cell.strip(), habits.marks, habits.decimal_point)
    return cell if isinstance(cell, int | float) and abs(cell) < 1e300 else None


def _timestamp(cell: object, habits: Habits) -> datetime | None:
    """A month, a week or a time with a zone would lose its meaning, and stays text."""
    if isinstance(cell, str) and is_date(cell):
        cell = date_from(cell, habits)
    if type(cell) not in (date, datetime) or not isinstance(cell, date):
        return None
    return None if as_datetime(cell).tzinfo else as_datetime(cell)


def _numbers(values: Mapping[Any, float]) -> tuple[str, dict[Any, str]]:
    if all(abs(number) < 2**63 and number == int(number) for number in values.values()):
        return "BIGINT", {cell: str(int(number)) for cell, number in values.items()}
    return "DOUBLE", {cell: repr(float(number)) for cell, number in values.items()}


def _timestamps(values: Mapping[Any, datetime]) -> tuple[str, dict[Any, str]]:
    return "TIMESTAMP", {cell: when.isoformat(" ") for cell, when in values.items()}


def _as_shown(cell: object, with_unit: bool) -> object:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, Padded):
        return cell.shown
    if isinstance(cell, BadCell):
        return error_text(cell)
    if isinstance(cell, Stretch):
        return cell.strftime("%G-W%V" if (cell.last - cell).days < 7 else "%Y-%m")
    return f"{name_text(cell)} {unit_shown(cell)}" if with_unit and unit_shown(cell) else cell


def _text(cell: object) -> str:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return name_text(cell)


def _joined(name: str, sql_type: str, cells: Sequence[Any], texts: Mapping[Any, str]) -> TextColumn:
    used = "".join(texts.values())
    separator = "\x1f"
    if separator in used:
        signs = set(used)
        separator = next(sign for sign in map(chr, count(_PRIVATE_USE)) if sign not in signs)
    text = separator.join([texts.get(cell, "") for cell in cells])
    return TextColumn(name, sql_type, text.encode(errors="replace").decode(), separator)
