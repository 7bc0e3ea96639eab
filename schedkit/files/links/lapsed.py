"""Rows that name what a link's filters left out, such as a link to an order that is closed."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import some_of
from schedkit.core.moments import BadCell
from schedkit.core.schema import Row, shapes_of, tables_of
from schedkit.files.sheets.draft import Draft

LAPSED = "about what a link drops"
_MOST_NAMED = 5


def drop_lapsed(model: type[BaseModel], draft: Draft) -> None:
    """In the tidied draft. Only a row that `lapses_with` that column goes; any other is a fault."""
    row_types, known, gone = tables_of(model), {}, {}
    for table, found in draft.found.items():
        if table is not None and found.filtered and isinstance(draft.data[table], list):
            known[table] = set(_names(row_types[table], draft.data[table]))
            gone[table] = {name.casefold() for name in _names(row_types[table], found.filtered)}
    for table, row_type in row_types.items():
        shapes = shapes_of(row_type).items()
        targets = {name: t for name, s in shapes if (t := s.column.refers_to) and t in gone}
        if not targets or not isinstance(rows := draft.data.get(table), list):
            continue
        lapsed: dict[int, str] = {}
        for number, row in enumerate(rows, 1):
            cells = {name: row.get(name) for name in targets} if isinstance(row, dict) else {}
            absent = {
                n: c for n, c in cells.items() if type(c) is str and c not in known[targets[n]]
            }
            left_out = [name for name, c in absent.items() if c.casefold() in gone[targets[name]]]
            moot = [name for name in left_out if name in row_type.lapses_with]
            if moot and len(left_out) == len(absent):
                lapsed[number] = absent[moot[0]]
                continue
            for name in left_out:
                cause = f"is not in table {targets[name]}, as its link leaves it out"
                row[name] = BadCell("" if moot else f"{absent[name]!r} {cause}")
        if lapsed:
            draft.remarks.notes.append(_note(table, lapsed))
            draft.leave_out(table, dict.fromkeys(lapsed, LAPSED))


def _names(row_type: type[Row], rows: list[Any]) -> Iterator[str]:
    for row in rows:
        if isinstance(row, dict) and isinstance(row.get(row_type.key[0]), str):
            yield from row_type.known_as(row, False)


def _note(table: str, lapsed: Mapping[int, str]) -> str:
    rows = f"1 row of {table} is" if len(lapsed) == 1 else f"{len(lapsed):,} rows of {table} are"
    return f"{rows} left out, as a link drops {some_of(map(repr, lapsed.values()), _MOST_NAMED)}."
