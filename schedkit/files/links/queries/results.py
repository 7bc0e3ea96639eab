"""The rows of a query as rows of one of our tables."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from schedkit.core.errors import Fault
from schedkit.core.moments import BadCell
from schedkit.core.schema import Shape
from schedkit.files.formats.cells import Sheet
from schedkit.files.links.cells import Cells
from schedkit.files.links.headers import cell_text
from schedkit.files.links.queries.messages import Answer
from schedkit.files.links.queries.sources import ROW, Source
from schedkit.files.sheets.axes import Axes
from schedkit.files.sheets.found import Found, Remarks, RowSpots, Spot
from schedkit.files.sheets.listing import as_typed
from schedkit.files.values.units import named

_PLAIN = {str, int, date, time, timedelta, type(None)}
_LONGEST_VALUE = 40


@dataclass
class QuerySheet(Sheet):
    """Its rows have no header above them. A fault shows the row, as it stands in no file."""

    columns: Sequence[str] = field(default_factory=list)
    row_in: str = ""
    """What `_row` counts the rows of."""

    def locate(self, fault: Fault, row: int | None, index: int | None) -> Fault:
        if not row:
            return replace(fault, row=None)
        cells = dict(zip(self.columns, self.rows[row - 1], strict=True))
        number = cells.pop(ROW, None)
        values = ", ".join(f"{name} = {_shown(cell)}" for name, cell in cells.items())
        origin = "" if number is None else f", from row {number} of {self.row_in}"
        return replace(fault, row=row, context=f"the query's row has {values}{origin}")


def found_in(
    answer: Answer, sql: str, source: Source, axes: Axes, cells: Cells, remarks: Remarks
) -> Found:
    """`source` is the query's own. A column whose name starts with `_` is only shown in faults."""
    rows: list[Any] = answer.rows
    sheet = QuerySheet(source.name, rows, columns=answer.columns, row_in=_file_of_row(sql, source))
    values = list(zip(*rows, strict=True)) or [()] * len(answer.columns)
    errors = {text: cell for one in source.files() for text, cell in one.errors.items()}
    found, ours = Found(sheet), {}
    for index, heading in enumerate(answer.columns):
        name, unit = named(heading, axes.shapes)
        name, spot = name or heading, Spot(sheet, 0, index)
        if units_of := [own for own, header in cells.units.items() if header == heading]:
            cells.units_by_row |= dict.fromkeys(units_of, (heading, list(values[index])))
        elif name in ours:
            remarks.faults.append(sheet.fault(f"the query has two columns named {name!r}"))
        elif not name.startswith("_"):
            shape = axes.shapes.get(name)
            ours[name], found.header[name] = _cells(values[index], shape, errors), spot
            cells.units.setdefault(name, remarks.unit(unit, shape, spot))
    records = zip(*ours.values(), strict=True) if ours else [()] * len(rows)
    found.rows = [dict(zip(ours, record, strict=True)) for record in records]
    for name in (name for name, own in ours.items() if None in own):
        for row in (row for row in found.rows if row[name] is None):
            del row[name]
    found.spots = [RowSpots(found.header, number) for number in range(1, len(rows) + 1)]
    return found


def _cells(
    values: Sequence[Any], shape: Shape | None, errors: Mapping[str, BadCell]
) -> Sequence[Any]:
    types = set(map(type, values))
    if errors and str in types:
        values = [errors.get(value, value) if type(value) is str else value for value in values]
    if datetime in types:
        moments = {value: value.replace(tzinfo=None) for value in set(values) - {None}}
        if all(when.time() == time() for when in moments.values()):
            moments = {value: when.date() for value, when in moments.items()}
        return list(map(moments.get, values))
    return values if types <= _PLAIN else [_cell(value, shape) for value in values]


def _cell(value: object, shape: Shape | None) -> object:
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else BadCell(f"is {value}; was it divided by 0?")
    if value is None or isinstance(value, bool):
        return as_typed(value, shape)
    if isinstance(value, list) and shape and shape.kind == "other":
        return json.dumps(value, default=str)
    advice = "; unnest makes a row of each of a list's items" * isinstance(value, list)
    return BadCell(f"cannot take {_shown(value)}{advice}")


def _shown(cell: object) -> str:
    text = "NULL" if cell is None else cell_text(cell)[:_LONGEST_VALUE]
    return repr(text) if isinstance(cell, str) else text


def _file_of_row(sql: str, source: Source) -> str:
    """By the table's name or alias before `_row`, if there are several."""
    files, plain = source.files(), sql.replace('"', "")
    if prefix := re.search(rf"(?i)(\w+)\.{ROW}\b", plain):
        for one in source.inputs:
            alias = rf"(?i)\b{re.escape(one.name)}\s+(as\s+)?{prefix[1]}\b"
            if one.name.lower() == prefix[1].lower() or re.search(alias, plain):
                files = one.files()
    return " or ".join(one.account.origin for one in files)
