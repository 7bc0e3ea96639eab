import pytest

import schedkit
from schedkit import InputError, InputWarning
from schedkit_batchdesign.multipurpose import Multipurpose, MultipurposePlan, MultipurposePlugin
from tests.plugins.batchdesign.multipurpose.helpers import plant, rows

# A holds a reactor for 3 h and then, from hour 2.5, a still for 2 h. B holds a reactor for 4 h.
PLANT = plant(
    [("A", 1, "reactor", 2, 2.5), ("A", 2, "still", 1, 0.5), ("B", 1, "reactor", 3, 2)],
    [("reactor", "A", "B", 0.25), ("reactor", "B", "A", 0.75), ("still", "A", "A", 6)],
    transfer_time=0.5,
)
UNITS = [("R", "reactor", 16), ("r", "reactor", 4), ("S", "still", 4)]
LOADS = [("A", 1, "R", 16), ("A", 1, "r", 4), ("A", 2, "S", 4), ("B", 1, "R", 16)]
STARTS = [("A", 6), ("B", 1.25)]


def plan(cycle_time=8, units=UNITS, starts=STARTS, loads=LOADS):
    return MultipurposePlan(
        cycle_time=cycle_time,
        units=rows("unit type volume", units),
        starts=rows("product start", starts),
        loads=rows("product step unit volume", loads),
    )


def broken(problem=PLANT, **changes):
    return {(v.rule, v.place) for v in schedkit.check(problem, plan(**changes)).violations}


def test_a_tight_plan_with_a_split_task_that_wraps_round_the_cycle():
    result = schedkit.check(PLANT, plan())
    assert (result.status, result.costs) == ("feasible", {"capital": 10 * (4 + 2 + 2)})


def test_starts_count_modulo_the_cycle():
    assert not broken(starts=[("A", -2), ("B", 81.25)])


@pytest.mark.parametrize(
    ("start", "rule"),
    [(1.250009, None), (1.25002, "cleanup"), (1.1, "cleanup"), (0.9, "overlap"), (6, "overlap")],
)
def test_neighbours_leave_room_for_the_cleanup_in_both_directions(start, rule):
    assert broken(starts=[("A", 6), ("B", start)]) == ({(rule, "R")} if rule else set())


def test_a_lone_task_is_cleaned_up_before_its_own_next_batch():
    slower = PLANT.cleanups[2].model_copy(update={"time": 6.5})
    (violation,) = schedkit.check(
        PLANT.model_copy(update={"cleanups": (slower,)}), plan()
    ).violations
    assert (violation.rule, violation.place, violation.amount) == ("cleanup", "S", 0.5)


@pytest.mark.parametrize(
    ("volume", "rule"),
    [(3.99997, None), (3.9999, "capacity"), (5.00004, None), (5.001, "min_fill")],
)
def test_a_load_fills_between_the_least_share_and_all_of_its_unit(volume, rule):
    assert broken(units=[*UNITS[:2], ("S", "still", volume)]) == ({(rule, "S")} if rule else set())


@pytest.mark.parametrize(
    ("changes", "violation"),
    [
        ({"cycle_time": 0}, ("cycle_time", "plan")),
        ({"cycle_time": -8}, ("cycle_time", "plan")),
        ({"units": [*UNITS, ("spare", "reactor", 1)]}, ("max_units", "reactor")),
        ({"units": [*UNITS, ("refund", "still", -9)]}, ("volume", "refund")),
        ({"units": UNITS[:2]}, ("unknown_unit", "A step 2")),
        ({"units": [*UNITS[:2], ("S", "reactor", 4)]}, ("unit_type", "A step 2")),
        ({"starts": STARTS[:1]}, ("start", "B")),
        ({"loads": LOADS[1:]}, ("batch", "A step 1")),
        ({"loads": [*LOADS, ("B", 1, "r", 4)]}, ("batch", "B step 1")),
        ({"loads": [*LOADS, ("B", 2, "S", 4)]}, ("unknown_task", "B step 2")),
    ],
)
def test_a_senseless_plan_breaks_a_named_rule_and_can_be_drawn(changes, violation):
    assert violation in broken(**changes)
    assert MultipurposePlugin().charts(PLANT, plan(**changes))


def test_the_charts_wrap_bars_and_name_the_tasks_that_set_each_size():
    gantt, units, batches = MultipurposePlugin().charts(PLANT, plan())
    assert [(bar.start, bar.end, bar.state) for bar in gantt.bars if bar.lane == "r"] == [
        (6, 8, "work"),
        (0, 1, "work"),
    ]
    assert units.rows[0] == ("R", "reactor", 16, 40, "A step 1, B step 1", 100, 100)
    assert batches.rows[0] == ("A", 8, 12.5, 6, "R + r → S")


def test_a_product_without_a_route_is_bad_input():
    data = PLANT.model_dump()
    with pytest.raises(InputError, match="table products, row 2, column product: 'B' has no rows"):
        Multipurpose.model_validate({**data, "tasks": data["tasks"][:2]})


def test_a_task_that_takes_no_time_at_all_is_bad_input():
    with pytest.raises(InputError, match="table tasks, row 1, column time"):
        plant([("A", 1, "x", 0, 1)])


def test_a_horizon_shorter_than_a_task_names_that_task():
    with pytest.warns(InputWarning, match="B step 1 holds its x for 7 h"):
        plant([("A", 1, "x", 2, 1), ("B", 1, "x", 7, 1)], horizon=5)
