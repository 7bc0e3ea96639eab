"""Which rows of an export count, and the line that says so."""

import re
import warnings

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit.core.problem import sources_of
from tests.files.helpers import refusal
from tests.files.messy import save_workbook

ROUTES = [{"product": name, "machine": "Saw", "rate": 25} for name in ("Gate", "Post")]
RECIPES = [{"machine": "Kettle", "product": name, "rate": 10} for name in ("Plum", "Pear")]
JOBS = {"problem": "jobs", "start_date": "2027-03-01", "routes": ROUTES}
LSSP = {"problem": "lssp", "start_date": "2027-03-01", "horizon": 240, "recipes": RECIPES}
JOB = {"order": "Order", "product": "Item", "quantity": "Qty"}
DEMAND = {"product": "Item", "quantity": "Qty", "due": "Due"}


def read(folder, base, text, table="orders", **link):
    """The instance, its account and its warnings."""
    if text is not None:
        (folder / "a.csv").write_text(text, encoding="utf-8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plant = schedkit.read({**base, table: {"file": str(folder / "a.csv"), **link}})
    return plant, "\n".join(sources_of(plant)), "\n".join(str(one.message) for one in caught)


def quantities(plant):
    return [order.quantity for order in plant.orders]


def test_each_row_that_is_left_out_is_counted_with_its_reason(tmp_path):
    text = "Order,Item,Qty,Status,Plant\nA,Gate,1,Open,1\nB,Gate,2,Closed,1\nC,Post,3,closed,3\n"
    text += (
        "Order,Item,Qty,Status,Plant\nD,Post,4,New,1\nD,Post,4,New,1\nE,Post,5,,1\nTotal,,19,,\n"
    )
    link = {"columns": JOB, "where": {"Plant": 1}, "skip": {"Status": ["Closed", ""]}}
    plant, account, _ = read(tmp_path, JOBS, text, **link)
    assert [order.order for order in plant.orders] == ["A", "D"]
    assert account == (
        "orders: 2 of 8 rows of a.csv (1 repeated headers, 1 totals, 1 Plant = 3, "
        "1 Status = Closed, 1 Status empty, 1 repeated)"
    )


def test_a_list_of_headers_makes_one_name(tmp_path):
    text = "Order,Line,Item,Qty\n5001,10,Gate,100\n5001,20,Gate,100\n5002,,Post,50\n"
    plant, _, told = read(tmp_path, JOBS, text, columns=JOB | {"order": ["Order", "Line"]})
    assert ([order.order for order in plant.orders], told) == (["5001/10", "5001/20", "5002"], "")
    plant, _, told = read(tmp_path, JOBS, text, columns=JOB)
    assert quantities(plant) == [100, 50]
    assert "row 3, column quantity" in told and "repeats row 2 in every linked column" in told
    both = JOB | {"quantity": ["Qty", "Line"]}
    assert "one header for quantity" in refusal(read, tmp_path, JOBS, text, columns=both)


@pytest.mark.parametrize("columns", [DEMAND, None])
def test_cells_are_filled_down_before_rows_are_skipped(tmp_path, columns):
    text = "Status,Item,Qty,Due\nCancelled,Plum,100,5\n,Pear,70,5\nOpen,Pear,50,5\n,,50,6\n"
    text = text if columns else text.replace("Item,Qty", "product,quantity")
    link = {"fill_down": ["Status", "Item" if columns else "product"], "columns": columns}
    plant, account, _ = read(tmp_path, LSSP, text, skip={"Status": "Cancelled"}, **link)
    assert [(order.product, order.due) for order in plant.orders] == [("Pear", 5), ("Pear", 6)]
    assert account.startswith(
        "orders: 2 of 4 rows of a.csv (2 Status = Cancelled); filled down: 2 "
    )


def test_zero_is_skipped_in_any_notation(tmp_path):
    text = "Order;Item;Qty\nA;Gate;0,000\nB;Gate;1,5\nC;Gate;0\n"
    assert quantities(read(tmp_path, JOBS, text, columns=JOB, skip={"Qty": 0})[0]) == [1.5]


@pytest.mark.parametrize(
    "rows",
    [
        "Plum,North,100,5|Plum,West,20,6|Pear,South,50,5|Total,,170,",
        "Plum,North,100,5|Plum,West,20,6|Pear,South,50,5|,Grand total,170,",
        "Plum,North,100,5|Plum,West,20,6|*,,120,|Pear,South,50,5|*,,50,|**,,170,",
        "Plum,North,100,5|Plum,West,20,6|Plum Total,,120,|Pear,South,50,5|Summe Pear,,50,",
        "Plum,North,100,5|Plum,West,20,6|Plum,,120,|Pear,South,50,5|Pear,,50,|,,170,",
        "Plum (2),,120,|Plum,North,100,5|Plum,West,20,6|Pear (1),,50,|Pear,South,50,5",
        "Plum,North,100,5|Plum,West,20,6|Subtotal site 1,,120,|Pear,South,50,5|Report total,,170,",
        "Plum,North,100 kg,5|Plum,West,20 kg,6|Pear,South,50 kg,5|Total,-,170 kg,-",
        "Plum,,120,|Plum,North,100,5|Plum,West,20,6|Pear,,50,|Pear,South,50,5",
        "합계,,170,|Plum,North,100,5|Plum,West,20,6|Pear,South,50,5",
    ],
)
def test_totals_at_any_level(tmp_path, rows):
    text = "Item,Customer,Qty,Due\n" + rows.replace("|", "\n")
    plant, account, _ = read(tmp_path, LSSP, text, columns=DEMAND)
    assert quantities(plant) == [100, 20, 50]
    assert f"({rows.count('|') - 2} totals)" in account


@pytest.mark.parametrize("last", ["Total,99,", ",100,2027-03-02", "Pear,100,"])
def test_a_row_that_only_resembles_a_total_is_not_lost(tmp_path, last):
    text = f"Item,Qty,Due\nPlum,100,2027-03-02\n{last}\n"
    assert "is missing" in refusal(read, tmp_path, LSSP, text, columns=DEMAND)


def test_a_product_may_have_total_in_its_name(tmp_path):
    text = "Item,Stock\nPlum,5\nTotal Care,5\nPear,1\n"
    link = {"columns": {"product": "Item", "initial_stock": "Stock"}}
    assert len(read(tmp_path, LSSP | {"orders": []}, text, "products", **link)[0].products) == 3


def test_a_header_that_stands_twice_has_a_number(tmp_path):
    text = "Item,Qty,Unit,Qty,Unit,Due\nPlum,2,t,4,bags,5\nPear,500,kg,2,bags,5\n"
    assert "write 'Qty_1' for the first" in refusal(read, tmp_path, LSSP, text, columns=DEMAND)
    base, link = LSSP | {"quantity_unit": "kg"}, {"columns": DEMAND | {"quantity": "Qty_1"}}
    for unit in ("Unit_1", "Unit"):
        plant = read(tmp_path, base, text, units={"quantity": unit}, **link)[0]
        assert quantities(plant) == [2000, 500]
    plant = read(tmp_path, LSSP, text, columns=DEMAND | {"quantity": "Qty_2"})[0]
    assert quantities(plant) == [4, 2]


def test_a_header_over_figures_is_no_column_of_units(tmp_path):
    text = "Item,t,Due\nPlum,2,5\n"
    link = {"columns": DEMAND | {"quantity": "t"}, "units": {"quantity": "t"}}
    assert quantities(read(tmp_path, LSSP | {"quantity_unit": "kg"}, text, **link)[0]) == [2000]


def test_zero_means_none_where_it_cannot_be_meant_or_the_link_says_so(tmp_path):
    text = "Item,Stock,Max,Lot\nPlum,0,0,0\nPear,0,500,50\n"
    columns = {"product": "Item", "initial_stock": "Stock", "max_stock": "Max", "lot_size": "Lot"}
    link = {"columns": columns, "empty": {"max_stock": 0}}
    plant, account, _ = read(tmp_path, LSSP | {"orders": []}, text, "products", **link)
    assert [(row.max_stock, row.lot_size) for row in plant.products] == [(None, None), (500, 50)]
    assert account.endswith("; read as empty: 1 max_stock, 1 lot_size")


@pytest.mark.parametrize("listed", [None, ["Gate", "Post"], ["Gate", "Post", "Freight"]])
def test_an_unknown_name_is_refused_or_skipped_and_listed(tmp_path, listed):
    base = JOBS | ({"products": [{"product": name} for name in listed]} if listed else {})
    text = "Order,Item,Qty\n1,Gate,1\n2,Freight,2\n3,Post,3\n"
    assert 'unknown = "skip"' in refusal(read, tmp_path, base, text, columns=JOB)
    plant, account, told = read(tmp_path, base, text, columns=JOB, unknown="skip")
    assert quantities(plant) == [1, 3]
    assert account == "orders: 2 of 3 rows of a.csv (1 unknown product)"
    assert "1 row is left out as unknown: 'Freight'" in told


def test_unknown_products_leave_a_forecast_and_a_stock_list(tmp_path):
    link = {"columns": {"product": "Item"}, "across": ["due", "quantity"], "unknown": "skip"}
    plant, account, _ = read(tmp_path, LSSP, "Item,24,48\nPlum,1,2\nFreight,3,\n", **link)
    assert quantities(plant) == [1, 2]
    assert account == "orders: 2 rows of a.csv, whose cells give 2 of 3 rows (1 unknown product)"
    link = {"columns": {"product": "Item", "initial_stock": "Stock"}, "unknown": "skip"}
    text = "Item,Stock\nPlum,1\nPaper,2\nPear,3\n"
    plant = read(tmp_path, LSSP | {"orders": []}, text, "products", **link)[0]
    assert [row.initial_stock for row in plant.products] == [1, 3]


def test_a_fault_keeps_its_row_when_others_are_skipped(tmp_path):
    text = "Order,Item,Qty\n1,Freight,1\n2,Gate,lots\n"
    assert "row 3, column quantity" in refusal(
        read, tmp_path, JOBS, text, columns=JOB, unknown="skip"
    )


def test_a_table_that_loses_all_its_rows_gets_a_warning(tmp_path):
    told = read(tmp_path, LSSP, "Item,Qty,Due\nPlum,1,5\n", columns=DEMAND, skip={"Due": 5})[2]
    assert "table orders: has lost all its rows: 0 of 1 row of a.csv (1 Due = 5)" in told


def test_a_hidden_row_counts_with_a_warning(tmp_path):
    save_workbook(tmp_path / "b.xlsx", One=[["Item", "Qty", "Due"], ["Plum", 1, 5], ["Pear", 2, 5]])
    book = openpyxl.load_workbook(tmp_path / "b.xlsx")
    book.active.row_dimensions[3].hidden = True
    book.save(tmp_path / "b.xlsx")
    plant, _, told = read(tmp_path, LSSP, None, file=str(tmp_path / "b.xlsx"), columns=DEMAND)
    assert quantities(plant) == [1, 2]
    assert "row 3: is hidden, but counts" in told


def test_thousands_of_links_to_one_file_are_refused(tmp_path):
    (tmp_path / "a.csv").write_text("Item,Qty,Due\n" + "Plum,1,5\n" * 20_000)
    links = [{"file": str(tmp_path / "a.csv"), "columns": DEMAND}] * 2000
    assert "limit of 10,000,000 cells" in refusal(schedkit.read, LSSP | {"orders": links})


_ROW = st.tuples(
    st.sampled_from("ABCDEFGH"),
    st.sampled_from(["Gate", "Post", "Freight"]),
    st.sampled_from(["Open", "Closed", ""]),
)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(_ROW, max_size=12))
def test_the_account_adds_up(tmp_path_factory, rows):
    rows = [("Z", "Gate", "Open"), *rows]
    text = "Order,Item,Status\n" + "".join(f"{o}{item},{item},{state}\n" for o, item, state in rows)
    link = {"columns": {"order": "Order", "product": "Item"}, "skip": {"Status": "Closed"}}
    plant, account, _ = read(tmp_path_factory.mktemp("a"), JOBS, text, unknown="skip", **link)
    wanted = {o + item for o, item, state in rows if state != "Closed" and item != "Freight"}
    assert {order.order for order in plant.orders} == wanted
    kept, *others = map(int, re.findall(r"\d+", account))
    assert kept == len(wanted)
    assert others[:1] in ([len(rows)], []) and kept + sum(others[1:]) == len(rows)


def test_a_due_date_is_listed_as_it_was_typed(tmp_path):
    plant = read(tmp_path, LSSP, "Item,Qty,Due\nPlum,1,2027-03-05\n", columns=DEMAND)[0]
    result = schedkit.solve(plant, "construct")
    assert result.tables[0].rows[0][2] == "2027-03-05"
    assert result.plan.runs[0].orders == "due 2027-03-05"


def test_a_bought_material_is_no_stray_name(tmp_path):
    link = {"columns": {"product": "Item", "material": "Part", "quantity": "Qty"}}
    text = "Item,Part,Qty\nGate,Steel,2\n"
    assert read(tmp_path, JOBS | {"orders": []}, text, "materials", **link)[2] == ""
