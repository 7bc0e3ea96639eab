"""Names that differ only in case, spacing or leading zeros, and so count as two things."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel, StringConstraints

from schedkit.core.errors import Fault
from schedkit.core.likeness import alike_pairs, difference
from schedkit.core.schema import Name, Row, shapes_of, tables_of
from schedkit.core.tables import name_tables

_Columns = Sequence[tuple[str, str]]
"""Tables and columns whose names are of one kind."""


def near_names(model: type[BaseModel], data: Mapping[str, Any]) -> Iterator[Fault]:
    """In the tidied data. A name that its table lacks is a fault already, and is left to that."""
    tables = {name: data[name] for name in tables_of(model) if isinstance(data.get(name), list)}
    every = [
        (table, name, shape.column)
        for table in tables
        for name, shape in shapes_of(tables_of(model)[table]).items()
    ]
    for table, row_type in tables_of(model).items():
        own = _name_columns(row_type)
        if table not in tables:
            uses = [(user, name) for user, name, column in every if column.source == table]
            yield from _compare(tables, uses if table in name_tables(model) else [])
        elif any(column.draws_on == table for _, _, column in every):
            yield from _compare(tables, [(table, name) for name in own])
        else:
            # The values of two attributes, say, have nothing to do with each other.
            scope = next((name for name in own if name in row_type.key and row_type.key[1:]), None)
            for name in own:
                yield from _compare(tables, [(table, name)], None if name == scope else scope)


def _name_columns(row_type: type[Row]) -> list[str]:
    """Those that bring in names, unlike references and free text."""
    return [
        name
        for name, field in row_type.model_fields.items()
        if Name in get_args(field.annotation)
        or any(isinstance(item, StringConstraints) for item in field.metadata)
        if not shapes_of(row_type)[name].column.source
    ]


def _compare(
    tables: Mapping[str, list[Any]], columns: _Columns, scope: str | None = None
) -> Iterator[Fault]:
    """One warning for each column, at the first row with a second spelling."""
    cells = {place: _texts(tables[place[0]], place[1]) for place in columns}
    groups: dict[str, dict[str, None]] = {}
    scopes = _texts(tables[columns[0][0]], scope) if scope else []
    for names in cells.values():
        if scope:
            for within, name in zip(scopes, names, strict=True):
                groups.setdefault(within, {})[name] = None
        else:
            groups.setdefault("", {}).update(dict.fromkeys(names))
    firsts = {within: pairs for within, names in groups.items() if (pairs := alike_pairs(names))}
    for (table, column), names in cells.items() if firsts else ():
        others = {
            index + 1: other
            for index, name in enumerate(names)
            if (other := firsts.get(scopes[index] if scope else "", {}).get(name))
        }
        for row, other in list(others.items())[:1]:
            where = next(place[0] for place in columns if other in cells[place])
            message = (
                f"{names[row - 1]!r} and {other!r}{f' in {where}' * (where != table)} differ only "
                f"in {difference(names[row - 1], other)}, but count as two. If they are one, "
                "spell them alike."
            )
            yield from Fault.for_rows(list(others), message, table, column)


def _texts(rows: list[Any], column: str) -> list[str]:
    cells = (row.get(column) if type(row) is dict else None for row in rows)
    return [cell if type(cell) is str else "" for cell in cells]
