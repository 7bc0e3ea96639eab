"""The plan as the floor gets it, with each order's fate and the plant's bottleneck."""

from collections import defaultdict
from collections.abc import Iterator

from schedkit import Handout
from schedkit.charts import Cell, Table
from schedkit_jobs.checker import TOLERANCE, JobsEvaluator, Reading
from schedkit_jobs.index import InstanceIndex
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.output.waits import Waits

_MOST_CAUSES = 3


def handout(problem: Jobs, plan: JobsPlan) -> Handout[JobsPlan]:
    checker = JobsEvaluator(problem)
    index, reading = checker.index, checker.read(plan)
    operations = tuple(
        row.model_copy(update={"product": order.product, "quantity": order.quantity, "tool": tool})
        for row in plan.operations
        for order, route in [(index.orders[row.order], index.route(row))]
        for tool in [route.tool if route else row.tool]
    )
    waits = Waits(checker, reading)
    late = {
        name: waits.of(name)
        for name, finish in reading.finishes.items()
        if _hours_late(index, name, finish)
    }
    unmade = len(index.steps) - len(reading.finishes)
    service = None
    if any(_promise(index, name) is not None for name in index.steps):
        service = f"{len(reading.finishes) - len(late):,} of {len(index.steps):,} orders on time"
        service += f", {unmade:,} never finished" if unmade else ""
    remarks = [*_bottleneck(index, reading, late), *_remarks(index, reading)]
    tables = [_orders(index, reading, late)] if index.steps else []
    return Handout(JobsPlan(operations=operations), service, not unmade, tables, remarks)


def _promise(index: InstanceIndex, name: str) -> float | None:
    order = index.orders[name]
    return min((time for time in (order.due, order.deadline) if time is not None), default=None)


def _hours_late(index: InstanceIndex, name: str, finish: float) -> float:
    due = _promise(index, name)
    return finish - due if due is not None and finish > due + TOLERANCE else 0.0


def _orders(index: InstanceIndex, reading: Reading, late: dict[str, dict[str, float]]) -> Table:
    """The latest come first."""

    def cell(time: float | None) -> Cell:
        if time is None:
            return None
        return reading.schedule.when(time) if index.problem.start_date else round(time, 4)

    hours = {name: _hours_late(index, name, finish) for name, finish in reading.finishes.items()}
    rows: list[list[Cell]] = []
    for name in sorted(index.steps, key=lambda name: -hours.get(name, float("inf"))):
        order, causes = index.orders[name], list(late.get(name, {}).items())[:_MOST_CAUSES]
        waited = ", ".join(f"{cause} ({wait:,.1f} h)" for cause, wait in causes)
        times = cell(_promise(index, name)), cell(reading.finishes.get(name))
        lateness = round(hours[name], 2) if name in hours else None
        rows.append(
            [
                name,
                order.product,
                order.quantity,
                *times,
                lateness,
                waited or ("nothing" if name in late else None),
            ]
        )
    return Table(
        "Orders",
        ["order", "product", "quantity", "due", "finished", "hours late", "waited for"],
        rows,
    )


def _bottleneck(
    index: InstanceIndex, reading: Reading, late: dict[str, dict[str, float]]
) -> Iterator[str]:
    """What late orders wait for longest, a group counting as one; or else the busiest machine."""
    totals = defaultdict[str, float](float)
    for causes in late.values():
        for cause, hours in causes.items():
            if cause in index.machines or cause in index.counts:
                totals[index.names.get(cause, [cause])[-1]] += hours
    if totals:
        worst = max(totals, key=totals.__getitem__)
        yield f"The bottleneck is {worst}: late orders wait {totals[worst]:,.1f} h for it in all."
        return
    for task in reading.tasks:
        totals[task.row.machine] += reading.schedule.calendar(task.row.machine).hours(
            task.work.setup_start, task.work.end
        )
    if len(totals) > 1:
        worst = max(totals, key=totals.__getitem__)
        yield f"The busiest machine is {worst}, with {totals[worst]:,.1f} h of work and set-ups."


def _remarks(index: InstanceIndex, reading: Reading) -> Iterator[str]:
    if index.problem.routes and index.problem.routes[0].run_cost is None:
        yield "With no run_cost, an hour of a machine counts as 1: the cost is in machine hours."
    if done := len(index.orders) - len(index.steps):
        yield f"Orders with no step left are left out: {done:,}."
    for task in reading.tasks:
        stops = reading.schedule.downtime[task.row.machine] if task.frozen else ()
        if task.route and any(abs(start - task.work.end) <= TOLERANCE for start, _ in stops):
            yield (
                f"{task.work.item} ends at a stop of {task.row.machine}, and counts as done. "
                "If the stop cut it short, add an order for the rest."
            )
