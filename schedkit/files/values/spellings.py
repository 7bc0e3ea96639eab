"""A name that differs only in case from one name in its table is that name."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import Fault
from schedkit.core.schema import Row, shapes_of, tables_of
from schedkit.core.tables import name_tables, uses_of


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
        strays: dict[tuple[str, str], dict[str, None]] = {}
        for table, row, column in uses:
            if isinstance(name := row.get(column), str) and name not in main:
                strays.setdefault((table, column), {})[name] = None
        for (table, column), (first, *others) in strays.items() if main else ():
            more = f" and {len(others):,} more" if others else ""
            where = " or ".join(sorted({table for table, _, _ in uses} & required))
            message = f"names {first!r}{more}, which no row of {where} does"
            yield Fault(message + Fault.suggestion(first, main), table, None, column)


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
