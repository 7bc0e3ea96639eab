import pytest
from pydantic import ValidationError

import schedkit
from tests.plugins.casting.helpers import demand, foundry, recipe


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"demand": demand(("A", 1, 1), ("A", 3, 1))}, ("demand", 2, "day")),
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
