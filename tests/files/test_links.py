import datetime
import json

import pytest

import schedkit
from schedkit.files.formats import limits
from tests.files.helpers import faults, refusal
from tests.files.messy import save_workbook

RECIPES = [{"machine": "Kettle", "product": name, "rate": 100} for name in ("Plum", "Pear")]
THEIRS = {"product": "Item", "due": "Ship by", "quantity": "Qty"}
HEAD = "Item,Ship by,Qty\n"


@pytest.fixture
def linked(tmp_path):
    """Reads an lssp instance whose `table` is a link to a file with that text."""

    def read(text, table="orders", also=(), **link):
        if text is not None:
            (tmp_path / "a.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        data = {"problem": "lssp", "start_date": "2027-03-01", "horizon": 2400, "orders": []}
        data |= {"recipes": RECIPES, table: {"file": "a.csv", **link}, **dict(also)}
        (tmp_path / "plant.json").write_text(json.dumps(data))
        return schedkit.read(tmp_path / "plant.json")

    return read


def orders(plant):
    return [(order.product, order.due, order.quantity) for order in plant.orders]


def test_every_key_of_a_link(linked):
    text = (
        "Open orders;;\n\nItem;Site;Ship  by;Qty;Price;State\n"
        "Plum;2000;02032027;1,5;n/a;Open\nPear;1000;x;y;z;open\n"
        "Item;Site;Ship  by;Qty;Price;State\n---;---;---\n"
        "pear;2000;3032027;2;7;FIRM\nPear;2000;03032027;9;7;closed\n"
    )
    plant = linked(
        text,
        columns=THEIRS | {"late_cost": "price"},
        where={"Site": 2000, "State": ["open", "firm"]},
        formats={"due": "%d%m%Y"},
        units={"quantity": "t"},
        values={"late_cost": 3},
        empty=["N/A"],
    )
    assert orders(plant) == [("Plum", 48, 1.5), ("Pear", 72, 2)]
    assert [order.late_cost for order in plant.orders] == [3, 7]


@pytest.mark.parametrize(
    ("cell", "pattern", "hours"),
    [
        ("04/03/2027", "%d/%m/%Y", 96),
        ("04/03/27", "%m/%d/%y", 34 * 24),
        ("202703", "%Y%m", 31 * 24),
        ("202709", "%Y%V", 168),
        ("KW 10", "KW %V", 336),
        ("10/27", "%V/%y", 336),
        ("02.03. 06:30", "%d.%m. %H:%M", 30.5),
        ("46448", "excel", 48),
        ("44986.5", "excel1904", 36),
    ],
)
def test_date_formats(linked, cell, pattern, hours):
    plant = linked(f"{HEAD}Plum,{cell},1\n", columns=THEIRS, formats={"due": pattern})
    assert plant.orders[0].due == hours


def test_a_fault_names_file_header_and_cell(linked, tmp_path):
    rows = [["Title"], ["x", "Item", "Ship by", "Qty"], [1, "Plum", 5, 1], [2, "Pear", 5, "lots"]]
    save_workbook(tmp_path / "b.xlsx", Notes=[["a"]], Week_9=rows)
    (fault,) = faults(linked, None, file="b.xlsx", columns=THEIRS)
    assert (fault.file, fault.cell) == (str(tmp_path / "b.xlsx"), "Week 9!D4")
    assert (fault.table, fault.column, fault.header) == ("orders", "quantity", "Qty")


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ({"file": "b.csv"}, "b.csv: cannot read"),
        ({"file": "."}, "is no file"),
        ({"columns": THEIRS | {"due": "Ship bye"}}, "no header 'Ship bye'; did you mean 'Ship by'"),
        ({"columns": {"produkt": "Item"}}, "did you mean 'product'"),
        ({"colums": THEIRS}, "did you mean 'columns'"),
        ({"columns": THEIRS, "units": {"due": "kg"}}, "cannot be converted"),
        ({"columns": THEIRS, "formats": {"due": "%Q"}}, "no part of a date"),
        ({"columns": THEIRS, "formats": {"due": "%d/%m/%Y"}}, "B2: '5' does not have the format"),
        ({"columns": THEIRS, "encoding": "klingon"}, "is unknown"),
        ({"columns": THEIRS, "across": ["due"]}, "across"),
        ({"columns": {"product": "Item", "due": "Ship by"}}, "quantity: is missing"),
    ],
)
def test_a_faulty_link_names_its_cause(linked, link, cause):
    assert cause in refusal(linked, f"{HEAD}Plum,5,1\n", **link)


def test_a_row_that_fell_apart_is_not_filtered_away(linked):
    text = "Item,Ship by,Qty,Site\nPlum,5,1,A\nPlum,5,1,200,A\n"
    assert "more fields" in refusal(linked, text, columns=THEIRS, where={"Site": "A"})


def test_a_filter_that_keeps_nothing_warns(linked):
    with pytest.warns(schedkit.InputWarning, match="no row is kept, as it holds only 'Plum'"):
        linked(f"{HEAD}Plum,5,1\n", columns=THEIRS, where={"Item": "Plun"})


def test_two_sheets_that_both_fit_need_a_name(linked, tmp_path):
    rows = [["Item", "Ship by", "Qty"], ["Plum", 5, 1]]
    save_workbook(tmp_path / "b.xlsx", One=rows, Two=[*rows, ["Pear", 5, 2]])
    assert "which sheet" in refusal(linked, None, file="b.xlsx", columns=THEIRS)
    assert len(linked(None, file="b.xlsx", sheet="two", columns=THEIRS).orders) == 2


def test_months_across(linked):
    text = "Forecast\nItem,Name,03/2027,Apr 2027,Total\nPlum,Jam,5,0,5\nPear,Jam,-,7,7\n"
    with pytest.warns(schedkit.InputWarning, match="column of totals"):
        plant = linked(text, columns={"product": "Item"}, across=["due", "quantity"])
    assert orders(plant) == [("Plum", 744, 5), ("Pear", 1464, 7)]


def test_two_matrices_fill_the_same_rows(linked, tmp_path):
    (tmp_path / "cost.csv").write_text(",Plum,Pear\nPlum,,40\nPear,,\n")
    time = {"file": "a.csv", "across": ["to_product", "setup_time"], "units": {"setup_time": "min"}}
    cost = {"file": "cost.csv", "across": ["to_product", "setup_cost"]}
    text = "from,Plum,Pear\nPlum,Yes,30\nPear,No,-\n"
    plant = linked(text, "changeovers", also={"changeovers": [time, cost]})
    assert [row.model_dump(exclude_defaults=True) for row in plant.changeovers] == [
        {"from_product": "Plum", "to_product": "Pear", "setup_time": 0.5, "setup_cost": 40},
        {"from_product": "Pear", "to_product": "Plum", "forbidden": True},
    ]


def test_rows_with_a_key_count_once_only_if_they_agree(linked):
    link = {"table": "products", "columns": {"product": "Item", "initial_stock": "Stock"}}
    plant = linked("Item,Stock\nPlum,5\nPear,1\nPlum,5.0\n", **link)
    assert [row.initial_stock for row in plant.products] == [5, 1]
    assert "duplicate of row 2" in refusal(linked, "Item,Stock\nPlum,5\nPear,1\nPlum,6\n", **link)
    assert len(linked(f"{HEAD}Plum,5,1\nPlum,5,1\n", columns=THEIRS).orders) == 2


def test_links_and_typed_rows_add_up_and_each_file_has_its_own_habits(linked, tmp_path):
    (tmp_path / "us.csv").write_text(f'{HEAD}Plum,3/4/2027,"1,200"\nPlum,3/14/2027,0.5\n')
    both = [{"file": name, "columns": THEIRS} for name in ("a.csv", "us.csv")]
    both.append({"product": "Pear", "due": 1, "quantity": 3})
    text = "Item;Ship by;Qty\nPear;4/3/2027;1,200\nPear;14/3/2027;0,5\n"
    plant = linked(text, also={"orders": both})
    assert [(o.due, o.quantity) for o in plant.orders[::2]] == [(96, 1.2), (96, 1200), (1, 3)]


def test_the_decimal_mark_and_the_code_page_can_be_given(linked):
    text = "Item;Ship by;Qty\nŚliwka żółta;5;1.200\n".encode("cp1250")
    assert "encoding" in refusal(linked, text, columns=THEIRS)
    assert "ambiguous" in refusal(linked, text, columns=THEIRS, encoding="cp1250")
    plant = linked(text, columns=THEIRS, encoding="cp1250", decimal=",")
    assert orders(plant) == [("Śliwka żółta", 5, 1200)]


def test_a_unit_may_stand_in_a_column_of_its_own(linked):
    text = "Item,Ship by,Qty,UoM\nPlum,5,2,TO\nPear,5,30,KG\nPear,5,40,KG\n"
    link = {"columns": THEIRS, "units": {"quantity": "UoM"}, "also": {"quantity_unit": "kg"}}
    assert [order.quantity for order in linked(text, **link).orders] == [2000, 30, 40]


def test_a_link_without_columns_is_read_as_a_sheet_is(linked):
    plant = linked("product,Site,due,quantity\nPlum,A,5,1\nPear,B,5,1\n", where={"Site": "A"})
    assert orders(plant) == [("Plum", 5, 1)]


def test_today(linked):
    plant = linked(f"{HEAD}Plum,5,1\n", columns=THEIRS, also={"start_date": "today 06:00"})
    assert plant.start_date == datetime.datetime.combine(datetime.date.today(), datetime.time(6))


def test_the_limits_count_all_files_together(linked, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 100)
    text = HEAD + "Plum,5,1\n" * 20
    (tmp_path / "b.csv").write_text(text)
    both = [{"file": name, "columns": THEIRS} for name in ("a.csv", "b.csv")]
    assert len(linked(text, columns=THEIRS).orders) == 20
    assert "together with the other" in refusal(linked, text, also={"orders": both})


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx", "plan.toml", "plan"])
def test_a_result_keeps_the_data_that_it_was_made_from(linked, tmp_path, name):
    then = linked(f"{HEAD}Plum,2027-03-02,100\n", columns=THEIRS)
    schedkit.write(schedkit.solve(then, "construct"), tmp_path / name)
    assert schedkit.read_result(tmp_path / name, then).instance == then
    now = linked(f"{HEAD}Plum,2027-03-02,999\n", columns=THEIRS)
    assert schedkit.read(tmp_path / name) == then
    with pytest.warns(schedkit.InputWarning, match="other data"):
        schedkit.read_result(tmp_path / name, now)


def test_a_linked_file_is_never_written_over(linked, tmp_path):
    save_workbook(tmp_path / "b.xlsx", One=[["Item", "Ship by", "Qty"], ["Plum", 5, 1]])
    plant = linked(None, file="b.xlsx", columns=THEIRS)
    for item in (plant, schedkit.solve(plant, "construct")):
        assert "would overwrite the input" in refusal(schedkit.write, item, tmp_path / "b.xlsx")


def test_a_misspelt_name_does_not_pass_for_a_new_machine(linked):
    stop = [{"machine": "Ketle", "start": 1, "end": 2}]
    with pytest.warns(schedkit.InputWarning, match="'Ketle', which no row .* 'Kettle'"):
        linked(f"{HEAD}Plum,5,1\n", columns=THEIRS, also={"downtime": stop})


def test_two_hundred_rows_with_one_cause_are_one_line(linked):
    text = HEAD + "".join(f"Plum,5,x{number}\n" for number in range(200))
    with pytest.raises(schedkit.InputError) as caught:
        linked(text, columns=THEIRS)
    assert len(caught.value.faults) == 200
    assert "\n" not in str(caught.value)
    assert "199 more rows: 3, 4, 5, 6, 7, … ('x1', 'x2'," in str(caught.value)
