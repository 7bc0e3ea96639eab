"""An instance or a result as plain settings and lists of rows. Dates stay date objects."""

import math
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

from pydantic import BaseModel

from schedkit.core.moments import clock_time, count, date_columns, origin_of
from schedkit.core.problem import Problem
from schedkit.core.result import Result
from schedkit.core.schema import Column, shapes_of, tables_of
from schedkit.dates import date_text
from schedkit.files.values.clock_columns import clock_times
from schedkit.files.values.tidy import NOTHING
from schedkit.zones import HOUR, after, local, with_offset, zone_of

_WHOLE_UP_TO = 1e15


def exported(item: Problem | Result, for_sheets: bool = False) -> dict[str, Any]:
    """In a named time zone, a plan's clock times have offsets; but on sheets they are local."""
    return _instance(item) if isinstance(item, Problem) else _result(item, for_sheets)


def json_form(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: json_form(item) for key, item in value.items()}
    if isinstance(value, list):
        return [json_form(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return date_text(value).replace(" ", "T") if isinstance(value, date) else value


def _instance(problem: Problem) -> dict[str, Any]:
    origin = origin_of(problem)
    dated = date_columns(problem).places

    def record(source: BaseModel, table: str | None) -> dict[str, Any]:
        cells = _cells(source, only_given=True)
        for name, value in cells.items():
            column = shapes_of(type(source))[name].column
            is_moment = column.moment and isinstance(value, int | float)
            if origin and is_moment and ((table, name) in dated or value < 0):
                value = _as_date(value, origin, column) or value
            whole = isinstance(value, float) and value.is_integer() and abs(value) <= _WHOLE_UP_TO
            cells[name] = int(value) if whole else value
        return cells

    tables = {
        table: [record(row, table) for row in getattr(problem, table)]
        for table in tables_of(type(problem))
        if _is_given(problem, table)
    }
    return {"problem": problem.kind, **record(problem, None), **tables}


def _result(result: Result, for_sheets: bool) -> dict[str, Any]:
    origin, shown = result.start_date, local if for_sheets else with_offset

    def record(source: BaseModel) -> dict[str, Any]:
        times = clock_times(source, origin).items()
        return _cells(source) | {n: shown(t) if isinstance(t, datetime) else t for n, t in times}

    data = result.model_copy(update={"plan": None}).model_dump(mode="json")
    data["start_date"] = _storable(origin)
    if result.instance is not None:
        data["instance"] = _instance(result.instance)
    if (plan := result.plan) is not None:
        data["plan"] = record(plan)
        for table in tables_of(type(plan)):
            data["plan"][table] = list(map(record, getattr(plan, table)))
    return data


def _cells(record: BaseModel, only_given: bool = False) -> dict[str, Any]:
    shapes = shapes_of(type(record))
    dumped = record.model_dump(mode="json", include=set(shapes), by_alias=False, warnings=False)
    cells = {}
    for name, value in dumped.items():
        if only_given and not _is_given(record, name):
            continue
        if value is not None:
            own = getattr(record, name)
            cells[name] = _storable(own) if isinstance(own, date) else value
        elif type(record).model_fields[name].default is not None:
            cells[name] = NOTHING
    return cells


def _storable(when: date | None) -> date | str | None:
    """No format's own dates hold the name of a time zone."""
    return date_text(when) if isinstance(when, datetime) and zone_of(when) else when


def _is_given(record: BaseModel, name: str) -> bool:
    default = type(record).model_fields[name].default
    return name in record.model_fields_set or getattr(record, name) != default


def _as_date(number: float, origin: datetime, column: Column) -> date | None:
    """The plainest date that reads back as exactly that number."""
    when = clock_time(number, origin, column)
    options = [] if when is None else [when]
    if isinstance(when, datetime) and when.toordinal() > 1:
        bare = when.date() - timedelta(days=column.closes)
        options = [bare, local(when), local(after(origin, number * HOUR))]
    return next((option for option in options if count(option, origin, column) == number), None)
