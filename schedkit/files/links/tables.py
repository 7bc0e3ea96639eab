"""Replaces the links in an instance by their rows."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import Fault, InputError
from schedkit.core.schema import tables_of
from schedkit.files.formats import limits
from schedkit.files.formats.cells import Sheet
from schedkit.files.links.exports import Exports
from schedkit.files.links.headers import choose_sheet
from schedkit.files.links.link import Link, Query, is_link, parse_link
from schedkit.files.links.rows import LinkedRows
from schedkit.files.links.selection import NONE_KEPT
from schedkit.files.sheets.axes import Axes
from schedkit.files.sheets.draft import Draft
from schedkit.files.sheets.found import Found, LinkedPart, Remarks
from schedkit.files.sheets.from_sheets import read_table, read_tables
from schedkit.files.values.habits import Part
from schedkit.files.values.names import match_name

# Several links may go through one file, but not without end.
_TIMES_OVER = 5

Entry = Link | Query | InputError | dict[str, Any]
"""A link as it was understood, what is wrong with it, or a row that is typed in."""


def resolve(model: type[BaseModel], draft: Draft, folder: Path, origin: date | None) -> list[Path]:
    """A table may also be a Sheet. Returns the files that were read."""
    exports, given = Exports(folder), _take_linked(model, draft.data)
    entries = {
        table: list(_entries(own, model, table))
        for table, own in given.items()
        if not isinstance(own, Sheet)
    }
    _check_size([one for own in entries.values() for one in own if isinstance(one, Link)], exports)

    def read_part(entry: Entry, table: str, axes: Axes, remarks: Remarks) -> Found:
        if isinstance(entry, InputError):
            raise entry
        if not isinstance(entry, Link):
            return Found(Sheet(table, []), [entry], [{}], parts=[LinkedPart()])
        sheet = choose_sheet(exports.sheets(entry.file, entry.encoding), entry, table)
        linked = LinkedRows(entry, sheet, table, axes, remarks)
        found = linked.read(origin)
        if len(axes.row_type.key) == 1:
            found.filtered = linked.filtered()
        habits = Part(decimal_point=sheet.decimal_point, mark=entry.decimal)
        found.parts = [LinkedPart(habits, linked.account, entry.unknown == "skip")]
        return found

    def read(table: str, axes: Axes, remarks: Remarks) -> Found:
        if table not in entries:
            return read_table([(given[table], "")], axes, remarks)
        whole, faults = Found(Sheet(table, [])), list[Fault]()
        for entry in entries[table]:
            try:
                whole.extend(read_part(entry, table, axes, remarks))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)
        return whole

    read_tables(model, list(given), read, draft)
    return exports.paths


def accounts(model: type[BaseModel], draft: Draft) -> Iterator[str]:
    """One line for each link."""
    for table in tables_of(model):
        for part in draft.found[table].parts if table in draft.found else ():
            if part.account:
                yield f"{table}: {part.account}"


def emptied_tables(draft: Draft) -> Iterator[Fault]:
    told = {doubt.table for doubt in draft.remarks.doubts if doubt.message.startswith(NONE_KEPT)}
    for table, found in draft.found.items():
        read = [part.account for part in found.parts if part.account and part.account.total]
        if read and table and table not in told and not draft.data[table]:
            yield Fault(f"has lost all its rows: {'; '.join(map(str, read))}", table)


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


def _check_size(links: list[Link], exports: Exports) -> None:
    cells, most = 0, _TIMES_OVER * limits.MOST_CELLS
    for link in links:
        try:
            sheet = choose_sheet(exports.sheets(link.file, link.encoding), link, "")
        except InputError:
            continue  # It is reported with its table.
        is_whole = link.columns is None or link.across
        cells += sum(map(len, sheet.rows)) if is_whole else len(sheet.rows) * len(link.headers())
        if cells > most:
            raise InputError(f"its links read more than the limit of {most:,} cells in all")
