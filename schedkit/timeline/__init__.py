"""For plants over time: calendars, changeovers, stock, bounds and repair."""

from typing import TYPE_CHECKING, Any

from schedkit.timeline.calendars.dated import Dated, early_due_doubts
from schedkit.timeline.calendars.downtime import Downtime, down_periods
from schedkit.timeline.calendars.machines import (
    MachineDowntime,
    MachineShift,
    calendar_faults,
    working_times,
)
from schedkit.timeline.calendars.shifts import Shift
from schedkit.timeline.calendars.working import WorkingTime
from schedkit.timeline.changeovers.rows import (
    Attribute,
    Changeover,
    Switch,
    run_cost_faults,
    switch_doubts,
)
from schedkit.timeline.changeovers.rules import Changeovers
from schedkit.timeline.implausible import efficiency_doubts, zero_doubts
from schedkit.timeline.repair.shop import Shop
from schedkit.timeline.stock.fulfilment import Fulfilment
from schedkit.timeline.stock.machine_charts import machine_gantt, utilisation
from schedkit.timeline.stock.rules import StockRules
from schedkit.timeline.stock.schedule import Due, Level, Schedule, Work
from schedkit.timeline.stock.shortage import explain_shortage
from schedkit.timeline.stock.unit import QuantityUnit
from schedkit.timeline.stock.views import schedule_charts

if TYPE_CHECKING:
    from schedkit.timeline.bounds.lots import LotSizing

__all__ = [
    "Attribute",
    "Changeover",
    "Changeovers",
    "Dated",
    "Downtime",
    "Due",
    "Fulfilment",
    "Level",
    "LotSizing",
    "MachineDowntime",
    "MachineShift",
    "QuantityUnit",
    "Schedule",
    "Shift",
    "Shop",
    "StockRules",
    "Switch",
    "Work",
    "WorkingTime",
    "calendar_faults",
    "down_periods",
    "early_due_doubts",
    "efficiency_doubts",
    "explain_shortage",
    "machine_gantt",
    "run_cost_faults",
    "schedule_charts",
    "switch_doubts",
    "utilisation",
    "working_times",
    "zero_doubts",
]


def __getattr__(name: str) -> Any:
    if name != "LotSizing":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from schedkit.timeline.bounds.lots import LotSizing  # It needs numba.

    return LotSizing
