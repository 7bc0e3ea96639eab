"""Batches, and who gets which supply, on cases worked by hand."""

import pytest

import schedkit
from schedkit_jobs import JobsPlugin

ROUTES = [
    {"product": "Paint", "step": 1, "machine": "Tank", "hours": 2},
    {"product": "Paint", "step": 2, "machine": "Filler", "hours": 1},
    {"product": "Base", "machine": "Mill", "hours": 3},
]
BILL = [
    {"product": "Paint", "material": "Base", "quantity": 0.5},
    {"product": "Base", "material": "Resin", "quantity": 2},
]


def works(orders, paint=(), base=(), resin=(), **tables):
    columns = {"Paint": paint, "Base": base, "Resin": resin}
    products = [{"product": name} | dict(own) for name, own in columns.items()]
    tables = {"products": products, "routes": ROUTES, "materials": BILL} | tables
    return schedkit.read({"problem": "jobs", "orders": orders, **tables})


def order(name, quantity, due=None, kind="make", product="Paint", **more):
    return {
        "order": name,
        "product": product,
        "quantity": quantity,
        "due": due,
        "kind": kind,
    } | more


def solved(problem):
    return schedkit.solve(problem, "anneal", iterations=3000, workers=1)


def table(result, title):
    return next(table.rows for table in result.tables if table.title == title)


def feeds(problem, material):
    rows = table(solved(problem), "Materials")
    return sorted((row[0], row[4], row[5]) for row in rows if row[3] == material)


@pytest.mark.parametrize(
    ("quantity", "batches"),
    [(4500, [450] * 10), (1000, [450, 450, 100]), (900 + 1e-8, [450, 450]), (1e-12, [1e-12])],
)
def test_the_last_batch_takes_the_remainder(quantity, batches):
    plan = solved(works([order("A", quantity)], {"batch_size": 450}, materials=[])).plan
    made = sorted((row.batch, row.quantity) for row in plan.operations if row.step == 1)
    assert [own for _, own in made] == pytest.approx(batches)


def test_the_batches_of_an_order_spread_over_a_group_and_it_pays_for_the_last():
    routes = [{"product": "Paint", "machine": "Tank", "hours": 2}]
    problem = works(
        [order("A", 50, due=1)],
        {"batch_size": 10},
        routes=routes,
        machines=[{"machine": "Tank", "count": 3}],
        materials=[],
    )
    assert solved(problem).costs == {"production": 10, "setup": 0, "late": 30, "makespan": 0}


def test_equal_batches_are_numbered_as_they_start():
    problem = works([order("A", 65)], {"batch_size": 10}, materials=[])
    rows = [row for row in solved(problem).plan.operations if row.step == 1 and row.batch < 7]
    assert [row.batch for row in rows] == [1, 2, 3, 4, 5, 6]


def test_the_earliest_due_gets_the_stock_and_later_claims_get_the_surplus():
    orders = [order("A", 40, 30), order("B", 60, 10), order("C", 100), order("D", 20, 30)]
    problem = works(orders, base={"initial_stock": 20, "batch_size": 25})
    assert feeds(problem, "Base") == [
        ("A", 5, "A/Base"),
        ("A", 15, "B/Base"),
        ("B", 10, "B/Base"),
        ("B", 20, "stock"),
        ("C", 10, "A/Base"),
        ("C", 15, "C/Base batch 2"),
        ("C", 25, "C/Base batch 1"),
        ("D", 10, "A/Base"),
    ]


def test_a_stock_order_takes_the_rank_of_the_claim_that_it_supplies():
    orders = [order("M", 20, 20), order("S", 20, 90, "stock"), order("Sale", 5, 10, "sale")]
    problem = works(orders, base={"initial_stock": 10})
    assert feeds(problem, "Base") == [("M", 10, "M/Base"), ("S", 10, "stock")]


def test_stock_below_zero_is_made_good_first():
    receipts = [{"product": "Resin", "arrives": 4, "quantity": 40}]
    problem = works([order("A", 30)], resin={"initial_stock": -30}, receipts=receipts)
    assert feeds(problem, "Resin") == [("A/Base", 10, "a receipt"), ("A/Base", 20, "a purchase")]


def test_steps_that_are_done_claim_nothing():
    result = solved(works([order("A", 30, next_step=2)]))
    assert [(row.order, row.step) for row in result.plan.operations] == [("A", 2)]


def test_a_late_sale_names_the_purchase_behind_it():
    """Resin at 20, base until 23, paint until 26."""
    result = solved(works([order("S", 10, 22, "sale")], resin={"lead_time": 20}))
    assert result.costs["late"] == 40
    assert result.service == "0 of 1 orders on time, 1 purchase assumed"
    assert (
        table(result, "Orders")[0][-1]
        == "Paint from S/Paint (26.0 h), Resin from a purchase (20.0 h)"
    )
    assert table(result, "Purchases") == [["Resin", 10, "S/Paint/Base", 20, 20, 0]]
    assert "The purchase of Resin that arrives at hour 20 makes S late." in result.remarks


def test_a_purchase_that_leaves_enough_time_is_not_blamed():
    """The tank makes A by 25 and B by 27."""
    orders = [order("A", 10, 26), order("B", 10, 26)]
    result = solved(works(orders, base={"batch_size": 10}, resin={"lead_time": 20}))
    assert result.costs["late"] == 20
    assert not any("purchase of" in remark for remark in result.remarks)


def test_sales_alone_need_no_work():
    orders = [order("S", 10, 2, "sale", "Resin"), order("T", 10, 2, "sale", "Resin")]
    problem = works(orders, resin={"initial_stock": 15, "lead_time": 5}, makespan_cost=1)
    result = schedkit.solve(problem, iterations=100, workers=1)
    assert (result.status, result.cost) == ("optimal", 35)


def test_an_added_order_takes_no_name_that_the_table_has():
    problem = works([order("A", 40), order("A/Base", 5, kind="stock", product="Base")])
    assert feeds(problem, "Base") == [("A", 5, "A/Base"), ("A", 15, "A/Base+")]


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_plan_with_added_orders_is_read_back(suffix, tmp_path):
    problem = works([order("A", 40, 3)], {"batch_size": 30})
    schedkit.write(result := solved(problem), tmp_path / f"plan.{suffix}")
    again = schedkit.check(problem, schedkit.read_result(tmp_path / f"plan.{suffix}", problem))
    assert (again.status, again.cost) == ("feasible", result.cost)


CIRCLE = [*BILL, {"product": "Resin", "material": "Paint", "quantity": 1}]
MANY = [order(f"O{number}", 10_000) for number in range(11)]


@pytest.mark.parametrize(
    ("orders", "tables", "words"),
    [
        ([], {"materials": CIRCLE}, "column material: closes a circle: .* is made from"),
        (
            [order("A", 1e6)],
            {"paint": {"batch_size": 1}},
            "row 1, column quantity: makes 1,000,000",
        ),
        ([order("A", 1e6)], {"base": {"batch_size": 1e-3}}, "row 1, .* of 0.001 of 'Base'"),
        (MANY, {"paint": {"batch_size": 1}}, "row 11, column quantity: brings the steps"),
        ([order("S", 1, 1, "sale", "Resin")], {}, "no route, initial_stock, receipt or lead_time"),
        ([order("S", 1, 1, "sale", release=1)], {}, "row 1, column release: must be empty"),
        (
            [order("S", 1, 1, "sale"), order("A", 1)],
            {"links": [{"before": "A", "after": "S"}]},
            "table links, row 1, column after: 'S' is a sale",
        ),
        ([], {"materials": [BILL[0] | {"step": 3}]}, "row 1, column step: 'Paint' has no step 3"),
    ],
)
def test_what_cannot_be_planned_is_refused_with_its_place(orders, tables, words):
    with pytest.raises(schedkit.InputError, match=words):
        works(orders, **tables)


def test_a_link_against_a_supply_is_a_circle():
    orders = [order("A", 10), order("B", 5, kind="stock", product="Base")]
    problem = works(orders, links=[{"before": "A", "after": "B"}])
    result = schedkit.solve(problem, iterations=100, workers=1)
    assert result.status == "infeasible"
    assert "circle" in result.reason


def test_a_sale_that_is_supplied_after_its_deadline_is_a_proof():
    problem = works([order("S", 1, None, "sale", "Resin", deadline=4)], resin={"lead_time": 5})
    result = schedkit.solve(problem, iterations=100, workers=1)
    assert result.status == "infeasible"
    assert "S is not finished before hour 5" in result.reason


def test_an_absurd_bill_still_gets_a_plan():
    routes = [*ROUTES[:2], {"product": "Base", "machine": "Mill", "rate": 1}]
    problem = works([order("A", 1e12)], routes=routes, materials=[BILL[0] | {"quantity": 1e12}])
    assert len(schedkit.solve(problem, "exact", iterations=100).plan.operations) == 3


def test_the_template_has_every_table_of_a_process_plant():
    example = JobsPlugin().example()
    assert all((example.needs, example.materials, example.receipts, example.max_early))


def test_the_purchases_of_a_material_are_totalled():
    result = solved(works([order("A", 100), order("B", 20)]))
    assert "To buy: 120 of Resin." in result.remarks
    assert result.tables[0].columns == ["order", "product", "quantity", "finished"]


def test_an_order_that_is_late_by_its_own_route_blames_no_machine():
    routes = [ROUTES[0] | {"min_wait": 120}, ROUTES[1]]
    orders = [order("A", 1, "2027-02-26"), order("B", 1, "2027-03-02 00:00")]
    result = solved(works(orders, routes=routes, materials=[], start_date="2027-03-01"))
    first, second = table(result, "Orders")
    assert (first[3], second[3]) == ("2027-02-26", "2027-03-02 00:00")
    assert first[-1].startswith("the min_wait after step 1 (120.0 h)")
    assert first[-1].endswith("overdue at the start") and "overdue" not in second[-1]
    assert result.remarks[0].startswith("The busiest machine is Tank")
