"""The charts of a schedule."""

import math
from collections.abc import Iterator, Sequence

from schedkit.core.charts import Bar, Cell, Chart, Lines, Series, Table
from schedkit.timeline.stock.machine_charts import machine_gantt, utilisation
from schedkit.timeline.stock.schedule import Level, Schedule


def schedule_charts(
    schedule: Schedule, extra_bars: Sequence[Bar] = (), blank: str = "free"
) -> list[Chart]:
    """A Gantt chart, the orders that are late, utilisation, and stock against demand."""
    gantt = machine_gantt(
        schedule,
        lambda work: (work.item, f"makes {schedule.quantity(work):,.6g}"),
        extra_bars,
        blank,
    )
    late = _late_orders(schedule)
    return [gantt, *([late] if late.rows else []), utilisation(gantt), _stock(schedule)]


def _late_orders(schedule: Schedule) -> Table:
    rows: list[list[Cell]] = [
        [
            level.due.item,
            schedule.due_text(level.due),
            level.due.quantity,
            -level.stock,
            -level.stock * level.due.late_cost,
        ]
        for level in sorted(schedule.levels, key=lambda level: level.due.time)
        if level.short and level.due.late_cost is not None
    ]
    return Table("Late orders", ["item", "due", "ordered", "backlog", "late cost"], rows)


def _stock(schedule: Schedule) -> Lines:
    """Items that are neither ordered nor made are left out."""
    levels: dict[str, dict[float, Level]] = {item: {} for item in schedule.opening_stock}
    for level in schedule.levels:
        if level.due.quantity:
            levels[level.due.item][level.due.time] = level
    made = {work.item for work in schedule.work}
    shown = [item for item, own in levels.items() if own or item in made] or list(levels)
    series = [one for item in shown for one in _item_series(schedule, item, levels[item])]
    return Lines("Stock against demand", "hour", "quantity", series, schedule.origin)


def _item_series(schedule: Schedule, item: str, levels: dict[float, Level]) -> Iterator[Series]:
    times, x, y = sorted({*schedule.corners(item), *levels}), [], []
    base = schedule.opening_stock[item]
    for time, made in zip(times, schedule.made(item, times), strict=True):
        x.append(time)
        y.append(base + made)
        if time in levels:
            base = schedule.left(levels[time]) - made
            x.append(time)
            y.append(base + made)
    yield Series("stock", x, y, panel=item)
    orders = [level.due.quantity for level in levels.values()]
    yield Series("demand", list(levels), orders, "points", item)
    if rules := schedule.rules.get(item):
        for name, limit in (("safety stock", rules.safety_stock), ("most stock", rules.max_stock)):
            if 0 < limit < math.inf:
                yield Series(name, [0.0, schedule.horizon], [limit] * 2, "limit", item)
