"""A grid of cells, from a workbook or a CSV file, and where its values came from."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from schedkit.core.errors import Fault

SHEET_NAME_LENGTH = 31


class Line(NamedTuple):
    """The filled cells of a row, by column index."""

    number: int
    cells: dict[int, Any]


class Hint(NamedTuple):
    """What a workbook can say about a column, or about a setting's cell."""

    comment: str = ""
    text: bool = False
    choices: Sequence[str] = ()
    names_in: tuple[str, int] | None = None
    """The sheet and the column that list the allowed names."""
    hidden: bool = False


@dataclass
class Sheet:
    name: str
    rows: list[list[Any]]
    file: str | None = None
    """Set for a CSV file, whose rows are as long as they were typed."""
    decimal_point: bool = True
    """False where the separator suggests a country in which 1.234 is a thousand and more."""
    unreadable: str | None = None
    hints: dict[int, Hint] = field(default_factory=dict)
    hidden: bool = False
    heading: str | None = None
    """If set, the sheet is laid out for printing, with this at the top of each page."""

    def lines(self) -> Iterator[Line]:
        for number, row in enumerate(self.rows, 1):
            # As `is_blank`, without a call for each cell.
            cells = {
                index: value
                for index, value in enumerate(row)
                if (value.strip() if type(value) is str else value is not None)
            }
            if cells:
                yield Line(number, cells)

    def fault(self, message: str, row: int | None = None, index: int | None = None) -> Fault:
        return self.locate(Fault(message, self.name), row, index)

    def locate(self, fault: Fault, row: int | None, index: int | None) -> Fault:
        cell = None
        if row is not None and index is not None:
            cell = f"{'' if self.file else f'{self.name}!'}{column_letters(index)}{row}"
        return replace(fault, file=self.file, cell=cell, row=row if fault.table else None)


class Spot(NamedTuple):
    sheet: Sheet
    row: int
    column: int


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
class Found:
    """A table's rows as they stood in the sheets. The settings are a table of one row."""

    sheet: Sheet
    rows: list[dict[str, Any]] = field(default_factory=list)
    spots: list[Mapping[str, Spot]] = field(default_factory=list)
    """For each row, its cells."""
    header: dict[str, Spot] = field(default_factory=dict)

    def locate(self, fault: Fault) -> Fault:
        """The fault with the sheet's own row numbers, and its cell."""
        index = (fault.row or 1) - 1
        whole_column = fault.table and not fault.row
        spots = self.header if whole_column or index >= len(self.spots) else self.spots[index]
        message = re.sub(r"'[^']*'|\brow (\d+)", self._renumbered, fault.message)
        fault = replace(fault, message=message if fault.row else fault.message)
        if spot := spots.get(fault.column or ""):
            return spot.sheet.locate(fault, spot.row, spot.column)
        near = next(iter(spots.values()), None) if fault.row else None
        return (
            near.sheet.locate(fault, near.row, None)
            if near
            else self.sheet.locate(fault, None, None)
        )

    def _renumbered(self, match: re.Match[str]) -> str:
        if match[1] is None or not 0 < int(match[1]) <= len(self.spots):
            return match[0]
        return f"row {next(iter(self.spots[int(match[1]) - 1].values())).row}"


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def column_letters(index: int) -> str:
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
