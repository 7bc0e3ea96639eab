"""Writes one sheet as each kind of workbook, byte by byte from the formats' specifications."""

import io
import zipfile
from struct import pack
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

KINDS = ("xlsx", "xlsb", "xls", "ods")
_FIRST_FORMAT = 164
_SPACES = " ".join(
    f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for short, name in [
        *((n, n) for n in ("office", "table", "text", "style")),
        ("number", "datastyle"),
    ]
)
_CALC = 'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'


class Number(NamedTuple):
    """With its format, and the text that a spreadsheet shows for it."""

    value: float
    code: str = "General"
    shown: str = ""


def made(kind, rows, hidden=(), from_1904=False):
    """Cells are texts and Numbers. Hidden rows count from 1."""
    if kind == "xls":
        return compound(xls_stream(rows, hidden, from_1904))
    return zipped(PARTS[kind](rows, hidden, from_1904))


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, method, compresslevel=1)
    return file.getvalue()


def _listed(rows):
    """The shared texts, and the codes of the formats."""
    cells = [cell for row in rows for cell in row]
    codes = dict.fromkeys(cell.code for cell in cells if isinstance(cell, Number))
    return list(dict.fromkeys(cell for cell in cells if isinstance(cell, str))), list(codes)


def _links(**parts):
    own = (f'<Relationship Id="{k}" Type="x/{k}" Target="{name}"/>' for k, name in parts.items())
    return f"<Relationships>{''.join(own)}</Relationships>"


def _package(suffix, book, sheet, styles, texts):
    links = _links(
        worksheet=f"sheet.{suffix}", styles=f"styles.{suffix}", sharedStrings=f"texts.{suffix}"
    )
    parts = {"book": book, "sheet": sheet, "styles": styles, "texts": texts}
    return {
        "_rels/.rels": _links(officeDocument=f"xl/book.{suffix}"),
        f"xl/_rels/book.{suffix}.rels": links,
        **{f"xl/{name}.{suffix}": content for name, content in parts.items()},
    }


def xlsx_parts(rows, hidden=(), from_1904=False):
    texts, codes = _listed(rows)
    lines = "".join(
        f'<row r="{number}" hidden="{int(number in hidden)}">'
        + "".join(
            f'<c r="{chr(65 + at)}{number}" t="s"><v>{texts.index(cell)}</v></c>'
            if isinstance(cell, str)
            else f'<c r="{chr(65 + at)}{number}" s="{codes.index(cell.code)}">'
            f"<v>{cell.value}</v></c>"
            for at, cell in enumerate(row)
        )
        + "</row>"
        for number, row in enumerate(rows, 1)
    )
    numbered = list(enumerate(codes, _FIRST_FORMAT))
    formats = "".join(f'<numFmt numFmtId="{n}" formatCode={quoteattr(c)}/>' for n, c in numbered)
    styles = "".join(f'<xf numFmtId="{n}"/>' for n, _ in numbered)
    return _package(
        "xml",
        f'<workbook xmlns:r="r"><workbookPr date1904="{int(from_1904)}"/>'
        '<sheets><sheet name="S" r:id="worksheet"/></sheets></workbook>',
        f"<worksheet><sheetData>{lines}</sheetData></worksheet>",
        f"<styleSheet><numFmts>{formats}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>",
        f"<sst>{''.join(f'<si><t>{escape(text)}</t></si>' for text in texts)}</sst>",
    )


def xlsb_record(kind, data=b""):
    def in_sevens(number):
        return (
            bytes([number])
            if number < 128
            else bytes([number & 127 | 128]) + in_sevens(number >> 7)
        )

    return in_sevens(kind) + in_sevens(len(data)) + data


def xlsb_text(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb_parts(rows, hidden=(), from_1904=False):
    (texts, codes), record, sheet = _listed(rows), xlsb_record, b""
    for position, row in enumerate(rows):
        sheet += record(0, pack("<IIHxB5x", position, 0, 300, 0x10 * (position + 1 in hidden)))
        for at, cell in enumerate(row):
            if isinstance(cell, str):
                sheet += record(7, pack("<III", at, 0, texts.index(cell)))
            else:
                sheet += record(5, pack("<IId", at, codes.index(cell.code), cell.value))
    numbered = list(enumerate(codes, _FIRST_FORMAT))
    return _package(
        "bin",
        record(153, pack("<I", from_1904))
        + record(156, bytes(8) + xlsb_text("worksheet") + xlsb_text("S")),
        sheet,
        b"".join(record(44, pack("<H", n) + xlsb_text(code)) for n, code in numbered)
        + record(617)
        + b"".join(record(47, pack("<HH", 0, n)) for n, _ in numbered),
        b"".join(record(19, b"\0" + xlsb_text(text)) for text in texts),
    )


def xls_record(kind, data=b""):
    return pack("<HH", kind, len(data)) + data


def xls_book(shared, sheet, sheets=1):
    """The stream of Excel 97, from the workbook's records and the sheet's."""
    start, end = xls_record(0x809, pack("<HH12x", 0x600, 5)), xls_record(0x0A)
    at = len(start + shared + end) + 13 * sheets
    pages = xls_record(0x85, pack("<IH", at, 0) + b"\1\0S") * sheets
    return start + shared + pages + end + xls_record(0x809, pack("<HH12x", 0x600, 16)) + sheet + end


def xls_stream(rows, hidden=(), from_1904=False):
    def text(words):
        return pack("<HB", len(words), 1) + words.encode("utf-16-le")

    (texts, codes), record, sheet = _listed(rows), xls_record, b""
    shared = record(0x22, pack("<H", from_1904))
    for number, code in enumerate(codes, _FIRST_FORMAT):
        shared += record(0x41E, pack("<H", number) + text(code)) + record(
            0xE0, pack("<HH16x", 0, number)
        )
    shared += record(0xFC, pack("<II", len(texts), len(texts)) + b"".join(map(text, texts)))
    for position, row in enumerate(rows):
        sheet += record(0x208, pack("<H4xH4xI", position, 255, 0x20 * (position + 1 in hidden)))
        for at, cell in enumerate(row):
            if isinstance(cell, str):
                sheet += record(0xFD, pack("<3HI", position, at, 0, texts.index(cell)))
            else:
                sheet += record(
                    0x203, pack("<3Hd", position, at, codes.index(cell.code), cell.value)
                )
    return xls_book(shared, sheet)


def compound(stream):
    """A container of 512-byte sectors: the allocation table, the directory, and the stream."""
    stream = stream.ljust(max(4096, -(-len(stream) // 512) * 512), b"\0")
    count = len(stream) // 512
    tables = (count + 1) // 127 + 1
    chain = [*[-3] * tables, -2, *range(tables + 2, tables + 1 + count), -2]

    def entry(name, kind, child, start, size):
        own = name.encode("utf-16-le")
        return pack("<64sHBx3i36xiQ", own, len(own) + 2, kind, -1, -1, child, start, size)

    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, tables + 1, len(stream))
    return (
        bytes.fromhex("d0cf11e0a1b11ae1")
        + pack("<16x5H10x8i", 0x3E, 3, 0xFFFE, 9, 6, tables, tables, 0, 4096, -2, 0, -2, 0)
        + pack("<109i", *range(tables), *[-1] * (109 - tables))
        + pack(f"<{len(chain)}i", *chain).ljust(512 * tables, b"\xff")
        + directory.ljust(512, b"\0")
        + stream
    )


def ods_content(table, before=""):
    return {
        "content.xml": f"<office:document-content {_SPACES} {_CALC}>{before}"
        f'<table:table table:name="S">{table}</table:table></office:document-content>'
    }


def ods_cell(attributes, shown=""):
    text = f"<text:p>{shown}</text:p>" if shown else ""
    return f"<table:table-cell {attributes}>{text}</table:table-cell>"


def ods_row(*cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def ods_parts(rows, hidden=(), from_1904=False):
    """Without styles: each cell has only its value and its text."""

    def cell(own):
        if isinstance(own, str):
            return ods_cell('office:value-type="string"', escape(own))
        if ":" in own.code:
            seconds = f"{own.value * 86400:.3f}"
            return ods_cell(f'office:value-type="time" office:time-value="PT{seconds}S"', own.shown)
        return ods_cell(f'office:value-type="float" office:value="{own.value}"', escape(own.shown))

    lines = (
        ods_row(*map(cell, row), attributes='table:visibility="filter"' * (number in hidden))
        for number, row in enumerate(rows, 1)
    )
    return ods_content(
        "".join(lines), '<table:null-date table:date-value="1904-01-01"/>' * from_1904
    )


PARTS = {"xlsx": xlsx_parts, "xlsb": xlsb_parts, "ods": ods_parts}
