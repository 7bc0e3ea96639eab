"""The less usual ways in which each kind of workbook spells its cells and rows."""

from datetime import date, time, timedelta
from struct import pack

import pytest

from schedkit.files.formats.grid import error_cell
from schedkit.files.formats.workbooks import read_sheets
from tests.files.damaged_files import read
from tests.files.helpers import refusal
from tests.files.made_workbooks import (
    KINDS,
    compound,
    made,
    ods_cell,
    ods_content,
    ods_row,
    xls_book,
    xls_record,
    xlsb_parts,
    xlsb_record,
    xlsb_text,
    xlsx_parts,
    zipped,
)

END = xls_record(0x0A)


def rows_of(content):
    (sheet,) = read(content)
    return sheet.rows


def xlsx_with(rows, from_1904=False, **parts):
    sheet = {"xl/sheet.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>"}
    others = {f"xl/{name}.xml": xml for name, xml in parts.items()}
    return zipped(xlsx_parts([], from_1904=from_1904) | sheet | others)


@pytest.mark.parametrize("kind", KINDS)
def test_hidden_rows_are_read_and_noted(kind):
    rows = [["a"], ["b"], [], ["d"], ["e"]]
    (sheet,) = read_sheets(made(kind, rows, hidden={2, 3, 5}))
    assert (sheet.rows, sheet.hidden_rows) == (rows, {2, 5})


def test_hidden_rows_without_numbers():
    rows = "<row><c><v>1</v></c></row><row hidden='true'><c><v>2</v></c></row>"
    assert read_sheets(xlsx_with(rows))[0].hidden_rows == {2}


def test_a_million_hidden_rows_that_are_empty_are_not_kept():
    hidden = 'table:visibility="collapse" table:number-rows-repeated="{}"'.format
    rows = ods_row(ods_cell("", "a"), attributes=hidden(2))
    rows += ods_row(ods_cell(""), attributes=hidden(10**6))
    assert read_sheets(zipped(ods_content(rows)))[0].hidden_rows == {1, 2}


def test_runs_are_joined_and_phonetic_readings_left_out():
    item = "<t>東</t><r><rPr><b/></rPr><t>京</t></r><rPh><t>トウ</t></rPh><r><t>都</t></r>"
    row = f'<row><c t="s"><v>0</v></c><c t="inlineStr"><is>{item}</is></c></row>'
    assert rows_of(xlsx_with(row, texts=f"<sst><si>{item}</si></sst>")) == [["東京都"] * 2]
    ruby = "<text:ruby-base>京</text:ruby-base><text:ruby-text>トウ</text:ruby-text>"
    cell = ods_cell("", f"東<text:ruby>{ruby}</text:ruby><text:span>都</text:span>")
    assert rows_of(zipped(ods_content(ods_row(cell)))) == [["東京都"]]
    rich = b"\3" + xlsb_text("東京都") + pack("<IHH", 1, 1, 0) + xlsb_text("トウ")
    sheet = xlsb_record(7, bytes(12)) + xlsb_record(62, pack("<II", 1, 0) + rich)
    parts = {"xl/sheet.bin": sheet, "xl/texts.bin": xlsb_record(19, rich)}
    assert rows_of(zipped(xlsb_parts([]) | parts)) == [["東京都"] * 2]


def test_an_xls_text_runs_on_over_records():
    # Four characters, a run and six bytes of phonetics; the width changes at the break.
    shared = xls_record(0xFC, pack("<IIHBHI", 2, 2, 4, 0x0C, 1, 6) + b"AB")
    shared += xls_record(0x3C, b"\1" + "東京".encode("utf-16-le") + bytes(7))
    shared += xls_record(0x3C, bytes(3) + pack("<HB", 1, 0) + b"\xe9")
    cells = b"".join(xls_record(0xFD, pack("<3HI", 0, at, 0, at)) for at in (1, 0))
    assert rows_of(compound(xls_book(shared, cells))) == [["AB東京", "é"]]


def test_the_results_of_xls_formulas_and_a_chart_among_them():
    def formula(index, result):
        return xls_record(0x06, pack("<3H8s8x", 0, index, 0, result))

    chart = xls_record(0x809, pack("<HH", 0x600, 0x20)) + formula(0, pack("<d", 9)) + END
    sheet = formula(0, pack("<d", 1.5)) + formula(1, b"\0\0\0\0\0\0\xff\xff")
    sheet += xls_record(0x4BC, bytes(10)) + xls_record(0x207, b"\2\0\0ok") + chart
    sheet += formula(2, b"\1\0\1\0\0\0\xff\xff") + formula(3, b"\2\0\x07\0\0\0\xff\xff")
    sheet += xls_record(0xBD, pack("<HHHiHiH", 0, 4, 0, 7 << 2 | 2, 0, 150 << 2 | 3, 5))
    assert rows_of(xls_book(b"", sheet)) == [[1.5, "ok", True, error_cell("#DIV/0!"), 7, 1.5]]


def old_sheet(version):
    """A text in cp1251, 30 as `0" min"`, and a date, as that version of Excel saved them."""
    name, codes = "Сок".encode("cp1251"), [b"General", b'0" min"', b"d/m/yy"]
    records = [(0x42, pack("<H", 1251))]
    for number, code in enumerate(codes):
        lead = pack("<H", number) if version > 3 else b""
        records.append((0x41E if version > 3 else 0x1E, lead + bytes([len(code)]) + code))
        if version > 2:
            style = pack("<HH12x", 0, number) if version == 5 else pack("<BB10x", 0, number)
            records.append(({3: 0x243, 4: 0x443, 5: 0xE0}[version], style))
    if version == 2:
        records.append((0x04, pack("<HH3xB", 0, 0, 3) + name))
        records += [(0x02, pack("<HHxBxH", 0, 1, 1, 30)), (0x03, pack("<HHxBxd", 0, 2, 2, 46448))]
    else:
        records.append((0x204, pack("<4H", 0, 0, 0, 3) + name))
        records += [(0x203, pack("<3Hd", 0, at, at, n)) for at, n in ((1, 30), (2, 46448))]
    kind = {2: 0x009, 3: 0x209, 4: 0x409, 5: 0x809}[version]
    start = xls_record(kind, pack("<HH", version << 8, 0x10) + bytes(2 * (version > 2)))
    return start + b"".join(xls_record(*record) for record in records) + END


def book_of_excel_4():
    sheet = old_sheet(4)
    header = xls_record(0x8F, pack("<I", len(sheet)) + b"\1S")
    return xls_record(0x409, pack("<3H", 0, 0x100, 0)) + header + sheet + END


@pytest.mark.parametrize(
    "content",
    [*map(old_sheet, (2, 3, 4, 5)), compound(old_sheet(5)), book_of_excel_4()],
    ids=["2", "3", "4", "5", "5 in a container", "4 as a workbook"],
)
def test_old_versions_of_xls(content):
    (row,) = rows_of(content)
    assert (row, row[1].suffix) == (["Сок", 30, date(2027, 3, 2)], "min")


def test_a_password_is_named():
    assert "password" in refusal(read_sheets, compound(xls_book(xls_record(0x2F, bytes(6)), b"")))
    locked = {"content.xml": b"\x9c\1", "META-INF/manifest.xml": "<manifest:encryption-data/>"}
    assert "password" in refusal(read_sheets, zipped(locked))


def test_a_short_xlsb_record_follows_the_cell_before_it():
    sheet = xlsb_record(0, bytes(17)) + xlsb_record(1, pack("<II", 1, 0))
    for kind, value in [(18, bytes(4)), (12, b""), (14, b"\x2a"), (15, b"\1")]:
        sheet += xlsb_record(kind, bytes(4) + value)
    sheet += xlsb_record(0, pack("<I13x", 1)) + xlsb_record(16, pack("<Id", 0, 2.5))
    assert rows_of(zipped(xlsb_parts([["A"]]) | {"xl/sheet.bin": sheet})) == [
        [None, None, "A", None, error_cell("#N/A"), True],
        [2.5],
    ]


@pytest.mark.parametrize(
    "shown",
    ["#¿NOMBRE?", "#WERT!", "#NV", "#NOM ?", "#N/D", "#ДЕЛ/0!", "#ZÉRÓOSZTÓ!", "Fehler:502"],
)
@pytest.mark.parametrize(
    "stored",
    [
        'table:formula="of:=A2" office:value-type="float" office:value="0"',
        'table:formula="of:=A2" office:value-type="string" office:string-value=""',
        'office:value-type="string" calcext:value-type="error"',
    ],
)
def test_an_ods_error_in_any_language(stored, shown):
    assert rows_of(zipped(ods_content(ods_row(ods_cell(stored, shown))))) == [[error_cell(shown)]]


def test_a_name_that_begins_like_an_error_is_none():
    formula = 'table:formula="of:=A2" office:value-type="string"'
    cells = ods_cell(formula, "#A12"), ods_cell(f'{formula} office:string-value="#RED"', "#RED")
    assert rows_of(zipped(ods_content(ods_row(*cells)))) == [["#A12", "#RED"]]


@pytest.mark.parametrize("from_1904", [False, True])
def test_times_in_iso_form(from_1904):
    styles = '<s><cellXfs><xf numFmtId="21"/></cellXfs></s>'
    cells = (f'<c t="d"><v>{v}</v></c>' for v in ("01:02:03", "1899-12-30T01:02:03", "PT30H"))
    content = xlsx_with(f"<row>{''.join(cells)}</row>", from_1904, styles=styles)
    assert rows_of(content) == [[time(1, 2, 3), time(1, 2, 3), timedelta(hours=30)]]


def test_a_negative_index_names_no_text():
    content = xlsx_with('<row><c t="s"><v>-1</v></c></row>', texts="<sst><si><t>A</t></si></sst>")
    assert "text number -1 is missing" in refusal(read_sheets, content)


def test_a_list_in_a_frame_of_bars_has_no_quotes():
    lines = ["Stock, by plant", "-" * 20, "|Material|Qty|", f"|{'-' * 18}|", '|"A" pipe 5"|1,5|']
    rows = rows_of("\r\n".join(lines).encode())
    assert (rows[2], rows[4]) == (["", "Material", "Qty", ""], ["", '"A" pipe 5"', "1,5", ""])
