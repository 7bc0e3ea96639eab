"""For plugins in which machines make items against due times: downtime, stock and charts."""

from schedkit.timeline.calendar import Dated
from schedkit.timeline.downtime import Downtime, down_periods
from schedkit.timeline.schedule import Due, Level, Schedule, Work
from schedkit.timeline.shortage import explain_shortage
from schedkit.timeline.views import schedule_charts

__all__ = [
    "Dated",
    "Downtime",
    "Due",
    "Level",
    "Schedule",
    "Work",
    "down_periods",
    "explain_shortage",
    "schedule_charts",
]
