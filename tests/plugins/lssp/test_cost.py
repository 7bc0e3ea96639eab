import pytest

import schedkit
from tests.plugins.lssp.helpers import EXAMPLES, plan, rows, shop

A, A_AGAIN, B = ("M", "A", 6, 7, 11), ("M", "A", 15, 15, 16), ("M", "B", 19, 22, 26)


def rules(problem, *runs):
    return {v.rule: v.amount for v in schedkit.check(problem, plan(*runs)).violations}


def test_costs_match_a_hand_calculation():
    result = schedkit.check(shop(), plan(A, A_AGAIN, B))
    # At hour 10, 5 + 30 - 25 of A are left for 10 h. At hour 25, 15 of 20 B are made.
    expected = {"production": 5 * 3 + 4 * 4, "setup": 100 + 50, "holding": 10, "late": 5 * 9}
    assert result.status == "feasible"
    assert result.costs == pytest.approx(expected)


def test_costs_match_a_plan_priced_by_another_checker():
    problem = schedkit.read(EXAMPLES / "lssp-plant-14d-4m-8p.json")
    known = schedkit.read_result(EXAMPLES / "lssp-plant-14d-4m-8p.best.json", problem)
    assert schedkit.check(problem, known).costs == pytest.approx(known.costs, abs=1e-3)


@pytest.mark.parametrize(
    ("runs", "broken"),
    [
        ([("M", "A", 5.5, 7, 11), A_AGAIN], {"setup_time": 0.5}),
        ([A, A_AGAIN, ("M", "B", 20, 22, 26)], {"setup_time": 1}),
        ([A, A_AGAIN, ("M", "B", 19, 22, 23.5)], {"min_run": 0.5}),
        ([("M", "A", 1, 2, 3), ("M", "A", 4, 4, 8)], {"min_run": 1}),
        ([("M", "A", 6, 7, 16)], {"max_run": 1}),
        ([A, A_AGAIN, ("M", "A", 17, 17, 17)], {"positive_length": 0}),
        ([A, A_AGAIN, ("M", "B", 15.5, 18.5, 22)], {"overlap": 0.5}),
        ([A, A_AGAIN, ("M", "B", 25, 28, 31)], {"downtime": 1}),
        ([A, A_AGAIN, ("M", "B", 33, 36, 39)], {"downtime": 1}),
        ([A, A_AGAIN, ("M", "B", 35, 38, 42)], {"horizon": 2}),
        ([("M", "A", -0.5, 0.5, 5.5)], {"horizon": 0.5}),
        ([A], {"shortage": 10}),
        ([A, A_AGAIN, ("N", "B", 0, 0, 3)], {"recipe": 1}),
        ([A, *(("M", "A", hour, hour, hour + 1) for hour in range(12, 16))], {"max_setups": 1}),
    ],
)
def test_each_spoiled_plan_names_its_rule(runs, broken):
    assert rules(shop(), *runs) == pytest.approx(broken)


def test_storage_counts_every_product_at_every_due_time():
    # At hour 20, which is A's due time, all 20 of B wait for theirs.
    assert rules(shop(storage=15), ("M", "A", 6, 7, 12), ("M", "B", 12, 15, 19)) == {"storage": 5}


def test_the_initial_product_resumes_without_a_minimum():
    machines = rows("machine min_run initial_product", ("M", 6, "A"))
    assert rules(shop(machines=machines), ("M", "A", 0, 0, 5)) == {}


@pytest.mark.parametrize(("missing", "broken"), [(4e-6, set()), (7e-6, {"shortage"})])
def test_the_stock_tolerance_is_relative_to_demand_so_far(missing, broken):
    assert set(rules(shop(), ("M", "A", 6, 7, 12 - missing))) == broken


def test_rows_with_one_due_time_are_one_order():
    orders = rows("product due quantity", ("A", 10, 20), ("A", 10, 5))
    result = schedkit.check(shop(orders=orders), plan(A))
    assert result.costs["holding"] == pytest.approx(10 * 0.1 * 30)


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"orders": rows("product due quantity", ("A", 41, 1))}, ("orders", 1, "due")),
        (
            {"recipes": rows("machine product rate run_cost", ("M", "A", 1, 2), ("M", "B", 1))},
            ("recipes", 2, "run_cost"),
        ),
        ({"shifts": rows("start end", ("06:00", "14:00"))}, ("shifts", None, None)),
        ({"machines": rows("machine min_run max_run", ("M", 3, 2))}, ("machines", 1, "min_run")),
    ],
)
def test_contradictions_are_bad_input_with_a_place(changes, place):
    with pytest.raises(schedkit.InputError) as error:
        shop(**changes)
    assert [(f.table, f.row, f.column) for f in error.value.faults] == [place]
