"""The rows that one link gives."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from schedkit.core.errors import Fault, InputError, did_you_mean
from schedkit.core.moments import BadCell
from schedkit.files.formats.cells import Line, Sheet, is_blank
from schedkit.files.links.across import Across
from schedkit.files.links.date_formats import read_formatted
from schedkit.files.links.headers import Header, cell_text, columns_headed, find_header
from schedkit.files.links.link import Link
from schedkit.files.sheets.axes import Axes
from schedkit.files.sheets.found import Found, Remarks, RowSpots, Spot, with_unit
from schedkit.files.sheets.from_sheets import read_table
from schedkit.files.sheets.listing import SPLIT, as_typed, check_strays, drop_totals, take_units
from schedkit.files.sheets.merges import unmerged
from schedkit.files.values.names import name_text
from schedkit.files.values.unit_names import is_known_unit
from schedkit.files.values.units import Marked, Misfit, conversion, named, split_heading

_RULE = re.compile(r"[-=_*\s]*")


class LinkedRows:
    def __init__(self, link: Link, sheet: Sheet, table: str, axes: Axes, remarks: Remarks) -> None:
        self._link, self._sheet, self._table = link, sheet, table
        self._axes, self._shapes, self._remarks = axes, axes.shapes, remarks
        self._units: dict[str, str] = {}
        """By our column, as the export itself marks them."""
        self._by_row: dict[str, int] = {}
        """Our columns whose unit stands in a column of theirs."""
        self._empty = set(map(_compared, link.empty))
        self._filtered: list[Line] = []
        self._header: Header | None = None

    def read(self, origin: date | None) -> Found:
        link = self._link
        found = self._by_our_names() if link.columns is None and not link.across else self._mapped()
        for name, pattern in link.formats.items():
            known: dict[object, object] = {}
            for row in (row for row in found.rows if name in row):
                if (cell := row[name]) not in known:
                    known[cell] = read_formatted(cell, pattern, origin)
                row[name] = known[cell]
        for name, value in link.values.items():
            for row in found.rows:
                row.setdefault(name, value)
        for name in {**self._units, **link.units}:
            self._mark(found, name)
        return found

    def filtered(self) -> list[dict[str, str]]:
        """Once it is read: the rows that `where` left out, as text."""
        if (header := self._header) is None:
            return []
        ours = {name: header.at[theirs] for name, theirs in (self._link.columns or {}).items()}
        for index, heading in header.line.cells.items() if self._link.columns is None else ():
            if name := named(heading, self._shapes)[0]:
                ours[name] = index
        return [
            {name: name_text(line.cells[at]) for name, at in ours.items() if at in line.cells}
            for line in self._filtered
        ]

    def _by_our_names(self) -> Found:
        """As a sheet of an instance is read, matrices and all."""
        sheet, rows = self._sheet, list(self._sheet.rows)
        theirs: list[str] = []
        if self._link.where:
            header = find_header(sheet, self._link, self._table)
            kept = {line.number for line in self._kept(header, self._body(header))}
            rows = [
                r if n <= header.line.number or n in kept else [] for n, r in enumerate(rows, 1)
            ]
            theirs = [cell_text(header.line.cells[index]) for index in header.at.values()]
        if self._link.empty:
            rows = [[None if self._is_empty(cell) else cell for cell in row] for row in rows]
        title = sheet.name if self._axes.qualifies(sheet.name, self._table) else ""
        found = read_table(
            [(replace(sheet, rows=rows), title)], self._axes, self._remarks, self._link.values
        )
        for name in {*theirs, *self._link.ignore} - self._shapes.keys():
            for row in found.rows:
                row.pop(name, None)
        return found

    def _mapped(self) -> Found:
        sheet, link = self._sheet, self._link
        header = find_header(sheet, link, self._table)
        ours = {name: header.at[theirs] for name, theirs in (link.columns or {}).items()}
        self._by_row = {
            name: headed[0]
            for name, unit in link.units.items()
            if not is_known_unit(unit) and (headed := columns_headed(header.line, unit))
        }
        needed = sorted({*header.at.values(), *self._by_row.values()})
        body = self._body(header, None if link.across else needed)
        across = Across(link, sheet, header, self._axes, self._remarks) if link.across else None
        read = across.lay_out(ours, body, set(self._by_row.values())) if across else {}
        read |= {index: name for name, index in ours.items()}
        found = Found(
            sheet, header={name: self._spot(header.line, at) for name, at in ours.items()}
        )
        self._note_units(header, body, found, read)
        drop_totals(sheet, body, read, self._shapes, self._remarks)
        lines = unmerged(sheet, self._kept(header, body), read, self._shapes, self._remarks)
        for line in self._without_footers(list(lines), read):
            cells = line.cells
            if link.empty:
                cells = {i: v for i in read if i in cells and not self._is_empty(v := cells[i])}
            row = {name: cells[index] for name, index in ours.items() if index in cells}
            if bool in map(type, row.values()):
                row = {name: as_typed(value, self._shapes[name]) for name, value in row.items()}
            if across:
                entries = across.rows(row, Line(line.number, cells), found.header)
            else:
                entries = [(row, RowSpots(found.header, line.number))] if row else []
            for entry, spots in entries:
                for name, index in self._by_row.items():
                    if name in entry:
                        entry[name] = _in_unit(entry[name], line.cells.get(index), link.units[name])
                found.rows.append(entry)
                found.spots.append(spots)
        return found

    def _body(self, header: Header, only: Sequence[int] | None = None) -> list[Line]:
        """Without what an export repeats on each page: its titles, its header and ruled lines."""
        sheet, top = self._sheet, header.line.number
        above = [] if len(header.line.cells) == 1 else sheet.rows[:top]
        if sheet.typed and max(map(len, sheet.rows[top - 1 :])) > len(sheet.rows[top - 1]):
            remarks = Remarks()
            check_strays(
                sheet, header.line, [one for one in sheet.lines() if one.number > top], remarks
            )
            self._remarks.faults += (fault for fault in remarks.faults if fault.message == SPLIT)
        body = [
            line
            for line in sheet.lines(None if sheet.spans else only)
            if line.number > top
            and sheet.rows[line.number - 1] not in above
            and not _is_ruled(line)
        ]
        for line in body[-1:]:  # Whole, since any column may say that it holds the totals.
            line.cells.update(next(Sheet("", [sheet.rows[line.number - 1]]).lines()).cells)
        return body

    def _kept(self, header: Header, body: list[Line]) -> list[Line]:
        self._header = header
        for name, values in self._link.where.items():
            index, wanted = header.at[name], set(map(_compared, values))
            cells = {line.cells.get(index) for line in body}
            matching = {cell for cell in cells if _compared(cell) in wanted}
            for line in body if any(isinstance(cell, BadCell) for cell in cells) else ():
                if isinstance(cell := line.cells.get(index), BadCell):
                    fault = Fault(cell.message, self._table, header=name)
                    self._remarks.faults.append(self._sheet.locate(fault, line.number, index))
            if body and not matching:
                seen = sorted(cell_text(cell) for cell in cells if cell is not None)
                hint = did_you_mean(cell_text(values[0]) if values else "", seen[10:1000])
                message = (
                    f"no row is kept, as it holds only {', '.join(map(repr, seen[:10]))}{hint}"
                )
                fault = Fault(message, self._table, header=name, file=self._sheet.file)
                self._remarks.doubts.append(fault)
            self._filtered += [line for line in body if line.cells.get(index) not in matching]
            body = [line for line in body if line.cells.get(index) in matching]
        return body

    def _without_footers(self, lines: list[Line], read: Mapping[int, str]) -> list[Line]:
        """Last lines of one text, such as `End of report`, in a table whose rows need more."""
        needed = [index for index, name in read.items() if self._shapes[name].required]
        while len(needed) > 1 and lines[1:] and len(lines[-1].cells) == 1:
            ((index, text),) = lines[-1].cells.items()
            if not isinstance(text, str) or any(text == one.cells.get(index) for one in lines[:-1]):
                break
            if index in read and " " not in text.strip():
                break
            message = f"{text[:40]!r} is taken for a footer, and ignored"
            self._remarks.doubts.append(self._sheet.fault(message, lines.pop().number))
        return lines

    def _note_units(
        self, header: Header, body: list[Line], found: Found, read: dict[int, str]
    ) -> None:
        every = dict.fromkeys(header.line.cells, "") | read
        below = take_units(body, every, self._shapes)
        for name, spot in found.header.items():
            typed = below.get(spot.column) or _unit_in(spot.header or "", name, self._axes)
            if name not in self._link.units:
                self._units[name] = self._remarks.unit(typed, self._shapes[name], spot)

    def _mark(self, found: Found, name: str) -> None:
        stated = name in self._link.units
        unit = self._link.units[name] if stated else self._units[name]
        if name in self._by_row or not unit:
            return
        try:
            doubt = conversion(unit, self._shapes[name].column.unit, stated).doubt
        except Misfit as error:
            raise InputError(Fault(f"the link's units: {name} {error}", self._table)) from None
        if doubt and stated:
            self._remarks.doubts.append(Fault(doubt, self._table, None, name))
        for row in (row for row in found.rows if name in row):
            cell = row[name]
            row[name] = with_unit(cell.value if type(cell) is Marked else cell, unit, stated)

    def _spot(self, line: Line, index: int) -> Spot:
        return Spot(self._sheet, line.number, index, cell_text(line.cells.get(index, "")))

    def _is_empty(self, cell: object) -> bool:
        if isinstance(cell, BadCell):
            return cell.message.rpartition(" ")[2].casefold() in self._empty
        return isinstance(cell, str | int | float) and _compared(cell) in self._empty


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


def _in_unit(cell: Any, unit: object, header: str) -> object:
    if is_blank(unit) or isinstance(unit, BadCell):
        return BadCell(f"has no unit under {header!r}")
    return with_unit(cell, cell_text(unit), stated=True)


def _compared(value: object) -> str:
    return "" if value is None else cell_text(value).casefold()


def _is_ruled(line: Line) -> bool:
    first = next(iter(line.cells.values()))
    if type(first) is not str or len(first) < 3 or first[0] not in "-=_*":
        return False
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in line.cells.values())
