import pytest

import schedkit
from schedkit_psw import Design
from tests.plugins.psw.helpers import train

PROBLEM = train(
    {"fill_fraction": 0.25, "initial_stock": 5, "process_cost": 2, "tank_cost": 1},
    {"draw_fraction": 0.2, "tank_cost": 3, "cost_exponent": 0.5, "max_tank": 40},
    sizes={"S2": [50, 80]},
    demand_start=2,
)


def check(first=None, second=None):
    rows = [
        {"stage": "S1", "batch": 40, "tank": 75, "start": 1.25} | (first or {}),
        {"stage": "S2", "batch": 50, "tank": 36, "start": 1.9} | (second or {}),
    ]
    return schedkit.check(PROBLEM, Design(stages=rows[::-1]))


def test_costs_match_a_hand_calculation():
    # S2 first draws at 1.65. Tank 1 then runs from 5 to 75, and tank 2 from 0 to 35.
    result = check()
    assert result.feasible
    assert result.costs == pytest.approx(
        {"setup": 250 + 200, "holding": 4 * 40 + 4 * 17.5, "capital": 80 + 75 + 3 * 6}
    )


@pytest.mark.parametrize(
    ("first", "second", "broken"),
    [
        ({"start": 1.31}, {}, {("dry", "S1"): 1}),
        ({"tank": 73}, {}, {("overflow", "S1"): 2}),
        ({"tank": 4}, {}, {("overflow", "S1"): 71, ("initial_stock", "S1"): 1}),
        ({}, {"tank": 43}, {("max_tank", "S2"): 3}),
        ({}, {"batch": 51}, {("size", "S2"): 1}),
        ({"tank": 75 * (1 - 5e-7)}, {"batch": 50.00001}, {}),
    ],
)
def test_each_rule_is_reported_with_its_amount(first, second, broken):
    found = {(v.rule, v.place): v.amount for v in check(first, second).violations}
    assert found == pytest.approx(broken)


def test_a_plan_must_have_every_stage():
    result = schedkit.check(PROBLEM, Design(stages=()))
    assert [(v.rule, v.place) for v in result.violations] == [
        ("missing_stage", "S1"),
        ("missing_stage", "S2"),
    ]
