"""A name that differs from another only in case, or in zeros that its cell shows, is that name."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel

from schedkit.core.errors import Fault
from schedkit.core.schema import Row, shapes_of, tables_of
from schedkit.core.tables import name_tables, uses_of


class Shown(NamedTuple):
    """A name that is stored as a number, but shown with leading zeros."""

    table: str
    row: dict[str, Any]
    column: str
    text: str


def restore_zeros(model: type[BaseModel], data: Mapping[str, Any], cells: Sequence[Shown]) -> None:
    """In the tidied `data`, each takes its zeros if another name of its kind is spelt so."""
    sources = {
        (table, name): shape.column.source
        for table, row_type in (tables_of(model).items() if cells else ())
        for name, shape in shapes_of(row_type).items()
        if shape.kind == "text"
    }
    # The kind of a name is the table that lists it, if any does.
    kinds = {(t, n): s or (t if t in sources.values() else None) for (t, n), s in sources.items()}
    used = {
        (kind, row[name])
        for (table, name), kind in kinds.items()
        if isinstance(data.get(table), list)
        for row in data[table]
        if isinstance(row, dict) and type(row.get(name)) is str
    }
    for table, row, column, text in cells:
        if (kinds[table, column], text) in used:
            row[column] = text


def respell(
    model: type[BaseModel],
    data: Mapping[str, Any],
    owner: type[BaseModel],
    named: Mapping[str, Any],
) -> None:
    """The names in the tidied `data`, by the `owner`'s tables in `named`."""
    for target, row_type in tables_of(owner).items():
        cells = [
            (row, column)
            for _, row, column in uses_of(model, data, target)
            if isinstance(row, dict) and type(row.get(column)) is str
        ]
        used, listed = dict.fromkeys(row[column] for row, column in cells), named.get(target)
        if used and isinstance(listed, list | tuple):
            spelt = _spellings(used, _names_in(row_type, listed))
        else:  # The first spelling is the name.
            first = {name.casefold(): name for name in reversed(used)}
            spelt = _spellings(used, first.values())
        for row, column in cells if spelt else ():
            row[column] = spelt.get(row[column], row[column])


def stray_names(model: type[BaseModel], data: Mapping[str, Any]) -> Iterator[Fault]:
    """Where a table of names is left out, a misspelt name in a side table would pass for new."""
    required = {table for table in tables_of(model) if model.model_fields[table].is_required()}
    for target in (table for table in name_tables(model) if data.get(table) is None):
        uses = [(t, row, c) for t, row, c in uses_of(model, data, target) if isinstance(row, dict)]
        main = {str(row.get(column)) for table, row, column in uses if table in required}
        # What a row draws on, such as a bought material, need not be made.
        drawn = {
            row[column]
            for table, row, column in uses
            if _is_drawn_on(tables_of(model)[table], column) and type(row.get(column)) is str
        }
        known = main | (drawn - Fault.lookalikes(drawn, main).keys())
        strays: dict[tuple[str, str], dict[str, None]] = {}
        for table, row, column in uses:
            if isinstance(name := row.get(column), str) and name not in known:
                strays.setdefault((table, column), {})[name] = None
        for (table, column), (first, *others) in strays.items() if main else ():
            more = f" and {len(others):,} more" if others else ""
            where = " or ".join(sorted({table for table, _, _ in uses} & required))
            message = f"names {first!r}{more}, which no row of {where} does"
            yield Fault(message + Fault.suggestion(first, main), table, None, column)


@functools.cache
def _is_drawn_on(row_type: type[Row], column: str) -> bool:
    """Whether it names a second thing of the kind that the row is about."""
    shapes, about = shapes_of(row_type), row_type.lapses_with
    alike = (shapes[own].column.source == shapes[column].column.source for own in about)
    return column not in about and any(alike)


def _names_in(row_type: type[Row], rows: Iterable[Any]) -> list[str]:
    """The names by which rows are known, and the groups that a `draws_on` may name."""
    shapes = shapes_of(row_type).items()
    columns = [name for name, shape in shapes if shape.kind == "text" and not shape.column.source]
    records = [row if isinstance(row, dict) else getattr(row, "__dict__", {}) for row in rows]
    keyed = [row for row in records if row_type.key and isinstance(row.get(row_type.key[0]), str)]
    known = [name for row in keyed for name in row_type.known_as(row, False)]
    return known + [row[n] for n in columns for row in records if isinstance(row.get(n), str)]


def _spellings(used: Iterable[str], names: Iterable[str]) -> dict[str, str]:
    alike: dict[str, set[str]] = {}
    for name in names:
        alike.setdefault(name.casefold(), set()).add(name)
    options = {name: alike.get(name.casefold(), set()) for name in used}
    return {
        name: next(iter(own)) for name, own in options.items() if len(own - {name}) == len(own) == 1
    }
