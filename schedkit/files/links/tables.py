"""Replaces the links in an instance by their rows."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import Fault, InputError
from schedkit.core.schema import tables_of
from schedkit.files.formats import limits
from schedkit.files.formats.cells import Sheet
from schedkit.files.links.exports import Exports
from schedkit.files.links.link import InFile, Link, Query, is_link, parse_link
from schedkit.files.links.queries.queries import Queries
from schedkit.files.links.queries.sources import FileSource, QuerySource, parse_source
from schedkit.files.links.rows import LinkedRows
from schedkit.files.sheets.axes import Axes
from schedkit.files.sheets.draft import Draft
from schedkit.files.sheets.found import Found, LinkedPart, Remarks
from schedkit.files.sheets.from_sheets import read_table, read_tables
from schedkit.files.values.habits import Part
from schedkit.files.values.names import match_name

Entry = Link | Query | InputError | dict[str, Any]
"""A link as it was understood, what is wrong with it, or a row that is typed in."""


def resolve(model: type[BaseModel], draft: Draft, folder: Path, origin: date | None) -> list[Path]:
    """A table may also be a Sheet. Returns the files that were read."""
    reader = _Reader(model, draft, Exports(folder), origin)
    try:
        reader.read_all()
    finally:
        if reader.queries:
            reader.queries.close()
    return reader.exports.paths


class _Reader:
    def __init__(
        self, model: type[BaseModel], draft: Draft, exports: Exports, origin: date | None
    ) -> None:
        self._model, self._draft, self.exports, self._origin = model, draft, exports, origin
        self._sources = _take_sources(model, draft.data)
        self._given = _take_linked(model, draft.data)
        self._entries = {
            table: list(_entries(own, model, table))
            for table, own in self._given.items()
            if not isinstance(own, Sheet)
        }
        self.queries: Queries | None = None

    def read_all(self) -> None:
        entries = [*self._sources.values(), *chain(*self._entries.values())]
        # First, so that its process starts while the files are read.
        if self._sources or any(isinstance(entry, Query) for entry in entries):
            self.queries = Queries(self.exports, self._origin)
        _check_size([entry for entry in entries if isinstance(entry, InFile)], self.exports)
        if self.queries:
            self.queries.add(self._sources, self._draft.remarks)
        read_tables(self._model, list(self._given), self._table, self._draft)
        if self.queries:
            self._draft.remarks.doubts += self.queries.unused()

    def _table(self, table: str, axes: Axes, remarks: Remarks) -> Found:
        if table not in self._entries:
            return read_table([(self._given[table], "")], axes, remarks)
        whole, faults = Found(Sheet(table, [])), list[Fault]()
        for entry in self._entries[table]:
            try:
                whole.extend(self._part(entry, table, axes, remarks))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)
        return whole

    def _part(self, entry: Entry, table: str, axes: Axes, remarks: Remarks) -> Found:
        if isinstance(entry, InputError):
            raise entry
        if isinstance(entry, Query):
            assert self.queries is not None
            return self.queries.read(entry, table, axes, remarks)
        if not isinstance(entry, Link):
            return Found(Sheet(table, []), [entry], [{}], parts=[LinkedPart()])
        sheet, account = self.exports.open(entry, table)
        linked = LinkedRows(entry, sheet, account, table, axes, remarks)
        found = linked.read(self._origin)
        if len(axes.row_type.key) == 1:
            found.filtered = linked.filtered()
        habits = Part(decimal_point=sheet.decimal_point, mark=entry.decimal)
        found.parts = [LinkedPart(habits, account, entry.unknown == "skip")]
        return found


def _take_sources(
    model: type[BaseModel], data: dict[str, Any]
) -> dict[str, FileSource | QuerySource]:
    key = next((key for key in data if match_name(key, ["sources"])), None)
    if key is None or "sources" in model.model_fields or not isinstance(data[key], Mapping):
        return {}
    return {str(name): parse_source(str(name), entry) for name, entry in data.pop(key).items()}


def _take_linked(model: type[BaseModel], data: dict[str, Any]) -> dict[str, Any]:
    row_types, linked = tables_of(model), {}
    for key, given in list(data.items()):
        if table := match_name(key, row_types):
            listed = given if isinstance(given, list) else []
            has_links = any(is_link(entry, row_types[table]) for entry in listed)
            if has_links or isinstance(given, Mapping | Sheet):
                linked[table] = data.pop(key)
    return linked


def _entries(given: Any, model: type[BaseModel], table: str) -> Iterator[Entry]:
    row_type = tables_of(model)[table]
    for entry in given if isinstance(given, list) else [given]:
        try:
            is_typed = entry is not given and not is_link(entry, row_type)
            yield entry if is_typed else parse_link(entry, row_type, table)
        except InputError as error:
            yield error


def _check_size(links: list[InFile], exports: Exports) -> None:
    cells, most = 0, limits.MOST_LINKED_CELLS
    for link in links:
        try:
            sheet = exports.open(link, "")[0]
        except InputError:
            continue  # It is reported with its table.
        is_whole = not isinstance(link, Link) or link.columns is None or link.across
        cells += sum(map(len, sheet.rows)) if is_whole else len(sheet.rows) * len(link.headers())
        if cells > most:
            raise InputError(f"its links read more than the limit of {most:,} cells in all")
