"""What a planner hands to the floor, beyond a plan's decisions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic

from schedkit.core.charts import Table
from schedkit.core.evaluation import S


@dataclass(frozen=True)
class Handout(Generic[S]):
    plan: S
    """The same plan, with any columns that follow from its decisions filled in."""
    service: str | None = None
    """How the orders fare, as in "41 of 57 orders on time, 2 never made"."""
    all_made: bool = True
    """If not, the verdict is not shown as good news."""
    tables: Sequence[Table] = ()
    remarks: Sequence[str] = ()
    """How to read the result, such as the defaults that were taken."""
