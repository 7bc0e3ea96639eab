import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

import schedkit
from tests.files.helpers import SETTINGS, bakery, faults, refusal, workbook

HEADER = ["bread", "due", "quantity", "late_cost"]
DATED = [*SETTINGS, ["Start date", datetime(2026, 3, 2, 6)]]


def test_all_faults_come_at_once_by_sheet_and_cell(tmp_path):
    path = workbook(
        tmp_path,
        settings=DATED,
        breads=[["Breads"], [], [None, "Bread"], [None, "rye"], [], [None, "rye"]],
        orders=[
            HEADER,
            ["ryee", 1, 1],
            ["rye", "03/04/2026", -5],
            ["rye", 1, "#DIV/0!", "=1+1"],
            ["rye", 501, 1],
            ["rye", 46084, True],
            ["rye", time(6), date(2026, 1, 5)],
        ],
    )
    found = {fault.cell: fault.message for fault in faults(schedkit.read, path)}
    expected = {
        "breads!B6": "duplicate of row 4",
        "orders!A2": "did you mean 'rye'",
        "orders!B3": "ambiguous",
        "orders!C3": "greater than or equal to 0",
        "orders!C4": "#DIV/0!",
        "orders!D4": "formula with no stored value",
        "orders!B5": "past the horizon",
        "orders!B6": "serial number",
        "orders!C6": "true is not a value",
        "orders!B7": "time without a day",
        "orders!C7": "stored as the date",
    }
    assert list(found) == list(expected)
    assert all(part in found[cell] for cell, part in expected.items())


def test_numbers_serve_as_names(tmp_path):
    path = workbook(
        tmp_path, breads=[["bread"], [101], ["7"]], orders=[HEADER, ["101", 1, 1], [7.0, 1, 1]]
    )
    assert [order.bread for order in schedkit.read(path).orders] == ["101", "7"]


def test_a_cell_s_format_tells_a_bare_day_from_its_midnight(tmp_path):
    rows = [HEADER, ["rye", date(2026, 3, 4), 1], ["rye", datetime(2026, 3, 4), 1]]
    problem = schedkit.read(workbook(tmp_path, settings=DATED, orders=rows))
    assert [order.due for order in problem.orders] == [66, 42]


def test_a_cell_merged_downwards_holds_for_each_row(tmp_path):
    path = workbook(tmp_path, orders=[HEADER, ["rye", 1, 1, 9], [None, 2, 1]])
    book = openpyxl.load_workbook(path)
    book["orders"].merge_cells("A2:A3")
    book["orders"].merge_cells("D2:D3")
    book.save(path)
    assert [(o.bread, o.late_cost) for o in schedkit.read(path).orders] == [("rye", 9)] * 2


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in parts.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new))


def test_a_formula_is_read_by_its_stored_value(tmp_path):
    path = workbook(tmp_path, orders=[HEADER, ["rye", 1, "=2*3", "=T(1)"]])
    rewrite(path, b"<f>2*3</f>", b"<f>2*3</f><v>6</v>")
    rewrite(path, b"><f>T(1)</f>", b' t="str"><f>T(1)</f>')
    assert schedkit.read(path) == bakery(orders=[{"bread": "rye", "due": 1, "quantity": 6}])


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "is empty"), (b"PK\3\4", "not a readable"), (b"\xd0\xcf\x11\xe0", "password")],
)
def test_what_is_no_workbook_says_so(tmp_path, content, cause):
    (tmp_path / "a.xlsx").write_bytes(content)
    assert cause in refusal(schedkit.read, tmp_path / "a.xlsx")


def test_a_missing_sheet_is_named(tmp_path):
    assert "no sheet or CSV file is named 'ovens'" in refusal(
        schedkit.read, _without(tmp_path, "ovens")
    )
    assert "named 'settings'" in refusal(schedkit.read, _without(tmp_path, "settings"))


def _without(tmp_path, name):
    book = openpyxl.load_workbook(workbook(tmp_path))
    del book[name]
    book.save(tmp_path / "in.xlsx")
    return tmp_path / "in.xlsx"


def test_a_zip_bomb_is_refused_unopened(tmp_path):
    path = tmp_path / "a.xlsx"
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(201):
            part.write(bytes(10**6))
    assert "limit of 200 MB" in refusal(schedkit.read, path)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b'<row r="3"', b"<row>" + b"<c/>" * 2_000_001 + b'</row><row r="3"', "2,000,000 cells"),
        (b"<workbook ", b'<!DOCTYPE a [<!ENTITY a "b">]><workbook ', "XML entities"),
    ],
    ids=["cells", "entities"],
)
def test_a_small_file_cannot_hold_endless_work(tmp_path, old, new, cause):
    path = workbook(tmp_path)
    rewrite(path, old, new)
    assert cause in refusal(schedkit.read, path)
