"""Data warnings: what is allowed, but likely not meant."""

from collections.abc import Iterator

from schedkit import Fault
from schedkit.timeline import early_due_doubts, efficiency_doubts, switch_doubts, zero_doubts
from schedkit_jobs.model import Jobs


def doubts(problem: Jobs) -> Iterator[Fault]:
    dues = [order.due for order in problem.orders if order.due is not None]
    yield from early_due_doubts(problem, dues, problem.horizon)
    yield from switch_doubts(problem.attributes, problem.switches)
    yield from efficiency_doubts(row.efficiency for row in problem.machines)
    yield from _of_quantities(problem)
    yield from _of_zeros(problem)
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


def _of_quantities(problem: Jobs) -> list[Fault]:
    orders = problem.orders
    empty = [n for n, order in enumerate(orders, 1) if "quantity" not in order.model_fields_set]
    message = "is empty among filled ones, and counts as 1. Give it, or 0 if nothing is to be made."
    return Fault.for_rows(empty if len(empty) < len(orders) else [], message, "orders", "quantity")


def _of_zeros(problem: Jobs) -> Iterator[Fault]:
    """Both zeros have their uses, so only a column without an empty cell is doubted."""
    routes, orders = problem.routes, problem.orders
    waits = {route.max_wait for route in routes}
    if None not in waits and len(waits) > 1:  # Zeros throughout are a no-wait shop.
        last = dict(sorted((route.product, route.step) for route in routes))
        ends = [route.step == last[route.product] for route in routes]
        # After a last step there is nothing to wait for, so a 0 there was not chosen.
        if all(route.max_wait == 0 for route, is_end in zip(routes, ends, strict=True) if is_end):
            zeros = (r.max_wait == 0 and not is_end for r, is_end in zip(routes, ends, strict=True))
            yield from zero_doubts("routes", "max_wait", zeros, "the next step must follow at once")
    if all(order.late_rate == 0 for order in orders):
        dated = (order.due is not None for order in orders)
        yield from zero_doubts("orders", "late_rate", dated, "being late costs nothing")
