"""The sheets of an OpenDocument spreadsheet."""

import functools
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element

from schedkit.core.errors import InputError
from schedkit.files.formats import limits
from schedkit.files.formats.archive import Archive
from schedkit.files.formats.grid import Area, Grid
from schedkit.files.formats.number_formats import EPOCH_1900
from schedkit.files.formats.ods_cells import TABLE, cell_value
from schedkit.files.formats.ods_styles import STYLE_TAGS, Styles
from schedkit.files.formats.xml_stream import elements

_DEFAULT_STYLE = f"{TABLE}default-cell-style-name"


class Ods:
    def __init__(self, archive: Archive) -> None:
        self._archive, self._styles, self._epoch = archive, Styles(), EPOCH_1900
        self._code = functools.lru_cache(maxsize=4096)(self._styles.code)
        self._position, self._areas = 0, list[Area]()
        self._column_styles: list[str] = []

    def read(self, grid: Grid) -> None:
        if b"encryption-data" in self._manifest():
            raise InputError("has a password; save it without one")
        for element in self._archive.elements("styles.xml", *STYLE_TAGS):
            if element.tag in STYLE_TAGS:
                self._styles.add(element)
        content = self._archive.xml("content.xml")
        limits.check_cells(content.count(b"<table:table-cell"))
        for element in elements(content, "table-row", *STYLE_TAGS):
            if element.tag == "table-row":
                self._read_row(element, grid)
            elif element.tag == "table-column":
                room = limits.MOST_COLUMNS - len(self._column_styles)
                count = min(_count(element, "columns-repeated"), room)
                self._column_styles += [element.get(_DEFAULT_STYLE, "")] * count
            elif element.tag == "table":
                self._end_sheet(grid)
                grid.begin(element.get(f"{TABLE}name", ""))
            elif element.tag == "null-date":
                day = element.get(f"{TABLE}date-value", f"{EPOCH_1900:%Y-%m-%d}")
                self._epoch = datetime.fromisoformat(day[:10])
            elif element.tag in STYLE_TAGS:
                self._styles.add(element)
        self._end_sheet(grid)

    def _manifest(self) -> bytes:
        name = "META-INF/manifest.xml"
        return self._archive.read(name) if name in self._archive else b""

    def _end_sheet(self, grid: Grid) -> None:
        if self._areas:
            grid.merge(self._areas)
        self._position, self._areas, self._column_styles = 0, [], []

    def _read_row(self, row: Element, grid: Grid) -> None:
        cells, index, top = dict[int, Any](), 0, self._position
        for cell in row:
            count = _count(cell, "columns-repeated")
            if cell.tag == "table-cell" and (value := self._value(cell, row, index)) is not None:
                limits.check_columns(index + count)
                cells.update(dict.fromkeys(range(index, index + count), value))
                height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if height * width > 1:
                    self._areas.append(Area(top, top + height - 1, index, index + width - 1))
            index += count
        repeats = _count(row, "rows-repeated")
        grid.put(top, cells, repeats)
        if cells and row.get(f"{TABLE}visibility") in ("collapse", "filter"):
            grid.hide(top, repeats)
        self._position += repeats

    def _value(self, cell: Element, row: Element, index: int) -> object:
        style = cell.get(f"{TABLE}style-name") or row.get(_DEFAULT_STYLE)
        if style is None and index < len(self._column_styles):
            style = self._column_styles[index]
        return cell_value(cell, self._code(style) if style else None, self._epoch)


def _count(element: Element, what: str) -> int:
    """Capped where any larger count comes to the same."""
    return min(max(int(element.get(f"{TABLE}number-{what}", 1)), 1), 10 * limits.MOST_CELLS)
