"""What is wrong with the tables, beyond what types, keys and references can say."""

from collections.abc import Iterator, Mapping, Sequence

from schedkit import Fault
from schedkit_jobs.allocation import Allocation
from schedkit_jobs.tables import Link, Machine, Material, Need, Order, Product, Receipt, Route

Members = Mapping[str, Sequence[str]]
"""The machines that each name stands for."""

_MOST_ALTERNATIVES = 5_000_000
_MOST_LINKED_BATCHES = 1_000_000


def of_machines(machines: Sequence[Machine]) -> Iterator[Fault]:
    rows = {row.machine: number for number, row in enumerate(machines, 1)}
    for number, row in enumerate(machines, 1):
        for name in row.names if row.count > 1 else ():
            if name in rows:
                message = f"makes a machine {name!r}, but row {rows[name]} has that name"
                yield Fault(message, "machines", number, "count")
        if row.clean_every and not row.clean_time and row.clean_cost is None:
            yield Fault("needs a clean_time or a clean_cost", "machines", number, "clean_every")


def of_routes(routes: Sequence[Route], members: Members) -> Iterator[Fault]:
    for number, route in enumerate(routes, 1):
        if route.machine not in members:
            hint = Fault.suggestion(route.machine, members)
            message = f"{route.machine!r} is neither a machine nor a group{hint}"
            yield Fault(message, "routes", number, "machine")
        if route.rate is None and "hours" not in route.model_fields_set:
            message = "is missing, and so is rate; give 0 if the step takes no time"
            yield Fault(message, "routes", number, "hours")
        if route.max_wait is not None and route.max_wait < route.min_wait:
            message = f"is less than min_wait ({route.min_wait:g})"
            yield Fault(message, "routes", number, "max_wait")
    if sum(len(members.get(route.machine, ())) for route in routes) > _MOST_ALTERNATIVES:
        yield Fault(f"name more than {_MOST_ALTERNATIVES:,} machines in all", "routes")


def of_steps(
    routes: Sequence[Route], tables: Mapping[str, Sequence[Need | Material]]
) -> Iterator[Fault]:
    """Rows that name a step which their product's route lacks."""
    steps = {(route.product, route.step) for route in routes}
    routed = {product for product, _ in steps}
    for table, rows in tables.items():
        for number, row in enumerate(rows, 1):
            is_known = row.step is None or (row.product, row.step) in steps
            if row.product in routed and not is_known:
                yield Fault(f"{row.product!r} has no step {row.step}", table, number, "step")


def of_orders(
    orders: Sequence[Order],
    routes: Sequence[Route],
    products: Sequence[Product],
    receipts: Sequence[Receipt],
) -> Iterator[Fault]:
    routed = {route.product for route in routes}
    supplied = {row.product for row in products if row.initial_stock or row.lead_time is not None}
    supplied |= routed | {row.product for row in receipts}
    unrouted = {order.product for order in orders} - routed
    as_routed, as_supplied = (Fault.lookalikes(unrouted, known) for known in (routed, supplied))
    for number, order in enumerate(orders, 1):
        if not order.quantity:
            continue
        if order.kind != "sale" and order.product not in routed:
            hint = "; if it is sold from stock, its kind is sale" * (order.product in supplied)
            message = f"{order.product!r} has no row in routes{as_routed.get(order.product, hint)}"
            yield Fault(message, "orders", number, "product")
        if order.kind == "sale" and order.product not in supplied:
            message = f"{order.product!r} has no route, initial_stock, receipt or lead_time"
            message += as_supplied.get(order.product, "")
            yield Fault(message, "orders", number, "product")
        if order.kind == "sale" and order.release is not None:
            yield Fault("must be empty: a sale has no steps", "orders", number, "release")


def of_links(links: Sequence[Link], allocation: Allocation) -> Iterator[Fault]:
    pairs = 0
    for number, link in enumerate(links, 1):
        for column, name in (("before", link.before), ("after", link.after)):
            if name in allocation.sales:
                yield Fault(f"{name!r} is a sale, which takes no links", "links", number, column)
        before, after = (len(allocation.batches.get(n, ())) for n in (link.before, link.after))
        pairs += before * after - 1
    if pairs > _MOST_LINKED_BATCHES:
        yield Fault(f"join more than {_MOST_LINKED_BATCHES:,} pairs of batches", "links")


def of_unserved_steps(
    routes: Sequence[Route], members: Members, allocation: Allocation
) -> Iterator[Fault]:
    """Orders that need a step whose machines all have a count of 0."""
    served = {(row.product, row.step) for row in routes if members.get(row.machine, True)}
    unserved = dict(sorted({(row.product, row.step) for row in routes} - served))
    for name, steps in allocation.steps.items() if unserved else ():
        product = allocation.orders[name].product
        if (step := unserved.get(product)) in steps:
            message = f"every machine for step {step} of {product!r} has a count of 0"
            yield Fault(message, "orders", allocation.row_of(name), "product")
