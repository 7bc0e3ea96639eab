"""How a file writes its numbers and its dates, as far as its cells tell."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from schedkit.dates import order_in
from schedkit.files.values.durations import duration_hours
from schedkit.files.values.numbers import marks_shown


class Part(NamedTuple):
    """The rows of a table that one sheet or file gave."""

    rows: slice = slice(None)
    decimal_point: bool = True
    """False where 1.234 may well be a thousand and more."""
    mark: str | None = None
    """The decimal mark, if it was declared."""


@dataclass
class Habits:
    decimal_point: bool
    marks: set[str]
    orders: set[tuple[str, bool | None]]
    """Pairs of the sign between day and month, and whether the day comes first."""
    m_is_minutes: bool = False
    """As `1h 30m` shows. Alone, `2m` could as well be months."""

    @classmethod
    def shown(cls, part: Part, numbers: Collection[str], dates: Iterable[str]) -> "Habits":
        orders = {order for order in map(order_in, dates) if order[1] is not None}
        minutes = any(text.endswith("m") and duration_hours(text) for text in numbers)
        if part.mark:
            return cls(part.mark == ".", {part.mark}, orders, minutes)
        return cls(part.decimal_point, marks_shown(numbers), orders, minutes)

    def among(self, others: Sequence["Habits"]) -> "Habits":
        """What it does not show itself, it takes from the others."""
        alike = (other.marks for other in others if other.decimal_point == self.decimal_point)
        signs = {sign for sign, _ in self.orders}
        lent = {order for other in others for order in other.orders if order[0] not in signs}
        return replace(self, marks=self.marks or set().union(*alike), orders=self.orders | lent)
