"""Stretches in which a machine can do nothing."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import ValidationInfo, ValidatorFunctionWrapHandler, field_validator

from schedkit.core.errors import InputError
from schedkit.core.moments import Counted
from schedkit.core.schema import Column, Row

_WEEK = 168.0
_MOST_WEEKS = 10_000


class Downtime(Row):
    """Subclass it with the column that names the machine."""

    start: Annotated[float, Column("When it stops.", "h", moment=True)]
    end: Annotated[float, Column("When it can work again.", "h", moment=True, closes=True)]
    repeat: Annotated[
        Literal["weekly"] | None, Column("Whether it comes back every 168 hours.")
    ] = None

    @field_validator("start", "end", mode="wrap")
    @classmethod
    def _not_negative(cls, given: object, handler: ValidatorFunctionWrapHandler) -> float:
        hours: float = handler(given)
        if hours >= 0:
            return hours
        # A stop that began before `start_date` may last, or come back, into the horizon.
        if isinstance(given, Counted):
            return given
        raise ValueError("must be greater than or equal to 0")

    @field_validator("end")
    @classmethod
    def _after_start(cls, end: float, info: ValidationInfo) -> float:
        if end < info.data.get("start", end):
            raise ValueError(f"must be no earlier than the start ({info.data['start']:g})")
        return end


def down_periods(rows: Iterable[Downtime], horizon: float) -> list[tuple[float, float]]:
    """One machine's rows as sorted, separate (start, end) pairs within the horizon."""
    periods = []
    for row in rows:
        first = max(0, int(-row.end // _WEEK)) if row.repeat else 0
        weeks = range(first, int((horizon - row.start) // _WEEK) + 1 if row.repeat else 1)
        if row.repeat and horizon > _MOST_WEEKS * _WEEK:
            raise InputError(f"downtime can repeat for at most {_MOST_WEEKS:,} weeks")
        periods += [(row.start + w * _WEEK, row.end + w * _WEEK) for w in weeks]
    merged: list[tuple[float, float]] = []
    for start, end in sorted(periods):
        start, end = max(start, 0.0), min(end, horizon)
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif start < end:
            merged.append((start, end))
    return merged
