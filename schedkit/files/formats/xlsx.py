"""The cells of an .xlsx workbook, Transitional or Strict."""

import functools
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from schedkit.files.formats import limits
from schedkit.files.formats.archive import Archive, part_of_kind
from schedkit.files.formats.grid import UNCALCULATED, Area, Grid, error_cell
from schedkit.files.formats.messages import warn
from schedkit.files.formats.number_formats import (
    EPOCH_1900,
    EPOCH_1904,
    Reader,
    days_in,
    length_of,
    reader_for,
)
from schedkit.files.formats.xlsx_rows import (
    TRUE,
    Irregular,
    RawRows,
    parsed_rows,
    plain_rows,
    text_in,
)
from schedkit.files.formats.xml_stream import elements

_MERGE = re.compile(rb"mergeCell ref=.\$?([A-Z]+)\$?(\d+):\$?([A-Z]+)\$?(\d+)")
_KIND_AND_STYLE = re.compile(r"""\b([st])\s*=\s*["'](\w+)""")
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2}|FFF[EF])_")


class Xlsx:
    def __init__(self, archive: Archive, main: str) -> None:
        self._archive, self._parts = archive, archive.related(main)
        self._pages: list[dict[str, str]] = []
        settings: dict[str, str] = {}
        for element in elements(archive.xml(main)):
            if element.tag == "sheet":
                self._pages.append(element.attrib)
                limits.check_sheets(len(self._pages))
            elif element.tag in ("workbookPr", "calcPr"):
                settings.update(element.attrib)
        from_1904 = settings.get("date1904") in TRUE
        self._epoch = EPOCH_1904 if from_1904 else EPOCH_1900
        # A program that cannot calculate asks Excel to, and leaves zeros or the old results.
        self._pending = settings.get("fullCalcOnLoad") in TRUE
        self._doubtful = any(
            settings.get(key) in ("0", "false") for key in ("calcCompleted", "calcOnSave")
        )
        self._has_results = False
        self._codes: dict[int, str | None] = {}
        self._formats: list[int] = []
        self._read_styles()
        self._texts = self._shared_texts()
        self._text = functools.cache(self._shared_text)
        self._reader = functools.lru_cache(maxsize=4096)(self._reader_for)

    def read(self, grid: Grid) -> None:
        for page in self._pages:
            link = next((value for key, value in page.items() if key.endswith("}id")), "")
            kind, part = self._parts.get(link, ("", ""))
            if kind == "worksheet":
                grid.begin(page["name"])
                self._read_sheet(part, grid)
        if self._doubtful and self._has_results:
            warn("was saved without calculating, so the results of its formulas may be out of date")

    def _read_sheet(self, part: str, grid: Grid) -> None:
        xml = self._archive.xml(part)
        if xml.count(b"<") > limits.MOST_CELLS:  # Counting each kind takes longer.
            limits.check_cells(sum(map(xml.count, (b"<c ", b"<c>", b"<c/"))))
            limits.check_cells(xml.count(b"<row") + xml.count(b"<mergeCell"))
        try:
            self._fill(grid, plain_rows(xml))
        except Irregular:
            grid.begin_again()
            self._fill(grid, parsed_rows(xml))
        merges = map(re.Match.groups, _MERGE.finditer(xml, max(xml.rfind(b"sheetData"), 0)))
        grid.merge(
            Area(int(top) - 1, int(bottom) - 1, _index(left.decode()), _index(right.decode()))
            for left, top, right, bottom in merges
        )

    def _fill(self, grid: Grid, rows: RawRows) -> None:
        position, seen, reader = -1, 0, self._reader
        for number, is_hidden, raw in rows:
            position = max(int(float(number or position + 2)) - 1, 0)
            limits.check_cells(seen := seen + len(raw))
            cells: dict[int, Any] = {}
            index = -1
            for letters, attributes, formula, text in raw:
                index = _index(letters) if letters else index + 1
                if formula and self._is_uncalculated(attributes, text):
                    cells[index] = UNCALCULATED
                elif text:
                    cells[index] = reader(attributes)(text)
            grid.put(position, cells)
            if is_hidden:
                grid.hide(position)

    def _is_uncalculated(self, attributes: str, text: str) -> bool:
        if not text:  # Only a formula that has been calculated comes to empty text.
            return 't="str"' not in attributes
        self._has_results = True
        return self._pending and text == "0"

    def _reader_for(self, attributes: str) -> Callable[[str], object]:
        given = dict(_KIND_AND_STYLE.findall(attributes))
        kind, style = given.get("t", "n"), int(given.get("s", 0))
        number = self._formats[style] if style < len(self._formats) else 0
        reader = reader_for(number, self._codes.get(number), self._epoch)
        if kind == "s":
            return self._text
        if kind in ("str", "inlineStr"):
            return _unescaped
        if kind == "n":
            return functools.cache(lambda text: reader(float(text))) if reader else _number
        return lambda text: self._other(kind, text, reader)

    def _shared_text(self, number: str) -> str:
        if not 0 <= (at := int(number)) < len(self._texts):
            raise ValueError(f"its text number {at} is missing")
        return self._texts[at]

    def _other(self, kind: str, text: str, reader: Reader | None) -> object:
        if kind == "b":
            return text in TRUE
        if kind == "e":
            return error_cell(text)
        if (days := days_in(text)) is not None:
            return length_of(days)
        dated = text if "-" in text[:5] else f"{self._epoch:%Y-%m-%d}T{text.removeprefix('T')}"
        when = datetime.fromisoformat(dated).replace(tzinfo=None)
        # Some programs count times from 1900 whatever the workbook's epoch.
        epoch = EPOCH_1900 if when < self._epoch and when.year <= 1900 else self._epoch
        days = (when - epoch) / timedelta(days=1)
        # Excel counts a 29 February 1900, so its earlier dates are a day off.
        days -= epoch == EPOCH_1900 and 1 <= days < 61
        return reader(days) if reader else when if "T" in text else when.date()

    def _read_styles(self) -> None:
        within = ""  # Named styles and conditional formats have elements of the same names.
        for element in self._archive.elements(part_of_kind(self._parts, "styles")):
            if element.tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                within = element.tag
            elif (within, element.tag) == ("numFmts", "numFmt"):
                self._codes[int(element.attrib["numFmtId"])] = element.get("formatCode")
            elif (within, element.tag) == ("cellXfs", "xf"):
                self._formats.append(int(element.get("numFmtId", 0)))

    def _shared_texts(self) -> list[str]:
        texts, characters = [], 0
        for item in self._archive.elements(part_of_kind(self._parts, "sharedStrings"), "si"):
            if item.tag == "si":
                texts.append(_unescaped(text_in(item)))
                limits.check_characters(characters := characters + len(texts[-1]))
        return texts


def _number(text: str) -> float:
    return int(text) if text.isdigit() else float(text)


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


@functools.cache
def _index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters[:20]!r} is no column")
    return functools.reduce(lambda total, one: 26 * total + ord(one) - 64, letters.upper(), 0) - 1
