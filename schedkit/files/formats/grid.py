"""Collects the cells of a workbook into sheets, within the limits."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from schedkit.core.moments import BadCell
from schedkit.files.formats import limits
from schedkit.files.formats.cells import Sheet

UNCALCULATED = BadCell("is a formula with no stored value; open the workbook in Excel and save it")
ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
"""By their codes in the binary formats."""
# What an empty row, or an empty cell before a filled one, counts against the limit on cells.
_EMPTY_ROW, _EMPTY_CELL = 1, 0.2


class Area(NamedTuple):
    """Merged cells, from 0 and with both ends."""

    top: int
    bottom: int
    left: int
    right: int


def error_cell(text: object) -> BadCell:
    return BadCell(f"holds the spreadsheet error {text}")


class Grid:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._cells = self._cells_before = 0.0

    def begin(self, name: str) -> None:
        self.sheets.append(Sheet(name, []))
        self._cells_before = self._cells
        limits.check_sheets(len(self.sheets))

    def begin_again(self) -> None:
        self.sheets[-1].rows, self._cells = [], self._cells_before

    def put(self, position: int, cells: dict[int, Any]) -> None:
        """The filled cells of the latest sheet's row, both counted from 0."""
        if not cells:
            return
        rows, width = self.sheets[-1].rows, max(cells) + 1
        skipped = max(position - len(rows), 0)
        self._count(len(cells) + _EMPTY_CELL * (width - len(cells)) + _EMPTY_ROW * skipped)
        if position == len(rows):
            rows.append(list(map(cells.get, range(width))))
            return
        rows += ([] for _ in range(position + 1 - len(rows)))
        cells = dict(enumerate(rows[position])) | cells if rows[position] else cells
        rows[position] = list(map(cells.get, range(max(cells) + 1)))

    def merge(self, areas: Iterable[Area]) -> None:
        """A cell that is merged downwards holds for each of its rows that has other cells."""
        sheet = self.sheets[-1]
        for top, bottom, left, right in areas:
            if top >= len(sheet.rows) or left >= len(sheet.rows[top]):
                continue
            for number, row in enumerate(sheet.rows[top : bottom + 1], top + 1):
                self._count(max(1, left - len(row)))
                if row and number > top + 1:
                    row += [None] * (left + 1 - len(row))
                    row[left] = sheet.rows[top][left]
                    sheet.carried.setdefault(number, set()).add(left)
                if row and right > left:
                    sheet.spans.setdefault(number, {})[left] = right
                    # Some programs keep what the cells held before they were merged.
                    row[left + 1 : right + 1] = [None] * len(row[left + 1 : right + 1])

    def _count(self, cells: float) -> None:
        self._cells += cells
        limits.check_cells(int(self._cells))
