"""The plan as the floor gets it: quantities, the orders that each run serves, and their fate."""

from collections.abc import Iterator

from schedkit import Handout
from schedkit.timeline import Fulfilment
from schedkit_lssp.cost import checker_of
from schedkit_lssp.demand import orders_as_served
from schedkit_lssp.model import Lssp, LsspPlan


def handout(problem: Lssp, plan: LsspPlan) -> Handout[LsspPlan]:
    schedule = checker_of(problem).schedule(plan)
    fulfilment = Fulfilment(schedule, list(_orders(problem)))
    runs = [
        run.model_copy(
            update={
                "quantity": float(f"{schedule.quantity(work):.9g}"),
                "orders": fulfilment.served_by(work) or None,
            }
        )
        for run, work in zip(plan.runs, schedule.work, strict=True)
    ]
    tables = [fulfilment.table()] if fulfilment.outcomes else []
    remarks = list(_remarks(problem, fulfilment))
    return Handout(
        LsspPlan(runs=tuple(runs)), fulfilment.service(), fulfilment.all_made, tables, remarks
    )


def _orders(problem: Lssp) -> Iterator[Fulfilment.Order]:
    for row in orders_as_served(problem):
        time = max(row.due, 0.0)
        yield Fulfilment.Order(row.product, time, row.quantity, row.order or "", row.due < 0)


def _remarks(problem: Lssp, fulfilment: Fulfilment) -> Iterator[str]:
    unmade = {one.order.item for one in fulfilment.outcomes if one.missing}
    priced = {row.product for row in problem.orders if row.late_cost is not None}
    short = [row for row in problem.products if row.product in unmade]
    if any(row.lost_cost is None and row.product in priced for row in short):
        yield (
            "A late_cost is paid once, at a due time, so it lets an order go unmade. To have late "
            "orders made, give a late_rate (per unit and hour) in its place."
        )
    if any(row.lost_cost is not None for row in short):
        yield "Where a product has a lost_cost, what is short at its due time is a lost sale."
    if any(row.initial_stock < 0 for row in problem.products):
        yield "A negative initial_stock is owed: it counts as an order, ahead of the others."
    if problem.recipes and problem.recipes[0].run_cost is None:
        yield "With no run_cost, an hour of a machine counts as 1: the cost is in machine hours."
    if problem.review is None and problem.review_hours:
        yield f"Stock is counted every {problem.review_hours:g} h, the default for review."
