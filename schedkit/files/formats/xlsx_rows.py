"""The cells in the XML of a worksheet, as they are spelt there."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from schedkit.files.formats.xml_stream import elements

RawCell = tuple[str, str, str, str]
"""The column's letters or nothing, its other attributes, its formula or nothing, and its value."""
RawRows = Iterator[tuple[str, bool, list[RawCell]]]
"""Each with its number or nothing, and whether it is hidden."""

TRUE = ("1", "true")
_PLAIN_CELL = re.compile(
    r'<c r="([A-Z]++)\d++"([^<>/]*+)(?:/>|>(<f[^<>/]*+(?:/>|>[^<]*+</f>))?'
    r'(?:<v>|<is><t>|<is><t xml:space="preserve">|<v ?/>)?([^<]*+)(?:</v>|</t></is>)?</c>)'
)
_ROW = re.compile(r'<row r="(\d++)"([^<>]*+)(?<!/)>')
_HIDDEN = re.compile(r"""hidden\s*=\s*["'](?:1|true)""")
_DECLARED = re.compile(rb"(?i)\s*+(?:\xef\xbb\xbf)?(?:<\?xml [^>]*encoding=.utf-8.|<w)")
_ROW_END, _LONGEST_ROW = b"</row>", 2_000_000


class Irregular(Exception):
    """The XML is not written as Excel writes it."""


def plain_rows(xml: bytes) -> RawRows:
    """Five times as fast as an XML parser, for what nearly all programs write."""
    start = xml.find(b"<sheetData")
    if not _DECLARED.match(xml[:200]) or start < 0 or b"<!" in xml:
        raise Irregular
    while (end := xml.find(_ROW_END, start)) >= 0:
        if end - start > _LONGEST_ROW:
            raise Irregular
        row, start = xml[start:end].decode(), end + len(_ROW_END)
        cells, opening = _PLAIN_CELL.findall(row), _ROW.search(row)
        if opening is None or len(cells) != row.count("<c"):
            raise Irregular
        if "&" in row or "\r" in row:
            cells = [(*cell[:3], _unquoted(cell[3])) for cell in cells]
        yield opening[1], "hidden" in opening[2] and bool(_HIDDEN.search(opening[2])), cells
    if xml.find(b"</worksheet>", start) < 0 or re.compile(b"<c[ >]").search(xml, start):
        raise Irregular


def parsed_rows(xml: bytes) -> RawRows:
    for row in elements(xml, "row"):
        if row.tag == "row":
            yield row.get("r", ""), row.get("hidden") in TRUE, list(map(_raw, row.findall("c")))


def text_in(item: Element) -> str:
    """Plain text, and runs of different styles. The phonetic reading beside them is left out."""
    return "".join(
        [
            (part.text or "") if part.tag == "t" else part.findtext("t", "")
            for part in item
            if part.tag in ("t", "r")
        ]
    )


def _unquoted(text: str) -> str:
    return fromstring(f"<t>{text}</t>").text or "" if "&" in text or "\r" in text else text


def _raw(cell: Element) -> RawCell:
    inline = cell.find("is")
    text = cell.findtext("v", "") if inline is None else text_in(inline)
    attributes = f' s="{cell.get("s", "0")}" t="{cell.get("t", "n")}"'
    formula = "" if cell.find("f") is None else "="
    return cell.get("r", "").rstrip("0123456789"), attributes, formula, text
