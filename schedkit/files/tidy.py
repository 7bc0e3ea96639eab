"""Brings names, keywords and numbers, as any format may hold them, into their one spelling."""

import functools
import json
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from datetime import date, time, timedelta
from typing import Any

from pydantic import BaseModel

from schedkit.core.moments import BadCell
from schedkit.core.schema import TIME_OF_DAY, Shape, shapes_of, tables_of
from schedkit.files.numbers import marks_shown, read_number
from schedkit.files.sheet import is_blank
from schedkit.files.text import fold, match_name, name_text, plain_text

NOTHING = "none"
"""Stands for no value where a blank would bring in a default."""


def tidy(
    model: type[BaseModel], data: Mapping[str, Any], continental: Collection[str | None] = ()
) -> dict[str, Any]:
    """`continental` lists the tables (None: the settings) that may well have decimal commas."""
    settings = _Keys(model).matched(data)
    records: dict[str | None, tuple[type[BaseModel], list[Any]]] = {None: (model, [settings])}
    table: str | None
    for table, row_type in tables_of(model).items():
        if isinstance(settings.get(table), list):
            keys = _Keys(row_type)
            rows = [keys.matched(r) if isinstance(r, Mapping) else r for r in settings[table]]
            settings[table] = rows
            records[table] = row_type, rows
    shown = {table: marks_shown(_number_texts(*pair)) for table, pair in records.items()}
    for table, (owner, rows) in records.items():
        decimal_point = table not in continental
        alike = [marks for t, marks in shown.items() if (t not in continental) == decimal_point]
        marks = shown[table] or set().union(*alike)
        rows = [row for row in rows if isinstance(row, dict)]
        for name, shape in shapes_of(owner).items():
            read = functools.partial(
                _cell, shape=shape, table=table, marks=marks, point=decimal_point
            )
            _tidy_column(owner, rows, name, read)
    return settings


def _tidy_column(
    model: type[BaseModel], rows: list[dict[str, Any]], name: str, read: Callable[[Any], object]
) -> None:
    """Long tables repeat few texts, so each is read once."""
    known: dict[str, object] = {}
    for row in rows:
        value = row.get(name)
        if value is None:
            continue
        if type(value) is str and value in known:
            row[name] = known[value]
        elif is_blank(value):
            del row[name]
        else:
            cell = read(value)
            row[name] = None if _means_nothing(model, name, cell) else cell
            if type(value) is str and not isinstance(cell, list | dict):
                known[value] = row[name]


class _Keys:
    """Renames keys that differ from the model's only in case, spacing or punctuation."""

    def __init__(self, model: type[BaseModel]) -> None:
        self._fields = model.model_fields
        self._names = {field.alias: name for name, field in self._fields.items() if field.alias}

    def matched(self, record: Mapping[Any, Any]) -> dict[str, Any]:
        if record.keys() <= self._fields.keys():
            return dict(record)
        renamed: dict[str, Any] = {}
        for key, value in record.items():
            if key not in self._names:
                self._names[key] = match_name(key, self._fields) or str(key)
            name = self._names[key]
            renamed[name] = (
                BadCell(f"is given twice, once as {key!r}") if name in renamed else value
            )
        return renamed


def _number_texts(model: type[BaseModel], rows: list[Any]) -> Iterator[str]:
    names = [name for name, shape in shapes_of(model).items() if shape.kind == "number"]
    records = [row for row in rows if isinstance(row, dict)]
    for name in names:
        yield from {cell for row in records if isinstance(cell := row.get(name), str)}


def _means_nothing(model: type[BaseModel], name: str, value: object) -> bool:
    if value != NOTHING:
        return False
    return shapes_of(model)[name].nullable and model.model_fields[name].default is not None


def _cell(value: Any, shape: Shape, table: str | None, marks: set[str], point: bool) -> object:
    if isinstance(value, BadCell | bool | None):
        return value
    if shape.kind == "number":
        if isinstance(value, str):
            return read_number(value, shape.column.unit, marks, point)
        return _number_from_clock(value, shape)
    if shape.column.unit == TIME_OF_DAY and isinstance(value, time | timedelta):
        return value
    if shape.kind == "text":
        return _text(value, table)
    if shape.kind == "choice" and isinstance(value, str):
        words = {str(choice): choice for choice in shape.choices}
        return words.get(match_name(value, words) or "", value)
    if shape.kind == "flag" and isinstance(value, str):
        return fold(value)
    if shape.kind == "other" and isinstance(value, str) and value.startswith(("[", "{")):
        with suppress(ValueError, RecursionError):
            return json.loads(value)
    return value


def _text(value: object, table: str | None) -> object:
    if isinstance(value, date | time | timedelta):
        return BadCell(
            f"must be text, but is stored as the date or time {value}; retype it as text"
        )
    if isinstance(value, str) and table is None:
        return plain_text(value)
    return name_text(value) if isinstance(value, str | int | float) else value


def _number_from_clock(value: object, shape: Shape) -> object:
    """A spreadsheet stores 1:30 as a time, which in a column of hours is 1.5."""
    if isinstance(value, time) and not shape.column.moment:
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta) and shape.column.unit == "h":
        return value / timedelta(hours=1)
    if isinstance(value, time):
        return BadCell(f"{value:%H:%M} is a time without a day; add the date, or give a number")
    if isinstance(value, timedelta) or (isinstance(value, date) and not shape.column.moment):
        return BadCell(f"must be a number, but is stored as the date or time {value}")
    return value
