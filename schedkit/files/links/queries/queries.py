"""The sources of one instance, and the queries over them."""

import re
from collections.abc import Iterator, Mapping
from datetime import date

from schedkit.core.errors import Fault, InputError, did_you_mean
from schedkit.files.formats import limits
from schedkit.files.links.cells import Cells
from schedkit.files.links.exports import Exports
from schedkit.files.links.link import Query
from schedkit.files.links.queries.messages import Answer, Refusal, Run
from schedkit.files.links.queries.process import QueryProcess
from schedkit.files.links.queries.results import found_in
from schedkit.files.links.queries.sources import FileSource, QuerySource, Source, SourceReader
from schedkit.files.sheets.account import Account
from schedkit.files.sheets.axes import Axes
from schedkit.files.sheets.found import Found, LinkedPart, Remarks
from schedkit.files.values.habits import Part

_NAME = re.compile(r"\w[\w -]*")


class Queries:
    def __init__(self, exports: Exports, origin: date | None) -> None:
        self._exports, self._origin = exports, origin
        self._process = QueryProcess()
        self._sources: dict[str, Source] = {}
        """By their names in small letters."""
        self._used: set[str] = set()
        self._cells_left = limits.MOST_CELLS
        self._refusals: dict[tuple[str, str], InputError] = {}

    def close(self) -> None:
        self._process.close()

    def add(self, given: Mapping[str, FileSource | QuerySource], remarks: Remarks) -> None:
        """Raises InputError at the first that fails, since later ones may need it."""
        for name, entry in given.items():
            table = f"sources.{name}"
            if name.lower() in self._sources or not _NAME.fullmatch(name):
                raise InputError(Fault("needs a name of its own, in letters and digits", table))
            if isinstance(entry, QuerySource):
                source = self._run(entry.query, table, name)[1]
            else:
                reader = SourceReader(name, entry, self._exports, remarks)
                self._process.load(reader.read(self._origin))
                source = reader.source
            self._sources[name.lower()] = source

    def read(self, query: Query, table: str, axes: Axes, remarks: Remarks) -> Found:
        answer, source = self._run(query.query, table)
        cells = Cells(query, axes.row_type, table, remarks)
        found = found_in(answer, query.query, source, axes, cells, remarks)
        cells.finish(found, source.account, self._origin)
        if not query.units:
            remarks.doubts += _lost_units(query.query, source, table)
        # Numbers that pass through as text are read as in their files.
        habits = [one.habits for one in source.files()]
        marks = {one.mark for one in habits}
        alike = Part(decimal_point=all(one.decimal_point for one in habits))
        alike = alike._replace(mark=marks.pop() if len(marks) == 1 else None)
        found.parts = [LinkedPart(alike, source.account, query.unknown == "skip")]
        return found

    def unused(self) -> Iterator[Fault]:
        for name, source in () if self._refusals else self._sources.items():
            if name not in self._used:
                yield Fault("is read by no query", f"sources.{source.name}")

    def _run(self, sql: str, table: str, keep_as: str | None = None) -> tuple[Answer, Source]:
        if (table, sql) in self._refusals:
            raise self._refusals[table, sql]
        if self._process.stopped:
            raise InputError(Fault("is not read, since an earlier query was stopped", table))
        answer = self._process.run(Run(sql, self._cells_left, keep_as))
        if isinstance(answer, Answer) and answer.size * len(answer.columns) > self._cells_left:
            answer = Refusal(f"the queries give more than the limit of {limits.MOST_CELLS:,} cells")
            self.close()
        if isinstance(answer, Refusal):
            error = self._refusals[table, sql] = InputError(Fault(self._told(answer, sql), table))
            raise error
        self._cells_left -= answer.size * len(answer.columns)
        self._used.update(answer.sources)
        named = [self._sources[name] for name in answer.sources]
        inputs = {one.name: one for own in named for one in (own, *own.inputs)}
        account = Account("a query", answer.size)
        account.inputs = {name: one.account for name, one in inputs.items()}
        return answer, Source(keep_as or table, account, answer.columns, list(inputs.values()))

    def _told(self, refusal: Refusal, sql: str) -> str:
        named = [one for name, one in self._sources.items() if name in sql.lower()]
        text = refusal.message
        if refusal.unknown and not refusal.is_about_types:
            is_table = text.startswith("Table with")
            names = [one.name for one in self._sources.values()]
            known = names if is_table else [header for one in named for header in one.headers]
            listed = f"; there are {', '.join(map(repr, known[:30])) or 'no sources'}"
            text += did_you_mean(refusal.unknown, known) or listed
        for source in named if refusal.is_about_types else ():
            for header, cell in source.odd_cells.items():
                if header.lower() in sql.lower():
                    text += f"; {header!r} of {source.name} is text, because of {cell}"
        return f"line {refusal.line} of the query: {text}" if refusal.line else text


def _lost_units(sql: str, source: Source, table: str) -> Iterator[Fault]:
    for one in source.files():
        for header, unit in one.units.items():
            if header.lower() in sql.lower():
                cause = f"the cells under {header!r} of {one.name} are shown in {unit}"
                yield Fault(f"{cause}, but a query sees bare numbers; give it units", table)
