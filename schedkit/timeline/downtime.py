"""Stretches in which a machine can do nothing."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import NonNegativeFloat, ValidationInfo, field_validator

from schedkit.core.schema import Column, Row

_WEEK = 168.0


class Downtime(Row):
    """Subclass it with the column that names the machine."""

    start: Annotated[NonNegativeFloat, Column("When it stops.", "h", moment=True)]
    end: Annotated[NonNegativeFloat, Column("When it can work again.", "h", moment=True)]
    repeat: Annotated[
        Literal["weekly"] | None, Column("Whether it comes back every 168 hours.")
    ] = None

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
        weeks = int((horizon - row.start) // _WEEK) + 1 if row.repeat else 1
        periods += [(row.start + w * _WEEK, row.end + w * _WEEK) for w in range(weeks)]
    merged: list[tuple[float, float]] = []
    for start, end in sorted(periods):
        end = min(end, horizon)
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif start < end:
            merged.append((start, end))
    return merged
