"""Completes the tables that an instance is given."""

import functools
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from schedkit.core.native import PLAIN_TYPES, frame_columns, is_frame, is_nan
from schedkit.core.schema import plain_record, shapes_of, tables_of

_NAMES = (str, int, float)
_MAPPINGS = (dict, Mapping)  # The first is far quicker to test for.


def plain_tables(model: type[BaseModel], data: Mapping[str, Any]) -> dict[str, Any]:
    """With rows for DataFrames, Python's own values, and no empty cells."""
    plain = plain_record(model, data)
    for table, row_type in tables_of(model).items():
        rows = plain.get(table)
        if is_frame(rows):
            columns = dict(frame_columns(rows))
            rows = [dict(zip(columns, c, strict=True)) for c in zip(*columns.values(), strict=True)]
        if isinstance(rows, list | tuple):
            plain[table] = [_plain_row(row_type, row) for row in rows]
    return plain


def with_name_tables(model: type[BaseModel], data: Mapping[str, Any]) -> dict[str, Any]:
    """A table of names that was left out is made of the names that the others use."""
    whole = dict(data)
    for table in name_tables(model):
        if data.get(table) is None:
            cells = (_cell(row, column) for _, row, column in uses_of(model, data, table))
            names = dict.fromkeys(cell for cell in cells if isinstance(cell, _NAMES))
            key = tables_of(model)[table].key[0]
            if listed := list(filter(None, dict.fromkeys(str(name).strip() for name in names))):
                whole[table] = [{key: name} for name in listed]
    return whole


@functools.cache
def name_tables(model: type[BaseModel]) -> list[str]:
    """Those that need nothing but names, unless they have rows by default."""
    return [
        table
        for table, row_type in tables_of(model).items()
        if len(row_type.key) == 1
        and [name for name, s in shapes_of(row_type).items() if s.required] == [*row_type.key]
        and (model.model_fields[table].is_required() or not model.model_fields[table].default)
    ]


def uses_of(
    model: type[BaseModel], data: Mapping[str, Any], target: str
) -> Iterator[tuple[str, Any, str]]:
    """The table, the row and the column of each cell that may hold one of the target's names."""
    for table, row_type in tables_of(model).items():
        columns = [name for name, s in shapes_of(row_type).items() if s.column.source == target]
        if columns and isinstance(data.get(table), list | tuple):
            yield from ((table, row, column) for row in data[table] for column in columns)


def _cell(row: object, column: str) -> object:
    return row.get(column) if isinstance(row, _MAPPINGS) else getattr(row, column, None)


def _plain_row(row_type: type[BaseModel], row: Any) -> Any:
    if not isinstance(row, Mapping):
        return row
    if not PLAIN_TYPES.issuperset(map(type, row.values())):
        row = plain_record(row_type, row)
    shapes = shapes_of(row_type)
    return {
        name: cell
        for name, cell in row.items()
        if not is_nan(cell) and (cell is not None or name not in shapes or shapes[name].nullable)
    }
