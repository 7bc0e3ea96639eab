"""Replaces the links in an instance by their rows."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import Fault, InputError
from schedkit.core.moments import BadCell
from schedkit.core.schema import Row, tables_of
from schedkit.files.formats.cells import Sheet
from schedkit.files.links.exports import Exports
from schedkit.files.links.headers import choose_sheet
from schedkit.files.links.link import is_link, parse_link
from schedkit.files.links.rows import LinkedRows
from schedkit.files.sheets.axes import Axes
from schedkit.files.sheets.draft import Draft
from schedkit.files.sheets.found import Found, Remarks
from schedkit.files.sheets.from_sheets import read_table, read_tables
from schedkit.files.values.habits import Part
from schedkit.files.values.names import match_name


def resolve(model: type[BaseModel], draft: Draft, folder: Path, origin: date | None) -> list[Path]:
    """A table may also be a Sheet. Returns the files that were read."""
    row_types, exports, entries = tables_of(model), Exports(folder), {}
    for key, given in list(draft.data.items()):
        if table := match_name(key, row_types):
            listed = given if isinstance(given, list) else []
            if isinstance(given, Mapping | Sheet) or any(
                is_link(e, row_types[table]) for e in listed
            ):
                entries[table] = draft.data.pop(key)

    def read(table: str, axes: Axes, remarks: Remarks) -> Found:
        if isinstance(given := entries[table], Sheet):
            return read_table([(given, "")], axes, remarks)
        whole, faults = Found(Sheet(table, [])), list[Fault]()
        for entry in given if isinstance(given, list) else [given]:
            if entry is not given and not is_link(entry, row_types[table]):
                _extend(whole, Found(whole.sheet, [entry], [{}]), Part())
                continue
            try:
                link = parse_link(entry, row_types[table], table)
                sheet = choose_sheet(exports.sheets(link.file, link.encoding), link, table)
                linked = LinkedRows(link, sheet, table, axes, remarks)
                found = linked.read(origin)
                if len(row_types[table].key) == 1:
                    found.filtered = linked.filtered()
                _extend(whole, found, Part(slice(None), sheet.decimal_point, link.decimal))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)
        return whole

    read_tables(model, list(entries), read, draft)
    return exports.paths


def count_once(model: type[BaseModel], draft: Draft) -> None:
    """In the tidied, linked tables with a key: rows that agree are one.

    Two links may also each give some of a row's columns.
    """
    for table, found in draft.found.items():
        if table is not None and found.parts and tables_of(model)[table].key:
            _count_once(tables_of(model)[table], draft.data[table], found)


def _extend(whole: Found, found: Found, part: Part) -> None:
    if not whole.parts:
        whole.sheet = found.sheet
    whole.parts.append(
        part._replace(rows=slice(len(whole.rows), len(whole.rows) + len(found.rows)))
    )
    whole.rows += found.rows
    whole.spots += found.spots
    whole.filtered += found.filtered
    whole.header = found.header | whole.header


def _count_once(row_type: type[Row], rows: list[Any], found: Found) -> None:
    first: dict[tuple[object, ...], int] = {}
    kept = []
    for part in found.parts:
        for number in range(len(rows))[part.rows]:
            row = rows[number]
            if not isinstance(row, dict) or any(isinstance(v, BadCell) for v in row.values()):
                kept.append(number)
                continue
            key = tuple(map(repr, map(row.get, row_type.key)))
            earlier = first.setdefault(key, number)
            if any(rows[earlier].get(n, row[n]) != row[n] for n in row_type.varies_in if n in row):
                earlier = first.setdefault((*key, *map(row.get, row_type.varies_in)), number)
            other = rows[earlier]
            if earlier < part.rows.start and all(other.get(n, v) == v for n, v in row.items()):
                other |= row
                found.spots[earlier] = {**found.spots[number], **found.spots[earlier]}
            elif earlier == number or row != other:
                kept.append(number)
    rows[:], found.spots = [rows[number] for number in kept], [found.spots[n] for n in kept]
