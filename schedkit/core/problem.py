"""Instances and plans: frozen settings and flat tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    ConfigDict,
    NonNegativeInt,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from schedkit.core.derived import derived
from schedkit.core.errors import Fault, InputError
from schedkit.core.moments import Calendar
from schedkit.core.schema import Column, Record, Row
from schedkit.core.tables import plain_tables, with_name_tables
from schedkit.core.validation import RawTables, duplicate_faults, raw_tables, reference_faults


class Solution(Record):
    """A plan: decisions only. A field of type `tuple[SomeRow, ...]` is a table."""


@dataclass(frozen=True)
class Frozen:
    """The work that replanning must keep. No other work may start before `until`."""

    plan: Any
    until: float


@dataclass(frozen=True)
class Places:
    """Where an instance came from. No part of equality."""

    located: Mapping[Fault, Fault] = field(default_factory=dict, compare=False)
    """Each of its doubts, with its place in the file."""
    linked: tuple[Path, ...] = field(default=(), compare=False)
    """The files that its links read."""
    remarks: tuple[str, ...] = field(default=(), compare=False)
    """What reading it converted or left out."""
    sources: tuple[str, ...] = field(default=(), compare=False)
    """For each link, what became of its rows."""


class Problem(Record):
    """An instance. A field of type `tuple[SomeRow, ...]` is a table; any other is a setting."""

    __slots__ = ("_derived_tables",)  # pydantic neither copies, compares nor pickles a slot.
    model_config = ConfigDict(ignored_types=(derived,))

    kind: ClassVar[str]
    """The value of `problem` in files."""
    units_by: ClassVar[str | None] = None
    """A table, such as `products`, each of whose rows counts quantities in a unit of its own.

    A quantity is in the unit of the row's column that has the name of that table's key.
    """

    name: Annotated[str | None, Column("A title for reports.")] = None
    notes: Annotated[str | None, Column("Free text.")] = None

    _frozen: Frozen | None = PrivateAttr(default=None)
    _places: Places = PrivateAttr(default=Places())

    @property
    def frozen(self) -> Frozen | None:
        """Set while replanning with `freeze_until`."""
        return self._frozen

    def faults(self) -> Iterable[Fault]:
        """Override to report what types, keys and references cannot express."""
        return ()

    def implied_rows(self) -> Mapping[str, Sequence[Row]]:
        """Override if a plan may name rows that follow from the tables. They are given by table."""
        return {}

    def __copy__(self) -> Self:
        return super().__copy__()._without_caches()

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        return Record.__deepcopy__(self.__copy__(), memo)

    def __getstate__(self) -> dict[Any, Any]:
        return Record.__getstate__(self.__copy__())

    def _without_caches(self) -> Self:
        """A `cached_property` would go on answering for the original."""
        for name in vars(self).keys() - type(self).model_fields.keys():
            del vars(self)[name]
        return self

    @model_validator(mode="before")
    @classmethod
    def _complete_tables(cls, data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, Mapping):
            return data
        from_file = isinstance(info.context, Calendar)
        return with_name_tables(cls, data if from_file else plain_tables(cls, data))

    @model_validator(mode="after")
    def _check_tables(self) -> Self:
        model = type(self)
        rows = raw_tables(model, vars(self))
        faults = [*duplicate_faults(model, rows), *reference_faults(model, rows, model, rows)]
        try:
            faults += self.faults()
        except LookupError:
            # A plugin's own checks may trust the references that were just found broken.
            if not faults:
                raise
        if faults:
            raise InputError(*faults)
        return self


class Settings(Record):
    """What `--set KEY=VALUE` may change in an algorithm or a generator."""


class MoveSettings(Settings):
    """What `--set moves.KEY=VALUE` may change. A plugin may subclass it, as `settings["moves"]`."""

    space: Annotated[
        NonNegativeInt | None, Column("Which of the search states, from 0. By default, all.")
    ] = None
    only: Annotated[tuple[str, ...], Column("The kinds of move to draw. By default, all.")] = ()
    without: Annotated[tuple[str, ...], Column("The kinds of move never to draw.")] = ()

    @field_validator("only", "without", mode="before")
    @classmethod
    def _as_list(cls, names: object) -> object:
        return [name.strip() for name in names.split(",")] if isinstance(names, str) else names

    def allows(self, move: str) -> bool:
        return move not in self.without and (move in self.only or not self.only)


def with_frozen(problem: Problem, frozen: Frozen) -> Problem:
    copy = problem.model_copy()
    copy._frozen = frozen
    return copy


def plan_faults(problem: Problem, plan: Solution) -> list[Fault]:
    """Rows of the plan that repeat a key or name something the instance does not have."""
    rows = raw_tables(type(plan), vars(plan))
    return [
        *duplicate_faults(type(plan), rows),
        *reference_faults(type(plan), rows, type(problem), named_rows(problem)),
    ]


def named_rows(problem: Problem) -> RawTables:
    """All that a plan may name."""
    tables = {name: (*getattr(problem, name), *own) for name, own in problem.implied_rows().items()}
    return raw_tables(type(problem), vars(problem) | tables)


def located(problem: Problem, fault: Fault) -> Fault:
    """The fault with its place in the file that the instance came from."""
    return problem._places.located.get(fault, fault)


def reading_remarks(problem: Problem) -> tuple[str, ...]:
    return problem._places.remarks


def sources_of(problem: Problem) -> tuple[str, ...]:
    return problem._places.sources


def linked_files(problem: Problem) -> tuple[Path, ...]:
    return problem._places.linked
