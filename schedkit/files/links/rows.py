"""The rows that one link to a file gives."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import Any

from schedkit.core.moments import BadCell
from schedkit.files.formats.cells import Line, Sheet
from schedkit.files.links.across import Across
from schedkit.files.links.cells import Cells
from schedkit.files.links.headers import cell_text, columns_headed, find_header
from schedkit.files.links.link import Link
from schedkit.files.links.selection import Selection, Values
from schedkit.files.sheets.account import Account
from schedkit.files.sheets.axes import Axes, is_figure
from schedkit.files.sheets.found import Found, Remarks, RowSpots, Spot
from schedkit.files.sheets.from_sheets import read_table
from schedkit.files.sheets.listing import as_typed, take_units
from schedkit.files.sheets.merges import unmerged
from schedkit.files.sheets.totals import drop_totals
from schedkit.files.values.names import name_text
from schedkit.files.values.unit_names import is_known_unit
from schedkit.files.values.units import Misfit, conversion, named, split_heading

_JOINT = "/"
_SAMPLE = 20


class LinkedRows:
    def __init__(
        self, link: Link, sheet: Sheet, account: Account, table: str, axes: Axes, remarks: Remarks
    ) -> None:
        self._link, self._sheet, self._table = link, sheet, table
        self._axes, self._shapes, self._remarks = axes, axes.shapes, remarks
        self._cells = Cells(link, axes.row_type, table, remarks)
        self._is_mapped = link.columns is not None or bool(link.across)
        self._header = find_header(sheet, link.headers(), table)
        self._selection = Selection(sheet, self._header, account, table, remarks)
        self._account = account
        self._ours = {
            name: [self._header.at[header] for header in headers]
            for name, headers in (link.columns or {}).items()
        }
        """The export's columns that make each of ours."""

    def read(self, origin: date | None) -> Found:
        found = self._mapped() if self._is_mapped else self._by_our_names()
        self._cells.finish(found, self._account, origin)
        return found

    def filtered(self) -> list[dict[str, str]]:
        """Once it is read: the rows that `where` and `skip` left out, as text."""
        ours = dict(self._ours)
        for index, heading in () if self._is_mapped else self._header.line.cells.items():
            if name := named(heading, self._shapes)[0]:
                ours[name] = [index]
        return [
            {name: name_text(cell) for name, cell in _row(line, ours).items()}
            for line in self._selection.filtered
        ]

    def _by_our_names(self) -> Found:
        """As a sheet of an instance is read, matrices and all."""
        sheet, link, top = self._sheet, self._link, self._header.line.number
        rows, account = list(sheet.rows), self._account
        if link.headers():
            rows[top:] = [[]] * len(rows[top:])
            for line in self._chosen(self._selection.body()):
                width = max(len(sheet.rows[line.number - 1]), max(line.cells) + 1)
                rows[line.number - 1] = list(map(line.cells.get, range(width)))
        if nothing := Values(link.empty_in(None)):
            rows = [[None if cell in nothing else cell for cell in row] for row in rows]
        sheet = replace(sheet, rows=rows)
        title = sheet.name if self._axes.qualifies(sheet.name, self._table) else ""
        found = read_table([(sheet, title)], self._axes, self._remarks, link.values)
        theirs = [cell_text(self._header.line.cells[index]) for index in self._header.at.values()]
        for name in {*theirs, *link.ignore} - self._shapes.keys():
            for row in found.rows:
                row.pop(name, None)
        top = next((spot.row for spot in found.header.values()), top)
        lines = [line for line in sheet.lines() if line.number > top]
        account.total = len(lines) + account.dropped.total()
        if all(isinstance(spots, RowSpots) for spots in found.spots):
            account.leave_out("totals, units or headers", len(lines) - len(found.rows))
        else:
            account.made = len(found.rows)
        self._selection.warn_of_hidden(lines)
        return found

    def _mapped(self) -> Found:
        sheet, link, header, ours = self._sheet, self._link, self._header, self._ours
        unit_columns = {
            name: headed[0]
            for name, unit in link.units.items()
            if (headed := columns_headed(header.line, unit)) and self._holds_units(headed[0], unit)
        }
        needed = sorted({*header.at.values(), *unit_columns.values()})
        body = self._selection.body(None if link.across else needed)
        across = Across(link, sheet, header, self._axes, self._remarks) if link.across else None
        read = across.lay_out(ours, body, set(unit_columns.values())) if across else {}
        read |= {index: name for name, indexes in ours.items() for index in indexes}
        found = Found(sheet, header={name: self._spot(at) for name, at in ours.items()})
        lines = self._data(body, found, read)
        if across:
            self._account.leave_out("totals", across.drop_totals(lines, ours))
        sources: list[Line] = []
        single = {name: at[0] for name, at in ours.items() if not at[1:]}
        for line in lines:
            if len(single) == len(ours):  # As `_row`, without its lists for each cell.
                row = {name: line.cells[at] for name, at in single.items() if at in line.cells}
            else:
                row = _row(line, ours)
            if bool in map(type, row.values()):
                row = {name: as_typed(value, self._shapes[name]) for name, value in row.items()}
            if across:
                entries = across.rows(row, line, found.header)
            else:
                entries = [(row, RowSpots(found.header, line.number))]
            for entry, spots in entries:
                found.rows.append(entry)
                found.spots.append(spots)
                sources.append(line)
        self._account.made = len(found.rows) if across else None
        for name, index in unit_columns.items():
            units = [line.cells.get(index) for line in sources]
            self._cells.units_by_row[name] = link.units[name], units
        return found

    def _data(self, body: list[Line], found: Found, read: dict[int, str]) -> list[Line]:
        """The lines that are rows of the table."""
        sheet, shapes, remarks, account = self._sheet, self._shapes, self._remarks, self._account
        self._note_units(body, found, read)
        filled = [self._header.at[name] for name in self._link.fill_down]
        account.leave_out("totals", drop_totals(sheet, body, read, shapes, remarks, filled))
        body = self._chosen(body)
        lines = list(unmerged(sheet, body, read, shapes, remarks))
        account.leave_out("merged with the row above", len(body) - len(lines))
        self._drop_footers(lines, read)
        nothing = Values(self._link.empty_in(None))
        data = [line for line in lines if not read.keys().isdisjoint(line.cells)]
        if nothing:
            data = [
                x for x in data if not all(x.cells[i] in nothing for i in x.cells.keys() & read)
            ]
        account.leave_out("empty in the linked columns", len(lines) - len(data))
        self._selection.warn_of_hidden(data)
        return data

    def _holds_units(self, index: int, unit: str) -> bool:
        """A header that reads as a unit too, as `Unit` and `kg` do, must have no figures below."""
        top = self._header.line.number
        below = islice((line for line in self._sheet.lines([index]) if line.number > top), _SAMPLE)
        return not is_known_unit(unit) or not any(is_figure(line.cells[index]) for line in below)

    def _chosen(self, body: list[Line]) -> list[Line]:
        self._selection.fill_down(body, self._link.fill_down)
        return self._selection.kept(body, self._link.where, self._link.skip)

    def _drop_footers(self, lines: list[Line], read: Mapping[int, str]) -> None:
        """Last lines of one text, such as `End of report`, in a table whose rows need more."""
        needed = [index for index, name in read.items() if self._shapes[name].required]
        while len(needed) > 1 and len(lines) > 1:
            (whole,) = Sheet("", [self._sheet.rows[lines[-1].number - 1]]).lines()
            (index, text), *others = whole.cells.items()
            if others or not isinstance(text, str) or (index in read and " " not in text.strip()):
                break
            if any(text == one.cells.get(index) for one in lines[:-1]):
                break
            message = f"{text[:40]!r} is taken for a footer, and ignored"
            self._remarks.doubts.append(self._sheet.fault(message, lines.pop().number))
            self._account.leave_out("footers")

    def _note_units(self, body: list[Line], found: Found, read: dict[int, str]) -> None:
        every = dict.fromkeys(self._header.line.cells, "") | read
        below = take_units(body, every, self._shapes)
        self._account.leave_out("of units", bool(below))
        for name, spot in found.header.items():
            typed = below.get(spot.column) or _unit_in(spot.header or "", name, self._axes)
            if name not in self._link.units:
                self._cells.units[name] = self._remarks.unit(typed, self._shapes[name], spot)

    def _spot(self, indexes: Sequence[int]) -> Spot:
        line = self._header.line
        heading = _JOINT.join(cell_text(line.cells.get(index, "")) for index in indexes)
        return Spot(self._sheet, line.number, indexes[0], heading)


def _row(line: Line, ours: Mapping[str, Sequence[int]]) -> dict[str, Any]:
    """Where several cells make one of ours, those that are filled are joined."""
    row: dict[str, Any] = {}
    for name, indexes in ours.items():
        cells = [line.cells[index] for index in indexes if index in line.cells]
        unsound = [cell for cell in cells if isinstance(cell, BadCell)]
        if cells and indexes[1:] and not unsound:
            row[name] = _JOINT.join(map(cell_text, cells))
        elif cells:
            row[name] = (unsound or cells)[0]
    return row


def _unit_in(heading: str, name: str, axes: Axes) -> str:
    """Without brackets, a header's last word is a unit only if it suits the column."""
    unit = split_heading(heading)[1]
    if not unit or heading.endswith((")", "]")):
        return "%" if heading.endswith("%") else unit
    try:
        conversion(unit, axes.shapes[name].column.unit)
    except Misfit:
        return unit if "/" in unit else ""
    is_least = name.startswith("min_") and unit.lower() == "min"
    return "" if is_least or axes.shapes[name].column.moment else unit
