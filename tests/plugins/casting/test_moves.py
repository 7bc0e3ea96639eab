import math

import numpy as np
import pytest
from hypothesis import example as also
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from tests.plugins.casting.helpers import (
    PLUGIN,
    careless_plan,
    changed,
    cheapest,
    demand,
    example,
    foundry,
    furnace_plans,
    odd_foundry,
    plan,
    recipe,
    rules,
)

SEEDS = st.integers(0, 10**6)


def anneal(problem, iterations, **options):
    return schedkit.solve(problem, "anneal", iterations=iterations, workers=1, **options)


def assert_agrees(problem, rank, solution):
    verdict = PLUGIN.evaluator(problem).evaluate(solution)
    assert {violation.rule for violation in verdict.violations} <= {"shortage"}
    assert tuple(rank) == pytest.approx(tuple(verdict.rank), abs=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_search_finds_the_brute_force_optimum(seed):
    size = {"days": 2, "furnaces": 1, "batch_hours": (11, 14)} if seed % 2 else {}
    problem = odd_foundry(seed, **size)
    result = anneal(problem, 60_000)
    assert (math.inf if result.violations else result.cost) == pytest.approx(cheapest(problem))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(SEEDS)
@also(441)  # A delta that ties with its limit, but for rounding.
def test_any_plan_loads_and_the_books_stay_right(seed):
    problem = odd_foundry(
        seed, days=4, furnaces=3, alloys=3, batch_hours=(1, 30 if seed % 3 else 3)
    )
    (state,) = PLUGIN.search_states(problem)
    state.load(careless_plan(problem, seed), seed)
    for threshold in (0, 1e9, 300, 30, 0):
        assert_agrees(problem, state.rank, state.current())
        state.walk(np.full(400, float(threshold)))
        state.tabu(10, 8, 3, 1.0)
    assert_agrees(problem, state.best_rank, state.best())


@pytest.mark.parametrize("seed", range(3))
def test_a_valid_plan_loads_as_it_is(seed):
    problem = odd_foundry(seed, furnaces=1)
    (state,) = PLUGIN.search_states(problem)
    for rows, _ in list(furnace_plans(problem, problem.furnaces[0]))[::11]:
        state.load(plan(*rows), 1)
        assert state.current() == plan(*rows)


def test_a_move_is_only_cut_short_if_it_would_be_refused():
    problem = odd_foundry(5, days=6, furnaces=3, alloys=4, batch_hours=(3, 6))
    late = [row.model_copy(update={"late_cost": 40}) for row in problem.alloys]
    (state,) = PLUGIN.search_states(changed(problem, alloys=late))
    state.load(careless_plan(problem, 1), 1)
    improving = 0
    for _ in range(600):
        probed = state.probe()
        state.walk(np.zeros(1))
        if probed and probed[1] < -1e-6:
            improving += 1
            assert state.rank == probed[2]
    assert improving > 10


def test_every_delta_passes_the_engines_check():
    assert anneal(example("zinc-foundry"), 250, debug=True).iterations == 250


def test_search_reaches_a_known_best_plan():
    assert anneal(example("casting-3d-2f-3a"), 300_000).cost <= 164_075


def test_search_repairs_an_empty_start():
    assert not anneal(example("casting-7d-3f-5a"), 400_000, start=plan()).violations


@pytest.mark.parametrize(("money", "mass"), [(1000, 1), (1, 1000), (0.001, 1), (1, 0.001)])
def test_units_change_no_setting(money, mass):
    problem = example("casting-plant-30d-4f-7a")

    def factor(column):
        if column in ("holding_cost", "late_cost"):
            return money / mass
        return (
            money if "cost" in column else mass * (column in ("rate", "quantity", "initial_stock"))
        )

    tables = {
        table: [
            {name: value * factor(name) if value and factor(name) else value for name, value in row}
            for row in getattr(problem, table)
        ]
        for table in ("alloys", "furnaces", "recipes", "demand")
    }
    states = [PLUGIN.search_states(p)[0] for p in (problem, changed(problem, **tables))]
    for state in states:
        state.load(plan(), 1)
        state.walk(np.full(20_000, 0.987654 * state.temperatures[1]))
    assert states[1].temperatures == pytest.approx(np.multiply(states[0].temperatures, money))
    assert states[1].rank.cost == pytest.approx(money * states[0].rank.cost)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"recipes": []},
        {"recipes": [recipe("F", "A", batch_hours=60)]},
        {"downtime": [{"furnace": "F", "start": 0, "end": 99}]},
    ],
)
def test_with_nothing_to_do_the_plan_is_empty(changes):
    result = anneal(foundry(**changes), 3000)
    assert (result.plan.batches, result.cost) == ((), 0)


def test_a_foundry_without_costs_is_still_solved():
    problem = foundry(
        alloys=[{"alloy": "A", "holding_cost": 0}],
        furnaces=[{"furnace": "F", "idle_cost": 0}],
        recipes=[recipe("F", "A", costs=[0] * 5, run_cost=0)],
        demand=demand(("A", 2, 55)),
    )
    assert rules(problem, anneal(problem, 5000).plan) == set()
