"""Finds a model's settings and tables among a workbook's sheets or a folder's files."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

from pydantic import BaseModel

from schedkit.core.dates import HOW_TO_WRITE, as_datetime, is_date, readings
from schedkit.core.errors import InputError, closest
from schedkit.core.moments import BadCell
from schedkit.core.schema import Row, moments_of, shapes_of, tables_of
from schedkit.core.validation import MISSPELLING
from schedkit.files.axes import Axes
from schedkit.files.draft import Draft
from schedkit.files.listing import Remarks, header_of, read_list
from schedkit.files.matrix import Matrix, find_blocks
from schedkit.files.settings_sheet import read_settings
from schedkit.files.sheet import SHEET_NAME_LENGTH, Found, Sheet
from schedkit.files.text import fold, name_text

# Spreadsheets count days from here, and show that count in a cell without a date format.
_SERIAL_ZERO = datetime(1899, 12, 30)
_SERIAL_DAYS = range(-366, 3 * 366)


def own_name(name: str, model: type[BaseModel]) -> str:
    """The name of a sheet that is no table, kept apart from the model's own."""
    return f"schedkit_{name}" if name in map(fold, tables_of(model)) else name


def sheet_named(sheets: Sequence[Sheet], *names: str) -> Sheet | None:
    """The sheet with the first of those names that there is."""
    for name in names:
        spellings = (fold(name), fold(name[:SHEET_NAME_LENGTH]))
        alike = [sheet for sheet in sheets if fold(sheet.name) in spellings]
        alike = [sheet for sheet in alike if not sheet.unreadable] or alike
        if len(alike) > 1:
            raise InputError(f"has {name} twice: {' and '.join(s.file or s.name for s in alike)}")
        if alike:
            return alike[0]
    return None


def gather(
    sheets: Sequence[Sheet],
    model: type[BaseModel],
    extra: Collection[str] = (),
    others: Collection[str] = (),
) -> Draft:
    """`extra` are settings besides the model's; `others` are sheets that someone else reads."""
    draft = Draft({})
    used = [sheet_named(sheets, own_name(name, model)) for name in ("settings", *others)]
    if used[0]:
        shapes = {**dict.fromkeys(extra), **shapes_of(model)}
        draft.found[None] = read_settings(used[0], shapes, draft.remarks)
        draft.data |= draft.found[None].rows[0]
    tables = tables_of(model)
    own = {table: sheet_named(sheets, table) for table in tables}
    spare = [sheet for sheet in sheets if not any(sheet is s for s in [*used, *own.values()])]
    names: dict[str, set[str]] = {}
    # A matrix is recognised by the names along its edges, so the tables of names come first.
    for table in sorted(tables, key=lambda table: len(Axes(tables[table], {}).axes)):
        axes = Axes(tables[table], names)
        parts = [(sheet, "") for sheet in [own[table]] if sheet]
        parts += [(sheet, suffix) for sheet in spare if (suffix := _part_of(table, sheet, axes))]
        spare = [sheet for sheet in spare if not any(sheet is part for part, _ in parts)]
        try:
            if parts:
                draft.found[table] = _read_table(parts, axes, draft.remarks)
                draft.data[table] = draft.found[table].rows
                names[table] = _keys(tables[table], draft.found[table])
        except InputError as error:
            draft.remarks.faults += error.faults
            draft.data[table] = BadCell()
    for sheet in spare:
        _report_spare(sheet, [table for table in tables if table not in draft.data], draft)
    return draft


def refuse_serial_dates(model: type[BaseModel], draft: Draft, start_date: object) -> None:
    """In a tidied draft: numbers that are dates which lost their format."""
    try:
        origin = as_datetime(readings(start_date)[0]) if is_date(start_date) else None
    except ValueError:
        return
    if origin is None:
        return
    today = (origin.replace(tzinfo=None) - _SERIAL_ZERO).days
    for table, row_type in tables_of(model).items():
        for row in draft.data[table] if table in draft.found else ():
            for name in moments_of(row_type):
                value = row.get(name)
                near = isinstance(value, int | float) and abs(value) < 1e9
                if near and today > 10_000 and int(value) - today in _SERIAL_DAYS:
                    message = f"{value} looks like a spreadsheet's serial number for a date"
                    row[name] = BadCell(f"{message}; {HOW_TO_WRITE}")


def _part_of(table: str, sheet: Sheet, axes: Axes) -> str | None:
    """What follows the table's name, if the sheet is one such as `changeovers M1`."""
    words = re.escape(table.removesuffix("s")).replace("_", "[ _]")
    match = re.fullmatch(rf"(?i){words}s?[\W_]+(\w.*)", sheet.name.strip())
    if not (match and axes.possible and axes.qualifies(match[1])):
        return None
    return match[1] if sheet.unreadable or find_blocks(sheet, axes, match[1]) else None


def _read_table(parts: Sequence[tuple[Sheet, str]], axes: Axes, remarks: Remarks) -> Found:
    required = {name for name, shape in axes.shapes.items() if shape.required}
    matrix, found = Matrix(axes, remarks), Found(parts[0][0])
    for sheet, suffix in parts:
        if sheet.unreadable:
            raise InputError(sheet.fault(sheet.unreadable))
        lines = list(sheet.lines())
        if not lines:
            if sheet.file:  # What a failed export leaves.
                raise InputError(sheet.fault("is empty; a table without rows still has a header"))
            remarks.doubts.append(sheet.fault("is empty, without even a header"))
            continue
        position, columns = header_of(lines, axes.shapes)
        header = lines[position].cells.values()
        has_names = any(axes.names(axis) for cell in header for axis in axes.fitting(cell))
        lacking = len(required - columns)
        listed = len(columns) > 1 and (lacking == 0 or (lacking == 1 and not has_names))
        if blocks := [] if listed else find_blocks(sheet, axes, suffix):
            for block in blocks:
                matrix.add(block)
        elif columns:
            found = read_list(sheet, lines, position, axes.shapes, remarks)
        else:
            wanted = ", ".join(name for name in axes.shapes if name in required)
            first = ", ".join(repr(str(v)[:40]) for v in list(lines[0].cells.values())[:8])
            raise InputError(sheet.fault(f"has no header row with {wanted}; it starts {first}"))
    entries = matrix.found(found.sheet)
    return replace(found, rows=found.rows + entries.rows, spots=found.spots + entries.spots)


def _keys(row_type: type[Row], found: Found) -> set[str]:
    key = row_type.key[0] if row_type.key else None
    return set(
        map(name_text, {str(row[key]): row[key] for row in found.rows if key in row}.values())
    )


def _report_spare(sheet: Sheet, absent: Sequence[str], draft: Draft) -> None:
    if not sheet.unreadable and not any(sheet.lines()):
        return
    meant = closest(fold(sheet.name), absent, MISSPELLING)
    if meant:
        draft.remarks.faults.append(sheet.fault(f"unknown name; did you mean {meant!r}?"))
        draft.data[meant] = BadCell()
    else:
        draft.remarks.doubts.append(sheet.fault("unknown, and ignored"))
