"""For plants over time: calendars, changeovers, stock, bounds and repair."""

from typing import TYPE_CHECKING, Any

from schedkit.timeline.calendars.dated import Dated
from schedkit.timeline.calendars.downtime import Downtime, down_periods
from schedkit.timeline.repair.shop import Shop
from schedkit.timeline.stock.schedule import Due, Level, Schedule, Work
from schedkit.timeline.stock.shortage import explain_shortage
from schedkit.timeline.stock.views import schedule_charts

if TYPE_CHECKING:
    from schedkit.timeline.bounds.lots import LotSizing

__all__ = [
    "Dated",
    "Downtime",
    "Due",
    "Level",
    "LotSizing",
    "Schedule",
    "Shop",
    "Work",
    "down_periods",
    "explain_shortage",
    "schedule_charts",
]


def __getattr__(name: str) -> Any:
    if name != "LotSizing":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from schedkit.timeline.bounds.lots import LotSizing  # It needs numba.

    return LotSizing
