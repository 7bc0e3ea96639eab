"""The rules of real plants, worked by hand."""

from random import Random

import pytest

import schedkit
from schedkit_lssp import Lssp, LsspPlugin
from schedkit_lssp.plant import plant_of
from tests.plugins.lssp.helpers import plan, rows


def kettle(orders, product=(), **more):
    """One machine that makes 10 of A an hour, for 100 hours."""
    tables = {
        "horizon": 100,
        "products": [{"product": "A", **dict(product)}],
        "machines": [{"machine": "M"}],
        "recipes": [{"machine": "M", "product": "A", "rate": 10}],
        "orders": rows("order product due quantity late_cost", *orders),
    }
    return Lssp(**tables | more)


def test_orders_are_served_first_due_first():
    problem = kettle(
        [("a", "A", 5, 30), ("b", "A", 5, 40), ("c", "A", 50, 50)],
        {"late_rate": 1, "unmet_cost": 2},
    )
    result = schedkit.check(problem, plan(("M", "A", 0, 0, 4), ("M", "A", 10, 10, 16)))
    assert result.service == "1 of 3 orders on time, 1 never made (20 of 120 units), 1 late"
    assert [list(row) for row in result.tables[0].rows] == [
        ["c", "A", 50, 50, None, None, 20],
        ["b", "A", 40, 5, 13, 8, None],
        ["a", "A", 30, 5, 3, None, None],
    ]
    assert [(run.quantity, run.orders) for run in result.plan.runs] == [(40, "a, b"), (60, "b, c")]
    # 30 short from hour 5 to the review at 24; 20 from hour 50 to the end, and never made.
    assert result.costs["late"] == 30 * 19 + 20 * 50 + 20 * 2


def test_a_lost_sale_falls_on_its_own_order_and_is_not_made_up():
    problem = kettle([("a", "A", 2, 30), ("b", "A", 9, 10)], {"lost_cost": 7})
    result = schedkit.check(problem, plan(("M", "A", 0, 0, 5)))
    assert result.costs["lost"] == 70
    assert [(row[0], row[-1]) for row in result.tables[0].rows] == [("a", 10), ("b", None)]
    assert result.plan.runs[0].orders == "a, b, stock"


def test_a_run_spans_the_weekend_as_one_row():
    shifts = rows("days start end", ("Mon-Fri", "08:00", "16:00"))
    problem = kettle([("a", "A", 83, 100)], start_date="2027-03-05", shifts=shifts)
    result = schedkit.solve(problem, iterations=5000, workers=1)
    assert (result.plan, result.cost) == (plan(("M", "A", 9, 9, 83)), 10)


def test_a_stop_in_the_weekend_still_parts_the_work():
    more = {"start_date": "2027-03-05", "downtime": rows("start end", (30, 31))}
    problem = kettle([], shifts=rows("days start end", ("Mon-Fri", "08:00", "16:00")), **more)
    result = schedkit.check(problem, plan(("M", "A", 9, 9, 83)))
    assert [violation.rule for violation in result.violations] == ["downtime"]


def three(**machine):
    return Lssp(
        horizon=50,
        products=rows("product", "A", "B", "C"),
        machines=[{"machine": "M", "initial_product": "A", **machine}],
        recipes=rows("machine product rate setup_time", *(("M", name, 1, 1) for name in "ABC")),
        orders=rows("product due quantity", ("B", 50, 5)),
        changeovers=[{"from_product": "A", "to_product": "B", "forbidden": True}],
    )


def test_a_sliver_round_a_forbidden_pair_is_warned_of():
    assert "a sliver of C on M gets round" in schedkit.check(three(), plan()).warnings[0]
    assert not schedkit.check(three(min_run=2), plan()).warnings


def test_a_product_that_nobody_ordered_leads_round_a_forbidden_pair():
    result = schedkit.solve(three(min_run=2), iterations=20_000, workers=1)
    assert ([run.product for run in result.plan.runs], result.cost) == (["C", "B"], 1 + 2 + 1 + 5)


def test_products_that_nobody_ordered_change_neither_the_search_nor_its_plan():
    rng, names = Random(1), [f"P{number}" for number in range(40)]
    costs = {(one, other): rng.choice([5, 25, 80]) for one in names for other in names}

    def plant(listed):
        return Lssp(
            horizon=50,
            products=rows("product", *zip(listed)),
            machines=rows("machine", "M", "N"),
            recipes=rows("machine product rate", *((m, name, 1) for m in "MN" for name in listed)),
            orders=rows("product due quantity", *((name, 50, 5) for name in names[:8])),
            changeovers=rows(
                "from_product to_product setup_cost",
                *((a, b, costs[a, b]) for a in listed for b in listed),
            ),
        )

    master, trimmed = (
        schedkit.solve(plant(own), "anneal", iterations=50_000, workers=1)
        for own in (names, names[:8])
    )
    assert master.cost == pytest.approx(trimmed.cost)
    assert [len(line.recipes) for line in plant_of(plant(names)).lines] == [8, 8]


def test_a_run_with_no_time_to_search_says_so():
    result = schedkit.solve(LsspPlugin().example(), "anneal", time_limit=1e-6, workers=1)
    assert any("no time to search" in warning for warning in result.warnings)


@pytest.mark.parametrize("family", ["orders", "stock", "tight", "changeovers"])
def test_generated_plants_have_a_plan_and_nothing_doubtful_in_their_switches(family):
    problem = schedkit.generate("lssp", settings={"family": family, "load": 0.5})
    result = schedkit.solve(problem, "anneal", iterations=300_000, workers=1)
    assert result.feasible
    assert not [warning for warning in result.warnings if "switches" in warning]
