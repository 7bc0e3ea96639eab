"""What a number stands for under its format (ECMA-376, 18.8.31), in every kind of workbook."""

import copy
import pickle
from datetime import datetime, time, timedelta

import pytest

import schedkit
from schedkit.core.moments import BadCell
from schedkit.files.formats.cells import Formatted, Padded
from schedkit.files.formats.number_formats import EPOCH_1900, reader_for
from schedkit.files.formats.workbooks import read_sheets
from tests.files.made_workbooks import KINDS, Number, made, ods_cell, ods_content, ods_row, zipped

BY_SIZE = '[>=1000]0.0," t";0" kg"'


def described(cell):
    return cell, getattr(cell, "suffix", getattr(cell, "shown", ""))


def only_cell(content):
    ((cell,),) = read_sheets(content)[0].rows
    return cell


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("number", "meant"),
    [
        (Number(1500, '0.0," t"', "1.5 t"), (1.5, "t")),
        (Number(1540, "#,##0,\\ \\t", "2 t"), (1.54, "t")),
        (Number(2_500_000, '0.0,," t"', "2,5 t"), (2.5, "t")),
        (Number(1500, '#,##0" kg"', "1,500 kg"), (1500, "kg")),
        (Number(1500, '0.0,"k"', "1.5k"), (1500, "")),
        (Number(1500, '0.0,"k kg"', "1.5k kg"), (1500, "kg")),
        (Number(2e6, '0.0,," Mio."', "2,0 Mio."), (2e6, "")),
        (Number(1500, BY_SIZE, "1.5 t"), (1.5, "t")),
        (Number(800, BY_SIZE, "800 kg"), (800, "kg")),
        (Number(30, '[=0]"-";0" min"', "30 min"), (30, "min")),
        (Number(2, '0" m3"', "2 m3"), (2, "m3")),
        (Number(0.8, "0%", "80%"), (0.8, "%")),
        (Number(80, '0"%"', "80%"), (0.8, "%")),
        (Number(1500, "0.00E+00", "1.50E+03"), (1500, "")),
        (Number(4711, "000000", "004711"), (4711, "004711")),
        (Number(0, "000", "000"), (0, "000")),
        (Number(123456, "000000", "123456"), (123456, "")),
        (Number(7, "0", "7"), (7, "")),
        (Number(4.5, "000", "005"), (4.5, "")),
        (Number(5, "00.0", "05.0"), (5, "")),
        (Number(5, '00" min"', "05 min"), (5, "min")),
    ],
    ids=lambda value: getattr(value, "shown", ""),
)
def test_a_number_is_what_its_cell_shows(kind, number, meant):
    assert described(only_cell(made(kind, [[number]]))) == meant


@pytest.mark.parametrize(
    ("code", "stored", "meant"),
    [
        ('0" kg";(0" kg")', -5, (-5, "kg")),
        ('0" kg";-0;"-"', -5, (-5, "kg")),
        ('0" kg";-0;"-"', 0, (0, "kg")),
        ('0.0," t";-0" kg"', -500, (-500, "kg")),
        ('0.0," t";-0', -500, (-500, "")),
        ('[Red][<60]0" min";[Blue][<1000]0" h";0', 2000, (2000, "")),
        ('[>100]0" t";-0" g";0" kg"', 5, (5, "kg")),
        ('0,.0" t"', 1500, (1.5, "t")),
        ('0" a\\;b";0', 1, (1, "a\\;b")),
        ('General" h"', 2, (2, "h")),
        ('_-* #,##0.00\\ "kg"_-;@', 2, (2, "kg")),
        ("[<1]h:mm;d.m.yyyy h:mm", 46448.25, (datetime(2027, 3, 2, 6), "")),
        ("00\\-0000", 4711, (4711, "00-4711")),
        ('"A"#0000', 12, (12, "A0012")),
        ('0.0," m"', 1500, (1.5, "m")),
        ('0.0,,"m"', 2e6, (2e6, "")),
        ("##00", 12, (12, "")),
        ("000;-000", -12, (-12, "")),
    ],
)
def test_sections_conditions_and_literals(code, stored, meant):
    reader = reader_for(164, code, EPOCH_1900) or float
    assert described(reader(stored)) == meant


def test_thousands_of_no_unit_are_not_guessed():
    cell = reader_for(164, "#,##0,", EPOCH_1900)(1500)
    assert "holds 1500, but its format shows that as 1.5" in cell.message


@pytest.mark.parametrize(
    ("style", "stored", "meant"),
    [
        ('table:style-name="child"', 1500, (1.5, "t")),
        ('table:style-name="weight"', 800, (800, "kg")),
        ("", 4711, (4711, "004711")),
    ],
)
def test_an_ods_file_s_styles_settle_what_its_text_cannot(style, stored, meant):
    styles = """
        <number:number-style style:name="t">
          <number:number number:decimal-places="3" number:display-factor="1000"/>
          <number:text> t</number:text></number:number-style>
        <number:number-style style:name="kg"><number:number/><number:text> kg</number:text>
          <style:map style:condition="value()&gt;=1000" style:apply-style-name="t"/>
        </number:number-style>
        <number:number-style style:name="six"><number:number number:min-integer-digits="6"/>
        </number:number-style>
        <style:style style:name="weight" style:data-style-name="kg"/>
        <style:style style:name="child" style:parent-style-name="weight"/>
        <style:style style:name="code" style:data-style-name="six"/>"""
    column = '<table:table-column table:default-cell-style-name="code"/>'
    cell = ods_cell(f'{style} office:value-type="float" office:value="{stored}"')
    assert described(only_cell(zipped(ods_content(column + ods_row(cell), styles)))) == meant


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("from_1904", [False, True])
def test_times_and_lengths_do_not_depend_on_the_epoch(kind, from_1904):
    row = [
        Number(3723 / 86400, "hh:mm:ss", "01:02:03"),
        Number(1.25, "[h]:mm", "30:00"),
        Number(1462.5, "[h]:mm", "35100:00"),
        Number(1.25, "h:mm", "6:00"),
    ]
    (cells,) = read_sheets(made(kind, [row], from_1904=from_1904))[0].rows
    assert cells[:3] == [time(1, 2, 3), timedelta(hours=30), timedelta(hours=35100)]
    assert isinstance(cells[3], BadCell)


@pytest.mark.parametrize(
    ("stored", "shown", "from_1904", "meant"),
    [
        (1462 + 3723 / 86400, "01:02:03", True, time(1, 2, 3)),
        (1462 + 3723 / 86400, "01:02:03", False, time(1, 2, 3)),
        (1462 + 3723 / 86400, "", True, time(1, 2, 3)),
        (1463.25, "30:00", True, timedelta(hours=30)),
    ],
)
def test_an_ods_time_may_carry_the_days_up_to_1904(stored, shown, from_1904, meant):
    assert only_cell(made("ods", [[Number(stored, ":", shown)]], from_1904=from_1904)) == meant


@pytest.mark.parametrize("cell", [Padded(4711, "004711"), Formatted(1.5, "t")])
def test_a_number_keeps_its_look_when_copied(cell):
    for twin in (copy.copy(cell), copy.deepcopy(cell), pickle.loads(pickle.dumps(cell))):
        assert (type(twin), described(twin)) == (type(cell), described(cell))


@pytest.mark.parametrize("suffix", [".json", ".yaml", ".toml", ".xlsx", ""])
def test_a_padded_quantity_is_a_plain_number(tmp_path, suffix):
    rows = [["bread", "due", "quantity"], ["rye", Number(24, "0000"), Number(7, "000")]]
    (tmp_path / "orders.xlsx").write_bytes(made("xlsx", rows))
    link = {"file": str(tmp_path / "orders.xlsx")}
    problem = schedkit.read({"problem": "bakery", "horizon": 48, "ovens": [], "orders": link})
    assert (problem.orders[0].due, problem.orders[0].quantity) == (24, 7)
    schedkit.write(problem, tmp_path / f"plant{suffix}")
    assert schedkit.read(tmp_path / f"plant{suffix}").orders == problem.orders
