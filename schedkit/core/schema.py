"""Rows, columns, and the layout that readers, writers and templates derive from them."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import Enum
from itertools import chain
from operator import attrgetter
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, StringConstraints, ValidationError
from pydantic.fields import FieldInfo

from schedkit.core.native import PLAIN_TYPES, plain_value
from schedkit.dates import is_date

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Kind = Literal["text", "number", "flag", "choice", "date", "datetime", "other"]
TIME_OF_DAY = "hh:mm"
"""The unit of a column of text that also takes a spreadsheet's times."""
_HOURS = "number", "h"
ANY_ORIGIN = datetime(2001, 1, 1)
"""Stands in for a `start_date` that is not known yet."""


@dataclass(frozen=True)
class Column:
    """Describes a column or a setting, inside `Annotated`.

    `refers_to` names the table whose key must hold the value. `moment` marks a point in time,
    counted in hours from the start of the horizon or in days from day 1, as `unit` says.
    A date without a time means the start of that day, or its end if the moment `closes` something.
    `draws_on` is a looser `refers_to`, for a name from any text column of that table, such as a
    machine or its group. The problem's `faults` must check it. `span` is the range in which
    tuning tries a setting, where its bounds and its default do not tell.
    """

    meaning: str = ""
    unit: str = ""
    refers_to: str | None = None
    moment: bool = False
    closes: bool = False
    draws_on: str | None = None
    span: tuple[float, float] | None = None

    @property
    def source(self) -> str | None:
        """The table whose names it uses."""
        return self.refers_to or self.draws_on


class Record(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        populate_by_name=True,
    )


class Row(Record):
    """One row of a table. No two rows may agree in all the columns of `key`."""

    model_config = ConfigDict(revalidate_instances="subclass-instances")

    key: ClassVar[tuple[str, ...]] = ()
    varies_in: ClassVar[tuple[str, ...]] = ()
    """Optional columns that join the key, but that no matrix or second link need give."""
    lapses_with: ClassVar[tuple[str, ...]] = ()
    """Columns that name what the row is about. If a link's filter drops that, the row goes too.

    Never one whose loss would change what is made, or how: an order's product, a step's tool.
    """
    listed_by: ClassVar[str | None] = None
    """In a plan: the column for each of whose values a workbook gets a list to print."""
    derived: ClassVar[tuple[str, ...]] = ()
    """In a plan: columns that follow from the others, and take no part in comparing rows."""

    @classmethod
    def known_as(cls, cells: Mapping[str, Any], in_plan: bool) -> Iterable[str]:
        """The names by which a `refers_to` column may call a row: by default, its key.

        Override it where a row stands for several things, or belongs to a group. The `cells` may
        not have been validated yet. `in_plan` says whether the column is a plan's.
        """
        return [str(cells[cls.key[0]]).strip()]

    @classmethod
    def _spelt_out(cls, cells: Mapping[str, Any], origin: datetime | None) -> Mapping[str, Any]:
        """The cells as they were given, with dates for any shorter ways to state its moments."""
        return cells

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        if cls.derived:
            decisions = attrgetter(*(name for name in cls.model_fields if name not in cls.derived))
            owner: Any = cls
            owner.__eq__ = lambda one, two: type(two) is cls and decisions(one) == decisions(two)
            owner.__hash__ = lambda one: hash(decisions(one))

    if not TYPE_CHECKING:

        def __init__(self, /, **cells):
            if not PLAIN_TYPES.issuperset(map(type, cells.values())):
                cells = plain_record(type(self), cells)
            try:
                self.__pydantic_validator__.validate_python(cells, self_instance=self)
            except ValidationError as error:
                _keep_dates(self, cells, error)

        # Spares pydantic the detour through this method when it reads rows from mappings.
        __init__.__pydantic_base_init__ = True


@dataclass(frozen=True)
class Shape:
    """What a column or a setting holds."""

    kind: Kind
    column: Column
    required: bool
    nullable: bool
    choices: tuple[Any, ...] = ()


@functools.cache
def tables_of(model: type[BaseModel]) -> dict[str, type[Row]]:
    """The fields declared as `tuple[SomeRow, ...]`, with their row classes."""
    found: dict[str, type[Row]] = {}
    for name, field in model.model_fields.items():
        inner: tuple[Any, ...] = get_args(field.annotation)
        is_sequence = get_origin(field.annotation) in (tuple, list) and inner
        if is_sequence and isinstance(inner[0], type) and issubclass(inner[0], Row):
            found[name] = inner[0]
    return found


def settings_of(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """The fields that hold a single value."""
    tables = tables_of(model)
    return {name: field for name, field in model.model_fields.items() if name not in tables}


def column_of(field: FieldInfo) -> Column:
    metadata = (*_parts(field.annotation), *field.metadata)
    described = (item for item in reversed(metadata) if isinstance(item, Column))
    return next(described, Column(field.description or ""))


def is_positive(field: FieldInfo) -> bool:
    """Whether its numbers must be above 0."""
    inner = (get_args(part)[1:] for part in get_args(field.annotation))
    return any(getattr(limit, "gt", None) == 0 for limit in chain(field.metadata, *inner))


@functools.cache
def shapes_of(model: type[BaseModel]) -> dict[str, Shape]:
    """Every setting of an instance or a plan, or every column of a row."""
    return {name: _shape(field) for name, field in settings_of(model).items()}


@functools.cache
def moments_of(model: type[BaseModel]) -> dict[str, Column]:
    return {name: shape.column for name, shape in shapes_of(model).items() if shape.column.moment}


def used_columns(row_type: type[Row], rows: Sequence[Mapping[str, Any]]) -> dict[str, FieldInfo]:
    """Those worth showing: an optional column is not, if no row has anything but its default."""
    return {
        name: field
        for name, field in row_type.model_fields.items()
        if field.is_required() or any(row.get(name) not in (None, field.default) for row in rows)
    }


def plain_record(model: type[BaseModel], record: Mapping[str, Any]) -> dict[str, Any]:
    """With Python's own types for those of numpy and pandas, and hours for a length of time."""
    cells = {name: plain_value(value) for name, value in record.items()}
    for name, shape in shapes_of(model).items():
        if isinstance(cells.get(name), timedelta) and (shape.kind, shape.column.unit) == _HOURS:
            cells[name] /= timedelta(hours=1)
    return cells


def _parts(annotation: Any) -> Iterator[Any]:
    """The alternatives of a type, and the Columns among its annotations."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _parts(inner[0])
        yield from (item for item in inner[1:] if isinstance(item, Column))
    elif origin in (Union, UnionType):
        for alternative in inner:
            yield from _parts(alternative)
    else:
        yield annotation


def _shape(field: FieldInfo) -> Shape:
    parts = [part for part in _parts(field.annotation) if not isinstance(part, Column)]
    types = [part for part in parts if part is not NoneType]
    choices = [choice for part in types for choice in _choices(part)]
    simple: dict[Any, Kind] = {str: "text", int: "number", float: "number", bool: "flag"}
    simple |= {date: "date", datetime: "datetime"}
    kinds: set[Kind] = {"choice" if _choices(t) else simple.get(t, "other") for t in types}
    if kinds == {"number", "choice"} and column_of(field).unit == "h":
        kinds.remove("choice")  # A length of time, some of which have names.
    kind = kinds.pop() if len(kinds) == 1 else "other"
    return Shape(kind, column_of(field), field.is_required(), NoneType in parts, tuple(choices))


def _choices(annotation: Any) -> tuple[Any, ...]:
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return tuple(member.value for member in annotation)
    return get_args(annotation) if get_origin(annotation) is Literal else ()


def _keep_dates(row: Row, cells: dict[str, Any], error: ValidationError) -> None:
    """Let a row hold dates until the instance it joins can count them from its `start_date`."""
    whole = row._spelt_out(cells, ANY_ORIGIN)
    dated = [(name,) for name in moments_of(type(row)) if is_date(whole.get(name))]
    if not all(details["loc"][:1] in dated for details in error.errors()):
        raise error from None
    waiting = _waiting(type(row))
    object.__setattr__(row, "__class__", waiting)
    row.__setstate__(waiting.model_construct(**cells).__getstate__())


@functools.cache
def _waiting(row_type: type[Row]) -> type[Row]:
    # Rows of a subclass are validated again by whatever takes them, so no date gets further.
    return type(row_type.__name__, (row_type,), {"__module__": row_type.__module__})
