"""The parts of a Gantt chart that all plants over time share."""

from collections.abc import Iterator

from schedkit.core.charts import Bar, Cell, Gantt, Table
from schedkit.timeline.stock.schedule import Schedule, Work

_STATES = {"work": "production", "setup": "set-up", "idle": "idle"}
_ABSENT = {"down": "down", "pause": "paused"}


def calendar_bars(schedule: Schedule) -> Iterator[Bar]:
    for machine, stops in schedule.downtime.items():
        yield from (Bar(machine, start, end, state="down") for start, end in stops)
        for start, end in schedule.calendar(machine).pauses:
            if start < schedule.horizon:
                yield Bar(machine, start, min(end, schedule.horizon), state="pause")


def work_bars(schedule: Schedule, work: Work, detail: str) -> Iterator[Bar]:
    """A bar for each piece between pauses."""
    calendar = schedule.calendar(work.machine)
    for start, end in calendar.pieces(work.setup_start, work.start):
        yield Bar(work.machine, start, end, work.item, "setup")
    for start, end in calendar.pieces(work.start, work.end):
        yield Bar(work.machine, start, end, work.item, detail=detail)


def utilisation(gantt: Gantt) -> Table:
    names, present = _STATES | _ABSENT, {"work", *(bar.state for bar in gantt.bars)}
    states = [state for state in names if state in present]
    hours = {lane: dict.fromkeys(names, 0.0) for lane in gantt.lanes}
    for bar in gantt.bars:
        hours[bar.lane][bar.state] += bar.end - bar.start
    rows: list[list[Cell]] = []
    for lane, spent in hours.items():
        available = gantt.end - sum(spent[state] for state in _ABSENT)
        busy = 100 * (spent["work"] + spent["setup"]) / available if available > 1e-9 else None
        rows.append([lane, *(spent[state] for state in states), busy and round(busy, 1)])
    return Table("Utilisation", ["machine", *(f"{names[s]} (h)" for s in states), "busy (%)"], rows)
