"""Brings names, keywords and numbers, as any format may hold them, into their one spelling."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import Fault
from schedkit.core.moments import BadCell
from schedkit.core.schema import shapes_of, tables_of
from schedkit.files.formats.cells import Padded, is_blank
from schedkit.files.values.amounts import agree_units
from schedkit.files.values.cell import holds_dates, read_cell
from schedkit.files.values.habits import Habits, Part
from schedkit.files.values.lookalikes import swapped_dates
from schedkit.files.values.names import match_name
from schedkit.files.values.spellings import Shown, restore_zeros
from schedkit.files.values.units import Marked

NOTHING = "none"
"""Stands for no value where a blank would bring in a default."""
_REPEATING = (str, int, date)


def tidy(
    model: type[BaseModel],
    data: Mapping[str, Any],
    parts: Mapping[str | None, Sequence[Part]] | None = None,
) -> tuple[dict[str, Any], list[Fault], list[str]]:
    """The tidied data, the doubts and the notes. `parts` is by table; None is the settings."""
    settings = _Keys(model).matched(data)
    tables: dict[str | None, tuple[type[BaseModel], list[Any]]] = {None: (model, [settings])}
    for name, row_type in tables_of(model).items():
        if isinstance(settings.get(name), list):
            keys = _Keys(row_type)
            settings[name] = [
                keys.matched(r) if isinstance(r, Mapping) else r for r in settings[name]
            ]
            tables[name] = row_type, settings[name]
    pieces = [
        _Piece(table, owner, part, _records(rows[part.rows]))
        for table, (owner, rows) in tables.items()
        for part in (parts or {}).get(table) or [Part()]
    ]
    shown = [piece.habits for piece in pieces]
    doubts = [doubt for piece in pieces for doubt in piece.tidy(piece.habits.among(shown))]
    records = {table: (owner, _records(rows)) for table, (owner, rows) in tables.items()}
    restore_zeros(model, settings, [cell for piece in pieces for cell in piece.padded])
    agreed = agree_units(records)
    return settings, doubts + agreed.doubts, agreed.notes


def _records(rows: list[Any]) -> list[dict[str, Any]]:
    return [row for row in rows if isinstance(row, dict)]


class _Piece:
    """The rows that one file gave to one table. Long tables repeat values, so each is read once."""

    def __init__(
        self, table: str | None, model: type[BaseModel], part: Part, rows: list[dict[str, Any]]
    ) -> None:
        self._table, self._model, self._rows = table, model, rows
        present = set().union(*rows)
        self._shapes = {name: s for name, s in shapes_of(model).items() if name in present}
        self._cells = {name: [row.get(name) for row in rows] for name in self._shapes}
        numbers = [name for name, shape in self._shapes.items() if shape.kind == "number"]
        self._dated = [name for name, shape in self._shapes.items() if holds_dates(shape)]
        self.habits = Habits.shown(part, self._texts(numbers), self._texts(self._dated))
        self.padded: list[Shown] = []

    def tidy(self, habits: Habits) -> Iterator[Fault]:
        for name in self._dated:
            if doubt := swapped_dates(self._cells[name]):
                yield Fault(doubt, self._table, None, name)
        for name, shape in self._shapes.items():
            known: dict[object, object] = {}
            for row, value in zip(self._rows, self._cells[name], strict=True):
                if value is None:
                    continue
                # Other types have equal values that mean different things, as True and 1 do.
                repeats = type(value.value if type(value) is Marked else value) in _REPEATING
                if repeats and value in known:
                    row[name] = known[value]
                elif is_blank(value):
                    del row[name]
                else:
                    if type(value) is Padded and shape.kind == "text" and self._table:
                        self.padded.append(Shown(self._table, row, name, value.shown))
                    cell = read_cell(value, shape, habits, self._table is None)
                    is_nothing = cell == NOTHING and _takes_nothing(self._model, name)
                    row[name] = None if is_nothing else cell
                    if repeats and shape.kind != "other":
                        known[value] = row[name]

    def _texts(self, names: Sequence[str]) -> set[str]:
        cells = (c.value if type(c) is Marked else c for name in names for c in self._cells[name])
        return {cell for cell in cells if type(cell) is str}


class _Keys:
    """Renames keys that differ from the model's only in case, spacing or punctuation."""

    def __init__(self, model: type[BaseModel]) -> None:
        self._fields = model.model_fields
        self._names = {field.alias: name for name, field in self._fields.items() if field.alias}

    def matched(self, record: Mapping[Any, Any]) -> dict[str, Any]:
        if record.keys() <= self._fields.keys():
            return dict(record)
        renamed: dict[str, Any] = {}
        for key, value in record.items():
            if key not in self._names:
                self._names[key] = match_name(key, self._fields) or str(key)
            name = self._names[key]
            renamed[name] = (
                BadCell(f"is given twice, once as {key!r}") if name in renamed else value
            )
        return renamed


def _takes_nothing(model: type[BaseModel], name: str) -> bool:
    return shapes_of(model)[name].nullable and model.model_fields[name].default is not None
