"""`schedkit link` on exports as plants have them. The clean files say what must come out."""

import re
from datetime import date
from pathlib import Path

import pytest

import schedkit
from schedkit.core.schema import tables_of
from schedkit.files.drafting import draft_links
from tests.files import messy
from tests.files.helpers import refusal

EXAMPLE = Path(__file__).parents[2] / "examples" / "paint-works" / "exports"
PLANTS = {
    "lssp-pouches": (
        messy.erp_dump,
        {"start_date": "2027-03-01", "horizon": "400", "# late_rate": "0.0005"},
    ),
    "lssp-resin": (messy.planners_workbook, {"units.rate": '"t/h"\nvalues.run_cost = 0'}),
    "jobs-paint": (messy.semicolon_files, {"# late_rate": "25"}),
}


def content(problem):
    """Whatever the order of the rows."""
    data = problem.model_dump(exclude={"name", "notes"})
    for table in tables_of(type(problem)):
        rows = [
            {name: round(v, 9) if isinstance(v, float) else v for name, v in row.items()}
            for row in data[table]
        ]
        data[table] = sorted(rows, key=str)
    return data


def drafted(folder, edits=(), **options):
    text = draft_links([folder / "exports"], folder, today=date(2026, 1, 1), **options).text
    for key, value in dict(edits).items():
        text, count = re.subn(f"(?m)^{key} = .*", f"{key.removeprefix('# ')} = {value}", text)
        assert count == 1
    (folder / "plant.toml").write_text(text, encoding="utf-8")
    return folder / "plant.toml"


def exports(folder, **files):
    (folder / "exports").mkdir()
    for name, text in files.items():
        (folder / "exports" / f"{name}.csv").write_bytes(text.encode("cp1250"))


@pytest.mark.parametrize("name", PLANTS)
def test_a_messy_export_gives_the_clean_instance_after_a_few_edits(tmp_path, name):
    write, edits = PLANTS[name]
    write(tmp_path / "exports")
    clean = schedkit.read(messy.PLANTS / f"{name}.json")
    linked = schedkit.read(drafted(tmp_path, edits))
    assert content(linked) == content(clean)
    plan = schedkit.solve(clean, "construct")
    assert schedkit.check(linked, plan).cost == pytest.approx(plan.cost)


def test_the_manuals_exports_are_the_paint_works(tmp_path):
    messy.semicolon_files(tmp_path)
    assert {f.name: f.read_text() for f in EXAMPLE.iterdir()} == {
        f.name: f.read_text() for f in tmp_path.iterdir()
    }


def test_another_site_can_be_asked_for(tmp_path):
    messy.erp_dump(tmp_path / "exports")
    with pytest.warns(schedkit.InputWarning, match="table attributes.*no row is kept"):
        plant = schedkit.read(drafted(tmp_path, where={"plant": ["1000"]}))
    assert [machine.machine for machine in plant.machines] == ["Line 90"]
    assert {order.product for order in plant.orders} == {"SKU 9"}


def test_headers_that_say_nothing_are_matched_by_their_cells(tmp_path):
    exports(
        tmp_path,
        rates="line,item,speed\nKettle,Plum,100\nKettle,Pear,80\n",
        orders="F1,F2,qty\nPlum,202703,10\nPear,202704,20\n".replace("F2", "month"),
    )
    text = drafted(tmp_path).read_text()
    assert 'columns.product = "F1"  # check: a guess' in text
    assert 'formats.due = "%Y%m"  # check: or "%Y%V"' in text


def test_what_is_missing_is_named(tmp_path):
    exports(tmp_path, orders="SKU,Ship date,Qty\nPlum,2027-03-05,10\n")
    path = drafted(tmp_path, problem="lssp")
    assert "# [recipes]  # check: no export was recognised" in path.read_text()
    assert all(f'# columns.{n} = ""' in path.read_text() for n in ("machine", "product", "rate"))
    assert "table recipes: is missing" in refusal(schedkit.read, path)


def test_an_unknown_code_page_is_left_as_a_choice(tmp_path):
    exports(
        tmp_path,
        rates="line,item,speed\nKocioł,Śliwka żółta,100\n",
        orders="item,date,qty\nŚliwka żółta,2027-03-05,10\n",
    )
    path = drafted(tmp_path)
    assert "encoding" in refusal(schedkit.read, path)
    path.write_text(path.read_text().replace("# encoding", "encoding"))
    assert schedkit.read(path).products[0].product == "Śliwka żółta"


def test_odd_headers_and_values_stay_text_in_the_draft(tmp_path):
    exports(
        tmp_path,
        rates='line,item,"speed ""#""\n(kg/h)"\nKettle,Plum,100\n',
        orders='item,date,qty,Status\nPlum,2027-03-05,10,"a""\nb"\nPlum,2027-03-05,5,closed\n',
    )
    assert [order.quantity for order in schedkit.read(drafted(tmp_path)).orders] == [10]
