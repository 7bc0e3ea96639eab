"""One cycle as a Gantt chart, and tables of the units and the batches."""

from collections.abc import Iterator
from dataclasses import replace

from schedkit.charts import Bar, Chart, Gantt, Table
from schedkit_batchdesign.multipurpose.cost import (
    TOLERANCE,
    MultipurposeEvaluator,
    Visit,
    task_name,
)
from schedkit_batchdesign.multipurpose.model import Multipurpose, MultipurposePlan, Unit


def charts(problem: Multipurpose, plan: MultipurposePlan) -> list[Chart]:
    checker = MultipurposeEvaluator(problem)
    visits = list(checker.visits(plan))
    tables = [_units(checker, plan, visits), _batches(checker, plan)]
    if plan.cycle_time <= 0:
        return list(tables)
    bars = [
        piece
        for unit, loads in visits
        for visit in loads
        for bar in _bars(unit, visit)
        for piece in _wrapped(bar, plan.cycle_time)
    ]
    title = f"One cycle of {plan.cycle_time:.4g} h"
    return [Gantt(title, [unit.unit for unit in plan.units], bars, plan.cycle_time), *tables]


def _bars(unit: Unit, visit: Visit) -> Iterator[Bar]:
    load, emptied = visit.load, visit.fills + visit.window.held
    detail = f"step {load.step}: {load.volume:.4g} of {unit.volume:.4g}, with transfers"
    yield Bar(unit.unit, visit.fills, emptied, load.product, "work", detail)
    if visit.cleanup:
        after = visit.following.product
        detail = f"clean-up from {load.product} to {after}"
        yield Bar(unit.unit, emptied, emptied + visit.cleanup, after, "setup", detail)


def _wrapped(bar: Bar, cycle: float) -> Iterator[Bar]:
    """What runs past the end of the cycle comes back at its start."""
    start = bar.start % cycle
    end = start + min(bar.end - bar.start, cycle)
    for opens, closes in ((start, min(end, cycle)), (0.0, end - cycle)):
        if closes - opens > 1e-9 * cycle:
            yield replace(bar, start=opens, end=closes)


def _units(
    checker: MultipurposeEvaluator, plan: MultipurposePlan, visits: list[tuple[Unit, list[Visit]]]
) -> Table:
    rows = []
    for unit, stays in visits:
        loads = [load for load in plan.loads if load.unit == unit.unit]
        full = [task_name(load) for load in loads if load.volume >= unit.volume * (1 - TOLERANCE)]
        lowest = min((load.volume for load in loads), default=0.0)
        fill = round(100 * lowest / unit.volume, 1) if unit.volume > 0 else None
        hours = sum(stay.window.held + stay.cleanup for stay in stays)
        busy = round(100 * hours / plan.cycle_time, 1) if stays else None
        price = checker.price(unit)
        rows.append((unit.unit, unit.type, unit.volume, price, ", ".join(full), fill, busy))
    columns = ("unit", "type", "volume", "cost", "size set by", "lowest fill %", "busy %")
    return Table("Units", columns, rows)


def _batches(checker: MultipurposeEvaluator, plan: MultipurposePlan) -> Table:
    starts = {row.product: row.start for row in plan.starts}
    count = checker.problem.horizon / plan.cycle_time if plan.cycle_time > 0 else None
    rows = []
    for row in checker.problem.products:
        steps: dict[int, list[str]] = {}
        for load in plan.loads:
            if load.product == row.product:
                steps.setdefault(load.step, []).append(load.unit)
        route = " → ".join(" + ".join(steps[step]) for step in sorted(steps))
        batch = checker.batch(row.product, plan)
        rows.append((row.product, batch, count, starts.get(row.product), route))
    return Table("Batches", ("product", "batch size", "batches", "start", "route"), rows)
