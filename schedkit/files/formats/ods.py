"""The cells of an OpenDocument spreadsheet."""

import re
from datetime import datetime, time, timedelta
from typing import Any
from xml.etree.ElementTree import Element

from schedkit.dates import month_of
from schedkit.files.formats import limits
from schedkit.files.formats.archive import Archive
from schedkit.files.formats.cells import Formatted
from schedkit.files.formats.grid import UNCALCULATED, Area, Grid, error_cell

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_LENGTH = re.compile(r"(-?)P(?:(\d+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")
_WIDEST = 16_384


def read_ods(archive: Archive, grid: Grid) -> None:
    # A table's name is known only at its end.
    position, rows, areas = 0, list[tuple[range, dict[int, Any]]](), list[Area]()
    for element in archive.elements("content.xml"):
        if element.tag == f"{_TABLE}table-row":
            count = _count(element, "rows-repeated")
            if cells := _cells(element, position, areas):
                rows.append((range(position, position + count), cells))
            position += count
            element.clear()
        elif element.tag == f"{_TABLE}table":
            grid.begin(element.get(f"{_TABLE}name", ""))
            for positions, cells in rows:
                for position in positions:
                    grid.put(position, cells)
            grid.merge(areas)
            position, rows, areas = 0, [], []


def _cells(row: Element, position: int, areas: list[Area]) -> dict[int, Any]:
    cells, index = dict[int, Any](), 0
    for cell in row:
        count = _count(cell, "columns-repeated")
        if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) is not None:
            limits.check_cells(0 if index + count <= _WIDEST else limits.MOST_CELLS + 1)
            cells.update(dict.fromkeys(range(index, index + count), value))
            height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if height * width > 1:
                areas.append(Area(position, position + height - 1, index, index + width - 1))
        index += count
    return cells


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _value(cell: Element) -> object:
    kind, is_formula = cell.get(f"{_OFFICE}value-type"), f"{_TABLE}formula" in cell.attrib
    shown = "\n".join(map(_text, cell.findall(f"{_TEXT}p")))
    if is_formula and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", shown):
        return error_cell(shown)
    if is_formula and kind is None and not len(cell):
        return UNCALCULATED
    if kind in ("float", "percentage", "currency"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        suffix = re.search(r"\d\s*([^\W\d]\D*|%)$", shown)
        return Formatted(number, suffix[1]) if suffix else number
    if kind == "date":
        return _date(datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]), shown)
    if kind == "time":
        return _time(cell.attrib[f"{_OFFICE}time-value"])
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    return shown or None


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 1000)
    own = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)


def _date(when: datetime, shown: str) -> object:
    if when.year <= 1900:  # A length of time, shown with its days.
        return when - datetime(1899, 12, 30)
    if ":" in shown or when.time() != time.min:
        return when
    parts = re.findall(r"\d+|[^\W\d]+", shown)
    is_month = when.day == 1 and len(parts) == 2 and any(p.endswith(f"{when:%y}") for p in parts)
    return month_of(when.year, when.month) if is_month else when.date()


def _time(text: str) -> object:
    match = _LENGTH.fullmatch(text)
    if match is None:
        return text
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    length = timedelta(days=days, hours=hours, minutes=minutes, seconds=round(seconds, 3))
    return -length if match[1] else length if length.days else (datetime.min + length).time()
