import pytest
from pydantic import ValidationError

import schedkit
from tests.plugins.casting.helpers import demand, foundry, plan, recipe, rules


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"demand": demand(("A", 4, 1), ("A", 3, 1))}, ("demand", 1, "day")),
        ({"demand": demand(("C", 1, 1))}, ("demand", 1, "alloy")),
        ({"recipes": [recipe("F", "A")] * 2}, ("recipes", 2, "alloy")),
        (
            {"furnaces": [{"furnace": "F", "idle_cost": 1, "initial_state": "on"}]},
            ("furnaces", 1, "initial_alloy"),
        ),
        (
            {
                "days": 3000,
                "alloys": [{"alloy": a, "holding_cost": 1} for a in ["A", "B", *range(40)]],
            },
            ("alloys", None, None),
        ),
    ],
)
def test_faults_name_their_place(changes, place):
    with pytest.raises(schedkit.InputError) as caught:
        foundry(**changes)
    assert [(fault.table, fault.row, fault.column) for fault in caught.value.faults] == [place]


@pytest.mark.parametrize(
    "changes",
    [
        {"days": 10**9},
        {"days": 0},
        {"recipes": [recipe("F", "A", batch_hours=2.5)]},
        {"recipes": [recipe("F", "A", batch_hours=0)]},
        {"recipes": [recipe("F", "A", rate=0)]},
        {"furnaces": []},
    ],
)
def test_values_out_of_range_are_refused(changes):
    with pytest.raises(ValidationError):
        foundry(**changes)


def test_time_outside_shifts_is_downtime():
    shifts = [{"start": "06:00", "end": "20:00"}]
    problem = foundry(start_date="2027-03-01", shifts=shifts)
    assert rules(problem, plan(("F", "A", "off", 6, 13, 18))) == set()
    assert rules(problem, plan(("F", "A", "off", 10, 17, 22))) == {"downtime"}


def test_downtime_may_be_daily_and_for_all_furnaces():
    problem = foundry(downtime=[{"start": 0, "end": 6, "repeat": "daily"}])
    assert rules(problem, plan(("F", "A", "off", 29, 36, 41))) == {"downtime"}


def test_overdue_demand_is_due_on_day_1_and_later_demand_is_left_out():
    result = schedkit.check(foundry(demand=demand(("A", -2, 4), ("A", 3, 9))), plan())
    assert [(v.place, v.amount) for v in result.violations] == [
        ("A, the end of day 1", 4),
        ("A, the end of day 2", 4),
    ]
    assert "row 2, column day: is past the horizon" in result.warnings[0]
