"""A table's rows as they stood in the sheets, and what was noticed on the way."""

import functools
import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from schedkit.core.errors import Fault
from schedkit.core.schema import Shape
from schedkit.files.formats.cells import Sheet
from schedkit.files.sheets.account import Account
from schedkit.files.values.habits import Part
from schedkit.files.values.units import Marked, Misfit, conversion


class Spot(NamedTuple):
    sheet: Sheet
    row: int
    column: int
    header: str | None = None
    """The linked file's own name for the column."""


class RowSpots(Mapping[str, Spot]):
    """The cells of one row of a list. They are worked out only if something is wrong there."""

    __slots__ = ("_header", "_row")

    def __init__(self, header: Mapping[str, Spot], row: int) -> None:
        self._header, self._row = header, row

    def __getitem__(self, name: str) -> Spot:
        return self._header[name]._replace(row=self._row)

    def __iter__(self) -> Iterator[str]:
        return iter(self._header)

    def __len__(self) -> int:
        return len(self._header)


@dataclass
class LinkedPart:
    """The rows that one link or query gave to a table, or one that is typed in among them."""

    habits: Part = field(default_factory=Part)
    account: Account | None = None
    skips_unknown: bool = False
    rows: slice = field(default_factory=lambda: slice(0))


@dataclass
class Found:
    """A table's rows as they stood in the sheets. The settings are a table of one row."""

    sheet: Sheet
    rows: list[dict[str, Any]] = field(default_factory=list)
    spots: list[Mapping[str, Spot]] = field(default_factory=list)
    """For each row, its cells."""
    header: dict[str, Spot] = field(default_factory=dict)
    parts: list[LinkedPart] = field(default_factory=list)
    """If the rows come from links."""
    filtered: list[dict[str, str]] = field(default_factory=list)
    """In a table of named things, the rows that a link's filters left out, as text."""

    def extend(self, other: "Found") -> None:
        """By the rows of one part."""
        (part,) = other.parts
        if not self.parts:
            self.sheet = other.sheet
        part.rows = slice(len(self.rows), len(self.rows) + len(other.rows))
        self.parts.append(part)
        self.rows += other.rows
        self.spots += other.spots
        self.filtered += other.filtered
        self.header = other.header | self.header

    def part_of(self, number: int) -> LinkedPart:
        """For the row with that number, from 1."""
        at = bisect_left(self.parts, number, key=lambda part: part.rows.stop)
        return self.parts[at] if at < len(self.parts) else LinkedPart()

    def keep(self, kept: Sequence[int], reasons: Mapping[int, str]) -> None:
        """The rows with those numbers, in order. Others that have a reason are counted."""
        for number, reason in reasons.items():
            if reason and (account := self.part_of(number).account):
                account.leave_out(reason)
        for part in self.parts:
            part.rows = slice(
                *(bisect_left(kept, n + 1) for n in (part.rows.start, part.rows.stop))
            )
        self.spots = [self.spots[number - 1] for number in kept]

    def locate(self, fault: Fault) -> Fault:
        """The fault with the sheet's own row numbers, and its cell."""
        index = (fault.row or 1) - 1
        whole_column = fault.table and not fault.row
        spots = self.header if whole_column or index >= len(self.spots) else self.spots[index]
        near = next(iter(spots.values()), None) if fault.row else None
        if near is not None:
            renumber = functools.partial(self._renumbered, near.sheet)
            fault = replace(fault, message=re.sub(r"'[^']*'|\brow (\d+)", renumber, fault.message))
        if spot := spots.get(fault.column or ""):
            return spot.sheet.locate(replace(fault, header=spot.header), spot.row, spot.column)
        return (near or self).sheet.locate(fault, near and near.row, None)

    def _renumbered(self, sheet: Sheet, match: re.Match[str]) -> str:
        if match[1] is None or not 0 < int(match[1]) <= len(self.spots):
            return match[0]
        other = next(iter(self.spots[int(match[1]) - 1].values()), None)
        if other is None:
            return "a row that is typed in"
        same = (other.sheet.file, other.sheet.name) == (sheet.file, sheet.name)
        return f"row {other.row}" + ("" if same else f" of {other.sheet.name}")


@dataclass
class Remarks:
    """What was noticed while finding the tables, each with its place."""

    faults: list[Fault] = field(default_factory=list)
    doubts: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """For the remarks of a result."""

    def unit(self, typed: str, shape: Shape | None, spot: Spot, stated: bool = False) -> str:
        """The unit with which to mark the cells under that heading, if it needs any."""
        if shape is None or shape.kind != "number" or not typed.strip(" -–"):
            return ""
        place = replace(spot.sheet.fault("", spot.row, spot.column), header=spot.header)
        try:
            if doubt := conversion(typed, shape.column.unit, stated).doubt:
                self.doubts.append(replace(place, message=doubt))
        except Misfit as error:
            self.faults.append(replace(place, message=str(error)))
            return ""
        return typed


def with_unit(value: Any, unit: str, stated: bool = False) -> Any:
    return Marked(value, unit, stated) if unit and isinstance(value, (str, int, float)) else value
