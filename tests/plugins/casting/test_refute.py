import math

import pytest

import schedkit
from tests.plugins.casting.helpers import (
    PLUGIN,
    changed,
    cheapest,
    demand,
    foundry,
    furnace_plans,
    odd_foundry,
    recipe,
)


def test_an_alloy_that_nobody_can_make():
    problem = foundry(recipes=[recipe("F", "A")], demand=demand(("B", 2, 1)))
    assert PLUGIN.refute(problem) == "No furnace has a recipe for B, which runs out on day 2."


def test_one_alloy_beyond_its_furnaces():
    # From cold, F casts in hours 7-12, 14-19 and 21-24: 13 h at 2 t/h.
    assert PLUGIN.refute(foundry(demand=demand(("A", 1, 26)))) is None
    assert PLUGIN.refute(foundry(demand=demand(("A", 1, 27)))) == (
        "By the end of day 1, 27 t of A must be cast, but F can cast at most 26 t by then."
    )


def test_alloys_that_share_a_furnace_while_another_has_time_to_spare():
    problem = foundry(
        alloys=[{"alloy": name, "holding_cost": 1} for name in "ABC"],
        furnaces=[{"furnace": name, "idle_cost": 1} for name in "FG"],
        recipes=[recipe("F", "A"), recipe("F", "B"), recipe("G", "C")],
        demand=demand(("A", 1, 15), ("B", 1, 15), ("C", 1, 1)),
    )
    assert "30 t of A and B must be cast, but F can" in PLUGIN.refute(problem)


def test_more_alloys_than_batches():
    problem = foundry(
        alloys=[{"alloy": name, "holding_cost": 1} for name in "ABCD"],
        recipes=[recipe("F", name) for name in "ABCD"],
        demand=demand(*((name, 1, 1) for name in "ABCD")),
    )
    assert "4 batches of A, B, C and D must be under way, but F can start at most 3" in (
        PLUGIN.refute(problem)
    )


def test_stock_and_leave_to_be_late_are_no_obstacle():
    alloys = [
        {"alloy": "A", "holding_cost": 1, "initial_stock": 99},
        {"alloy": "B", "holding_cost": 1, "late_cost": 0},
    ]
    problem = foundry(alloys=alloys, recipes=[], demand=demand(("A", 1, 99), ("B", 1, 99)))
    assert PLUGIN.refute(problem) is None


@pytest.mark.parametrize("seed", range(25))
def test_what_some_plan_casts_is_never_refuted(seed):
    problem = odd_foundry(seed, furnaces=1, batch_hours=(4, 8))
    rates = {row.alloy: row.rate for row in problem.recipes}
    outputs = {
        tuple(sorted((row[1], 1, rates[row[1]] * (row[5] - row[4])) for row in rows))
        for rows, _ in furnace_plans(problem, problem.furnaces[0])
    }
    alloys = [{"alloy": name, "holding_cost": 1} for name in "AB"]
    for rows in outputs:
        assert PLUGIN.refute(changed(problem, alloys=alloys, demand=demand(*rows))) is None
    assert PLUGIN.refute(problem) is None or cheapest(problem) == math.inf


def test_the_result_gives_the_proof_and_the_least_short_plan():
    result = schedkit.solve(
        foundry(demand=demand(("A", 1, 30))), "anneal", iterations=9000, workers=1
    )
    assert result.status == "infeasible"
    assert [violation.amount for violation in result.violations] == [4]
    assert "Orders that fall short" in [table.title for table in result.details]
