"""The values of numpy and pandas as Python's own, without importing either."""

from datetime import date, datetime, time
from typing import Any

from schedkit.dates import month_of, week_from

PLAIN_TYPES = frozenset({str, int, float, bool, type(None), tuple, list, date, datetime})


def plain_value(value: Any) -> Any:
    """None for a missing time. pydantic would take numpy's times for counts of nanoseconds."""
    kind = type(value)
    if kind in PLAIN_TYPES or not kind.__module__.startswith(("numpy", "pandas")):
        return value
    name = kind.__name__
    if name in ("NaTType", "NAType") or (name.endswith("64") and str(value) == "NaT"):
        return None
    if name == "datetime64":
        unit = value.dtype.name.partition("[")[2].rstrip("]")
        return _day_or_more(value.astype("datetime64[us]").item(), unit)
    if name == "Period":
        return _day_or_more(
            value.start_time.to_pydatetime(), value.freqstr.partition("-")[0], value
        )
    if name == "timedelta64":
        return value.astype("timedelta64[us]").item()
    if name == "Timestamp":
        return value.to_pydatetime(warn=False)
    if name == "Timedelta":
        return value.to_pytimedelta()
    return value.item() if getattr(value, "shape", None) == () else value


def is_frame(value: object) -> bool:
    return any(kind.__name__ == "DataFrame" for kind in type(value).__mro__)


def frame_columns(frame: Any) -> list[tuple[Any, list[Any]]]:
    """Each header with its cells, as a sheet would hold them.

    A named index counts as columns. Times that are all at midnight are bare dates.
    """
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    headers = _as_cells(list(frame.columns))
    return [(name, _as_cells(frame.iloc[:, at].tolist())) for at, name in enumerate(headers)]


def is_nan(value: object) -> bool:
    return isinstance(value, float) and value != value


def _as_cells(values: list[Any]) -> list[Any]:
    cells = [None if is_nan(cell) else cell for cell in map(plain_value, values)]
    if all(cell.time() == time.min for cell in cells if isinstance(cell, datetime)):
        return [c.date() if isinstance(c, datetime) and not c.tzinfo else c for c in cells]
    return cells


def _day_or_more(start: datetime, unit: str, given: object = None) -> object:
    """A quarter or a year is left to be refused."""
    if unit in ("Q", "Y", "A"):
        return str(given or start.year) + " (a whole quarter or year)"
    if unit == "M":
        return month_of(start.year, start.month)
    return week_from(start.date()) if unit == "W" else start.date() if unit == "D" else start
