"""The parts of a Gantt chart that all plants over time share."""

from collections.abc import Callable, Iterator, Sequence

from schedkit.core.charts import Bar, Cell, Gantt, Table
from schedkit.timeline.stock.schedule import Schedule, Work

_BUSY = {"work": "production", "setup": "set-up", "cleaning": "cleaning", "waiting": "waiting"}
_STATES = _BUSY | {"idle": "idle"}
_ABSENT = {"down": "down", "pause": "paused"}


def machine_gantt(
    schedule: Schedule,
    describe: Callable[[Work], tuple[str, str]],
    extra_bars: Sequence[Bar] = (),
    blank: str = "free",
) -> Gantt:
    """`describe` gives the label and the detail of a piece of work."""
    bars = [
        *_calendar_bars(schedule),
        *(bar for work in schedule.work for bar in _work_bars(schedule, work, *describe(work))),
    ]
    lanes, origin = list(schedule.downtime), schedule.origin
    return Gantt("Schedule", lanes, [*bars, *extra_bars], schedule.horizon, "h", origin, blank)


def _calendar_bars(schedule: Schedule) -> Iterator[Bar]:
    for machine, stops in schedule.downtime.items():
        for start, end in (period for period in stops if period[0] < schedule.horizon):
            yield Bar(machine, start, min(end, schedule.horizon), state="down")
        for start, end in schedule.calendar(machine).pauses:
            if start < schedule.horizon:
                yield Bar(machine, start, min(end, schedule.horizon), state="pause")


def _work_bars(schedule: Schedule, work: Work, label: str, detail: str) -> Iterator[Bar]:
    """A bar for each piece between pauses."""
    calendar = schedule.calendar(work.machine)
    for start, end in calendar.pieces(work.setup_start, work.start):
        yield Bar(work.machine, start, end, label, "setup")
    for start, end in calendar.pieces(work.start, work.end):
        yield Bar(work.machine, start, end, label, detail=detail)


def utilisation(gantt: Gantt) -> Table:
    names, present = _STATES | _ABSENT, {"work", *(bar.state for bar in gantt.bars)}
    states = [state for state in names if state in present]
    hours = {lane: dict.fromkeys(names, 0.0) for lane in gantt.lanes}
    for bar in gantt.bars:
        hours[bar.lane][bar.state] += bar.end - bar.start
    rows: list[list[Cell]] = []
    for lane, spent in hours.items():
        available = gantt.end - sum(spent[state] for state in _ABSENT)
        busy = 100 * sum(spent[state] for state in _BUSY) / available if available > 1e-9 else None
        rows.append([lane, *(spent[state] for state in states), busy and round(busy, 1)])
    return Table("Utilisation", ["machine", *(f"{names[s]} (h)" for s in states), "busy (%)"], rows)
