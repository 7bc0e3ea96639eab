"""A grid of cells, from a workbook or a CSV file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from schedkit.core.errors import Fault

SHEET_NAME_LENGTH = 31


class Formatted(float):
    """A number that its cell shows with a word or a sign after it, as `30 min`."""

    suffix: str

    def __new__(cls, number: float, suffix: str) -> Self:
        cell = super().__new__(cls, number)
        cell.suffix = suffix
        return cell

    def __reduce__(self) -> tuple[type[Self], tuple[float, str]]:
        return type(self), (float(self), self.suffix)


class Padded(int):
    """A whole number that its cell shows with leading zeros, as `004711`."""

    shown: str

    def __new__(cls, number: int, shown: str) -> Self:
        cell = super().__new__(cls, number)
        cell.shown = shown
        return cell

    def __reduce__(self) -> tuple[type[Self], tuple[int, str]]:
        return type(self), (int(self), self.shown)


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
    """Unless it is the file that is being read."""
    decimal_point: bool = True
    """False where the separator suggests a country in which 1.234 is a thousand and more."""
    typed: bool = False
    """True for a CSV file, whose rows are as long as they were typed."""
    is_frame: bool = False
    """True for a DataFrame, whose rows count from below the header."""
    unreadable: str | None = None
    carried: dict[int, set[int]] = field(default_factory=dict)
    """By row number, the cells that repeat the one above because the two are merged."""
    spans: dict[int, dict[int, int]] = field(default_factory=dict)
    """By row number, the first and the last column of each cell that is merged across."""
    hidden_rows: set[int] = field(default_factory=set)
    """The numbers of the filled rows that are hidden, by hand or by a filter."""
    hints: dict[int, Hint] = field(default_factory=dict)
    hidden: bool = False
    heading: str | None = None
    """If set, the sheet is laid out for printing, with this at the top of each page."""

    def lines(self, only: Sequence[int] | None = None) -> Iterator[Line]:
        """With `only`, of those columns alone."""
        for number, row in enumerate(self.rows, 1):
            width = len(row)
            # As `is_blank`, without a call for each cell.
            cells = {
                index: value
                for index in (range(width) if only is None else only)
                if index < width and (value := row[index]) is not None
                if type(value) is not str or value.strip()
            }
            if cells:
                yield Line(number, cells)

    def fault(self, message: str, row: int | None = None, index: int | None = None) -> Fault:
        return self.locate(Fault(message, self.name), row, index)

    def locate(self, fault: Fault, row: int | None, index: int | None) -> Fault:
        cell = None
        if self.is_frame:
            row = row - 1 or None if row else None
        elif row is not None and index is not None:
            cell = f"{'' if self.typed else f'{self.name}!'}{column_letters(index)}{row}"
        return replace(fault, file=self.file, cell=cell, row=row if fault.table else None)


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def column_letters(index: int) -> str:
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
