"""Instances whose hours hang on a date."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Annotated, Any, Self

from pydantic import (
    ModelWrapValidatorHandler,
    PrivateAttr,
    ValidationInfo,
    field_serializer,
    model_validator,
)

from schedkit.core.errors import Fault, InputError
from schedkit.core.moments import Calendar, DateColumns, bad_cells, origin_json
from schedkit.core.problem import Problem
from schedkit.core.schema import Column
from schedkit.core.tables import plain_tables
from schedkit.zones import after, is_repeated

_WEEKS_IN_A_YEAR = 53


class Dated(Problem):
    """With a `start_date`, every `moment` column also takes dates, and plans show clock times."""

    start_date: Annotated[
        datetime | None, Column("The date and time of hour 0. A time zone may follow.")
    ] = None

    _date_columns: DateColumns = PrivateAttr(default=DateColumns())
    _with_zone = field_serializer("start_date", mode="wrap", when_used="json")(
        staticmethod(origin_json)
    )

    @property
    def day_ends(self) -> frozenset[float]:
        """The hours that were given as bare dates, each of which means the end of its day."""
        return self._date_columns.day_ends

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
            data = calendar.resolve(cls, plain_tables(cls, data))
            if faults := list(bad_cells(cls, data)):
                raise InputError(*faults)
        problem = handler(data)
        problem._date_columns = calendar.columns()
        return problem


def moment_text(origin: datetime | None, hours: float) -> str:
    if origin is None:
        return f"hour {hours:.6g}"
    try:
        when = after(origin, timedelta(minutes=round(hours * 60)))
    except (OverflowError, ValueError):
        return f"hour {hours:.6g}"
    return f"{when:%Y-%m-%d %H:%M}" + f" {when:%Z}" * is_repeated(when)


def early_due_doubts(
    problem: Dated, dues: Sequence[float], horizon: float | None
) -> Iterator[Fault]:
    """For a problem's `doubts`: the numbers of days or weeks, given where hours are due."""
    last, dated = max(dues, default=0), ("orders", "due") in problem._date_columns.places
    if (
        horizon
        and not dated
        and len(set(dues)) > 1
        and all(due >= 0 and due % 1 == 0 for due in dues)
    ):
        could_be = last <= _WEEKS_IN_A_YEAR or last <= horizon / 24 + 1
        if could_be and last < horizon / 8:
            message = (
                f"all orders fall in the first {last:g} of {horizon:g} hours; if these are days or "
                "weeks, give dates, or weeks as 2027-W09"
            )
            yield Fault(message, "orders", None, "due")
