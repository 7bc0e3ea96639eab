"""Rows, columns, and the layout that readers, writers and templates derive from them."""

import functools
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, StringConstraints
from pydantic.fields import FieldInfo

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


@dataclass(frozen=True)
class Column:
    """Describes a column or a setting, inside `Annotated`.

    `refers_to` names the table whose key must hold the value. `moment` marks a point in time,
    counted in hours from the start of the horizon or in days from day 1, as `unit` says.
    A date without a time means the start of that day, or its end if the moment `closes` something.
    """

    meaning: str = ""
    unit: str = ""
    refers_to: str | None = None
    moment: bool = False
    closes: bool = False


class Record(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


class Row(Record):
    """One row of a table. No two rows may agree in all the columns of `key`."""

    key: ClassVar[tuple[str, ...]] = ()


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
    described = (item for item in reversed(field.metadata) if isinstance(item, Column))
    return next(described, Column(field.description or ""))
