"""The plan as the floor gets it, with each order's fate and the plant's bottleneck."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from schedkit import Handout
from schedkit.charts import Cell, Table
from schedkit_jobs.allocation import Supply
from schedkit_jobs.index import InstanceIndex, index_of
from schedkit_jobs.model import Jobs, JobsPlan, Operation
from schedkit_jobs.output import materials
from schedkit_jobs.output.waits import Delay, Waits
from schedkit_jobs.reading import TOLERANCE, Reading, Task, read

_MOST_CAUSES, _MOST_NAMES = 3, 5
_TELLING_SHARE = 0.05


def handout(problem: Jobs, plan: JobsPlan) -> Handout[JobsPlan]:
    reading = read(index := index_of(problem), plan)
    tasks, waits = {id(task.row): task for task in reading.tasks}, Waits(reading)
    operations = tuple(_for_the_floor(reading, tasks[id(row)]) for row in plan.operations)
    late = {
        name: waits.of(name, _promise(index, name) or 0.0)
        for name, finish in reading.finishes.items()
        if _hours_late(index, name, finish)
    }
    names = [*index.steps, *index.allocation.sales]
    added = {order.order for order in index.allocation.added}
    listed = [name for name in names if name not in added]
    made, parts = sum(name in reading.finishes for name in listed), []
    if any(_promise(index, name) is not None for name in listed):
        parts.append(f"{made - len(late):,} of {len(listed):,} orders on time")
        parts += [f"{len(listed) - made:,} never finished"] * (made < len(listed))
    draws = materials.draws_of(reading)
    if bought := len(purchases := materials.purchases(draws)):
        parts.append(f"{bought:,} purchase{'s' * (bought > 1)} assumed")
    remarks = [*_bottleneck(index, reading, late), *_supply_remarks(reading, late, purchases)]
    remarks += _remarks(index, reading)
    tables = [_orders(reading, names, late), *materials.tables(reading, draws)] if names else []
    all_made = len(reading.finishes) == len(names)
    return Handout(
        JobsPlan(operations=operations), ", ".join(parts) or None, all_made, tables, remarks
    )


def _for_the_floor(reading: Reading, task: Task) -> Operation:
    quantity, emptied = reading.index.quantity(*task.batch), reading.emptied(task)
    cells = {
        "product": task.product,
        "quantity": quantity and float(f"{quantity:.15g}"),
        "tool": task.route.tool if task.route else task.row.tool,
        "emptied": emptied and round(emptied, 9),
    }
    return task.row.model_copy(update=cells)


def _promise(index: InstanceIndex, name: str) -> float | None:
    return materials.promise(index.orders[name])


def _hours_late(index: InstanceIndex, name: str, finish: float) -> float:
    due = _promise(index, name)
    return finish - due if due is not None and finish > due + TOLERANCE else 0.0


def _orders(reading: Reading, names: list[str], late: dict[str, Delay]) -> Table:
    """The latest come first."""
    index, rows = reading.index, list[list[Cell]]()
    hours = {name: _hours_late(index, name, finish) for name, finish in reading.finishes.items()}
    for name in sorted(names, key=lambda name: -hours.get(name, float("inf"))):
        order, due, waited = index.orders[name], _promise(index, name), None
        if name in late:
            causes = late[name].longest()[:_MOST_CAUSES]
            waited = ", ".join(f"{cause} ({wait:,.1f} h)" for cause, wait in causes) or "nothing"
            waited += "; overdue at the start" * (due is not None and due <= 0)
        cells = (
            materials.time_cell(reading, due, is_due=True),
            materials.time_cell(reading, reading.finishes.get(name)),
        )
        lateness = round(hours[name], 2) if name in hours else None
        rows.append([name, order.product, order.quantity, *cells, lateness, waited])
    columns = ["order", "product", "quantity", "due", "finished", "hours late", "waited for"]
    if all(_promise(index, name) is None for name in names):
        return Table("Orders", [*columns[:3], columns[4]], [[*row[:3], row[4]] for row in rows])
    return Table("Orders", columns, rows)


def _supply_remarks(
    reading: Reading, late: dict[str, Delay], purchases: Collection[Supply]
) -> Iterator[str]:
    victims = defaultdict[tuple[str, str, float], dict[str, None]](dict)
    for name, delay in late.items():
        for supply in delay.arrivals:
            victims[supply.kind, supply.product, supply.arrives][name] = None
    worst = sorted(victims.items(), key=lambda pair: -len(pair[1]))
    for (kind, product, arrives), names in worst[:_MOST_NAMES]:
        when = reading.schedule.when(arrives)
        yield f"The {kind} of {product} that arrives at {when} makes {_some(names)} late."
    if len(worst) > _MOST_NAMES:
        others = dict.fromkeys(f"a {key[0]} of {key[1]}" for key, _ in worst[_MOST_NAMES:])
        yield f"Orders are also late for {_some(others)}."
    to_buy = defaultdict[str, float](float)
    for supply in purchases:
        to_buy[supply.product] += supply.quantity
    if totals := [f"{round(total, 2):,.15g} of {name}" for name, total in to_buy.items()]:
        yield f"To buy: {_some(totals)}."
    unknown = {row.product for row in reading.index.problem.products if row.lead_time is None}
    if at_once := [name for name in to_buy if name in unknown]:
        yield f"With no lead_time, purchases of {_some(at_once)} are assumed to be there at hour 0."
    if added := len(reading.index.allocation.added):
        yield f"Orders added to make what stock does not cover: {added:,}, named ORDER/PRODUCT."


def _some(names: Collection[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(list(names)[:_MOST_NAMES]) + f" and {more:,} more" * (more > 0)


def _bottleneck(index: InstanceIndex, reading: Reading, late: dict[str, Delay]) -> Iterator[str]:
    """What late orders wait for longest, a group counting as one; or else the busiest machine."""
    totals = defaultdict[str, float](float)
    for delay in late.values():
        for cause, hours in delay.longest():
            if cause in index.machines or cause in index.counts:
                totals[index.names.get(cause, [cause])[-1]] += hours
    # Where orders are late for other reasons, a short wait makes no bottleneck.
    least = _TELLING_SHARE * sum(sum(delay.hours.values()) for delay in late.values())
    if totals and totals[worst := max(totals, key=totals.__getitem__)] >= least:
        yield f"The bottleneck is {worst}: late orders wait {totals[worst]:,.1f} h for it in all."
        return
    totals.clear()
    for task in reading.tasks:
        totals[task.row.machine] += reading.schedule.calendar(task.row.machine).hours(
            task.occupies_from, task.work.end
        )
    if len(totals) > 1:
        worst = max(totals, key=totals.__getitem__)
        yield f"The busiest machine is {worst}, with {totals[worst]:,.1f} h of work and set-ups."


def _remarks(index: InstanceIndex, reading: Reading) -> Iterator[str]:
    if index.problem.routes and index.problem.routes[0].run_cost is None:
        yield "With no run_cost, an hour of a machine counts as 1: the cost is in machine hours."
    empty = [name for name, order in index.orders.items() if not order.quantity]
    if empty:
        yield f"Orders with a quantity of 0 are left out: {_some(empty)}."
    if done := len(index.orders) - len(index.steps) - len(index.allocation.sales) - len(empty):
        yield f"Orders with no step left are left out: {done:,}."
    for task in reading.tasks:
        stops = reading.schedule.downtime[task.row.machine] if task.frozen else ()
        if task.route and any(abs(start - task.work.end) <= TOLERANCE for start, _ in stops):
            yield (
                f"{task.work.item} ends at a stop of {task.row.machine}, and counts as done. "
                "If the stop cut it short, add an order for the rest."
            )
