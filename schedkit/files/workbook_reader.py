"""The sheets of an xlsx workbook, as the cells show them."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time
from typing import Any

from schedkit.core.errors import InputError
from schedkit.core.moments import BadCell
from schedkit.files import limits
from schedkit.files.sheet import Sheet

_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_MOST_ROWS = 1_048_576
_TAGS_PER_CELL = 4
_CELL_TAGS = (b"<c ", b"<c>", b"<c/", b":c ", b":c/")
_UNCALCULATED = BadCell("is a formula with no stored value; open the workbook in Excel and save it")


def read_sheets(content: bytes) -> list[Sheet]:
    if not content:
        raise InputError("is empty")
    if content.startswith(_OLD_OR_LOCKED):
        raise InputError("has a password or is an old .xls; save it as .xlsx without a password")
    try:
        _check_size(content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl lists the styles that it does not keep.
            return _Reader(content).sheets()
    except InputError:
        raise
    except Exception as error:  # A damaged archive can fail in any layer below.
        raise InputError(f"is not a readable xlsx workbook ({str(error)[:200]})") from None


def _check_size(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        limits.check_sheets(len(parts) // 10)
        if sum(part.file_size for part in parts) > limits.MOST_UNPACKED_BYTES:
            most = limits.MOST_UNPACKED_BYTES // 10**6
            raise InputError(f"unpacks to more than the limit of {most} MB")
        cells = tags = 0
        for part in parts:
            with archive.open(part) as file:
                xml = file.read(part.file_size)  # With a size, a false one unpacks no further.
            if b"<!ENTITY" in xml:
                raise InputError("declares XML entities, which no spreadsheet program writes")
            cells += sum(map(xml.count, _CELL_TAGS))
            tags += xml.count(b"<")
            limits.check_cells(max(cells, tags // _TAGS_PER_CELL))


class _Reader:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._books: dict[bool, Any] = {}
        self._cells = 0

    def sheets(self) -> list[Sheet]:
        pages = self._book(values=True).worksheets
        limits.check_sheets(len(pages))
        return [Sheet(page.title, self._rows(page)) for page in pages]

    def _book(self, values: bool) -> Any:
        from openpyxl import load_workbook

        if values not in self._books:
            source = io.BytesIO(self._content)
            self._books[values] = load_workbook(
                source, read_only=True, data_only=values, keep_links=False
            )
        return self._books[values]

    def _rows(self, page: Any) -> list[list[Any]]:
        page.reset_dimensions()  # Some programs state a wrong size.
        rows: list[list[Any]] = []
        for cells in page.iter_rows():
            row = [_value(cell) for cell in cells]
            while row and row[-1] is None:
                row.pop()
            self._count(len(row) + len(cells) // 20 + (len(rows) > _MOST_ROWS) * limits.MOST_CELLS)
            rows.append(row)
        # In read-only mode openpyxl tells neither merged cells nor whether there are formulas.
        with page._get_source() as source:
            xml = source.read()
        if re.search(rb"<(\w+:)?f[ >]", xml):
            self._mark_uncalculated(page.title, rows)
        for area in re.findall(rb"<(?:\w+:)?mergeCell ref=.([A-Z]+\d+:[A-Z]+\d+)", xml):
            self._spread(area.decode(), rows)
        return rows

    def _mark_uncalculated(self, title: str, rows: list[list[Any]]) -> None:
        page = self._book(values=False)[title]
        page.reset_dimensions()
        for row, cells in zip(rows, page.iter_rows(), strict=True):
            for index, cell in enumerate(cells):
                if cell.data_type == "f" and (index >= len(row) or row[index] is None):
                    _put(row, index, _UNCALCULATED)

    def _spread(self, area: str, rows: list[list[Any]]) -> None:
        """A cell merged downwards holds for each of its rows. One merged across is a title."""
        from openpyxl.utils import range_boundaries

        left, top, right, bottom = (bound or 1 for bound in range_boundaries(area))
        if left != right or top > len(rows) or left > len(rows[top - 1]):
            return
        for row in rows[top:bottom]:
            self._count(max(1, left - len(row)))
            if row:
                _put(row, left - 1, rows[top - 1][left - 1])

    def _count(self, cells: int) -> None:
        self._cells += cells
        limits.check_cells(self._cells)


def _put(row: list[Any], index: int, value: object) -> None:
    row += [None] * (index + 1 - len(row))
    row[index] = value


def _value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return "" if cell.data_type == "str" else None  # A formula that came to empty text.
    if cell.data_type == "e":
        return BadCell(f"holds the spreadsheet error {value}")
    if isinstance(value, str):
        return re.sub(r"_x(00[0-9A-F]{2}|FFF[EF])_", lambda match: chr(int(match[1], 16)), value)
    if isinstance(value, datetime) and value.time() == time.min:
        shown = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", cell.number_format)
        return value if "h" in shown.lower() else value.date()
    return value
