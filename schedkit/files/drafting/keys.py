"""Keeps apart the rows of an export that a table's key would make one."""

from collections import defaultdict
from collections.abc import Sequence

from schedkit.files.drafting.headings import Fit
from schedkit.files.drafting.lines import few
from schedkit.files.drafting.match import Match, Pick
from schedkit.files.drafting.survey import Profile


def number_orders(match: Match) -> None:
    """Where orders need a name and have none, it is the row in the file."""
    if match.missing == ["order"] and (match.is_titled or "due" in match.picks):
        check = "no header names the orders, so each row's number does"
        pick = Pick(match.picks["product"].column, Fit.MAYBE, "row", checks=[check], sql="_row")
        match.picks, match.missing = {"order": pick, **match.picks}, []


def name_by_order(match: Match) -> None:
    """In a list of jobs and their steps, with no products, each job is a product of its own."""
    order = next((c for c in match.source.columns if c.means("order")), None)
    has_machine = any(column.means("machine", Fit.HINT) for column in match.source.columns)
    if match.missing == ["product"] and order and has_machine:
        check = "no header names a product, so each order is one"
        match.picks = {**match.picks, "product": Pick(order, meaning="order", checks=[check])}
        match.missing = []


def keep_apart(match: Match, is_work_list: bool) -> None:
    """A work list has a row for each step of each order."""
    if match.matrix or match.missing or not match.row_type.key:
        return
    if "step" in match.shapes and "machine" in match.row_type.key:
        _order_steps(match)
    if match.row_type.key == ("order",):
        _join_lines(match, is_work_list)
    elif "initial_stock" in match.picks and _sum_stock(match):
        return
    if not match.is_query and _disagree(match):
        key = " and ".join(name for name in match.row_type.key if name in match.picks)
        match.doubts.append(f"rows with the same {key} disagree")


def route_each_order(routes: Match, orders: Match) -> None:
    """Where a work list gives each order its own steps or times, each order needs its own route."""
    order, product = orders.picks["order"], routes.picks["product"]
    numbers = (column for column in routes.free() if column.means("order"))
    if product.meaning == "order":
        check = "the routes are given by order, so each order is a product"
        orders.picks["product"] = Pick(order.column, checks=[check])
    elif routes.source is orders.source and _differ_by_order(routes, order.column):
        for pick in (product, orders.picks["product"]):
            pick.joined = [order.column]
            pick.checks.append("orders of one product differ in their steps, so each has its route")
    elif own := [column.label for column in numbers if _differ_by_order(routes, column)]:
        routes.doubts.append(f"the steps of a product differ by {few(own)}")


def _differ_by_order(routes: Match, order: Profile) -> bool:
    columns = [order, routes.picks["product"].column, *(p.column for p in routes.picks.values())]
    steps = defaultdict(set)
    for row in routes.rows(columns):
        steps[row[:2]].add(row[1:])
    return len(set(map(frozenset, steps.values()))) > len({product for _, product in steps})


def _order_steps(match: Match) -> None:
    product, step = match.picks["product"], match.picks.get("step")
    if step is None:
        if _repeats(match, [product.column, *product.joined]):
            told = (
                "a product's rows are taken for alternatives; if they are steps, add columns.step"
            )
            match.picks["machine"].checks.append(told)
    elif step.column.kind == "text":
        step.inputs = [product.column, *product.joined]
        own = ", ".join("{}" for _ in step.inputs)
        step.sql = f"row_number() OVER (PARTITION BY {own} ORDER BY _row)"
        step.checks = ["the steps have names, so they are numbered in the order of the rows"]
        if _repeats(match, [*step.inputs, step.column]):
            step.inputs.append(step.column)
            step.sql = f"min(_row) OVER (PARTITION BY {own}, {{}})"
            step.checks.append("rows of one name are alternatives")
    elif versions := _unnamed_versions(match, [product.column, *product.joined, step.column]):
        told = f"a step's rows are alternatives; if {few(versions)} marks versions, add a where"
        match.picks["machine"].checks.append(told)


def _unnamed_versions(match: Match, step: Sequence[Profile]) -> list[str]:
    """The columns that tell apart the rows of a step, and yet hold for several steps."""
    return [
        column.label
        for column in (match.free() if _repeats(match, step) else ())
        if not _repeats(match, [*step, column]) and _repeats(match, [step[0], column])
    ]


def _join_lines(match: Match, is_work_list: bool) -> None:
    order = match.picks["order"]
    if order.sql:
        return
    repeats = _repeats(match, [order.column])
    for line in (c for c in match.free() if c.kind == "number" and c.means("line")):
        # Other numbers than tens may be those of production lines.
        if (repeats or line.counts_in_tens()) and not _repeats(match, [order.column, line]):
            order.joined = [line]
            return
    if not repeats or (is_work_list and not _disagree(match)):
        return
    if not _disagree(match):
        order.checks.append(
            "rows that repeat an order count once; to keep them apart, add a header"
        )
        return
    order.checks.append("an order has several rows, and each is planned")
    for name in ("product", "due"):
        if name in match.picks and not _repeats(match, [order.column, match.picks[name].column]):
            order.joined = [match.picks[name].column]
            return
    order.sql, order.inputs = "{} || '/' || _row", [order.column]


def _sum_stock(match: Match) -> bool:
    key = match.picks[match.row_type.key[0]].column
    stores = [column for column in match.source.columns if column.means("store") and column.texts]
    if "stock" in match.topics:
        stores += (c for c in match.source.columns if c.kind == "text" and c is not key)
    if not stores or not _repeats(match, [key]):
        return False
    match.is_grouped = True
    for name, pick in match.picks.items():
        pick.inputs = [pick.column]
        if name == "initial_stock":
            pick.sql = "sum({})"
            pick.checks.append(f"adds up all of {few(stores[0].texts.values())}")
        elif pick.column is not key:
            pick.sql = "max({})"
            pick.checks.append("or sum")
    return True


def _repeats(match: Match, columns: Sequence[Profile]) -> bool:
    rows = [row for row in match.rows(columns) if row[0] is not None]
    return len(set(rows)) < len(rows)


def _disagree(match: Match) -> bool:
    names = [*match.row_type.key, *match.row_type.varies_in]
    picks = [match.picks[name] for name in names if name in match.picks]
    key = [column for pick in picks for column in (pick.column, *pick.joined)]
    rows = {
        r for r in match.rows([*key, *(p.column for p in match.picks.values())]) if r[0] is not None
    }
    return len({row[: len(key)] for row in rows}) < len(rows)
