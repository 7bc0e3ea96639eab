"""Instances whose hours hang on a date."""

from datetime import datetime, timedelta
from typing import Annotated

from schedkit.core.problem import Problem
from schedkit.core.schema import Column


class Dated(Problem):
    """With a `start_date`, every `moment` column also takes dates, and plans show clock times."""

    start_date: Annotated[datetime | None, Column("The date and time of hour 0.")] = None


def moment_text(origin: datetime | None, hours: float) -> str:
    if origin is None:
        return f"hour {hours:.6g}"
    try:
        return f"{origin + timedelta(minutes=round(hours * 60)):%Y-%m-%d %H:%M}"
    except OverflowError:
        return f"hour {hours:.6g}"
