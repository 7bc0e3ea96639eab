"""Turns raw settings and rows into validated tables, or into every fault they have."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from schedkit.core.errors import Fault, InputError, closest, did_you_mean
from schedkit.core.schema import column_of, tables_of

Model = TypeVar("Model", bound=BaseModel)
RawTables = Mapping[str, Sequence[Mapping[str, Any]]]

# Past this a float no longer holds whole numbers, and products of a few of them overflow.
LARGEST_NUMBER = 1e15
_MISSPELLING = 0.75
_MOST_SUGGESTIONS = 50


def validate(
    model: type[Model], data: Mapping[str, Any], ignored: list[Fault] | None = None
) -> Model:
    """Build `model`, or raise an InputError with all faults.

    Keys that resemble none of the model's are added to `ignored`; without it they are faults.
    """
    screen = _Screen(ignored)
    clean = screen.record(model, data, None, None)
    for table, row_type in tables_of(model).items():
        if isinstance(clean.get(table), list | tuple):
            clean[table] = [
                screen.record(row_type, row, table, number) if isinstance(row, Mapping) else row
                for number, row in enumerate(clean[table], 1)
            ]
    try:
        built = model.model_validate(clean)
    except InputError as error:
        raise InputError(*screen.faults, *error.faults) from None
    except ValidationError as error:
        faults = [_fault(model, details) for details in error.errors()]
        fresh = [f for f in faults if (f.table, f.row, f.column) not in screen.reported]
        rows = raw_tables(model, clean)
        links = [*duplicate_faults(model, rows), *reference_faults(model, rows, model, rows)]
        raise InputError(*screen.faults, *fresh, *links) from None
    if screen.faults:
        raise InputError(*screen.faults)
    return built


def raw_tables(model: type[BaseModel], data: Mapping[str, Any]) -> RawTables:
    """The tables in `data` as lists of mappings, however far validation got."""
    return {
        table: [_cells(row) for row in data[table]]
        for table in tables_of(model)
        if isinstance(data.get(table), list | tuple)
    }


def duplicate_faults(model: type[BaseModel], tables: RawTables) -> Iterator[Fault]:
    for table, row_type in tables_of(model).items():
        first_seen: dict[tuple[str, ...], int] = {}
        for number, row in enumerate(tables.get(table, ()) if row_type.key else (), 1):
            if any(column not in row for column in row_type.key):
                continue
            key = tuple(str(row[column]).strip() for column in row_type.key)
            if first_seen.setdefault(key, number) != number:
                message = f"duplicate of row {first_seen[key]} ({', '.join(map(repr, key))})"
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
            key = tables_of(owner)[target].key[0]
            if any(key not in row for row in targets[target]):
                continue  # Already reported, and every use of the lost name would be too.
            known = dict.fromkeys(str(row[key]).strip() for row in targets[target])
            for number, row in enumerate(tables.get(table, ()), 1):
                name = str(row.get(column)).strip()
                if row.get(column) is not None and name and name not in known:
                    suggestions += 1
                    hint = did_you_mean(name, known) if suggestions <= _MOST_SUGGESTIONS else ""
                    yield Fault(f"{name!r} is not in table {target}{hint}", table, number, column)


class _Screen:
    """Catches what pydantic would accept or word badly: odd keys, booleans, huge numbers."""

    def __init__(self, ignored: list[Fault] | None) -> None:
        self.faults: list[Fault] = []
        self.reported: set[tuple[str | None, int | None, str | None]] = set()
        self._ignored = ignored
        self._uses: Counter[tuple[str | None, str]] = Counter()
        self._meant: dict[tuple[str | None, str], str | None] = {}

    def record(
        self, model: type[BaseModel], data: Mapping[str, Any], table: str | None, row: int | None
    ) -> dict[str, Any]:
        fields = model.model_fields
        clean = {}
        for key, value in data.items():
            if key not in fields:
                self._unknown(model, str(key), table, row)
            elif isinstance(value, bool) and fields[key].annotation not in (bool, bool | None):
                self._refuse(
                    f"{str(value).lower()} is not a value for this column", table, row, key
                )
            elif _too_large(value, fields[key].annotation):
                self._refuse(f"must be finite and within ±{LARGEST_NUMBER:g}", table, row, key)
            elif value is not None:
                clean[key] = value
        return clean

    def _refuse(self, message: str, table: str | None, row: int | None, column: str) -> None:
        self.faults.append(Fault(message, table, row, column))
        self.reported.add((table, row, column))

    def _unknown(
        self, model: type[BaseModel], key: str, table: str | None, row: int | None
    ) -> None:
        self._uses[table, key] += 1
        if self._uses[table, key] == 1:
            meant = self._meant[table, key] = closest(key, model.model_fields, _MISSPELLING)
            if meant is not None:
                self._refuse(f"unknown name; did you mean {meant!r}?", table, row, key)
            elif self._ignored is None:
                known = ", ".join(model.model_fields) or "none"
                self._refuse(f"unknown name; choose from {known}", table, row, key)
            else:
                self._ignored.append(Fault("unknown, and ignored", table, None, key))
        meant = self._meant[table, key]
        self.reported.add((meant, None, None) if meant in tables_of(model) else (table, row, meant))


def _too_large(value: object, annotation: object) -> bool:
    if annotation in (str, str | None) or not isinstance(value, int | float | str):
        return False
    try:
        return abs(float(value)) > LARGEST_NUMBER
    except OverflowError:
        return True
    except ValueError:
        return False


def _cells(row: object) -> Mapping[str, Any]:
    if isinstance(row, BaseModel):
        return vars(row)
    return row if isinstance(row, Mapping) else {}


def _fault(model: type[BaseModel], error: ErrorDetails) -> Fault:
    first, row, column = (*error["loc"], None, None, None)[:3]
    message = _message(error)
    if first in tables_of(model):
        number = row + 1 if isinstance(row, int) else None
        return Fault(message, str(first), number, None if column is None else str(column))
    return Fault(message, column=None if first is None else str(first))


def _message(error: ErrorDetails) -> str:
    fixed = {
        "missing": "is missing",
        "too_short": "needs at least one row",
        "string_too_short": "is empty",
        "tuple_type": "must be a list of rows",
        "model_type": "must be a row of named columns",
    }
    if error["type"] in fixed:
        return fixed[error["type"]]
    text = error["msg"].removeprefix("Value error, ").replace("Input should", "must", 1)
    text = text.replace("valid ", "").split(", unable to")[0].split(", got a")[0]
    shown = repr(error["input"])
    return text if len(shown) > 80 else f"{text}, not {shown}"
