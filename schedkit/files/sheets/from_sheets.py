"""Finds a model's settings and tables among a workbook's sheets or a folder's files."""

import re
from collections.abc import Callable, Collection, Container, Sequence
from dataclasses import replace

from pydantic import BaseModel

from schedkit.core.errors import InputError, closest
from schedkit.core.moments import BadCell
from schedkit.core.schema import shapes_of, tables_of
from schedkit.core.tables import uses_of
from schedkit.core.validation import MISSPELLING
from schedkit.files.formats.cells import SHEET_NAME_LENGTH, Sheet
from schedkit.files.sheets.axes import Axes
from schedkit.files.sheets.draft import Draft
from schedkit.files.sheets.found import Found, Remarks
from schedkit.files.sheets.listing import header_of, read_list
from schedkit.files.sheets.matrix import Matrix, find_blocks
from schedkit.files.sheets.settings_sheet import read_settings
from schedkit.files.values.names import fold, name_text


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
    taken: list[Sheet] = []

    def read(table: str, axes: Axes, remarks: Remarks) -> Found | None:
        parts = [(sheet, "") for sheet in [own[table]] if sheet]
        parts += [(sheet, suffix) for sheet in spare if (suffix := _part_of(table, sheet, axes))]
        taken.extend(sheet for sheet, _ in parts)
        return read_table(parts, axes, remarks) if parts else None

    read_tables(model, list(tables), read, draft)
    spare = [sheet for sheet in spare if not any(sheet is part for part in taken)]
    for sheet in spare:
        _report_spare(sheet, [table for table in tables if table not in draft.data], draft)
    return draft


def read_tables(
    model: type[BaseModel],
    tables: Sequence[str],
    read: Callable[[str, Axes, Remarks], Found | None],
    draft: Draft,
) -> None:
    """Fill the draft with those tables, each by way of `read`."""
    row_types, left = tables_of(model), list[str]()
    # A matrix is recognised by the names along its edges, so the tables of names come first.
    # Where those are left out, one that fails may do better with the names that the lists use.
    turns = sorted(tables, key=lambda table: len(Axes(row_types[table], {}).axes))
    for last_turn in (False, True):
        for table in left if last_turn else turns:
            remarks = Remarks()
            try:
                found = read(table, _axes(model, draft, table), remarks)
            except InputError as error:
                remarks.faults += error.faults
                found, draft.data[table] = None, BadCell()
            if found is None and not last_turn:
                left.append(table)
                continue
            if found is not None:
                draft.found[table], draft.data[table] = found, found.rows
            draft.remarks.faults += remarks.faults
            draft.remarks.doubts += remarks.doubts


def _axes(model: type[BaseModel], draft: Draft, table: str) -> Axes:
    """With the names so far of the tables that this one refers to."""
    row_types, names, listed = tables_of(model), {}, []
    sources = {shape.column.source for shape in shapes_of(row_types[table]).values()}
    for target in (name for name in row_types if name in sources):
        if isinstance(rows := draft.data.get(target), list):
            listing = row_types[target]
            named = [row for row in rows if isinstance(row, dict) and listing.key[0] in row]
            cells = [row[listing.key[0]] for row in named]
            cells += [name for row in named for name in listing.known_as(row, False)]
            listed.append(target)
        else:
            uses = uses_of(model, draft.data, target)
            cells = [row.get(column) for _, row, column in uses if isinstance(row, dict)]
        simple = {cell for cell in cells if isinstance(cell, str | int | float)}
        names[target] = set(map(name_text, simple))
    return Axes(row_types[table], names, listed)


def _part_of(table: str, sheet: Sheet, axes: Axes) -> str | None:
    """What follows the table's name, if the sheet is one such as `changeovers M1`."""
    words = re.escape(table.removesuffix("s")).replace("_", "[ _]")
    match = re.fullmatch(rf"(?i){words}s?[\W_]+(\w.*)", sheet.name.strip())
    if not (match and axes.possible and axes.qualifies(match[1])):
        return None
    return match[1] if sheet.unreadable or find_blocks(sheet, axes, match[1]) else None


def read_table(
    parts: Sequence[tuple[Sheet, str]], axes: Axes, remarks: Remarks, given: Container[str] = ()
) -> Found:
    """From sheets, each with the part of its name that is a title. `given` columns may lack."""
    required = {name for name, shape in axes.shapes.items() if shape.required and name not in given}
    matrix, found = Matrix(axes, remarks), Found(parts[0][0])
    for sheet, suffix in parts:
        if sheet.unreadable:
            raise InputError(sheet.fault(sheet.unreadable))
        lines = list(sheet.lines())
        if not lines:
            if sheet.typed:  # What a failed export leaves.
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


def _report_spare(sheet: Sheet, absent: Sequence[str], draft: Draft) -> None:
    if not sheet.unreadable and not any(sheet.lines()):
        return
    meant = closest(fold(sheet.name), absent, MISSPELLING)
    if meant:
        draft.remarks.faults.append(sheet.fault(f"unknown name; did you mean {meant!r}?"))
        draft.data[meant] = BadCell()
    else:
        draft.remarks.doubts.append(sheet.fault("unknown, and ignored"))
