import math
from random import Random

import pytest

import schedkit
from tests.plugins.casting.helpers import (
    PLUGIN,
    careless_plan,
    cheapest,
    demand,
    foundry,
    furnace_plans,
    odd_foundry,
    plan,
    rules,
)


@pytest.mark.parametrize("seed", range(30))
def test_timing_is_the_cheapest_for_the_sequence(seed):
    problem = odd_foundry(seed, days=2, furnaces=1, batch_hours=(8, 12))
    rng, alloys = Random(seed), [row.alloy for row in problem.recipes]
    sequence = rng.sample(alloys, len(alloys)) + rng.sample(alloys, min(len(alloys), 1))
    timings = []
    while not timings:
        timings = list(furnace_plans(problem, problem.furnaces[0], sequence))
        sequence = sequence[:-1]
    result = schedkit.check(problem, PLUGIN.polish(problem, plan(*rng.choice(timings)[0]), 60))
    cost = math.inf if result.violations else result.cost
    assert cost == pytest.approx(cheapest(problem, [timings]))


@pytest.mark.parametrize(("idle_cost", "after"), [(1, "idle"), (100, "off")])
def test_a_long_gap_is_spent_the_cheaper_way(idle_cost, after):
    problem = foundry(
        days=4,
        alloys=[{"alloy": name, "holding_cost": 1000} for name in "AB"],
        furnaces=[{"furnace": "F", "idle_cost": idle_cost}],
        demand=demand(("A", 1, 10), ("B", 4, 10)),
    )
    early = plan(("F", "A", "off", 0, 7, 12), ("F", "B", "on", 12, 15, 20))
    first, second = PLUGIN.polish(problem, early, 60).batches
    assert (first.end, second.after) == (24, after)
    assert second.start >= 72


@pytest.mark.parametrize("seed", range(10))
def test_any_plan_comes_back_within_the_furnaces_rules(seed):
    problem = odd_foundry(seed, days=20, furnaces=3, alloys=3)
    (state,) = PLUGIN.search_states(problem)
    state.load(careless_plan(problem, seed), 1)
    polished = PLUGIN.polish(problem, careless_plan(problem, seed), 60)
    assert rules(problem, polished) <= {"shortage"}
    assert PLUGIN.evaluator(problem).evaluate(polished).rank.excess <= state.rank.excess + 1e-6
