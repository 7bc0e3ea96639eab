import json

import pytest

import schedkit
from schedkit_casting import CastingPlan
from tests.plugins.casting.helpers import EXAMPLES, demand, example, foundry, plan, recipe, rules

FIRST = ("F", "A", "off", 0, 7, 12)


def warm(state):
    row = {"furnace": "F", "idle_cost": 7, "initial_state": state, "initial_alloy": "A"}
    return foundry(furnaces=[row])


def test_terms_match_a_hand_calculation():
    problem = foundry(
        alloys=[
            {"alloy": "A", "holding_cost": 3, "initial_stock": 1},
            {"alloy": "B", "holding_cost": 5, "late_cost": 11},
        ],
        demand=demand(("A", 1, 4), ("A", 1, 2), ("B", 1, 9), ("B", 2, 4)),
    )
    # B casts 6 t before midnight, so it is 3 t behind on both days. A keeps 5 t, then 15 t.
    batches = plan(FIRST, ("F", "B", "idle", 17, 21, 26), ("F", "A", "on", 26, 29, 34))
    result = schedkit.check(problem, batches)
    assert result.status == "feasible"
    assert result.costs == {
        "production": 3 * 5 * 10,
        "setup": 700 + 400 + 300,
        "idle": 5 * 7,
        "holding": (5 + 15) * 3,
        "late": (3 + 3) * 11,
    }


@pytest.mark.parametrize("name", ["3d-2f-3a", "7d-3f-5a", "plant-30d-4f-7a"])
def test_terms_match_plans_priced_by_another_program(name):
    known = json.loads((EXAMPLES / f"casting-{name}.best.json").read_text())
    result = schedkit.check(example(f"casting-{name}"), CastingPlan(**known["plan"]))
    assert result.status == "feasible"
    assert result.costs == pytest.approx(known["costs"])


@pytest.mark.parametrize(
    ("rows", "broken"),
    [
        ([FIRST, ("F", "A", "on", 12, 14, 19)], set()),
        ([("F", "A", "on", 12, 14, 19), FIRST], set()),
        ([FIRST, ("F", "A", "idle", 13, 16, 21)], set()),
        ([FIRST, ("F", "A", "off", 13, 20, 25)], set()),
        ([("F", "A", "off", 1e-7, 7, 12)], set()),
        ([FIRST, ("F", "A", "on", 13, 15, 20)], {"state"}),
        ([FIRST, ("F", "A", "idle", 12, 15, 20)], {"state"}),
        ([FIRST, ("F", "A", "off", 12, 19, 24)], {"state"}),
        ([("F", "A", "idle", 2, 6, 11)], {"state"}),
        ([FIRST, ("F", "B", "on", 12, 14, 19)], {"setup_hours"}),
        ([("F", "A", "off", 0, 7, 13)], {"batch_hours"}),
        ([("F", "A", "off", 0, 7, 2)], {"batch_hours"}),
        ([("F", "A", "off", 0.5, 7.5, 12.5)], {"grid"}),
        ([("F", "A", "off", -1, 6, 11)], {"horizon"}),
        ([("F", "A", "off", 37, 44, 49)], {"horizon"}),
        ([FIRST, ("F", "A", "on", 11, 13, 18)], {"overlap"}),
        ([FIRST, FIRST], {"overlap"}),
    ],
)
def test_each_rule_is_named(rows, broken):
    assert rules(foundry(), plan(*rows)) == broken


@pytest.mark.parametrize(
    ("state", "row", "broken"),
    [
        ("on", ("F", "A", "on", 0, 2, 7), set()),
        ("on", ("F", "A", "off", 0, 7, 12), {"state"}),
        ("on", ("F", "A", "idle", 0, 3, 8), {"state"}),
        ("on", ("F", "B", "idle", 1, 5, 10), set()),
        ("idle", ("F", "A", "idle", 0, 3, 8), set()),
        ("idle", ("F", "A", "on", 0, 2, 7), {"state"}),
        ("idle", ("F", "A", "off", 1, 8, 13), set()),
    ],
)
def test_the_initial_state_is_the_state_at_hour_0(state, row, broken):
    assert rules(warm(state), plan(row)) == broken


def test_idling_is_paid_from_hour_0_and_not_after_the_last_batch():
    assert schedkit.check(warm("idle"), plan(("F", "A", "idle", 6, 9, 14))).costs["idle"] == 6 * 7
    assert schedkit.check(warm("idle"), plan()).cost == 0


def test_a_furnace_is_off_during_downtime():
    problem = foundry(downtime=[{"furnace": "F", "start": 12, "end": 15}])
    assert rules(problem, plan(FIRST, ("F", "A", "off", 15, 22, 27))) == set()
    assert rules(problem, plan(FIRST, ("F", "A", "idle", 15, 18, 23))) == {"downtime"}
    assert rules(problem, plan(("F", "A", "off", 14, 21, 26))) == {"downtime"}


def test_a_batch_without_a_recipe_makes_nothing():
    problem = foundry(recipes=[recipe("F", "B")], demand=demand(("A", 1, 4)))
    assert rules(problem, plan(FIRST)) == {"recipe", "shortage"}


def test_the_tolerance_on_stock_is_relative_to_the_demand():
    assert rules(foundry(demand=demand(("A", 1, 10.000009))), plan(FIRST)) == set()
    assert rules(foundry(demand=demand(("A", 1, 10.00002))), plan(FIRST)) == {"shortage"}
