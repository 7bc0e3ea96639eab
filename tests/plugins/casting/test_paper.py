from random import Random

import pytest

import schedkit
from tests.plugins.casting.helpers import (
    PLUGIN,
    demand,
    example,
    foundry,
    odd_foundry,
    plan,
    recipe,
    rules,
)

TWO_FURNACES = {
    "furnaces": [{"furnace": name, "idle_cost": 7} for name in "FG"],
    "recipes": [recipe("F", "A", rate=2), recipe("G", "A", rate=1)],
}


def first_plan(problem):
    return PLUGIN.construct(problem, Random(1))


def paper(problem, **settings):
    return schedkit.solve(problem, "paper", iterations=10**6, settings=settings, debug=True)


def test_work_starts_with_each_day_and_the_furnace_idles_between():
    problem = foundry(demand=demand(("A", 1, 4), ("B", 1, 10), ("A", 2, 7)))
    assert first_plan(problem) == plan(
        ("F", "A", "off", 0, 7, 12), ("F", "B", "on", 12, 15, 20), ("F", "A", "idle", 24, 28, 33)
    )


@pytest.mark.parametrize(("tonnes", "furnaces"), [(4, "G"), (9, "F"), (24, "FFG")])
def test_demand_goes_to_the_cheapest_furnace_or_pair(tonnes, furnaces):
    problem = foundry(**TWO_FURNACES, demand=demand(("A", 1, tonnes)))
    assert "".join(batch.furnace for batch in first_plan(problem).batches) == furnaces


def test_improvement_matches_a_hand_calculation():
    # Step 1 opens day 2 with B. Step 3-2 moves day 1's work up to midnight, so nothing idles.
    problem = foundry(demand=demand(*((alloy, day, 10) for alloy in "AB" for day in (1, 2))))
    result = paper(problem, orders=0)
    assert [batch.alloy for batch in result.plan.batches] == list("ABBA")
    assert result.cost == 4 * 50 + 700 + 300 + 200 + 300


def test_a_long_wait_is_spent_off():
    problem = foundry(days=9, demand=demand(("A", 1, 10), ("A", 9, 10)))
    assert [batch.after for batch in first_plan(problem).batches] == ["off", "idle"]
    assert [batch.after for batch in paper(problem).plan.batches] == ["off", "off"]


def test_changing_the_order_of_allocation_pays():
    problem = example("casting-7d-3f-5a")
    start = schedkit.check(problem, first_plan(problem))
    assert paper(problem).cost < paper(problem, orders=0).cost < start.cost


def test_the_paper_says_when_it_fails_and_construct_does_not():
    # More than a day's work is due on day 2, and the paper never works ahead.
    problem = foundry(demand=demand(("A", 2, 55)))
    result = paper(problem)
    assert result.status == "unknown"
    assert any("found no feasible plan" in warning for warning in result.warnings)
    assert rules(problem, first_plan(problem)) == set()


@pytest.mark.parametrize("seed", range(12))
def test_only_stock_is_ever_broken(seed):
    problem = odd_foundry(seed, days=5, furnaces=3, alloys=3, batch_hours=(2, 8 + 2 * seed))
    assert rules(problem, first_plan(problem)) <= {"shortage"}
    assert rules(problem, paper(problem, orders=1).plan) <= {"shortage"}
