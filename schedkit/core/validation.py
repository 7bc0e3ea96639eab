"""Turns raw settings and rows into validated tables, or into every fault they have."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from schedkit.core.errors import Fault, InputError, closest, did_you_mean, how_to_empty
from schedkit.core.moments import BadCell, Calendar, Counted, Place
from schedkit.core.schema import Shape, column_of, moments_of, shapes_of, tables_of

Model = TypeVar("Model", bound=BaseModel)
RawTables = Mapping[str, Sequence[Mapping[str, Any]]]

# Past this a float no longer holds whole numbers, and products of a few of them overflow.
LARGEST_NUMBER = 1e15
MISSPELLING = 0.75
_MOST_SUGGESTIONS = 50
_ORDINARY: dict[str, set[type]] = {
    "text": {str},
    "number": {int, float, Counted},
    "flag": {bool, str},
}
_ABSENT = "\0absent"


def validate(
    model: type[Model],
    data: Mapping[str, Any],
    ignored: list[Fault] | None = None,
    origin: datetime | None = None,
) -> Model:
    """Build `model`, or raise an InputError with all faults.

    Keys that resemble none of the model's are added to `ignored`; without it they are faults.
    Dates count from the model's own `start_date`, or else from `origin`.
    """
    calendar, screen = Calendar(origin), _Screen(ignored)
    clean = screen.record(model, calendar.resolve(model, data), None, None)
    for table, row_type in tables_of(model).items():
        if isinstance(clean.get(table), list | tuple):
            clean[table] = screen.table(row_type, clean[table], table)
    faults: list[Fault] = []
    try:
        built = model.model_validate(clean, context=calendar)
        if not screen.faults:
            return built
    except InputError as error:
        faults += screen.without_echoes(error.faults)
    except ValidationError as error:
        # pydantic counts a table's length after leaving out its faulty rows.
        real = [e for e in error.errors() if not (e["type"] == "too_short" and _long_enough(e))]
        faults += [_fault(model, details) for details in real]
        rows = raw_tables(model, clean)
        late = _untimely(model, clean, faults, calendar)
        faults += [*duplicate_faults(model, rows), *reference_faults(model, rows, model, rows)]
        faults += late
    fresh = [fault for fault in faults if _place(fault) not in screen.reported]
    fresh = [_with_date(fault, calendar) for fault in _by_column(fresh, raw_tables(model, clean))]
    order = {table: index for index, table in enumerate((None, *tables_of(model)))}
    found = dict.fromkeys([*screen.faults, *fresh])
    raise InputError(*sorted(found, key=lambda f: (order.get(f.table, len(order)), f.row or 0)))


def raw_tables(model: type[BaseModel], data: Mapping[str, Any]) -> RawTables:
    """The tables in `data` as lists of mappings, however far validation got."""
    return {
        table: [_cells(row) for row in data[table]]
        for table in tables_of(model)
        if isinstance(data.get(table), list | tuple)
    }


def duplicate_faults(model: type[BaseModel], tables: RawTables) -> Iterator[Fault]:
    for table, row_type in tables_of(model).items():
        rows = tables.get(table, ()) if row_type.key else ()
        columns = [_key_texts([row.get(name, _ABSENT) for row in rows]) for name in row_type.key]
        columns += [_key_texts([row.get(name) for row in rows]) for name in row_type.varies_in]
        keys = list(zip(*columns, strict=True))
        first_seen: dict[tuple[str, ...], int] = {}
        for number, key in enumerate(keys if len(set(keys)) < len(keys) else (), 1):
            if _ABSENT not in key and first_seen.setdefault(key, number) != number:
                shown = ", ".join(repr(part) for part in key if part)
                message = f"duplicate of row {first_seen[key]} ({shown})"
                yield Fault(message, table, number, row_type.key[-1])


def reference_faults(
    model: type[BaseModel], tables: RawTables, owner: type[BaseModel], targets: RawTables
) -> Iterator[Fault]:
    """Names in `tables` that the tables of `owner` do not list."""
    suggestions = 0
    for table, row_type in tables_of(model).items():
        for column, field in row_type.model_fields.items():
            target = column_of(field).refers_to
            if target is None or target not in targets:
                continue
            listing = tables_of(owner)[target]
            if any(listing.key[0] not in row for row in targets[target]):
                continue  # Already reported, and every use of the lost name would be too.
            known = dict.fromkeys(
                name
                for row in targets[target]
                for name in listing.known_as(row, model is not owner)
            )
            cells = [row.get(column) for row in tables.get(table, ())]
            listed = (
                (number, one)
                for number, cell in enumerate(cells, 1)
                for one in (cell if type(cell) in (list, tuple) else [cell])  # type: ignore[union-attr]
            )
            for number, cell in listed:
                if cell is not None and (name := str(cell).strip()) and name not in known:
                    suggestions += 1
                    hint = did_you_mean(name, known) if suggestions <= _MOST_SUGGESTIONS else ""
                    yield Fault(f"{name!r} is not in table {target}{hint}", table, number, column)


class _Screen:
    """Catches what pydantic would accept or word badly: odd keys, booleans, huge numbers."""

    def __init__(self, ignored: list[Fault] | None) -> None:
        self.faults: list[Fault] = []
        self.reported: set[Place] = set()
        self._ignored = ignored
        self._meant: dict[tuple[str | None, str], str | None] = {}

    def table(self, model: type[BaseModel], rows: Sequence[Any], table: str) -> list[Any]:
        if _is_ordinary(model, rows):
            return list(rows)
        return [
            self.record(model, row, table, number) if isinstance(row, Mapping) else row
            for number, row in enumerate(rows, 1)
        ]

    def record(
        self, model: type[BaseModel], data: Mapping[str, Any], table: str | None, row: int | None
    ) -> dict[str, Any]:
        shapes, tables = shapes_of(model), tables_of(model)
        clean = {}
        for key, value in data.items():
            if key not in shapes and key not in tables:
                self._unknown(model, str(key), table, row)
            elif isinstance(value, BadCell):
                self._refuse(
                    value.message, (key, None, None) if key in tables else (table, row, key)
                )
            elif key in shapes and (objection := _objection(value, shapes[key])):
                self._refuse(objection, (table, row, key))
            elif value is not None or (key in shapes and shapes[key].nullable):
                clean[key] = value
        return clean

    def without_echoes(self, faults: Sequence[Fault]) -> list[Fault]:
        """The model's own checks took each refused cell for empty, and may have missed it."""
        tables: dict[str | None, set[str | None]] = {}
        for table, _, column in self.reported:
            tables.setdefault(column, set()).add(table)

        def is_echo(fault: Fault) -> bool:
            words = re.findall(r"\w+", re.sub("'[^']*'", "", fault.message))
            return any(
                (fault.table, fault.row, word) in self.reported or tables[word] - {fault.table}
                for word in words
                if word in tables
            )

        return [fault for fault in faults if not (tables and is_echo(fault))]

    def _refuse(self, message: str, place: Place) -> None:
        if message:
            self.faults.append(Fault(message, *place))
        self.reported.add(place)

    def _unknown(
        self, model: type[BaseModel], key: str, table: str | None, row: int | None
    ) -> None:
        tables = tables_of(model)
        if (table, key) not in self._meant:
            meant = self._meant[table, key] = closest(key[:100], model.model_fields, MISSPELLING)
            place: Place = (key, None, None) if meant in tables else (table, row, key)
            if meant is not None:
                self._refuse(f"unknown name; did you mean {meant!r}?", place)
            elif self._ignored is None:
                known = ", ".join(model.model_fields) or "none"
                self._refuse(f"unknown name; choose from {known}", place)
            else:
                self._ignored.append(Fault("unknown, and ignored", table, None, key))
        if meant := self._meant[table, key]:
            self.reported.add((meant, None, None) if meant in tables else (table, row, meant))


def _is_ordinary(model: type[BaseModel], rows: Sequence[Any]) -> bool:
    """A quick look, column by column, that spares most long tables the screening of each cell."""
    shapes = shapes_of(model)
    if not set(map(type, rows)) <= {dict}:
        return False
    for name in set().union(*rows):
        cells = [row[name] for row in rows if name in row]
        if name not in shapes or not set(map(type, cells)) <= _ORDINARY.get(
            shapes[name].kind, set()
        ):
            return False
        if shapes[name].kind == "number" and any(abs(cell) > LARGEST_NUMBER for cell in cells):
            return False
    return True


def _objection(value: object, shape: Shape) -> str | None:
    if isinstance(value, bool):
        fits = shape.kind in ("flag", "other") or any(value is c for c in shape.choices)
        return None if fits else f"{str(value).lower()} is not a value for this column"
    if shape.kind != "number" or not isinstance(value, int | float | str):
        return None
    try:
        too_large = abs(float(value)) > LARGEST_NUMBER
    except OverflowError:
        too_large = True
    except ValueError:
        return None
    return f"must be finite and within ±{LARGEST_NUMBER:g}" if too_large else None


def _place(fault: Fault) -> Place:
    return fault.table, fault.row, fault.column


def _untimely(
    model: type[BaseModel], data: Mapping[str, Any], faults: Sequence[Fault], calendar: Calendar
) -> list[Fault]:
    """What the model's own checks say of the times in the sound rows, such as "past the horizon".

    Their other findings could be the mere result of leaving the unsound rows out.
    """
    if any(fault.row is None for fault in faults):
        return []
    unsound = {(fault.table, fault.row) for fault in faults}
    kept = {
        table: [n for n in range(1, len(rows) + 1) if (table, n) not in unsound]
        for table, rows in raw_tables(model, data).items()
    }
    sound = {table: [data[table][n - 1] for n in numbers] for table, numbers in kept.items()}
    try:
        model.model_validate({**data, **sound}, context=calendar)
    except InputError as error:
        return [
            replace(fault, row=kept[fault.table][fault.row - 1])
            for fault in error.faults
            if fault.row
            and fault.table in kept
            and fault.column in moments_of(tables_of(model)[fault.table])
            and "row " not in fault.message
        ]
    except (ValueError, LookupError):
        pass
    return []


def _by_column(faults: Sequence[Fault], tables: RawTables) -> Iterator[Fault]:
    """A column that every row lacks is one fault."""
    lacking = Counter((f.table, f.column) for f in faults if f.row and f.message == "is missing")
    for fault in faults:
        rows = len(tables.get(fault.table or "", ()))
        if rows > 1 and lacking[fault.table, fault.column] == rows:
            yield Fault("is missing in every row", fault.table, None, fault.column)
        else:
            yield fault


def _with_date(fault: Fault, calendar: Calendar) -> Fault:
    counted = calendar.counted.get(_place(fault))
    return replace(fault, message=f"{fault.message} ({counted})") if counted else fault


def _key_texts(cells: list[Any]) -> list[str]:
    return [c.strip() if type(c) is str else "" if c is None else _key_text(c) for c in cells]


def _key_text(value: object) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _cells(row: object) -> Mapping[str, Any]:
    if isinstance(row, BaseModel):
        return vars(row)
    return row if isinstance(row, Mapping) else {}


def _long_enough(error: ErrorDetails) -> bool:
    return bool(len(error["input"]) >= error["ctx"]["min_length"])


def _fault(model: type[BaseModel], error: ErrorDetails) -> Fault:
    first, row, column = (*error["loc"], None, None, None)[:3]
    message = _message(error)
    if hasattr(model, "kind"):  # Only instances come from exports.
        message += _advice(error, tables_of(model).get(str(first)), str(column))
    if first in tables_of(model):
        number = row + 1 if isinstance(row, int) else None
        return Fault(message, str(first), number, None if column is None else str(column))
    return Fault(message, column=None if first is None else str(first))


def _advice(error: ErrorDetails, row_type: type[BaseModel] | None, column: str) -> str:
    """For the two ways in which a sound export most often breaks a column's limits."""
    given, limits = error["input"], error.get("ctx", {})
    if not isinstance(given, int | float):
        return ""
    shape = shapes_of(row_type).get(column) if row_type else None
    if given == 0 and limits.get("gt") == 0 and shape and not shape.required:
        return f"; if it stands for none, {how_to_empty(column)}"
    if limits.get("le") == 1 and 1 < given <= 100:
        return f"; if it is per cent, write {given:g}%"
    return ""


def _message(error: ErrorDetails) -> str:
    fixed = {
        "missing": "is missing",
        "string_too_short": "is empty",
        "tuple_type": "must be a list of rows",
        "model_type": "must be a row of named columns",
    }
    if error["type"] == "too_short" and error.get("ctx", {}).get("min_length") == 1:
        return "needs at least one row"
    if error["type"] in fixed:
        return fixed[error["type"]]
    text = error["msg"].removeprefix("Value error, ").replace("Input should", "must", 1)
    text = text.replace("valid ", "").split(", unable to")[0].split(", got a")[0]
    text = text.replace("a integer", "a whole number")
    given = error["input"]
    shown = _key_text(given) if isinstance(given, float) else repr(given)
    return text if len(shown) > 80 else f"{text}, not {shown}"
