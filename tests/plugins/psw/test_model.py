import pytest

import schedkit
from tests.plugins.psw.helpers import train


@pytest.mark.parametrize("column", ["fill_fraction", "draw_fraction"])
@pytest.mark.parametrize("value", [0, -0.2, 1.01])
def test_a_fraction_out_of_range_names_the_stage(column, value):
    with pytest.raises(schedkit.InputError, match="'S2'") as caught:
        train({}, {column: value})
    assert [(f.table, f.row, f.column) for f in caught.value.faults] == [("stages", 2, column)]


def test_only_the_first_stage_may_go_without_a_draw_fraction():
    assert len(train({"draw_fraction": None}).stages) == len(train({"draw_fraction": 0}).stages)
    with pytest.raises(schedkit.InputError, match="'S2' draws"):
        train({}, {"draw_fraction": None})


@pytest.mark.parametrize(
    ("stage", "words"),
    [
        ({"setup_cost": 0}, "'S2' from shrinking"),
        ({"holding_cost": 0, "draw_fraction": 1}, "'S2' from growing"),
        ({"fill_fraction": 1, "draw_fraction": 1, "max_tank": 50}, "'S2' from growing"),
    ],
)
def test_an_unbounded_batch_names_the_stage_unless_its_sizes_are_listed(stage, words):
    with pytest.raises(schedkit.InputError, match=words):
        train({}, stage)
    listed = train({}, stage, sizes={"S2": [10, 20]})
    assert schedkit.solve(listed, "exact", iterations=200, debug=True).status == "optimal"


def test_a_tank_limit_alone_bounds_a_batch():
    problem = train({"holding_cost": 0, "max_tank": 60})
    result = schedkit.solve(problem, "exact", iterations=200, debug=True)
    assert result.status == "optimal"
    assert result.plan.stages[0].batch == pytest.approx(100)  # 0.5 B + 0.5 × 20 = 60


@pytest.mark.parametrize(
    ("stage", "sizes", "words"),
    [
        ({"max_tank": 9}, {}, "at least 10"),
        ({"max_tank": 10}, {}, "at least 10"),
        ({"max_tank": 0}, {}, "at least 10"),
        ({"max_tank": 24}, {"S2": [30, 50]}, "by 25"),
        ({"max_tank": 50, "initial_stock": 51}, {}, "initial_stock is 51"),
    ],
)
def test_an_impossible_limit_names_the_stage(stage, sizes, words):
    result = schedkit.solve(train({}, stage, sizes=sizes), iterations=50, debug=True)
    assert result.status == "infeasible"
    assert "stage S2" in result.reason
    assert words in result.reason


def test_a_limit_that_the_smallest_size_just_meets_is_possible():
    problem = train({"max_tank": 0.7 * 30 + 10, "fill_fraction": 0.3}, sizes={"S1": [30, 50]})
    assert schedkit.solve(problem, "exact", iterations=200, debug=True).status == "optimal"
