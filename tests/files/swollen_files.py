"""Small files that ask for much work or memory, and the words with which each is refused."""

import zipfile
from struct import pack

from tests.files.made_workbooks import (
    compound,
    ods_cell,
    ods_content,
    ods_row,
    xls_book,
    xls_record,
    xlsb_parts,
    xlsb_record,
    xlsx_parts,
    zipped,
)

_ONE = 'office:value-type="float" office:value="1"'
_LONG = "x" * 30_000
_SHEET = '<sheet name="S" r:id="worksheet"/>'


def _xlsx(text="A", **changes):
    """In each named part, one text is replaced by another."""
    parts = xlsx_parts([[text]])
    for name, (old, new) in changes.items():
        parts[f"xl/{name}.xml"] = parts[f"xl/{name}.xml"].replace(old, new)
    return zipped(parts)


def _rows(rows, text="A", after=""):
    return _xlsx(text, sheet=("</sheetData>", f"{rows}</sheetData>{after}"))


def _xlsb(sheet, text="A"):
    return zipped(xlsb_parts([[text]]) | {"xl/sheet.bin": sheet})


def _ods(*cells, repeats=1, before=""):
    row = ods_row(*cells, attributes=f'table:number-rows-repeated="{repeats}"')
    return zipped(ods_content(row, before))


def _xls_in_a_circle():
    content = compound(xls_book(b"", b""))
    return (
        content[:520] + pack("<i", 2) + content[524:]
    )  # The stream's first sector follows itself.


def _xls_far_cells():
    cells = (xls_record(0x203, pack("<3Hd", row, 16_000, 0, 1)) for row in range(1000))
    return xls_book(b"", b"".join(cells))


SWOLLEN = {
    "xlsx: last row": (lambda: _rows('<row r="999999999"><c><v>1</v></c></row>'), "cells"),
    "xlsx: last column": (lambda: _rows('<row><c r="ZZZ2"><v>1</v></c></row>'), "columns"),
    "xlsx: one text in many cells": (
        lambda: _rows('<row><c t="s"><v>0</v></c></row>' * 4000, _LONG),
        "characters",
    ),
    "xlsx: one part as many sheets": (
        lambda: _xlsx(book=(_SHEET, _SHEET * 999), sheet=("<row ", " " * 300_000 + "<row ")),
        "200 MB",
    ),
    "xlsx: many sheets": (lambda: _xlsx(book=(_SHEET, _SHEET * 1001)), "1,000 sheets"),
    "xlsx: merges over each other": (
        lambda: _rows(
            '<row r="2"><c><v>1</v></c><c r="XFD2"><v>1</v></c></row>',
            after='<mergeCell ref="A2:XFD2"/>' * 1000,
        ),
        "cells",
    ),
    "xlsx: nesting": (lambda: _xlsx(styles=("<numFmts>", "<a>" * 10**6)), "nested"),
    "xlsx: a long tag": (lambda: _xlsx(styles=("<numFmts>", f'<a b="{_LONG * 200}">')), "too long"),
    "xlsx: a long namespace": (
        lambda: _xlsx(texts=("<sst>", f'<sst xmlns="{_LONG}">')),
        "too long",
    ),
    "xlsx: many tags": (
        lambda: _xlsx(styles=("<numFmts>", "".join(f"<a{n}/>" for n in range(50_000)))),
        "different tags",
    ),
    "xlsx: many runs": (lambda: _xlsx(texts=("<si>", "<si>" + "<r/>" * 300_000)), "too long"),
    "xlsx: default attributes": (
        lambda: _xlsx(texts=("<sst>", '<!DOCTYPE sst [<!ATTLIST si a CDATA "b">]><sst>')),
        "XML entities",
    ),
    "xlsx: bzip2": (lambda: zipped(xlsx_parts([["A"]]), zipfile.ZIP_BZIP2), "packed"),
    "xlsb: last row": (
        lambda: _xlsb(xlsb_record(0, b"\xff" * 4) + xlsb_record(5, bytes(16))),
        "cells",
    ),
    "xlsb: endless row": (lambda: _xlsb(xlsb_record(13, bytes(8)) * 20_000), "columns"),
    "xlsb: one text in many cells": (
        lambda: _xlsb(xlsb_record(18, bytes(8)) * 4000, _LONG),
        "characters",
    ),
    "xls: sectors in a circle": (_xls_in_a_circle, "circle"),
    "xls: far cells": (_xls_far_cells, "cells"),
    "xls: one place as many sheets": (
        lambda: xls_book(b"", xls_record(0xEC, bytes(65_000)) * 10, sheets=999),
        "records",
    ),
    "ods: repeated columns": (
        lambda: _ods(ods_cell(f'{_ONE} table:number-columns-repeated="2000000000"')),
        "columns",
    ),
    "ods: repeated both ways": (
        lambda: _ods(ods_cell(f'{_ONE} table:number-columns-repeated="1000"'), repeats=10**6),
        "cells",
    ),
    "ods: a repeated text": (lambda: _ods(ods_cell("", _LONG), repeats=10**6), "characters"),
    "ods: nesting": (lambda: _ods(ods_cell("", "<text:span>" * 10**5)), "nested"),
    "csv: separators": (lambda: b"," * 3_000_000, "cells"),
    "csv: an open quote": (lambda: b'a,b\n"' + b'x""' * 10**6, "not valid CSV"),
}
