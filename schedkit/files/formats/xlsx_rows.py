"""The cells in the XML of a worksheet, as they are spelt there."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, iterparse

RawCell = tuple[str, str, str, str]
"""The column's letters or nothing, its other attributes, its formula or nothing, and its value."""
RawRows = Iterator[tuple[str, list[RawCell]]]
"""Each with its number, or nothing."""

_PLAIN_CELL = re.compile(
    r'<c r="([A-Z]+)\d+"([^>/]*)(?:/>|>(<f[^>/]*(?:/>|>[^<]*</f>))?'
    r'(?:<v>|<is><t>|<is><t xml:space="preserve">|<v ?/>)?([^<]*)(?:</v>|</t></is>)?</c>)'
)
_ROW = re.compile(r'<row r="(\d+)"[^>]*(?<!/)>')
_DECLARED = re.compile(rb"(?i)\s*(?:\xef\xbb\xbf)?(?:<\?xml [^>]*encoding=.utf-8.[^>]*>|<w)")


class Irregular(Exception):
    """The XML is not written as Excel writes it."""


def plain_rows(xml: bytes) -> RawRows:
    """Five times as fast as an XML parser, for what nearly all programs write."""
    if not _DECLARED.match(xml) or b"<!" in xml or b"<sheetData" not in xml or b"\r" in xml[200:]:
        raise Irregular
    *rows, rest = xml.decode().partition("<sheetData")[2].split("</row>")
    if "</worksheet>" not in rest or "<c " in rest or "<c>" in rest:
        raise Irregular
    for row in rows:
        cells, opening = _PLAIN_CELL.findall(row), _ROW.search(row)
        if opening is None or len(cells) != row.count("<c"):
            raise Irregular
        if "&" in row:
            cells = [(*cell[:3], _unquoted(cell[3])) for cell in cells]
        yield opening[1], cells


def parsed_rows(xml: bytes, prefix: str) -> RawRows:
    """`prefix` is the namespace, in braces."""
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == f"{prefix}row":
            yield element.get("r", ""), [_raw(cell, prefix) for cell in element]
            element.clear()


def text_in(item: Element, prefix: str) -> str:
    """Plain, or in runs of different styles. The phonetic reading beside it is left out."""
    text = item.findtext(f"{prefix}t")
    runs = (run.findtext(f"{prefix}t", "") for run in item.iterfind(f"{prefix}r"))
    return "".join(runs) if text is None else text


def _unquoted(text: str) -> str:
    return fromstring(f"<t>{text}</t>").text or "" if "&" in text else text


def _raw(cell: Element, prefix: str) -> RawCell:
    inline = cell.find(f"{prefix}is")
    text = cell.findtext(f"{prefix}v", "") if inline is None else text_in(inline, prefix)
    attributes = f' s="{cell.get("s", "0")}" t="{cell.get("t", "n")}"'
    formula = "" if cell.find(f"{prefix}f") is None else "="
    return cell.get("r", "").rstrip("0123456789"), attributes, formula, text
