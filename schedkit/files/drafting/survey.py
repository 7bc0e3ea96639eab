"""What each sheet of the exports holds: its header row, and the kind of each column."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any, Literal

from schedkit.core.errors import InputError
from schedkit.core.moments import BadCell
from schedkit.dates import is_date
from schedkit.files.drafting.headings import Fit, fit, meanings
from schedkit.files.drafting.vocabulary import listed, plain
from schedkit.files.formats import csv_files
from schedkit.files.formats.cells import Line, Sheet
from schedkit.files.links.exports import Exports
from schedkit.files.links.headers import cell_text, widest_line
from schedkit.files.sheets.axes import is_figure
from schedkit.files.sheets.totals import is_total
from schedkit.files.values.numbers import readings
from schedkit.files.values.units import is_unit

Kind = Literal["number", "date", "week", "clock", "flag", "text", "empty"]

_SAMPLE = 300
_WEEK = re.compile(r"(?i)(w|wk|cw|kw|week)\.? ?\d\d?|[a-z]{3}[- ]\d\d")
# Any bytes decode in it, which is enough to find the headers.
FALLBACK_ENCODING = "latin-1"


@dataclass(eq=False)
class Profile:
    """One column of an export."""

    heading: Any
    cells: list[Any]
    """With None where it is empty."""
    unit_below: str = ""
    """From a row of units under the headers."""
    turn: int = 0
    """From 1, among columns that share their header."""

    def __post_init__(self) -> None:
        self.header = "" if self.heading is None else cell_text(self.heading)
        texts = {cell: cell_text(cell) for cell in dict.fromkeys(self.cells) if cell is not None}
        empty = listed("cells", "empty")
        self.placeholders = sorted({text for text in texts.values() if text.lower() in empty})
        self.texts = {cell: text for cell, text in texts.items() if text.lower() not in empty}
        """Each value once, in the order of the rows."""
        self.names = {text.casefold() for text in self.texts.values()}
        kinds = Counter(map(kind_of, self.values[:_SAMPLE]))
        self.kind: Kind = kinds.most_common(1)[0][0] if kinds else "empty"

    @property
    def values(self) -> list[Any]:
        return list(self.texts)

    @property
    def label(self) -> str:
        """As a link names it."""
        return f"{self.header}_{self.turn}" if self.turn else self.header

    def means(self, name: str, least: Fit = Fit.NAMED) -> bool:
        return fit(self.header, name) >= least

    def is_harmless(self) -> bool:
        """Whether its header says that it has no bearing on a plan."""
        known = meanings(self.header).keys()
        return bool(known) and known <= {"aside", "customer", "identifier", "line", "unit"}

    def is_flag(self) -> bool:
        return self.kind == "flag" or (self.kind == "number" and self.names <= {"0", "1"})

    def counts_in_tens(self) -> bool:
        """As ERPs number the lines of an order."""
        return all(name.isdecimal() and name.endswith("0") for name in self.names)

    def numbers(self) -> list[float]:
        """Where the decimal mark is in doubt, the smaller reading."""
        options = (readings(text).values() for text in self.texts.values())
        return [min(own, key=abs) for own in options if own]


@dataclass(eq=False)
class Source:
    path: Path
    sheet: Sheet
    is_alone: bool
    """Whether the file has no other sheet."""
    encoding: str | None

    def __post_init__(self) -> None:
        self.header, lines = widest_line(self.sheet), list(self.sheet.lines())
        above = [line for line in lines if line.number < self.header.number]
        self.titles = [cell_text(cell) for line in reversed(above) for cell in line.cells.values()]
        self.name = self.path.stem if self.is_alone else self.sheet.name
        body = [line for line in lines[len(above) + 1 :] if self._is_data(line)]
        units = body.pop(0).cells if body and _holds_units(body[0]) else {}
        self.body = body
        indexes = sorted({*self.header.cells, *(min(line.cells) for line in body[:1])})
        self.columns = [
            Profile(
                self.header.cells.get(at), [_cell(line, at) for line in body], units.get(at, "")
            )
            for at in indexes
        ]
        counts, seen = Counter(column.header for column in self.columns), Counter[str]()
        for column in (column for column in self.columns if counts[column.header] > 1):
            seen[column.header] += 1
            column.turn = seen[column.header]

    @property
    def captions(self) -> list[str]:
        """The texts that may say what a matrix holds, the nearest first."""
        return [self.columns[0].header, *self.titles, self.name]

    def _is_data(self, line: Line) -> bool:
        first = next(iter(line.cells.values()))
        is_ruled = isinstance(first, str) and first.startswith(("*", "---", "==="))
        return line.cells != self.header.cells and not is_ruled and not is_total(first)

    def __str__(self) -> str:
        return self.path.name + ("" if self.is_alone else f", sheet {self.sheet.name}")


@dataclass
class Survey:
    sources: list[Source] = field(default_factory=list)
    unread: dict[Path, InputError] = field(default_factory=dict)
    """Files in a folder that could not be read."""


def survey(paths: Sequence[Path], encoding: str | None) -> Survey:
    """A folder stands for the tables in it."""
    exports, found = Exports(Path()), Survey()
    files = (
        f for path in paths for f in (csv_files.table_files(path) if path.is_dir() else [path])
    )
    for path in dict.fromkeys(files):
        try:
            found.sources += _sources(exports, path, encoding)
        except InputError as error:
            if path in paths:
                raise
            found.unread[path] = error
    return found


def _sources(exports: Exports, path: Path, encoding: str | None) -> Iterator[Source]:
    try:
        sheets = exports.sheets(str(path), encoding)
    except InputError as error:
        if encoding or "encoding" not in str(error):
            raise
        sheets = exports.sheets(str(path), encoding := FALLBACK_ENCODING)
    for sheet in (sheet for sheet in sheets if any(sheet.lines())):
        is_alone = len(sheets) == 1 and (sheet.typed or bool(re.search(r"\d$", sheet.name)))
        yield Source(path, sheet, is_alone, encoding if sheet.typed else None)


def kind_of(cell: object) -> Kind:
    if isinstance(cell, date) or is_date(cell):
        return "date"
    if _WEEK.fullmatch(str(cell)):  # Or a name, such as W1.
        return "week"
    if isinstance(cell, time | timedelta) or re.fullmatch(r"\d+:\d\d(:\d\d)?", str(cell)):
        return "clock"
    if plain(str(cell)) in listed("cells", "yes") | listed("cells", "no"):
        return "flag"
    return "number" if is_figure(cell) else "text"


def _cell(line: Line, index: int) -> object:
    cell = line.cells.get(index)
    return None if isinstance(cell, BadCell) else cell


def _holds_units(line: Line) -> bool:
    cells = line.cells.values()
    return all(
        isinstance(cell, str) and len(cell) < 12 and kind_of(cell) == "text" and is_unit(cell)
        for cell in cells
    )
