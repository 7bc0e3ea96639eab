"""The charts of a schedule."""

from collections.abc import Sequence

from schedkit.core.charts import Bar, Cell, Chart, Gantt, Lines, Series, Table
from schedkit.timeline.stock.schedule import Schedule


def schedule_charts(
    schedule: Schedule, extra_bars: Sequence[Bar] = (), blank: str = "free"
) -> list[Chart]:
    """A Gantt chart, the orders that are late, utilisation, and stock against demand."""
    bars = [*_bars(schedule), *extra_bars]
    lanes = list(schedule.downtime)
    gantt = Gantt("Schedule", lanes, bars, schedule.horizon, origin=schedule.origin, blank=blank)
    late = _late_orders(schedule)
    return [gantt, *([late] if late.rows else []), _utilisation(gantt), _stock(schedule)]


def _bars(schedule: Schedule) -> list[Bar]:
    bars = [
        Bar(machine, start, end, state="down")
        for machine, periods in schedule.downtime.items()
        for start, end in periods
    ]
    for work in schedule.work:
        if work.start > work.setup_start:
            bars.append(Bar(work.machine, work.setup_start, work.start, work.item, "setup"))
        detail = f"makes {work.rate * (work.end - work.start):,.6g}"
        bars.append(Bar(work.machine, work.start, work.end, work.item, detail=detail))
    return bars


def _late_orders(schedule: Schedule) -> Table:
    rows: list[list[Cell]] = [
        [
            level.due.item,
            level.due.label or schedule.when(level.due.time),
            level.due.quantity,
            -level.stock,
            -level.stock * level.due.late_cost,
        ]
        for level in sorted(schedule.levels, key=lambda level: level.due.time)
        if level.short and level.due.late_cost is not None
    ]
    return Table("Late orders", ["item", "due", "ordered", "backlog", "late cost"], rows)


def _utilisation(gantt: Gantt) -> Table:
    names = {"work": "production", "setup": "set-up", "idle": "idle", "down": "down"}
    states = [
        state for state in names if state == "work" or any(b.state == state for b in gantt.bars)
    ]
    hours = {lane: dict.fromkeys(names, 0.0) for lane in gantt.lanes}
    for bar in gantt.bars:
        hours[bar.lane][bar.state] += bar.end - bar.start
    rows: list[list[Cell]] = []
    for lane, spent in hours.items():
        available = gantt.end - spent["down"]
        busy = round(100 * (spent["work"] + spent["setup"]) / available, 1) if available else None
        rows.append([lane, *(spent[state] for state in states), busy])
    return Table("Utilisation", ["machine", *(f"{names[s]} (h)" for s in states), "busy (%)"], rows)


def _stock(schedule: Schedule) -> Lines:
    corners = {item: {0.0, schedule.horizon} for item in schedule.opening_stock}
    leaving: dict[str, dict[float, float]] = {item: {} for item in schedule.opening_stock}
    for work in schedule.work:
        corners[work.item] |= {work.start, work.end}
    for due in schedule.dues:
        corners[due.item].add(due.time)
        leaving[due.item][due.time] = due.quantity
    series = []
    for item, opening in schedule.opening_stock.items():
        times, x, y, gone = sorted(corners[item]), [], [], 0.0
        for time, made in zip(times, schedule.made(item, times), strict=True):
            x.append(time)
            y.append(opening + made - gone)
            if leaving[item].get(time):
                gone += leaving[item][time]
                x.append(time)
                y.append(opening + made - gone)
        orders = sorted(pair for pair in leaving[item].items() if pair[1])
        series.append(Series("stock", x, y, panel=item))
        series.append(
            Series("demand", [t for t, _ in orders], [q for _, q in orders], "points", item)
        )
    return Lines("Stock against demand", "hour", "quantity", series, schedule.origin)
