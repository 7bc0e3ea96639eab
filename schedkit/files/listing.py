"""A table laid out as a list, and the settings, found among a sheet's titles and totals."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from schedkit.core.dates import is_date
from schedkit.core.errors import Fault
from schedkit.core.moments import BadCell
from schedkit.core.schema import Shape
from schedkit.files.numbers import readings
from schedkit.files.sheet import Found, Line, Sheet, Spot
from schedkit.files.text import fold, name_text
from schedkit.files.units import compare_unit, is_unit, named

MOST_TITLE_ROWS = 50
_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "합계", "총계", "合計", "合计")
_KEY_HEADINGS = ("setting", "settings", "key", "name", "parameter", "field", "item")
_GUIDE_HEADINGS = ("meaning", "unit", "allowedvalues", "ifleftempty")


@dataclass
class Remarks:
    """What was noticed while finding the tables, each with its place."""

    faults: list[Fault] = field(default_factory=list)
    doubts: list[Fault] = field(default_factory=list)

    def check_unit(self, typed: str, shape: Shape | None, spot: Spot) -> None:
        place = spot.sheet.fault("", spot.row, spot.column)
        compare_unit(typed, shape.column.unit if shape else "", place, self.faults, self.doubts)


def is_total(value: object) -> bool:
    return isinstance(value, str) and fold(value) in _TOTALS


def header_of(lines: Sequence[Line], shapes: Mapping[str, Shape]) -> tuple[int, set[str]]:
    """The position of the line that names the most columns, and those columns."""
    names = [
        {name for value in line.cells.values() if (name := named(value, shapes)[0])}
        for line in lines[:MOST_TITLE_ROWS]
    ]

    def merit(position: int) -> tuple[int, bool]:
        # A title may happen to be a column's name too, but it is shorter than what follows.
        following = lines[position + 1 : position + 2]
        full = all(len(lines[position].cells) >= len(line.cells) for line in following)
        return len(names[position]), full

    best = max(range(len(names)), key=merit)
    return best, names[best]


def read_list(
    sheet: Sheet, lines: Sequence[Line], shapes: Mapping[str, Shape], remarks: Remarks
) -> Found:
    """`lines` starts with the header."""
    header, *body = lines
    found, columns = Found(sheet), {}
    for index, heading in header.cells.items():
        name, unit = named(heading, shapes)
        name = name or (heading.message if isinstance(heading, BadCell) else name_text(heading))
        spot = Spot(sheet, header.number, index)
        if name in found.header and name in shapes:
            remarks.faults.append(sheet.fault(f"a second column is named {name!r}", *spot[1:]))
        found.header.setdefault(name, spot)
        columns[index] = name
        remarks.check_unit(unit, shapes.get(name), spot)
    if body and _holds_units(body[0], columns, shapes):
        units = body.pop(0)
        for index, unit in units.cells.items():
            remarks.check_unit(unit, shapes.get(columns[index]), Spot(sheet, units.number, index))
    if body and _is_total_row(body, columns, shapes):
        remarks.doubts.append(sheet.fault("is a row of totals, and ignored", body.pop().number))
    check_strays(sheet, header, body, remarks)
    for line in body:
        cells = {name: line.cells[i] for i, name in columns.items() if i in line.cells}
        if not any(name in shapes for name in cells):
            remarks.doubts.append(sheet.fault("fills no known column, and is ignored", line.number))
        elif line.cells != header.cells or len(columns) == 1:  # Exports repeat it on each page.
            found.rows.append(
                {name: _typed(value, shapes.get(name)) for name, value in cells.items()}
            )
            found.spots.append({name: Spot(sheet, line.number, i) for i, name in columns.items()})
    return found


def read_settings(sheet: Sheet, shapes: Mapping[str, Shape | None], remarks: Remarks) -> Found:
    """Names down a column with their values to the right, or names across with values below."""
    found = Found(sheet, [{}], [{}])
    for heading, value, spot in _setting_cells(sheet, shapes, remarks):
        name, unit = named(heading, shapes)
        name = name or name_text(heading)
        remarks.check_unit(unit, shapes.get(name), spot)
        if name in found.rows[0] and value is not None:
            remarks.faults.append(sheet.fault(f"{name!r} is given twice", *spot[1:]))
        elif value is not None:
            found.rows[0][name] = _typed(value, shapes.get(name))
        if value is not None or name not in found.spots[0]:
            found.spots[0][name] = spot
    return found


def _setting_cells(
    sheet: Sheet, shapes: Mapping[str, Shape | None], remarks: Remarks
) -> list[tuple[object, Any, Spot]]:
    lines = list(sheet.lines())
    header = next((line for line in lines if _heads_settings(line)), None)
    hits = [
        (position, index)
        for position, line in enumerate(lines)
        for index, value in line.cells.items()
        if line is not header and named(value, shapes)[0]
    ]
    if header:
        hits = [(lines.index(header), min(header.cells))]
    elif not hits:
        return []
    key, down = Counter(index for _, index in hits).most_common(1)[0]
    row, across = Counter(position for position, _ in hits).most_common(1)[0]
    if across > down:
        names, values = lines[row], (*lines[row + 1 :], Line(lines[row].number + 1, {}))[0]
        for extra in lines[row + 2 :]:
            remarks.faults.append(sheet.fault("the settings take one row of values", extra.number))
        check_strays(sheet, names, [values], remarks)
        return [
            (name, values.cells.get(index), Spot(sheet, values.number, index))
            for index, name in names.cells.items()
        ]
    body = lines[lines.index(header) + 1 :] if header else lines
    for line in body:
        _check_beside_setting(sheet, header, line, key, shapes, remarks)
    return [
        (line.cells[key], line.cells.get(key + 1), Spot(sheet, line.number, key + 1))
        for line in body
        if key in line.cells
    ]


def _heads_settings(line: Line) -> bool:
    words = [fold(str(value)) for value in line.cells.values()]
    return words[0] in _KEY_HEADINGS and words[1:2] in (["value"], ["values"])


def _check_beside_setting(
    sheet: Sheet,
    header: Line | None,
    line: Line,
    key: int,
    shapes: Mapping[str, Shape | None],
    remarks: Remarks,
) -> None:
    headings = {i: fold(str(value)) for i, value in header.cells.items()} if header else {}
    for index, value in line.cells.items():
        spot = Spot(sheet, line.number, index)
        if headings.get(index) == "unit" or (
            index == key + 2 and is_unit(str(value)) and not header
        ):
            name = named(line.cells.get(key), shapes)[0]
            remarks.check_unit(str(value), shapes.get(name or ""), spot)
        elif sheet.file and index == key + 2 and str(value).strip().isdigit():
            remarks.faults.append(sheet.fault(_SPLIT, *spot[1:]))
        elif index in (key, key + 1) and key in line.cells:
            continue
        elif headings.get(index) not in _GUIDE_HEADINGS:
            remarks.doubts.append(sheet.fault("is no setting's value, and ignored", *spot[1:]))


_SPLIT = "has more fields than the header; put quotes round a value that holds the separator"


def check_strays(sheet: Sheet, header: Line, body: Sequence[Line], remarks: Remarks) -> None:
    """Cells under no heading. In a CSV file they mean that a value such as 1,200 fell apart."""
    width = len(sheet.rows[header.number - 1])
    lengths = [len(sheet.rows[line.number - 1]) if line.cells else 0 for line in body]
    usual = min(lengths, default=0) if len(lengths) > 1 else width
    told = set()
    for line, length in zip(body, lengths, strict=True):
        strays = sorted(line.cells.keys() - header.cells.keys())
        beyond = any(index >= width for index in strays)
        if sheet.file and length > width and (beyond or length > usual):
            remarks.faults.append(sheet.fault(_SPLIT, line.number, width))
            continue
        for index in strays:
            if index not in told:
                told.add(index)
                message = "this column has no heading, and is ignored"
                remarks.doubts.append(sheet.fault(message, line.number, index))


def _typed(value: object, shape: Shape | None) -> object:
    """Excel turns a name typed as true into a Boolean."""
    return (
        str(value).upper() if isinstance(value, bool) and shape and shape.kind == "text" else value
    )


def _holds_units(line: Line, columns: Mapping[int, str], shapes: Mapping[str, Shape]) -> bool:
    under_numbers = False
    for index, value in line.cells.items():
        if index not in columns or not isinstance(value, str) or readings(value) or is_date(value):
            return False
        shape = shapes.get(columns[index])
        if shape and shape.kind == "number":
            under_numbers = True
        elif shape and not re.fullmatch(r"[(\[].*[)\]]|[-–]", value.strip()):
            return False
    return under_numbers and any(is_unit(value) for value in line.cells.values())


def _is_total_row(
    body: Sequence[Line], columns: Mapping[int, str], shapes: Mapping[str, Shape]
) -> bool:
    """Labelled as one, and it adds up: a product may well be called Total."""
    *rows, last = body
    numeric = [i for i, name in columns.items() if name in shapes and shapes[name].kind == "number"]
    totals = [index for index in numeric if index in last.cells and not is_total(last.cells[index])]
    if not (rows and totals and any(map(is_total, last.cells.values()))):
        return False

    def adds_up(index: int, mark: str) -> bool:
        *parts, total = (_figure(line.cells.get(index, 0), mark) for line in body)
        return math.isclose(sum(parts), total, rel_tol=1e-4)

    labels = [value for index, value in last.cells.items() if index not in totals]
    return all(map(is_total, labels)) and all(
        isinstance(last.cells[index], BadCell) or adds_up(index, ".") or adds_up(index, ",")
        for index in totals
    )


def _figure(value: object, mark: str) -> float:
    return float(readings(str(value)).get(mark if isinstance(value, str) else ".", math.nan))
