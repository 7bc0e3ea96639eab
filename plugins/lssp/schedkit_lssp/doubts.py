"""Data that is valid, but may not do what the planner means."""

from collections.abc import Iterator

from schedkit import Fault
from schedkit.timeline import early_due_doubts, efficiency_doubts, switch_doubts, zero_doubts
from schedkit_lssp.cost import LsspEvaluator, checker_of
from schedkit_lssp.demand import orders_by_time
from schedkit_lssp.model import Lssp, Recipe

# Looking for a way round every forbidden pair could take as long as the search.
_MOST_PAIRS = 200


def doubts(problem: Lssp) -> Iterator[Fault]:
    yield from _of_orders(problem)
    yield from early_due_doubts(problem, [order.due for order in problem.orders], problem.horizon)
    yield from _of_products(problem)
    yield from efficiency_doubts(row.efficiency for row in problem.machines)
    yield from _of_zeros(problem)
    yield from switch_doubts(problem.attributes, problem.switches)
    limited = any(machine.min_run or machine.max_run for machine in problem.machines)
    if limited or any(recipe.min_run or recipe.max_run for recipe in problem.recipes):
        yield from _of_resuming(checker_of(problem))
    if any(row.forbidden for row in problem.changeovers):
        yield from _of_slivers(checker_of(problem))


def _of_orders(problem: Lssp) -> Iterator[Fault]:
    rows = orders_by_time(problem)
    beyond, empty, mixed = [], [], []
    for number, order in enumerate(problem.orders, 1):
        same = rows[order.product].get(max(order.due, 0.0))
        if same is None:
            beyond.append(number)
        elif order is not same[0]:
            if order.holding_cost != same[0].holding_cost or order.late_cost != same[0].late_cost:
                mixed.append(number)
        elif not order.quantity and not any(row.quantity for row in same):
            empty.append(number)
    yield from Fault.for_rows(
        beyond, "is past the horizon, so the order is left out.", "orders", "due"
    )
    message = (
        "has other prices than an order of the same product and due time. The highest are paid, "
        "and a late_cost allows a shortage only if all have one."
    )
    yield from Fault.for_rows(mixed, message, "orders", "late_cost")
    if empty:
        order = problem.orders[empty[0] - 1]
        message = (
            f"is 0, but the line still counts {order.product}'s stock at hour {order.due:g}: a "
            "backlog then is charged again, or is forbidden. Delete the line if it is cancelled."
        )
        yield from Fault.for_rows(empty, message, "orders", "quantity")


def _of_products(problem: Lssp) -> Iterator[Fault]:
    priced = {order.product for order in problem.orders if order.late_cost is not None}
    idle, overruled = [], []
    for number, row in enumerate(problem.products, 1):
        if row.safety_rate and row.safety_stock is None:
            idle.append(number)
        late = row.late_rate is not None or row.unmet_cost is not None or row.product in priced
        if row.lost_cost is not None and late:
            overruled.append(number)
    yield from Fault.for_rows(
        idle, "does nothing without a safety_stock.", "products", "safety_rate"
    )
    message = "makes a shortage a lost sale, so late_cost, late_rate and unmet_cost are ignored."
    yield from Fault.for_rows(overruled, message, "products", "lost_cost")


def _of_zeros(problem: Lssp) -> Iterator[Fault]:
    ordered = {order.product for order in problem.orders if order.quantity}
    effects = {
        "max_stock": "nothing can be made ahead of its orders",
        "lost_cost": "its orders can be dropped at no cost",
        "unmet_cost": "a backlog at the horizon costs nothing",
        "late_rate": "being late costs nothing",
    }
    for column, effect in effects.items():
        zeros = (getattr(row, column) == 0 and row.product in ordered for row in problem.products)
        yield from zero_doubts("products", column, zeros, effect)
    free = (order.late_cost == 0 and order.quantity > 0 for order in problem.orders)
    yield from zero_doubts("orders", "late_cost", free, "a shortage then costs nothing")
    barred = (row.max_setups == 0 for row in problem.machines)
    yield from zero_doubts("machines", "max_setups", barred, "the machine makes nothing")


def _of_resuming(checker: LsspEvaluator) -> Iterator[Fault]:
    found: dict[str, list[int]] = {"min_run": [], "max_run": []}
    for number, recipe in enumerate(checker.problem.recipes, 1):
        machine = checker.machines[recipe.machine]
        least, most = recipe.run_limits(machine)
        void = {"min_run": least > 0, "max_run": most < checker.problem.horizon}
        if any(void.values()) and checker.setup(recipe.product, recipe) == (0, 0, False):
            for column in filter(void.get, found):
                found[column].append(number)
    effects = {
        "min_run": "min_run is void for every piece but the first after another product",
        "max_run": "max_run is void: one piece may follow another without a break",
    }
    for column, numbers in found.items():
        for recipe in (checker.problem.recipes[number - 1] for number in numbers[:1]):
            message = (
                f"{recipe.product} resumes on {recipe.machine} with a set-up of no time and no "
                f"cost, so {effects[column]}. To hold it, give the product a set-up after itself."
            )
            yield from Fault.for_rows(numbers, message, "recipes", column)


def _of_slivers(checker: LsspEvaluator) -> Iterator[Fault]:
    problem = checker.problem
    barred = [(number, row) for number, row in enumerate(problem.changeovers, 1) if row.forbidden]
    slivers: dict[str, list[Recipe]] = {name: [] for name in checker.machines}
    for recipe in problem.recipes:
        least, _ = recipe.run_limits(checker.machines[recipe.machine])
        if least == 0 and checker.lot_sizes[recipe.product] is None:
            slivers[recipe.machine].append(recipe)
    for number, row in barred[:_MOST_PAIRS]:
        for machine in [row.machine] if row.machine else slivers:
            after = checker.recipes.get((machine, row.to_product))
            begins = checker.machines[machine].initial_product == row.from_product
            if after is None or not (begins or (machine, row.from_product) in checker.recipes):
                continue
            for third in slivers[machine]:
                ways = checker.setup(row.from_product, third), checker.setup(third.product, after)
                if not any(way.forbidden for way in ways):
                    message = (
                        f"a sliver of {third.product} on {machine} gets round the forbidden change "
                        f"from {row.from_product} to {row.to_product}. Give it a min_run or a "
                        "lot_size."
                    )
                    yield Fault(message, "changeovers", number, "forbidden")
                    return
