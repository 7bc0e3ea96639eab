"""Data warnings: what is allowed, but likely not meant."""

from collections.abc import Iterator

from schedkit import Fault
from schedkit.timeline import early_due_doubts, switch_doubts
from schedkit_jobs.model import Jobs


def doubts(problem: Jobs) -> Iterator[Fault]:
    dues = [order.due for order in problem.orders if order.due is not None]
    yield from early_due_doubts(problem, dues, problem.horizon)
    yield from switch_doubts(problem.attributes, problem.switches)
    routed = {route.product for route in problem.routes}
    by_hours = {route.machine for route in problem.routes if route.hours and route.rate is None}
    idle = {
        (
            "machines",
            "efficiency",
            "multiplies rates, and has no effect on the hours of a route.",
        ): [
            row.efficiency != 1 and not by_hours.isdisjoint([*row.names, row.machine, row.group])
            for row in problem.machines
        ],
        ("machines", "clean_every", "is empty, so the machine is never cleaned."): [
            row.clean_every is None and bool(row.clean_time or row.clean_cost)
            for row in problem.machines
        ],
        ("routes", "load_size", "has no effect without hours, which it counts for each load."): [
            bool(row.load_size and not row.hours) for row in problem.routes
        ],
        ("materials", "product", "has no route, so nothing claims its materials."): [
            row.product not in routed for row in problem.materials
        ],
        ("orders", "next_step", "has no effect on a sale."): [
            row.kind == "sale" and row.next_step is not None for row in problem.orders
        ],
    }
    for (table, column, message), applies in idle.items():
        rows = [number for number, own in enumerate(applies, 1) if own]
        yield from Fault.for_rows(rows, message, table, column)
