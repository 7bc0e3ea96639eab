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
from schedkit.files.formats.number_formats import EPOCH_1900, EPOCH_1904, Reader, reader_for
from schedkit.files.formats.xlsx_rows import Irregular, RawRows, parsed_rows, plain_rows, text_in

_TRUE = ("1", "true")
_MERGE = re.compile(rb"mergeCell ref=.\$?([A-Z]+)\$?(\d+):\$?([A-Z]+)\$?(\d+)")
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2}|FFF[EF])_")


class Xlsx:
    def __init__(self, archive: Archive, main: str) -> None:
        self._archive, self._book, self._parts = archive, archive.tree(main), archive.related(main)
        self._prefix = self._book.tag.removesuffix("workbook")
        from_1904 = self._attributes("workbookPr").get("date1904") in _TRUE
        self._epoch = EPOCH_1904 if from_1904 else EPOCH_1900
        # A program that cannot calculate asks Excel to, and leaves zeros or the old results.
        calculation = self._attributes("calcPr")
        self._pending = calculation.get("fullCalcOnLoad") in _TRUE
        self._doubtful = any(
            calculation.get(key) in ("0", "false") for key in ("calcCompleted", "calcOnSave")
        )
        self._has_results = False
        self._readers, self._texts = self._styles(), self._shared_texts()
        self._reader = functools.cache(self._reader_for)

    def read(self, grid: Grid) -> None:
        for page in self._book.iter(f"{self._prefix}sheet"):
            link = next((value for key, value in page.items() if key.endswith("}id")), "")
            kind, part = self._parts.get(link, ("", ""))
            if kind == "worksheet":
                grid.begin(page.attrib["name"])
                self._read_sheet(part, grid)
        if self._doubtful and self._has_results:
            warn("was saved without calculating, so the results of its formulas may be out of date")

    def _read_sheet(self, part: str, grid: Grid) -> None:
        xml = self._archive.xml(part)
        try:
            self._fill(grid, plain_rows(xml))
        except Irregular:
            grid.begin_again()
            self._fill(grid, parsed_rows(xml, self._prefix))
        merges = xml[xml.rfind(b"sheetData") :]
        grid.merge(
            Area(int(top) - 1, int(bottom) - 1, _index(left.decode()), _index(right.decode()))
            for left, top, right, bottom in _MERGE.findall(merges)
        )

    def _fill(self, grid: Grid, rows: RawRows) -> None:
        position, seen, reader = -1, 0, self._reader
        for number, raw in rows:
            position = max(int(float(number or position + 2)) - 1, 0)
            limits.check_cells(seen := seen + len(raw))
            cells, index = dict[int, Any](), -1
            for letters, attributes, formula, text in raw:
                index = _index(letters) if letters else index + 1
                if formula and self._is_uncalculated(attributes, text):
                    cells[index] = UNCALCULATED
                elif text:
                    cells[index] = reader(attributes)(text)
            grid.put(position, cells)

    def _is_uncalculated(self, attributes: str, text: str) -> bool:
        if not text:  # Only a formula that has been calculated comes to empty text.
            return 't="str"' not in attributes
        self._has_results = True
        return self._pending and text == "0"

    def _reader_for(self, attributes: str) -> Callable[[str], object]:
        given = dict(re.findall(r"(\w+)=.(\w+)", attributes))
        kind, reader = given.get("t", "n"), self._readers.get(given.get("s", "0"))
        if kind == "s":
            return lambda text: self._texts[int(text)]
        if kind in ("str", "inlineStr"):
            return _unescaped
        if kind == "n":
            return functools.cache(lambda text: reader(float(text))) if reader else _number
        return lambda text: self._other(kind, text, reader)

    def _other(self, kind: str, text: str, reader: Reader | None) -> object:
        if kind == "b":
            return text in _TRUE
        if kind == "e":
            return error_cell(text)
        dated = text if "-" in text[:5] else f"{self._epoch:%Y-%m-%d}T{text.removeprefix('T')}"
        when = datetime.fromisoformat(dated).replace(tzinfo=None)
        days = (when - self._epoch) / timedelta(days=1)
        # Excel counts a 29 February 1900, so its earlier dates are a day off.
        days -= self._epoch == EPOCH_1900 and 1 <= days < 61
        return reader(days) if reader else when if "T" in text else when.date()

    def _attributes(self, tag: str) -> dict[str, str]:
        found = self._book.find(f"{self._prefix}{tag}")
        return {} if found is None else found.attrib

    def _styles(self) -> dict[str, Reader | None]:
        part = part_of_kind(self._parts, "styles")
        if part is None or part not in self._archive:
            return {}
        styles = self._archive.tree(part)
        spelt = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = {int(one.attrib["numFmtId"]): one.get("formatCode") for one in spelt}
        numbers = (int(one.get("numFmtId", 0)) for one in styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(at): reader_for(n, codes.get(n), self._epoch) for at, n in enumerate(numbers)}

    def _shared_texts(self) -> list[str]:
        part, texts, tag = part_of_kind(self._parts, "sharedStrings"), [], f"{self._prefix}si"
        for element in self._archive.elements(part) if part and part in self._archive else ():
            if element.tag == tag:
                texts.append(_unescaped(text_in(element, self._prefix)))
                element.clear()
        return texts


def _number(text: str) -> float:
    return int(text) if text.isdigit() else float(text)


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


@functools.lru_cache(maxsize=1024)
def _index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters[:20]!r} is no column")
    return functools.reduce(lambda total, one: 26 * total + ord(one) - 64, letters.upper(), 0) - 1
