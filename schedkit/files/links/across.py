"""A linked matrix: the headers that the link does not name are the values of one of our columns."""

from collections.abc import Mapping, Sequence, Set
from datetime import date
from itertools import chain
from typing import Any

from schedkit.core.errors import InputError, did_you_mean
from schedkit.core.moments import BadCell
from schedkit.files.formats.cells import Line, Sheet
from schedkit.files.links.date_formats import read_formatted
from schedkit.files.links.headers import Header, cell_text, columns_headed
from schedkit.files.links.link import Link
from schedkit.files.links.selection import Values
from schedkit.files.sheets.axes import Axes, is_figure
from schedkit.files.sheets.found import Remarks, Spot
from schedkit.files.sheets.totals import is_total, take_out_totals

Entry = tuple[dict[str, Any], Mapping[str, Spot]]


class Across:
    def __init__(
        self, link: Link, sheet: Sheet, header: Header, axes: Axes, remarks: Remarks
    ) -> None:
        assert link.across is not None
        self._axis, self._figure = link.across
        self._link, self._sheet, self._header = link, sheet, header
        self._axes, self._remarks = axes, remarks
        self._empty = Values(link.empty_in(self._figure))
        self._labels: dict[int, tuple[Any, Spot]] = {}

    def lay_out(
        self, ours: dict[str, list[int]], body: Sequence[Line], taken: Set[int]
    ) -> dict[int, str]:
        """The columns of figures. Adds to `ours` a first column that the link does not name."""
        line, link = self._header.line, self._link
        given = {*ours, *link.values, self._axis, self._figure}
        lacking = [
            name for name, s in self._axes.shapes.items() if s.required and name not in given
        ]
        first = min((min(one.cells) for one in body), default=0)
        if len(lacking) == 1 and first not in self._header.at.values():
            ours[lacking[0]] = [first]
        ignored = (index for name in link.ignore for index in columns_headed(line, name))
        named = {*chain(*ours.values()), *self._header.at.values(), *taken, *ignored}
        for index, heading in line.cells.items():
            spot = Spot(self._sheet, line.number, index, cell_text(heading))
            if index not in named and (label := self._label(heading, spot, body)) is not None:
                self._labels[index] = label, spot
        if not self._labels:
            message = f"has no headers that are values of {self._axis}"
            raise InputError(self._sheet.fault(message, line.number))
        for index in {index for one in body for index in one.cells} - line.cells.keys() - named:
            if any(is_figure(one.cells[index]) for one in body if index in one.cells):
                message = "this column has no heading, and is ignored"
                self._remarks.doubts.append(self._sheet.fault(message, line.number, index))
        return dict.fromkeys(self._labels, self._figure)

    def drop_totals(self, lines: list[Line], ours: Mapping[str, Sequence[int]]) -> int:
        """A row with that label is one even if it does not add up, unless it is a known name."""
        side = list(chain(*ours.values()))
        totals = {
            line.number
            for line in lines
            for cell in map(line.cells.get, side)
            if is_total(cell) and not self._axes.fitting(cell)
        }
        return take_out_totals(self._sheet, lines, totals, self._remarks)

    def rows(self, side: dict[str, Any], line: Line, spots: Mapping[str, Spot]) -> list[Entry]:
        beside = {name: spot._replace(row=line.number) for name, spot in spots.items()}
        entries: list[Entry] = []
        for index, (label, top) in self._labels.items():
            if index not in line.cells or (self._empty and line.cells[index] in self._empty):
                continue
            if meant := self._axes.entry(self._figure, line.cells[index]):
                here = {meant[0]: top._replace(row=line.number), **beside, self._axis: top}
                entries.append(({**side, self._axis: label, meant[0]: meant[1]}, here))
        return entries

    def _label(self, heading: Any, spot: Spot, body: Sequence[Line]) -> object:
        """None for a column that is no part of the matrix, such as a description."""
        axes, axis = self._axes, self._axis
        if pattern := self._link.formats.get(axis):
            fits = not isinstance(read_formatted(heading, pattern, date.today()), BadCell)
            label = heading if fits else None
        else:
            label = axes.label(heading, axis)
        cells = [line.cells[spot.column] for line in body if spot.column in line.cells]
        if label is not None or axes.shapes[self._figure].kind == "text":
            return heading if label is None else label
        if not any(is_figure(cell) or axes.is_verdict(cell) for cell in cells):
            return None
        if is_total(heading):
            message = "is a column of totals, and ignored"
        elif axes.shapes[axis].kind == "text" and not axes.is_listed(axis):
            return heading
        elif axes.shapes[axis].column.moment and any(map(str.isdigit, str(heading))):
            return heading  # Surely meant as a date, and to be refused as one.
        else:
            hint = did_you_mean(cell_text(heading), axes.names(axis))
            message = (
                f"{cell_text(heading)!r} is no value of {axis}, and its column is ignored{hint}"
            )
        self._remarks.doubts.append(self._sheet.fault(message, spot.row, spot.column))
        return None
