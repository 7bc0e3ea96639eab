"""`moment` columns: from dates to hours and days, back, and from one calendar to another."""

import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any, TypeVar

from pydantic import BaseModel, SerializerFunctionWrapHandler

from schedkit.core.errors import Fault, InputError
from schedkit.core.schema import ANY_ORIGIN, Column, Row, Shape, moments_of, shapes_of, tables_of
from schedkit.dates import Stretch, as_datetime, date_text, existing, is_date, read_date
from schedkit.zones import HOUR, after, clock_hours, passed_hours, placed, with_offset, zone_of

Model = TypeVar("Model", bound=BaseModel)
Place = tuple[str | None, int | None, str | None]
"""Table, row and column, as in a Fault."""


@dataclass(frozen=True)
class BadCell:
    """Stands in for a value that could not be read, so that validation reports it with the rest.

    Without a message, the cause is reported elsewhere.
    """

    message: str = ""


@dataclass(frozen=True)
class NoDate(BadCell):
    """What an export writes for no date, such as 00.00.0000. An optional column drops it."""

    shown: str = ""

    @classmethod
    def written(cls, text: str) -> "NoDate":
        return cls(f"{text!r} stands for no date, but one is needed here", repr(text))


class Counted(float):
    """Hours or days that were counted from a date."""


@dataclass(frozen=True)
class DateColumns:
    """The columns that were given as dates and are written so again. No part of equality."""

    places: frozenset[tuple[str | None, str | None]] = field(default=frozenset(), compare=False)
    doubts: tuple[Fault, ...] = field(default=(), compare=False)
    day_ends: frozenset[float] = field(default=frozenset(), compare=False)


def origin_of(problem: object) -> datetime | None:
    origin = getattr(problem, "start_date", None)
    return origin if isinstance(origin, datetime) else None


def date_columns(problem: object) -> DateColumns:
    return getattr(problem, "_date_columns", DateColumns())


def origin_json(origin: datetime | None, handler: SerializerFunctionWrapHandler) -> Any:
    """A serializer for `start_date`. pydantic's own would keep only a zone's offset."""
    return date_text(origin) if origin and zone_of(origin) else handler(origin)


def counts_days(column: Column) -> bool:
    return column.unit in ("day", "days", "d")


def count(when: date, origin: datetime, column: Column) -> float:
    """The date in the column's unit. Raises ValueError with a sentence for the user."""
    when = _day_meant(when, column)
    try:
        exact = as_datetime(when)
        if exact.tzinfo and not origin.tzinfo:
            raise ValueError(f"{date_text(when)} has a time zone, but start_date has none")
        if isinstance(when, datetime) and not exact.tzinfo:
            existing(exact.replace(tzinfo=origin.tzinfo))
        begins = exact if exact.tzinfo else placed(exact, origin)
        hours = (with_offset(begins) - with_offset(origin)) / HOUR
        if not counts_days(column):
            is_whole_day = column.closes and not isinstance(when, datetime)
            return hours + _day_length(begins) if is_whole_day else hours
        exact = after(origin, hours * HOUR) if exact.tzinfo else exact
    except OverflowError:
        raise ValueError(f"{date_text(when)} is outside the calendar") from None
    if exact.time() == time.min:  # Exports write a bare day as its midnight.
        return (exact.date() - origin.date()).days + 1
    return math.ceil(clock_hours(origin, hours) / 24) if hours else 1


def _day_length(begins: datetime) -> float:
    return passed_hours(begins, 24 - begins.hour - begins.minute / 60)


def _day_meant(when: date, column: Column) -> date:
    """What is due in a month or a week is due at its end."""
    is_due = column.closes or counts_days(column)
    return when.last if isinstance(when, Stretch) and is_due else when


def clock_time(number: float, origin: datetime, column: Column) -> date | None:
    """The reverse of `count`, to the nearest minute. None outside the calendar."""
    try:
        if counts_days(column):
            return origin.date() + timedelta(days=number - 1)
        return after(origin, timedelta(minutes=round(number * 60)))
    except (OverflowError, ValueError):
        return None


class Calendar:
    """Replaces the dates in raw settings and rows by numbers, or by a BadCell."""

    def __init__(self, origin: datetime | None = None) -> None:
        self.origin: datetime | BadCell | None = origin
        self.counted: dict[Place, str] = {}
        """For each date, what it came to, in words."""
        self._known: dict[object, tuple[Counted, str]] = {}
        self._told: set[tuple[str | None, str]] = set()
        self._doubts: list[Fault] = []
        self._day_ends: set[float] = set()
        self._takes_start_date = True

    def resolve(self, model: type[BaseModel], data: Mapping[str, Any]) -> dict[str, Any]:
        shape = shapes_of(model).get("start_date")
        if shape and shape.kind == "datetime":
            given = data.get("start_date", model.model_fields["start_date"].default)
            given = _plain_date(given, True) if "start_date" in data else given
            self.origin = given if isinstance(given, datetime | BadCell) else None
        else:
            self._takes_start_date = not hasattr(model, "kind")
        resolved = self._record(model, data, None, None)
        for table, row_type in tables_of(model).items():
            if _dated_shapes(row_type) and isinstance(data.get(table), list | tuple):
                resolved[table] = [
                    self._row(row_type, row, table, number)
                    for number, row in enumerate(data[table], 1)
                ]
        return resolved

    def columns(self) -> DateColumns:
        places = frozenset((table, column) for table, _, column in self.counted)
        return DateColumns(places, tuple(self._doubts), frozenset(self._day_ends))

    def _row(self, row_type: type[Row], row: object, table: str, number: int) -> object:
        if type(row) is not dict:
            if isinstance(row, row_type) and type(row) is not row_type:
                row = {name: getattr(row, name) for name in row.model_fields_set}
            if not isinstance(row, Mapping):
                return row
        # A faulty start_date is reported once, and not again by each row that needs it.
        origin = ANY_ORIGIN if isinstance(self.origin, BadCell) else self.origin
        return self._record(row_type, row_type._spelt_out(row, origin), table, number)

    def _record(
        self, model: type[BaseModel], data: Mapping[str, Any], table: str | None, row: int | None
    ) -> dict[str, Any]:
        resolved = dict(data)
        for name, shape in _dated_shapes(model).items():
            if shape.kind in ("date", "datetime") and name in data:
                resolved[name] = _plain_date(data[name], shape.kind == "datetime")
            elif shape.column.moment and is_date(data.get(name)):
                resolved[name] = self._moment(data[name], shape.column, table, row, name)
            elif shape.column.moment and isinstance(given := data.get(name), time):
                resolved[name] = BadCell(
                    f"{given:%H:%M} is a time without a day; add the date, or give a number"
                )
        return resolved

    def _moment(
        self, value: object, column: Column, table: str | None, row: int | None, name: str
    ) -> float | BadCell:
        # Long tables repeat few dates. Those that are equal may yet differ in their zones.
        key = table, name, type(value), value if type(value) in (str, date) else _text(value)
        try:
            if isinstance(self.origin, datetime) and (
                key not in self._known or type(value) is Stretch
            ):
                when = _day_meant(read_date(value), column)
                number = count(when, self.origin, column)
                unit = "day" if counts_days(column) else "hour"
                self._known[key] = Counted(number), f"{date_text(when)} is {unit} {number:g}"
                if column.closes and not isinstance(when, datetime):
                    self._day_ends.add(number)
                if not self._doubts and (doubt := _two_offsets(when, self.origin)):
                    self._doubts.append(Fault(doubt, table, row, name))
            if key in self._known:
                counted, self.counted[table, row, name] = self._known[key]
                return counted
            when = read_date(value)
        except ValueError as error:
            return BadCell(str(error))
        if self.origin is not None or (table, name) in self._told:
            return BadCell()
        self._told.add((table, name))
        if not self._takes_start_date:
            return BadCell(f"{date_text(when)} is a date, but this problem has no calendar")
        return BadCell(
            f"{date_text(when)} is a date, and dates need the instance's setting start_date "
            "(the date and time of hour 0)"
        )


def _text(value: object) -> object:
    return date_text(value) if isinstance(value, date) else value


def _two_offsets(when: date, origin: datetime) -> str | None:
    if not isinstance(when, datetime) or zone_of(origin):
        return None
    if when.utcoffset() in (None, origin.utcoffset()):
        return None
    own, other = (with_offset(one).tzname() for one in (origin, when))
    return (
        f"has the offset {other}, but start_date has {own}, which shifts and clock times keep "
        "throughout. To follow daylight saving time, name the time zone in start_date, as in "
        f"'{origin:%Y-%m-%d %H:%M} {zone_of(when) or 'Europe/Berlin'}'."
    )


@functools.cache
def _dated_shapes(model: type[BaseModel]) -> dict[str, Shape]:
    shapes = shapes_of(model).items()
    return {name: s for name, s in shapes if s.column.moment or s.kind in ("date", "datetime")}


def bad_cells(model: type[BaseModel], data: Mapping[str, Any]) -> Iterator[Fault]:
    records: list[tuple[str | None, int | None, object]] = [(None, None, data)]
    for table in tables_of(model):
        if isinstance(data.get(table), list | tuple):
            records += [(table, number, row) for number, row in enumerate(data[table], 1)]
    for name, number, record in records:
        for column, value in record.items() if isinstance(record, Mapping) else ():
            if isinstance(value, BadCell) and value.message:
                yield Fault(value.message, name, number, column)


def shifted(plan: Model, old: datetime | None, new: datetime | None) -> Model:
    """The plan at the same clock times, counted from `new` instead of `old`."""
    hours = hours_between(old, new)
    return _moved(plan, hours) if hours else plan


def hours_between(old: datetime | None, new: datetime | None) -> float:
    """What to add to a time counted from `old`, to count it from `new`."""
    if old is None or new is None:
        return 0.0
    if bool(old.tzinfo) != bool(new.tzinfo):
        raise InputError(
            "the plan's start_date and the instance's must both have a zone, or neither"
        )
    return (with_offset(old) - with_offset(new)) / HOUR


def past_rows(plan: BaseModel) -> list[Fault]:
    """The rows of a plan that are over when the horizon starts."""
    return [Fault("is over before hour 0", t, n) for t, n, end in _begun(plan) if end <= 0]


def is_under_way(plan: BaseModel) -> bool:
    """Whether any row reaches from before hour 0 into the horizon."""
    return any(end > 0 for _, _, end in _begun(plan))


def _begun(plan: BaseModel) -> Iterator[tuple[str, int, float]]:
    """The table, number and last moment of each row that begins before hour 0."""
    for table, row_type in tables_of(type(plan)).items():
        for number, row in enumerate(getattr(plan, table), 1):
            times = [t for name in moments_of(row_type) if (t := getattr(row, name)) is not None]
            if times and min(times) < 0:
                yield table, number, max(times)


def _moved(record: Model, hours: float) -> Model:
    changes: dict[str, Any] = {
        table: tuple(_moved(row, hours) for row in getattr(record, table))
        for table in tables_of(type(record))
    }
    for name, column in moments_of(type(record)).items():
        value, step = getattr(record, name), hours / 24 if counts_days(column) else hours
        if isinstance(value, int) and not step.is_integer():
            raise InputError(
                f"the plan's start_date is {abs(hours):g} h from the instance's, "
                f"so its {name} would not be a whole number"
            )
        if value is not None:
            changes[name] = value + (int(step) if isinstance(value, int) else step)
    return record.model_copy(update=changes)


def _plain_date(value: object, with_time: bool) -> object:
    # pydantic would read a number, such as a spreadsheet's serial date, as seconds since 1970.
    if value is None or isinstance(value, BadCell):
        return value
    try:
        when = read_date(value)
        if isinstance(when, Stretch):
            when = date(when.year, when.month, when.day)
        return as_datetime(when) if with_time else when
    except ValueError as error:
        return BadCell(str(error))
    except OverflowError:
        return BadCell("is outside the calendar")
