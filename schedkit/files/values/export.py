"""An instance or a result as plain settings and lists of rows. Dates stay date objects."""

import math
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

from pydantic import BaseModel

from schedkit.core.moments import DateColumns, clock_time, count, origin_of
from schedkit.core.problem import Problem
from schedkit.core.result import Result
from schedkit.core.schema import Column, shapes_of, tables_of
from schedkit.dates import date_text
from schedkit.files.values.clock_columns import clock_times
from schedkit.files.values.tidy import NOTHING

_WHOLE_UP_TO = 1e15


def exported(item: Problem | Result) -> dict[str, Any]:
    return _instance(item) if isinstance(item, Problem) else _result(item)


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
    dated = getattr(problem, "_date_columns", DateColumns()).places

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


def _result(result: Result) -> dict[str, Any]:
    data = result.model_copy(update={"plan": None}).model_dump(mode="json")
    data["start_date"] = origin = result.start_date
    if result.instance is not None:
        data["instance"] = _instance(result.instance)
    if (plan := result.plan) is not None:
        data["plan"] = _cells(plan) | clock_times(plan, origin)
        for table in tables_of(type(plan)):
            rows = getattr(plan, table)
            data["plan"][table] = [_cells(row) | clock_times(row, origin) for row in rows]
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
            cells[name] = own if isinstance(own, date) else value
        elif type(record).model_fields[name].default is not None:
            cells[name] = NOTHING
    return cells


def _is_given(record: BaseModel, name: str) -> bool:
    default = type(record).model_fields[name].default
    return name in record.model_fields_set or getattr(record, name) != default


def _as_date(number: float, origin: datetime, column: Column) -> date | None:
    """The plainest date that reads back as exactly that number."""
    when = clock_time(number, origin, column)
    options = [] if when is None else [when]
    if isinstance(when, datetime) and when > datetime.min.replace(tzinfo=when.tzinfo) + timedelta(
        1
    ):
        bare = (when - timedelta(days=column.closes)).date()
        options = [bare, when, origin + timedelta(hours=number)]
    return next((option for option in options if count(option, origin, column) == number), None)
