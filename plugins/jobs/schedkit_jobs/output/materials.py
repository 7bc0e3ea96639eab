"""Which supply feeds which step, and what to buy by when."""

import math
from collections.abc import Iterator

from schedkit.charts import Cell, Table
from schedkit_jobs.allocation import Supply, Use
from schedkit_jobs.reading import Reading
from schedkit_jobs.tables import Order

Draws = list[tuple[Use, float, Supply, float]]
"""Who takes how much of which supply, and when it is needed."""


def time_cell(reading: Reading, time: float | None, is_due: bool = False) -> Cell:
    if time is None or time == math.inf:
        return None
    text = reading.schedule.when_due if is_due else reading.schedule.when
    return text(time) if reading.index.problem.start_date else round(time, 4)


def promise(order: Order) -> float | None:
    return min((time for time in (order.due, order.deadline) if time is not None), default=None)


def purchases(draws: Draws) -> dict[Supply, Use]:
    """Each purchase, with the step or sale that needs it first. The soonest come first."""
    found: dict[Supply, Use] = {}
    for use, _, supply, _ in draws:
        if supply.kind == "purchase":
            found.setdefault(supply, use)
    return found


def tables(reading: Reading, draws: Draws) -> Iterator[Table]:
    index, rows = reading.index, list[list[Cell]]()
    for use, needed, supply, quantity in draws:
        times = (time_cell(reading, time) for time in (reading.there_at(supply), needed))
        step = [use[0], None, None] if use[2] is None else use
        rows.append([*step, supply.product, _rounded(quantity), index.source_of(supply), *times])
    if rows:
        columns = ["order", "batch", "step", "material", "quantity", "from", "there at", "needed"]
        yield Table("Materials", columns, rows)
    lead_times, rows = {row.product: row.lead_time for row in index.problem.products}, []
    for supply, use in purchases(draws).items():
        needed, lead_time = _needed(reading, use), lead_times[supply.product]
        latest = "no lead_time" if lead_time is None else time_cell(reading, needed - lead_time)
        times = (time_cell(reading, time) for time in (needed, supply.arrives))
        rows.append([supply.product, _rounded(supply.quantity), use[0], *times, latest])
    if rows:
        columns = ["material", "quantity", "for", "needed", "can be there at", "order it by"]
        yield Table("Purchases", columns, rows)


def draws_of(reading: Reading) -> Draws:
    """In the order in which they are needed."""
    found = [
        (use, _needed(reading, use), *draw)
        for use, draws in reading.index.allocation.draws.items()
        for draw in draws
    ]
    return sorted(found, key=lambda row: row[1])


def _needed(reading: Reading, use: Use) -> float:
    """When the step starts. A sale needs all by its due time, or else by when it can have it."""
    name, batch, step = use
    if step is None:
        return max(promise(reading.index.orders[name]) or 0.0, reading.finishes.get(name, math.inf))
    task = reading.by_batch[name, batch].get(step)
    return task.first_moment if task else math.inf


def _rounded(quantity: float) -> float:
    return float(f"{quantity:.9g}")
