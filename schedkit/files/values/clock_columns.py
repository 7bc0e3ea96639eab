"""Clock times beside the hours of a plan: `start_at` beside `start`."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from typing import Any

from pydantic import BaseModel

from schedkit.core.errors import Fault
from schedkit.core.moments import BadCell, clock_time, count, counts_days
from schedkit.core.schema import Column, moments_of, tables_of
from schedkit.dates import as_datetime, date_text, is_date, read_date, readings
from schedkit.files.formats.cells import is_blank
from schedkit.files.values.names import match_name
from schedkit.zones import after, placed, with_offset, zone_of

SAVED = "hours_as_saved"
"""A workbook's hidden column, which tells whether the hours or the clock time were edited."""
HALF_A_MINUTE = 30.001 / 3600


def clock_columns(model: type[BaseModel]) -> dict[str, str]:
    """The name of each moment's clock column."""
    pairs = {name: f"{name}_at" for name in moments_of(model)}
    return {name: clock for name, clock in pairs.items() if clock not in model.model_fields}


def clock_times(record: BaseModel, origin: datetime | None) -> dict[str, date]:
    times = {}
    for name, clock in clock_columns(type(record)).items():
        number, column = getattr(record, name), moments_of(type(record))[name]
        if origin and number is not None and (when := clock_time(number, origin, column)):
            times[clock] = when
    return times


def saved_hours(model: type[BaseModel], row: Mapping[str, Any]) -> str:
    return " ".join(repr(row.get(name, "nan")).strip("'") for name in clock_columns(model))


def reconcile(model: type[BaseModel], data: dict[str, Any], origin: datetime | None) -> list[Fault]:
    """Take the clock columns out of a tidied plan, keeping whichever of each pair was edited."""
    faults = []
    for table, number, owner, record in _records(model, data):
        saved = _saved(owner, _take(record, SAVED))
        for name, clock in clock_columns(owner).items():
            shown = _take(record, clock)
            try:
                if not is_blank(shown):
                    record[name] = _settled(owner, name, record.get(name), shown, saved, origin)
            except ValueError as error:
                faults.append(Fault(str(error), table, number, clock))
                record.setdefault(name, BadCell())
    return faults


def has_clock_times(model: type[BaseModel], data: dict[str, Any]) -> bool:
    """Whether any moment of a reconciled plan is known only by the clock, to the minute."""
    records = _records(model, data)
    return any(is_date(one.get(name)) for _, _, owner, one in records for name in moments_of(owner))


def implied_origin(
    model: type[BaseModel], data: dict[str, Any], usual: datetime | None
) -> datetime | None:
    """Hour 0 of a plan that lost its `start_date`, if all its clock times agree on one.

    They are in the time zone of the `usual` one, if that names any.
    """
    origins, zone = [], zone_of(usual)
    for _, _, owner, record in _records(model, data):
        for name, clock in clock_columns(owner).items():
            shown = next((v for key, v in record.items() if match_name(key, [clock])), None)
            hours = record.get(name)
            if isinstance(hours, int | float) and not counts_days(moments_of(owner)[name]):
                try:
                    when = as_datetime(read_date(shown))
                    if usual and zone:
                        when = when.astimezone(zone) if when.tzinfo else placed(when, usual)
                    origins.append(after(when, -timedelta(minutes=round(hours * 60))))
                except (ValueError, OverflowError):
                    continue
    return origins[0] if len(origins) > 2 and len(set(map(with_offset, origins))) == 1 else None


def _records(
    model: type[BaseModel], data: dict[str, Any]
) -> Iterator[tuple[str | None, int | None, type[BaseModel], dict[str, Any]]]:
    yield None, None, model, data
    for table, row_type in tables_of(model).items():
        rows = data.get(table)
        for number, row in enumerate(rows if isinstance(rows, list) else (), 1):
            if isinstance(row, dict):
                yield table, number, row_type, row


def _take(record: dict[str, Any], name: str) -> Any:
    return record.pop(next((key for key in record if match_name(key, [name])), name), None)


def _saved(model: type[BaseModel], text: object) -> dict[str, float]:
    try:
        return dict(zip(clock_columns(model), map(float, str(text).split()), strict=True))
    except ValueError:
        return {}


def _settled(
    model: type[BaseModel],
    name: str,
    given: Any,
    shown: Any,
    saved: Mapping[str, float],
    origin: datetime | None,
) -> Any:
    """The value for the moment's own column. Raises ValueError if the two contradict."""
    column = moments_of(model)[name]
    if isinstance(shown, BadCell):
        raise ValueError(shown.message)
    if given is None:
        return read_date(shown)
    if origin is None:
        raise ValueError("a clock time needs a start_date, in the plan or in the instance")
    hours = count(read_date(given), origin, column) if is_date(given) else given
    if not isinstance(hours, int | float) or not abs(hours) < 1e15:
        return given
    if _agree(hours, shown, origin, column):
        return given
    if name in saved and _agree(saved[name], shown, origin, column):
        return given
    if name in saved and abs(saved[name] - hours) <= 1e-9 * max(1.0, abs(hours)):
        return read_date(shown)
    expected = clock_time(hours, origin, column)
    raise ValueError(
        f"{date_text(read_date(shown))} contradicts {name}, which is {hours:g}"
        f"{f' ({date_text(expected)})' if expected else ''}; empty the one that is out of date"
    )


def _agree(hours: float, shown: object, origin: datetime, column: Column) -> bool:
    # Excel rewrites dates as 3/4/2026. The hours say which reading it meant.
    counts = (count(when, origin, column) for when in readings(shown))
    return any(abs(number - hours) <= HALF_A_MINUTE for number in counts)
