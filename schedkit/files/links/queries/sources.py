"""An export as a table that queries can read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from pydantic import Field

from schedkit.core.errors import Fault, InputError, unknown_name
from schedkit.core.moments import BadCell
from schedkit.core.schema import Name, Record
from schedkit.files.formats import limits
from schedkit.files.formats.cells import Line
from schedkit.files.links.date_formats import format_fault, read_formatted
from schedkit.files.links.exports import Exports
from schedkit.files.links.headers import cell_text, find_header
from schedkit.files.links.link import InFile, parsed, spelt_keys, texts
from schedkit.files.links.queries.columns import (
    comparable,
    error_text,
    habits_of,
    typed,
    unit_shown,
)
from schedkit.files.links.queries.messages import Load, TextColumn
from schedkit.files.links.selection import Selection, Values
from schedkit.files.sheets.account import Account
from schedkit.files.sheets.found import Remarks
from schedkit.files.sheets.totals import take_out_totals, total_rows
from schedkit.files.values.habits import Part
from schedkit.files.values.names import match_name

ROW = "_row"


class FileSource(InFile):
    header: str | None = None
    empty: list[str] = Field(default_factory=list)
    formats: dict[str, str] = Field(default_factory=dict)

    def headers(self) -> list[str]:
        return [self.header] if self.header else []


class QuerySource(Record):
    query: Name


@dataclass
class Source:
    name: str
    account: Account
    headers: list[str]
    inputs: list["Source"] = field(default_factory=list)
    """If it is a query: the sources that it reads, and those that they read."""
    habits: Part = field(default_factory=Part)
    odd_cells: dict[str, str] = field(default_factory=dict)
    """By header, why a column that has numbers or dates is text."""
    units: dict[str, str] = field(default_factory=dict)
    """By header, the unit that all its cells are shown with."""
    errors: dict[str, BadCell] = field(default_factory=dict)
    """By the text that stands for each."""

    def files(self) -> list["Source"]:
        """Those that it comes from in the end."""
        return [one for one in (self, *self.inputs) if not one.inputs]


def parse_source(name: str, entry: object) -> FileSource | QuerySource:
    table = f"sources.{name}"
    if not isinstance(entry, Mapping):
        raise InputError(Fault("must have a file, or a query", table))
    data = spelt_keys(entry, FileSource, QuerySource)
    if "query" in data:
        return parsed(QuerySource, data, table, "source")
    return parsed(FileSource, data | {"empty": texts(data.get("empty", []))}, table, "source")


class SourceReader:
    def __init__(self, name: str, given: FileSource, exports: Exports, remarks: Remarks) -> None:
        self._table = f"sources.{name}"
        sheet, account = exports.open(given, self._table)
        self._given, self._sheet, self._remarks = given, sheet, remarks
        header = find_header(sheet, given.headers(), self._table, repeats_ok=True)
        self._selection = Selection(sheet, header, account, self._table, remarks)
        self._heading = [header.line]
        habits = Part(decimal_point=sheet.decimal_point, mark=given.decimal)
        self.source = Source(name, account, [], habits=habits)

    def read(self, origin: date | None) -> Load:
        body, source = self._body(), self.source
        headers = self._headers(body)
        if len(headers) * len(body) > limits.MOST_LINKED_CELLS:
            message = f"spans more than the limit of {limits.MOST_LINKED_CELLS:,} cells"
            raise InputError(Fault(message, self._table, file=self._sheet.file))
        source.headers = [*headers.values(), ROW]
        cells = {name: [line.cells.get(at) for line in body] for at, name in headers.items()}
        self._clear(cells)
        self._apply_formats(cells, body, origin)
        for name, own in cells.items():
            cells[name] = self._comparable(name, own)
        distinct = {n: [c for c in dict.fromkeys(own) if c is not None] for n, own in cells.items()}
        habits, columns = habits_of(distinct.values(), source.habits), []
        for name, own in cells.items():
            column, odd = typed(name, own, distinct[name], habits)
            columns.append(column)
            if odd is not None:
                source.odd_cells[name] = f"{cell_text(odd)!r} in row {body[own.index(odd)].number}"
        if len(habits.marks) == 1:
            source.habits = source.habits._replace(mark=next(iter(habits.marks)))
        rows = TextColumn(ROW, "BIGINT", " ".join([str(line.number) for line in body]), " ")
        return Load(source.name, len(body), [*columns, rows])

    def _body(self) -> list[Line]:
        sheet, account, body = self._sheet, self.source.account, self._selection.body()
        # Cells of the header that are merged downwards make those rows one.
        while body and body[0].number == self._heading[-1].number + 1:
            if body[0].number not in sheet.carried:
                break
            self._heading.append(body.pop(0))
            account.total -= 1
        columns = self._heading[0].cells.keys() | {0}
        totals = total_rows(body, columns, columns)
        account.leave_out("totals", take_out_totals(sheet, body, totals, self._remarks))
        self._selection.warn_of_hidden(body)
        return body

    def _headers(self, body: list[Line]) -> dict[int, str]:
        """SQL ignores case, so names that differ in nothing else get a number too."""
        filled = set[int]().union(*(line.cells for line in (*self._heading, *body)))
        names, taken = {}, {ROW}
        for index in sorted(filled):
            words = " ".join(dict.fromkeys(self._words_over(index))).replace("\0", "")
            name = first = words.encode(errors="replace").decode() or f"column_{index + 1}"
            number = 1
            while name.lower() in taken:
                name = f"{first}_{(number := number + 1)}"
            taken.add(name.lower())
            names[index] = name
        return names

    def _words_over(self, index: int) -> Iterator[str]:
        for line in self._heading:
            spans = self._sheet.spans.get(line.number, {}).items()
            first = next((left for left, right in spans if left <= index <= right), index)
            if first in line.cells:
                yield cell_text(line.cells[first])

    def _clear(self, cells: dict[str, list[Any]]) -> None:
        nothing, counts = Values(self._given.empty), {}
        for name, own in cells.items() if nothing else ():
            cleared = {cell for cell in set(own) - {None} if cell in nothing}
            counts[name] = sum(cell in cleared for cell in own)
            cells[name] = [None if cell in cleared else cell for cell in own]
        self.source.account.note("read as empty", counts)

    def _apply_formats(
        self, cells: dict[str, list[Any]], body: list[Line], origin: date | None
    ) -> None:
        for given, pattern in self._given.formats.items():
            if (name := match_name(given, cells)) is None or format_fault(pattern):
                cause = format_fault(pattern) or f"has the {unknown_name('header', given, cells)}"
                raise InputError(Fault(f"the source's formats: {cause}", self._table))
            dates = {c: read_formatted(c, pattern, origin) for c in set(cells[name]) - {None}}
            cells[name] = list(map(dates.get, cells[name]))
            for line, cell in zip(body, cells[name], strict=True):
                if isinstance(cell, BadCell):
                    fault = Fault(cell.message, self._table, header=name)
                    self._remarks.faults.append(self._sheet.locate(fault, line.number, None))

    def _comparable(self, name: str, cells: list[Any]) -> list[Any]:
        plain = comparable(cells)
        if plain is not cells:
            self.source.errors |= {error_text(c): c for c in cells if isinstance(c, BadCell)}
            if unit := next(filter(None, map(unit_shown, plain)), None):
                self.source.units[name] = unit
        return plain
