"""A table laid out as a list, found among a sheet's titles and totals."""

import re
from collections.abc import Mapping, Sequence

from schedkit.core.moments import BadCell
from schedkit.core.schema import Shape
from schedkit.dates import is_date
from schedkit.files.formats.cells import Line, Sheet
from schedkit.files.sheets.found import Found, Remarks, RowSpots, Spot, with_unit
from schedkit.files.sheets.merges import unmerged
from schedkit.files.sheets.totals import drop_totals
from schedkit.files.values.names import name_text
from schedkit.files.values.numbers import readings, split_unit
from schedkit.files.values.units import is_unit, named

MOST_TITLE_ROWS = 50
SPLIT = "has more fields than the header; put quotes round a value that holds the separator"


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
    sheet: Sheet, lines: Sequence[Line], top: int, shapes: Mapping[str, Shape], remarks: Remarks
) -> Found:
    """`lines[top]` is the header."""
    header, *body = lines[top:]
    found, columns, units = Found(sheet), {}, {}
    for index, heading in header.cells.items():
        name, unit = named(heading, shapes)
        name = name or (heading.message if isinstance(heading, BadCell) else name_text(heading))
        spot = Spot(sheet, header.number, index)
        if name in found.header and name in shapes:
            remarks.faults.append(sheet.fault(f"a second column is named {name!r}", *spot[1:3]))
        found.header.setdefault(name, spot)
        columns[index], units[name] = name, remarks.unit(unit, shapes.get(name), spot)
    for line in lines[:top]:
        if _looks_like_a_row(line, columns, shapes):
            message = "looks like data, but stands above the header and is ignored"
            remarks.doubts.append(sheet.fault(message, line.number))
    for index, unit in take_units(body, columns, shapes).items():
        spot = Spot(sheet, lines[top + 1].number, index)
        units[columns[index]] = (
            remarks.unit(unit, shapes.get(columns[index]), spot) or units[columns[index]]
        )
    drop_totals(sheet, body, columns, shapes, remarks)
    check_strays(sheet, header, body, remarks)
    known = {index: name for index, name in columns.items() if name in shapes}
    for line in unmerged(sheet, body, known, shapes, remarks):
        if known.keys().isdisjoint(line.cells):
            remarks.doubts.append(sheet.fault("fills no known column, and is ignored", line.number))
        elif line.cells != header.cells or len(columns) == 1:  # Exports repeat it on each page.
            row = {columns[i]: value for i, value in line.cells.items() if i in columns}
            if bool in map(type, row.values()):
                row = {name: as_typed(value, shapes.get(name)) for name, value in row.items()}
            found.rows.append(row)
            found.spots.append(RowSpots(found.header, line.number))
    for name, unit in units.items():
        for row in (row for row in found.rows if name in row) if unit else ():
            row[name] = with_unit(row[name], unit)
    return found


def take_units(
    body: list[Line], columns: Mapping[int, str], shapes: Mapping[str, Shape]
) -> dict[int, str]:
    """Takes a first row of units out of the body."""
    return body.pop(0).cells if body and _holds_units(body[0], columns, shapes) else {}


def check_strays(sheet: Sheet, header: Line, body: Sequence[Line], remarks: Remarks) -> None:
    """Cells under no heading. In a CSV file they mean that a value such as 1,200 fell apart."""
    width = len(sheet.rows[header.number - 1])
    lengths = [len(sheet.rows[line.number - 1]) if line.cells else 0 for line in body]
    usual = min(lengths, default=0) if len(lengths) > 1 else width
    told = set()
    for line, length in zip(body, lengths, strict=True):
        if length <= width and line.cells.keys() <= header.cells.keys():
            continue
        strays = sorted(line.cells.keys() - header.cells.keys())
        beyond = any(index >= width for index in strays)
        if sheet.typed and length > width and (beyond or length > usual):
            remarks.faults.append(sheet.fault(SPLIT, line.number, width))
            continue
        for index in strays:
            if index not in told:
                told.add(index)
                message = "this column has no heading, and is ignored"
                remarks.doubts.append(sheet.fault(message, line.number, index))


def as_typed(value: object, shape: Shape | None) -> object:
    """Excel turns a name typed as true into a Boolean."""
    return (
        str(value).upper() if isinstance(value, bool) and shape and shape.kind == "text" else value
    )


def _looks_like_a_row(line: Line, columns: Mapping[int, str], shapes: Mapping[str, Shape]) -> bool:
    known = {index: shapes[name] for index, name in columns.items() if name in shapes}
    numbers = [line.cells[i] for i, s in known.items() if s.kind == "number" and i in line.cells]
    complete = all(index in line.cells for index, shape in known.items() if shape.required)
    return complete and any(readings(str(value)) for value in numbers)


def _holds_units(line: Line, columns: Mapping[int, str], shapes: Mapping[str, Shape]) -> bool:
    under_numbers = False
    for index, value in line.cells.items():
        if index not in columns or not isinstance(value, str) or is_date(value):
            return False
        if readings(split_unit(value)[0]):
            return False
        shape = shapes.get(columns[index])
        if shape and shape.kind == "number":
            under_numbers = True
        elif shape and not re.fullmatch(r"[(\[].*[)\]]|[-–]", value.strip()):
            return False
    return under_numbers and any(is_unit(value) for value in line.cells.values())
