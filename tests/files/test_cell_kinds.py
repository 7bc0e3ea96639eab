"""What a workbook's cells mean, in every kind of workbook, and dates as people type them."""

import struct
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

import schedkit
from schedkit.core.moments import BadCell
from schedkit.files.formats.number_formats import EPOCH_1900, EPOCH_1904, reader_for
from schedkit.files.formats.workbooks import read_sheets
from tests.files.helpers import folder, refusal, workbook

SAVED_BY_LIBREOFFICE = Path(__file__).with_name("workbooks")
DATED = "problem,bakery\nhorizon,9000\nstart_date,2027-03-01\n"


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_other_workbooks(kind):
    plant = schedkit.read(SAVED_BY_LIBREOFFICE / f"plant.{kind}")
    assert plant.horizon == 61 * 24 - 6
    assert [(r.machine, r.product, r.rate, r.setup_time, r.min_run) for r in plant.recipes] == [
        ("Kessel Ä", "Plum", 100, 0.5, 30),
        ("Kessel Ä", "101", 80, 1.5, None),
    ]
    assert [(order.due, order.quantity) for order in plant.orders] == [(42, 100.5), (42, 7)]
    assert "orders!D4: holds the spreadsheet error" in refusal(
        schedkit.read, SAVED_BY_LIBREOFFICE / f"error.{kind}"
    )


def test_a_binary_workbook(tmp_path):
    def records(*pairs):
        heads = (bytes([k] if k < 128 else [k & 127 | 128, k >> 7]) for k, _ in pairs)
        return b"".join(h + bytes([len(d)]) + d for h, (_, d) in zip(heads, pairs, strict=True))

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def links(**parts):
        own = (f'<R Id="{kind}" Type="x/{kind}" Target="{name}"/>' for kind, name in parts.items())
        return f"<Rs>{''.join(own)}</Rs>"

    def cell(kind, index, value, style=0):
        return kind, struct.pack("<II", index, style) + value

    styles = [(47, struct.pack("<HH", 0, number)) for number in (0, 14, 164)]
    parts = {
        "_rels/.rels": links(officeDocument="xl/b.bin"),
        "xl/_rels/b.bin.rels": links(worksheet="1.bin", styles="s.bin", sharedStrings="t.bin"),
        "xl/b.bin": records((156, bytes(8) + text("worksheet") + text("orders"))),
        "xl/t.bin": records((19, b"\0" + text("Plum"))),
        "xl/s.bin": records((44, b"\xa4\0" + text('0"kg"')), styles[1], (617, b""), *styles),
        "xl/1.bin": records(
            (0, struct.pack("<I", 1)),
            cell(7, 0, bytes(4)),
            cell(2, 1, struct.pack("<i", 46447 << 2 | 2), style=1),
            cell(2, 2, struct.pack("<i", -150 << 2 | 3)),
            cell(5, 3, struct.pack("<d", 0.1), style=2),
            cell(11, 4, b"\x07"),
        ),
    }
    with zipfile.ZipFile(tmp_path / "a.xlsb", "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    (sheet,) = read_sheets((tmp_path / "a.xlsb").read_bytes())
    error = BadCell("holds the spreadsheet error #DIV/0!")
    assert (sheet.name, sheet.rows) == (
        "orders",
        [[], ["Plum", date(2027, 3, 1), -1.5, 0.1, error]],
    )
    assert sheet.rows[1][3].suffix == "kg"


@pytest.mark.parametrize("number", [14, 15, 16, *range(27, 32), 34, 35, 36, *range(50, 59), 71, 81])
def test_built_in_dates_in_both_epochs(number):
    assert reader_for(number, None, EPOCH_1900)(46448) == date(2027, 3, 2)
    assert reader_for(number, None, EPOCH_1904)(44986) == date(2027, 3, 2)


@pytest.mark.parametrize("number", [18, 19, 20, 21, 32, 33, 34, 35, 45, 47, 55, 56, 75, 76])
def test_built_in_times(number):
    assert reader_for(number, None, EPOCH_1900)(0.25) == time(6)


@pytest.mark.parametrize(
    ("code", "stored", "meant"),
    [
        ("[h]:mm", 1.25, timedelta(hours=30)),
        ("[mm]", 0.125, timedelta(hours=3)),
        ("[$-409]h:mm AM/PM;@", 0.75, time(18)),
        ("hh:mm", 46448.25, datetime(2027, 3, 2, 6)),
        ('yyyy"년" m"월" d"일"', 46448, date(2027, 3, 2)),
        ("dd.mm.yyyy hh:mm", 46448, datetime(2027, 3, 2)),
        ('#,##0.0 "days";[Red]-0', 3, 3),
        ("0.00E+00 \\h", 3, 3),
    ],
)
def test_own_formats(code, stored, meant):
    assert reader_for(164, code, EPOCH_1900)(stored) == meant


@pytest.mark.parametrize(("code", "stored"), [("h:mm", 6), ("yyyy-mm-dd", 48), ("d mmm", 1e9)])
def test_a_number_under_the_wrong_format_is_refused(code, stored):
    assert isinstance(reader_for(164, code, EPOCH_1900)(stored), BadCell)


def merged(tmp_path, areas, **sheets):
    book = openpyxl.load_workbook(path := workbook(tmp_path, **sheets))
    for area in areas.split():
        book[next(iter(sheets))].merge_cells(area)
    book.save(path)
    return path


def test_a_merged_quantity_is_never_multiplied_in_silence(tmp_path):
    head = ["bread", "due", "quantity", "late_cost"]
    path = merged(tmp_path, "C2:C3", orders=[head, ["rye", 1, 5], ["rye", 2]])
    assert "C3: is merged over several rows" in refusal(schedkit.read, path)
    path = merged(tmp_path, "C2:D2", orders=[head, ["rye", 1, 5]])
    assert "merged across quantity and late_cost" in refusal(schedkit.read, path)
    path = merged(tmp_path, "B2:C2", demand=[["bread", 1, 2, 3], ["rye", 5, None, 1]])
    assert "B2: is merged over several columns" in refusal(schedkit.read, path)
    with pytest.warns(schedkit.InputWarning, match="counts in full for each"):
        schedkit.read(merged(tmp_path, "C2:C3", orders=[head, ["rye", 1, 5], ["spelt", 2]]))


def dues(tmp_path, *cells):
    orders = "bread,due,quantity\n" + "".join(f"RYE,{cell},1\n" for cell in cells)
    return [
        o.due / 24 for o in schedkit.read(folder(tmp_path, settings=DATED, orders=orders)).orders
    ]


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        (["4/3/2027", "14/3/2027"], [4, 14]),
        (["4/3/2027", "3/14/2027"], [34, 14]),
        (["04.03.2027"], [4]),
        (["2027-03", "04/2027", "May 2027"], [31, 61, 92]),
        (["2027-W09", "KW 10/2027", "2027-W09-2"], [7, 14, 2]),
        (["20270304"], [4]),
    ],
)
def test_the_day_that_ends(tmp_path, cells, days):
    assert dues(tmp_path, *cells) == days


@pytest.mark.parametrize(
    "cells", [["4/3/2027"], ["4/3/2027", "14/3/2027", "3/15/2027"], ["4/3/2027", "14.3.2027"]]
)
def test_a_date_that_its_neighbours_do_not_settle_is_refused(tmp_path, cells):
    assert "ambiguous" in refusal(dues, tmp_path, *cells)


def test_dates_that_a_spreadsheet_may_have_swapped_are_pointed_out(tmp_path):
    orders = [["bread", "due", "quantity"], ["rye", date(2027, 4, 3), 1], ["rye", "14/03/2027", 1]]
    settings = [row.split(",") for row in DATED.split()]
    with pytest.warns(schedkit.InputWarning, match="swapped"):
        schedkit.read(workbook(tmp_path, settings=settings, orders=orders))


def test_case_counts_only_where_two_names_differ_by_it(tmp_path):
    path = folder(tmp_path, breads="bread\nrye\nRye\n", orders="bread,due,quantity\nRYE,1,1\n")
    with pytest.warns(schedkit.InputWarning, match="'Rye' and 'rye' differ only in case"):
        assert "'RYE' is not in table breads" in refusal(schedkit.read, path)
