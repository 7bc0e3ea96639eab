"""The settings on a sheet: names down a column with values beside them, or across a row."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from schedkit.core.errors import InputError
from schedkit.core.schema import Shape
from schedkit.files.formats.cells import Line, Sheet
from schedkit.files.sheets.found import Found, Remarks, Spot, with_unit
from schedkit.files.sheets.listing import SPLIT, as_typed, check_strays
from schedkit.files.values.names import fold, name_text
from schedkit.files.values.units import is_unit, named

Shapes = Mapping[str, Shape | None]
Setting = tuple[object, Any, Spot]
"""A heading, the value, and the value's place."""

_KEY_HEADINGS = ("setting", "settings", "key", "parameter", "field", "item", "name")
_GUIDE_HEADINGS = ("meaning", "allowedvalues", "ifleftempty")


def read_settings(sheet: Sheet, shapes: Shapes, remarks: Remarks) -> Found:
    if sheet.unreadable:
        raise InputError(sheet.fault(sheet.unreadable))
    values: dict[str, Any] = {}
    spots: dict[str, Spot] = {}
    for heading, value, spot in _settings(sheet, shapes, remarks):
        name, unit = named(heading, shapes)
        name = name or name_text(heading)
        unit = remarks.unit(unit, shapes.get(name), spot)
        spots.setdefault(name, spot)
        if value is None:
            continue
        if name in values and name in shapes:
            remarks.faults.append(sheet.fault(f"{name!r} is given twice", spot.row, spot.column))
        values[name], spots[name] = with_unit(as_typed(value, shapes.get(name)), unit), spot
    return Found(sheet, [values], [spots])


def _settings(sheet: Sheet, shapes: Shapes, remarks: Remarks) -> Iterator[Setting]:
    lines = list(sheet.lines())
    for position, line in enumerate(lines):
        headings = {index: fold(str(value)) for index, value in line.cells.items()}
        at = {word: index for index, word in headings.items()}
        key = next((at[word] for word in _KEY_HEADINGS if word in at), None)
        if key is not None and "value" in at:
            return _down(sheet, lines[position + 1 :], key, at["value"], headings, shapes, remarks)
    hits = [
        (position, index)
        for position, line in enumerate(lines)
        for index, value in line.cells.items()
        if named(value, shapes)[0]
    ]
    if not hits:
        if lines:
            remarks.doubts.append(sheet.fault("names no known setting, and is ignored"))
        return iter(())
    key, down = Counter(index for _, index in hits).most_common(1)[0]
    row, across = Counter(position for position, _ in hits).most_common(1)[0]
    if across > down:
        return _across(sheet, lines[row:], remarks)
    return _down(sheet, lines, key, key + 1, {}, shapes, remarks)


def _across(sheet: Sheet, lines: Sequence[Line], remarks: Remarks) -> Iterator[Setting]:
    names, *rows = lines
    for extra in rows[1:]:
        remarks.faults.append(sheet.fault("the settings take one row of values", extra.number))
    check_strays(sheet, names, rows[:1], remarks)
    for row in rows[:1]:
        for index, name in names.cells.items():
            yield name, row.cells.get(index), Spot(sheet, row.number, index)


def _down(
    sheet: Sheet,
    lines: Sequence[Line],
    key: int,
    value: int,
    headings: Mapping[int, str],
    shapes: Shapes,
    remarks: Remarks,
) -> Iterator[Setting]:
    for line in lines:
        rest, unit = dict(line.cells), ""
        name, given = rest.pop(key, None), rest.pop(value, None) if key in line.cells else None
        shape = shapes.get(named(name, shapes)[0] or "")
        for index, cell in rest.items():
            heading, follows = headings.get(index), index == value + 1
            if sheet.typed and follows and not heading and str(cell).strip()[0].isdigit():
                remarks.faults.append(sheet.fault(SPLIT, line.number, index))
            elif heading == "unit" or (follows and not heading and is_unit(str(cell))):
                unit = remarks.unit(str(cell), shape, Spot(sheet, line.number, index))
            elif heading not in _GUIDE_HEADINGS:
                message = "is no setting's value, and ignored"
                remarks.doubts.append(sheet.fault(message, line.number, index))
        if name is not None:
            yield name, with_unit(given, unit), Spot(sheet, line.number, value)
