"""Values that an export means otherwise than they read: stand-ins, zeros, per cent, near names."""

import json
import warnings
from datetime import date

import openpyxl
import pytest

import schedkit
from schedkit.core.registry import registry
from schedkit.files.formats.cells import Padded, Sheet
from schedkit.files.instances import read_instance
from tests.files.helpers import faults, refusal

JOBS = {
    "problem": "jobs",
    "start_date": "2027-03-01",
    "routes": [{"product": "Gate", "machine": "Saw", "rate": 25}],
    "orders": [{"order": "A", "product": "Gate", "quantity": 100, "due": "2027-03-02"}],
}
LSSP = {
    "problem": "lssp",
    "start_date": "2027-03-01",
    "horizon": 96,
    "recipes": [{"machine": "Kettle", "product": "Plum", "rate": 10}],
    "orders": [{"product": "Plum", "quantity": 300, "due": "2027-03-03"}],
}
STAND_INS = [
    *("0001-01-01", "0001-01-01T00:00:00", "1753-01-01", "1753-01-01 00:00:00.000", "1899-12-30"),
    *("1900-01-01", "1/1/1900 12:00 AM", "00.00.0000", "0000-00-00", "0000-00-00 00:00:00"),
    *("00000000", "00/01/1900", "19000101", "00010101"),
]
NEVER = ["9999-12-31", "31.12.9999", "9999-12-31 23:59:59", "99991231"]


def read(base, **changes):
    """The instance, and all that reading or a result would warn of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = read_instance(base | changes)
    doubts = registry().plugin(problem.kind).doubts(problem)
    return problem, [str(one.message) for one in caught] + list(map(str, doubts))


def link(folder, text, **keys):
    (folder / "export.csv").write_text(text, encoding="utf-8")
    return {"file": str(folder / "export.csv"), **keys}


def orders(*dues):
    return [{"order": f"O{n}", "product": "Gate", "due": due} for n, due in enumerate(dues)]


@pytest.mark.parametrize("text", STAND_INS + NEVER)
def test_no_date_is_empty_where_it_may_be(text):
    problem, (warning,) = read(JOBS, orders=orders("2027-03-01 03:00", text))
    assert [order.due for order in problem.orders] == [3, None]
    assert "table orders, row 2, column due" in warning
    assert "stands for no date, and is read as empty" in warning


@pytest.mark.parametrize("text", STAND_INS)
def test_no_date_is_refused_where_one_is_needed(text):
    (fault,) = faults(read, LSSP, orders=[{"product": "Plum", "quantity": 1, "due": text}])
    assert (fault.row, fault.column) == (1, "due")
    assert "stands for no date, but one is needed" in fault.message


@pytest.mark.parametrize(
    ("pattern", "real", "none"),
    [
        ("%Y%m%d", "20270302", "00000000"),
        ("%Y%m%d", "20270302", "0"),
        ("%Y%m%d", "20270302", "10101"),
        ("%Y%m%d", "20270302", "99991231"),
        ("%d.%m.%Y", "02.03.2027", "00.00.0000"),
        ("%d.%m.%y", "02.03.27", "00.00.00"),
        ("%d/%m/%Y", "02/03/2027", "01/01/1753"),
        ("%d/%m/%Y", "02/03/2027", "0001-01-01 00:00:00"),
        ("excel", "46448", "0"),
        ("excel", "46448", "2958465"),
    ],
)
def test_no_date_under_a_format(tmp_path, pattern, real, none):
    rows = "".join(f"{name};Gate;{none}\n" for name in "BCDE")
    given = link(tmp_path, f"order;product;due\nA;Gate;{real}\n{rows}", formats={"due": pattern})
    problem, (warning,) = read(JOBS, orders=given)
    assert [order.due for order in problem.orders] == [48, None, None, None, None]
    assert "export.csv, table orders, row 3, column due" in warning
    assert "3 more rows" in warning


def test_no_date_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["order", "product", "due"])
    for number, due in enumerate([date(2027, 3, 2), date(1900, 1, 1), date(9999, 12, 31), 0]):
        book.active.append([number, "Gate", due])
    book.active["C5"].number_format = "dd/mm/yyyy"
    book.save(tmp_path / "orders.xlsx")
    problem, (warning,) = read(JOBS, orders={"file": str(tmp_path / "orders.xlsx")})
    assert [order.due for order in problem.orders] == [48, None, None, None]
    assert "2 more rows" in warning


def test_stand_ins_that_mean_what_they_say_still_open():
    never = [*LSSP["orders"], {"product": "Plum", "quantity": 1, "due": "9999-12-31"}]
    assert "past the horizon" in "".join(read(LSSP, orders=never)[1])
    stops = [
        {"start": "2027-03-04", "end": "9999-12-31"},
        {"start": "1900-01-01 12:00", "end": "1900-01-01 13:00", "repeat": "daily"},
    ]
    assert read(LSSP, downtime=stops)[1] == []
    since = read(LSSP, downtime=[{"start": "1900-01-01", "end": "2027-03-01 05:00"}])[0]
    assert since.downtime[0].end == 5
    problem, told = read(JOBS, start_date="1900-01-01", orders=orders("1900-01-01 08:00"))
    assert (problem.orders[0].due, told) == (8, [])


def test_far_dates_and_a_zero_among_dates_are_pointed_out():
    _, (far, zero) = read(JOBS, orders=orders("2025-03-01", "2072-03-01", "1970-01-01", 0))
    assert "row 2, column due: 2072-03-01 is more than 10 years from start_date" in far
    assert "1 more row." in far
    assert "row 4, column due" in zero
    assert "empty = { due = 0 }" in zero


@pytest.mark.parametrize(("base", "machine"), [(JOBS, "Saw"), (LSSP, "Kettle")])
def test_an_efficiency_in_per_cent(tmp_path, base, machine):
    text = f"machine,efficiency\nTwin,2\n{machine},90\nWeld,100\n"
    (warning,) = read(base, machines=link(tmp_path, text))[1]
    assert "table machines, row 2, column efficiency" in warning
    assert 'units = { efficiency = "%" }' in warning
    problem, told = read(base, machines=link(tmp_path, text, units={"efficiency": "%"}))
    assert (problem.machines[1].efficiency, told) == (0.9, [])


def test_a_share_that_is_refused_names_the_per_cent_sign():
    stages = [{"stage": "Mix", "setup_cost": 1, "fill_fraction": 0.5, "holding_cost": 1}]
    train = {"problem": "psw", "demand_rate": 1, "demand_batch": 1, "stages": stages}
    assert "per cent" in refusal(read, train, demand_fraction=80)


def test_a_group_in_capitals():
    machines = [{"machine": "Oven 1", "group": "OVEN"}, {"machine": "Oven 2", "group": "Oven"}]
    routes = [{"product": "Gate", "machine": "Oven", "hours": 4}]
    (warning,) = read(JOBS, machines=machines, routes=routes)[1]
    assert "table machines, row 2, column group: 'Oven' and 'OVEN' differ only in case" in warning


@pytest.mark.parametrize(
    ("one", "other", "difference"),
    [
        ("000000000000004711", "4711", "leading zeros"),
        ("M-07", "M-7", "leading zeros"),
        ("Line 1", "Line1", "spacing"),
        ("Big  saw", "big saw", "case and spacing"),
        ("100", "10", None),
        ("1.05 l", "1.5 l", None),
        ("Press 1 12", "Press 11 2", None),
    ],
)
@pytest.mark.parametrize(("table", "key"), [("products", "product"), ("resources", "resource")])
def test_names_that_are_nearly_one(table, key, one, other, difference):
    told = read(JOBS, **{table: [{key: one}, {key: other}, {key: "Gate"}]})[1]
    assert [f"row 2, column {key}" in w and f"only in {difference}," in w for w in told] == (
        [True] if difference else []
    )


def test_near_names_of_orders_and_families():
    lines = [{"order": name, "product": "Gate"} for name in ("0815", "815")]
    assert "column order: '815' and '0815'" in read(JOBS, orders=lines)[1][0]
    products = [{"product": "Gate"}, {"product": "Post"}]
    rows = [("Gate", "family", "Steel"), ("Post", "family", "STEEL"), ("Post", "grade", "steel")]
    attributes = [dict(zip(("product", "attribute", "value"), row, strict=True)) for row in rows]
    (warning,) = read(JOBS, products=products, attributes=attributes)[1]
    assert "row 2, column value: 'STEEL' and 'Steel'" in warning
    assert "more row" not in warning


def test_errors_name_the_zeros():
    hint = "did you mean '4711'? They differ only in leading zeros"
    long = "000000000000004711"
    routes = [{"product": "4711", "machine": "Saw", "rate": 10}]
    with pytest.warns(schedkit.InputWarning, match="leading zeros"):
        message = refusal(
            read_instance, JOBS | {"routes": routes, "orders": [{"order": 1, "product": long}]}
        )
    assert f"has no row in routes; {hint}" in message
    lssp = LSSP | {"recipes": routes, "orders": [{"product": long, "due": 9, "quantity": 1}]}
    assert f"is not in table products; {hint}" in refusal(read, lssp, products=[{"product": 4711}])
    problem, (warning,) = read(lssp)
    assert f"table orders, row 1, column product: '{long}' and '4711' in recipes" in warning
    assert hint in registry().plugin("lssp").refute(problem)


@pytest.mark.parametrize("ordered", ["004711", "4711"])
def test_a_number_shown_with_zeros_is_spelt_as_elsewhere(ordered):
    routes = Sheet("", [["product", "machine", "rate"], [Padded(4711, "004711"), "Saw", 10]])
    problem, told = read(JOBS, routes=routes, orders=[{"order": "004711", "product": ordered}])
    assert (problem.routes[0].product, told) == (ordered, [])


def test_an_empty_quantity_among_filled_ones(tmp_path):
    given = link(tmp_path, "order,product,quantity\nA,Gate,100\nB,Gate,\n")
    (tmp_path / "plant.json").write_text(json.dumps(JOBS | {"orders": given}))
    problem = schedkit.read(tmp_path / "plant.json")
    (warning,) = schedkit.check(problem, registry().plugin("jobs").solution(operations=())).warnings
    assert "export.csv, table orders, row 3, column quantity, cell C3: is empty among" in warning
    assert read(JOBS, orders=orders(5, 6))[1] == []


@pytest.mark.parametrize("column", ["max_stock", "lost_cost", "unmet_cost", "late_rate"])
def test_a_zero_for_none_counts_only_for_what_is_ordered(column):
    products = [{"product": "Pear", column: 0}, {"product": "Plum", column: 0}]
    (warning,) = read(LSSP, products=products)[1]
    assert f"table products, row 2, column {column}: is 0" in warning
    assert warning.endswith(f"empty = {{ {column} = 0 }}.")


def test_other_zeros_for_none():
    machines = [{"machine": "Kettle", "max_setups": 0}]
    assert "empty = { max_setups = 0 }" in read(LSSP, machines=machines)[1][0]
    products = [{"product": "Plum", "lot_size": 0}]
    assert "empty = { lot_size = 0 }" in refusal(read, LSSP, products=products)
    for waits, is_doubted in ([0, 4, 0], True), ([0, 4, None], False), ([0, 0, 0], False):
        routes = [JOBS["routes"][0] | {"step": n, "max_wait": w} for n, w in enumerate(waits)]
        assert ("empty = { max_wait = 0 }" in "".join(read(JOBS, routes=routes)[1])) == is_doubted
    foundry = schedkit.generate("casting").model_dump()
    foundry["alloys"][0]["late_cost"] = 0
    foundry = {"problem": "casting", **json.loads(json.dumps(foundry))}
    assert "table alloys, row 1, column late_cost: is 0" in read(foundry)[1][0]
    free = [JOBS["orders"][0] | {"late_rate": 0}]
    assert "empty = { late_rate = 0 }" in read(JOBS, orders=free)[1][0]
