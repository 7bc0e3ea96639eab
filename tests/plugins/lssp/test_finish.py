"""The last plan as a planner reads it: no slivers, whole quantities, and late orders soon."""

from random import Random

import pytest

import schedkit
from schedkit_lssp import Lssp, LsspPlugin
from tests.plugins.lssp.helpers import plan, rows

PLUGIN = LsspPlugin()
MINUTE = 1 / 60


def line(orders, rates, horizon=72, **more):
    """One machine M with no set-ups, unless `more` says otherwise."""
    tables = {
        "horizon": horizon,
        "products": [{"product": name} for name in rates],
        "machines": [{"machine": "M"}],
        "recipes": rows("machine product rate", *(("M", *pair) for pair in rates.items())),
        "orders": rows("product due quantity", *orders),
    }
    return Lssp(**tables | more)


def finished(problem, *runs):
    """Both verdicts, for runs given as product, start and end."""
    given = plan(*(("M", product, start, start, end) for product, start, end in runs))
    before = schedkit.check(problem, given)
    after = schedkit.check(problem, PLUGIN.final_plan(problem, given, 60))
    assert before.feasible and after.feasible
    return before, after


def made(result):
    return [(run.product, run.quantity) for run in result.plan.runs]


def hours_late(result):
    return [row[-2] for row in result.tables[0].rows if row[-2]]


def kettle():
    products = rows("product initial_stock", ("Plum", 80), ("Pear", 0))
    return line([("Plum", 24, 200), ("Pear", 48, 50)], {"Plum": 10, "Pear": 10}, products=products)


@pytest.mark.parametrize(
    ("algorithm", "seed"),
    [("auto", seed) for seed in range(1, 7)] + [(name, 1) for name in ("anneal", "tabu", "ga")],
)
def test_two_orders_get_two_runs(algorithm, seed):
    result = schedkit.solve(kettle(), algorithm, seed=seed, iterations=20_000, workers=1)
    assert sorted(made(result)) == [("Pear", 50), ("Plum", 120)]
    assert result.cost == pytest.approx(17)
    assert result.status == ("optimal" if algorithm == "auto" else "feasible")


def test_a_sliver_joins_its_lot():
    runs = ("Plum", 1, 1 + 3.6e-7), ("Pear", 2, 7), ("Plum", 12 + 3.6e-7, 24)
    assert made(finished(kettle(), *runs)[1]) == [("Pear", 50), ("Plum", 120)]


def test_an_order_of_seconds_keeps_its_run():
    _, result = finished(line([("A", 10, 5)], {"A": 1000}), ("A", 9.995, 10))
    assert made(result) == [("A", 5)]


@pytest.mark.parametrize("forbidden", [False, True])
def test_max_run_limits_one_run_and_leaves_no_sliver(forbidden):
    problem = line(
        [("A", 100, 60), ("B", 100, 10)],
        {"A": 1, "B": 1},
        horizon=100,
        recipes=rows("machine product rate max_run", ("M", "A", 1, 24), ("M", "B", 1)),
        changeovers=[{"from_product": "A", "to_product": "A", "forbidden": True}] * forbidden,
    )
    result = schedkit.solve(problem, "anneal", iterations=20_000, workers=1)
    assert result.feasible and result.cost == pytest.approx(70)
    assert all(quantity in range(1, 25) for _, quantity in made(result))
    warning = "a sliver of B" if forbidden else "max_run is void"
    assert any(warning in one for one in result.warnings)


def test_a_bridge_takes_a_minute_and_the_proof_does_not_cover_it():
    problem = line(
        [("B", 50, 5)],
        dict.fromkeys("ABC", 1),
        machines=[{"machine": "M", "initial_product": "A"}],
        changeovers=[{"from_product": "A", "to_product": "B", "forbidden": True}],
    )
    result = schedkit.solve(problem, iterations=20_000, workers=1)
    assert made(result) == [("C", pytest.approx(MINUTE)), ("B", 5)]
    assert result.cost == pytest.approx(5 + MINUTE) == result.trace[-1].cost
    assert (result.status, result.bound) == ("feasible", pytest.approx(5))


def test_a_bridge_on_a_full_machine_gets_its_minute_from_a_neighbour():
    problem = line(
        [("A", 20, 600), ("B", 10, 300)],
        dict.fromkeys("ABC", 60),
        changeovers=[{"from_product": "A", "to_product": "B", "forbidden": True}],
    )
    runs = ("A", 0, 5 - 1e-7), ("C", 5 - 1e-7, 5), ("B", 5, 10), ("A", 15 - 1e-7, 20)
    _, result = finished(problem, *runs)
    assert min(run.end - run.start for run in result.plan.runs) >= MINUTE - 1e-9


def stopped(holding_rate, quantity=1000):
    """Only 4 hours after the stop, at 100.1 an hour: the other 599.6 must be made before it."""
    return line(
        [("A", 10, 0), ("A", 20, quantity)],
        {"A": 100.1},
        horizon=20,
        products=[{"product": "A", "holding_rate": holding_rate}],
        downtime=rows("start end", (10, 16)),
    ), (("A", 10 - (quantity - 400.4) / 100.1, 10), ("A", 16, 20))


def test_quantities_are_whole_where_that_costs_a_trifle():
    problem, runs = stopped(0.0001)
    before, after = finished(problem, *runs)
    assert made(after) == [("A", 600), ("A", 400)]
    assert after.cost - before.cost == pytest.approx(0.4 * 10 * 0.0001)


@pytest.mark.parametrize(("holding_rate", "quantity"), [(1, 1000), (0.0001, 1000.5)])
def test_fractions_stay_if_they_save_money_or_the_data_have_them(holding_rate, quantity):
    problem, runs = stopped(holding_rate, quantity)
    assert made(finished(problem, *runs)[1])[1] == ("A", 400.4)


def test_rounding_makes_no_order_late():
    problem = line(
        [("A", 10, 1000), ("B", 30, 1)],
        {"A": 100.1, "B": 1},
        late_rate=1e-6,
        downtime=rows("start end", (5, 5.005)),
    )
    _, result = finished(problem, ("A", 0, 5), ("A", 5.005, 5.005 + 499.5 / 100.1), ("B", 29, 30))
    assert result.service == "2 of 2 orders on time"


def test_a_late_run_does_not_wait_for_the_next_review():
    problem = line([("A", 0, 50)], {"A": 10}, late_rate=1)
    before, after = finished(problem, ("A", 19, 24))
    assert (hours_late(before), hours_late(after)) == ([24], [5])
    assert after.cost == pytest.approx(before.cost)


def test_a_late_order_overtakes_one_that_can_wait():
    problem = line([("A", 0, 50), ("B", 24, 190)], {"A": 10, "B": 10}, late_rate=1)
    before, after = finished(problem, ("B", 0, 19), ("A", 19, 24))
    assert (made(after), hours_late(after)) == ([("A", 50), ("B", 190)], [5])
    assert after.cost == pytest.approx(before.cost)


def test_the_last_of_a_late_order_is_made_by_the_run_before():
    problem = line(
        [("A", 24, 250), ("A", 72, 100)],
        {"A": 10},
        late_rate=1,
        products=[{"product": "A", "holding_rate": 0.1}],
        recipes=rows("machine product rate setup_cost", ("M", "A", 10, 5)),
    )
    before, after = finished(problem, ("A", 0, 24), ("A", 47, 58))
    assert (hours_late(before), hours_late(after)) == ([24], [1])
    assert made(after) == [("A", 250), ("A", 100)]
    assert after.cost == pytest.approx(before.cost)


def test_a_late_order_waits_if_hurry_costs_more():
    problem = line(
        [("A", 0, 10), ("A", 48, 240)],
        {"A": 10},
        late_rate=0.001,
        products=[{"product": "A", "holding_rate": 1}],
        recipes=rows("machine product rate setup_cost", ("M", "A", 10, 500)),
    )
    before, after = finished(problem, ("A", 23, 48))
    assert after.plan == before.plan


def test_frozen_work_keeps_its_slivers_and_fractions():
    start = plan(("M", "Plum", 0, 0, 0.001), ("M", "Plum", 1, 1, 2.55))
    result = schedkit.solve(kettle(), "construct", start=start, freeze_until=3)
    assert result.feasible
    assert made(result)[:2] == [("Plum", 0.01), ("Plum", 15.5)]


def test_the_example_is_planned_in_whole_bottles():
    result = schedkit.solve(PLUGIN.example(), "anneal", iterations=200_000, workers=1)
    assert result.feasible
    assert not [quantity for _, quantity in made(result) if quantity % 1]


@pytest.mark.parametrize("seed", range(30))
def test_no_rule_or_order_suffers(seed):
    rng = Random(seed)
    rates = {name: rng.choice([13, 17.5, 42]) for name in "ABC"}
    orders = [(name, rng.choice([10, 24, 30, 48]), rng.randint(5, 200)) for name in "AABBC"]
    problem = line(orders, rates, late_rate=0.05, downtime=rows("start end", (20, 26)))
    given = PLUGIN.polish(problem, PLUGIN.construct(problem, rng), 60)
    before, after = (
        schedkit.check(problem, one) for one in (given, PLUGIN.final_plan(problem, given, 60))
    )
    assert before.feasible and after.feasible
    assert after.cost <= before.cost * 1.0005
    assert len(hours_late(after)) <= len(hours_late(before))
