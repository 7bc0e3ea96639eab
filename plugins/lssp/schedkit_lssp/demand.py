"""When each product's stock is counted, what leaves then, and what stock or a lack of it costs."""

import math
from collections.abc import Iterator, Sequence

from schedkit.timeline import Due, StockRules
from schedkit_lssp.model import Lssp, Order, Product

_OWED = "negative stock"


def orders_by_time(problem: Lssp) -> dict[str, dict[float, list[Order]]]:
    """By product. What is overdue is due at hour 0, and what is past the horizon is left out."""
    rows: dict[str, dict[float, list[Order]]] = {row.product: {} for row in problem.products}
    for order in sorted(problem.orders, key=lambda order: order.due):
        if order.due <= problem.horizon:
            rows[order.product].setdefault(max(order.due, 0.0), []).append(order)
    for order in _owed_orders(problem):
        rows[order.product].setdefault(order.due, []).append(order)
    return rows


def orders_as_served(problem: Lssp) -> list[Order]:
    """What is owed, then by due time: the firm ones first, and then those dearest if late."""
    rows = sorted(
        (row for row in problem.orders if row.due <= problem.horizon),
        key=lambda row: (row.due, row.late_cost is not None, -(row.late_cost or 0)),
    )
    return [*_owed_orders(problem), *rows]


def _owed_orders(problem: Lssp) -> Iterator[Order]:
    """Each negative stock as an order: due at once if that has a price, or else when needed."""
    reviews = _review_times(problem)
    firsts = {row.product: row for row in sorted(problem.orders, key=lambda row: -row.due)}
    for product in (row for row in problem.products if row.initial_stock < 0):
        first = firsts.get(product.product)
        due = min(max(first.due, 0.0), problem.horizon) if first else problem.horizon
        prices = product.late_rate, problem.late_rate, product.lost_cost
        if reviews and any(price is not None for price in prices):
            due = 0.0
        elif product.safety_stock:
            due = min(due, reviews[1])
        owed = Order(product=product.product, due=due, quantity=-product.initial_stock, order=_OWED)
        # Rows of one time share their prices, so it must not change those of the first order.
        if first and max(first.due, 0.0) == due:
            owed = first.model_copy(update=owed.model_dump(exclude_none=True))
        yield owed


def merged_orders(problem: Lssp) -> list[Due]:
    """One for each product and checkpoint, in order of time, with its prices filled in."""
    orders, reviews = orders_by_time(problem), _review_times(problem)
    ruled = stock_rules(problem)
    dues: list[Due] = []
    for product in problem.products:
        own = orders[product.product]
        # A plant may list 200 products and order 50. A review of the rest would find nothing.
        counts = (
            own or product.holding_rate or product.product in ruled or problem.storage is not None
        )
        dues += _checkpoints(problem, product, own, reviews if counts else ())
    return dues


def stock_rules(problem: Lssp) -> dict[str, StockRules]:
    """For the products that have any."""
    rules = {
        row.product: StockRules(
            loses=row.lost_cost is not None,
            safety_stock=row.safety_stock or 0.0,
            safety_rate=row.safety_rate,
            max_stock=math.inf if row.max_stock is None else row.max_stock,
            closing_stock=row.closing_stock or 0.0,
        )
        for row in problem.products
    }
    plain = StockRules()
    return {name: own for name, own in rules.items() if own != plain}


def _review_times(problem: Lssp) -> list[float]:
    review, horizon = problem.review_hours, problem.horizon
    if review is None:
        return []
    # Rounded, so that three reviews of 0.1 h meet an order that is due at 0.3.
    times = (float(f"{number * review:.14g}") for number in range(int(horizon / review) + 1))
    return [*(time for time in times if time < horizon), horizon]


def _checkpoints(
    problem: Lssp, product: Product, orders: dict[float, list[Order]], reviews: Sequence[float]
) -> Iterator[Due]:
    times = sorted({*orders, *reviews})
    late_rate = problem.late_rate if product.late_rate is None else product.late_rate
    latest_may_be_late = False
    for time, following in zip(times, [*times[1:], problem.horizon], strict=False):
        rows, span = orders.get(time, ()), following - time
        holding, late = product.holding_rate * span, (late_rate or 0.0) * span
        if rows:
            holding = max(holding if row.holding_cost is None else row.holding_cost for row in rows)
            late += max(row.late_cost or 0.0 for row in rows)
            latest_may_be_late = all(row.late_cost is not None for row in rows)
        if time < problem.horizon:
            allowed = latest_may_be_late or late_rate is not None
        else:
            allowed = latest_may_be_late or product.unmet_cost is not None
            late += product.unmet_cost or 0.0
        if product.lost_cost is not None:
            allowed, late = True, product.lost_cost
        quantity = math.fsum(row.quantity for row in rows)
        yield Due(product.product, time, quantity, holding, late if allowed else None)
