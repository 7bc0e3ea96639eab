"""What each sheet of the exports holds: its header row, and the kind of each column."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any, Literal

from schedkit.core.errors import InputError
from schedkit.dates import is_date
from schedkit.files.drafting.vocabulary import PLACEHOLDERS
from schedkit.files.formats import csv_files
from schedkit.files.formats.cells import Line, Sheet
from schedkit.files.links.exports import Exports
from schedkit.files.links.headers import cell_text, widest_line
from schedkit.files.sheets.axes import is_figure
from schedkit.files.values.units import is_unit, split_heading

Kind = Literal["number", "date", "clock", "flag", "text", "empty"]

_SAMPLE = 300
_FLAGS = ("yes", "no", "y", "n", "true", "false", "x", "ja", "nein")
_WEEK = re.compile(r"(?i)(w|wk|cw|kw|week)\.? ?\d\d?|[a-z]{3}[- ]\d\d")
# Any bytes decode in it, which is enough to find the headers.
FALLBACK_ENCODING = "latin-1"


@dataclass(eq=False)
class Profile:
    """One column of an export."""

    index: int
    heading: Any
    cells: list[Any]
    """With None where it is empty."""

    def __post_init__(self) -> None:
        self.header = "" if self.heading is None else cell_text(self.heading)
        self.words, self.unit = split_heading(self.header)
        self.counts = Counter(cell for cell in self.cells if cell is not None)
        texts = {cell: cell_text(cell) for cell in self.counts}
        self.placeholders = sorted({t for t in texts.values() if t.lower() in PLACEHOLDERS})
        self.values = [cell for cell, text in texts.items() if text.lower() not in PLACEHOLDERS]
        self.names = {texts[cell].casefold() for cell in self.values}
        kinds = Counter(map(kind_of, self.values[:_SAMPLE]))
        self.kind: Kind = kinds.most_common(1)[0][0] if kinds else "empty"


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
        body = [line for line in lines[len(above) + 1 :] if line.cells != self.header.cells]
        self.body = body[1:] if body and _holds_units(body[0]) else body
        indexes = sorted({*self.header.cells, *(min(line.cells) for line in body[:1])})
        self.columns = [
            Profile(at, self.header.cells.get(at), [line.cells.get(at) for line in self.body])
            for at in indexes
        ]

    def __str__(self) -> str:
        return self.path.name + ("" if self.is_alone else f", sheet {self.sheet.name}")


def survey(paths: Sequence[Path], encoding: str | None) -> Iterator[Source]:
    """A folder stands for the tables in it."""
    exports = Exports(Path())
    files = [
        file
        for path in paths
        for file in (csv_files.table_files(path) if path.is_dir() else [path])
    ]
    for path in dict.fromkeys(files):
        own = encoding
        try:
            sheets = exports.sheets(str(path), own)
        except InputError as error:
            if own or "encoding" not in str(error):
                raise
            sheets = exports.sheets(str(path), own := FALLBACK_ENCODING)
        filled = [sheet for sheet in sheets if any(sheet.lines())]
        for sheet in filled:
            is_alone = len(sheets) == 1 and (sheet.typed or bool(re.search(r"\d$", sheet.name)))
            yield Source(path, sheet, is_alone, own if sheet.typed else None)


def kind_of(cell: object) -> Kind:
    if isinstance(cell, date) or is_date(cell) or _WEEK.fullmatch(str(cell)):
        return "date"
    if isinstance(cell, time | timedelta) or re.fullmatch(r"\d+:\d\d(:\d\d)?", str(cell)):
        return "clock"
    if isinstance(cell, bool) or str(cell).lower() in _FLAGS:
        return "flag"
    return "number" if is_figure(cell) else "text"


def _holds_units(line: Line) -> bool:
    cells = line.cells.values()
    return all(
        isinstance(cell, str) and len(cell) < 12 and kind_of(cell) == "text" and is_unit(cell)
        for cell in cells
    )
