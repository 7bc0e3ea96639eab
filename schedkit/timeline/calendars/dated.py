"""Instances whose hours hang on a date."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Annotated, Any, Self

from pydantic import ModelWrapValidatorHandler, PrivateAttr, ValidationInfo, model_validator

from schedkit.core.errors import InputError
from schedkit.core.moments import Calendar, DateColumns, bad_cells
from schedkit.core.problem import Problem
from schedkit.core.schema import Column


class Dated(Problem):
    """With a `start_date`, every `moment` column also takes dates, and plans show clock times."""

    start_date: Annotated[datetime | None, Column("The date and time of hour 0.")] = None

    _date_columns: DateColumns = PrivateAttr(default=DateColumns())

    @model_validator(mode="wrap")
    @classmethod
    def _count_dates(
        cls, data: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        if not isinstance(data, Mapping):
            return handler(data)
        calendar = info.context  # `validate` has counted them already, to report all at once.
        if not isinstance(calendar, Calendar):
            calendar = Calendar()
            data = calendar.resolve(cls, data)
            if faults := list(bad_cells(cls, data)):
                raise InputError(*faults)
        problem = handler(data)
        problem._date_columns = calendar.columns()
        return problem


def moment_text(origin: datetime | None, hours: float) -> str:
    if origin is None:
        return f"hour {hours:.6g}"
    try:
        return f"{origin + timedelta(minutes=round(hours * 60)):%Y-%m-%d %H:%M}"
    except (OverflowError, ValueError):
        return f"hour {hours:.6g}"
