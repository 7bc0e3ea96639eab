"""Collects the cells of a workbook into sheets, within the limits."""

from collections.abc import Iterable
from operator import length_hint
from typing import Any, NamedTuple

from schedkit.core.moments import BadCell
from schedkit.files.formats import limits
from schedkit.files.formats.cells import Sheet

UNCALCULATED = BadCell("is a formula with no stored value; open the workbook in Excel and save it")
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
        self._cells, self._characters = 0.0, 0
        self._before_sheet = self._cells, self._characters

    def begin(self, name: str) -> None:
        self.sheets.append(Sheet(name, []))
        self._count(0, len(name))
        self._before_sheet = self._cells, self._characters
        limits.check_sheets(len(self.sheets))

    def begin_again(self) -> None:
        self.sheets[-1] = Sheet(self.sheets[-1].name, [])
        self._cells, self._characters = self._before_sheet

    def put(self, position: int, cells: dict[int, Any], repeats: int = 1) -> None:
        """The filled cells of the latest sheet's row, both counted from 0."""
        if not cells:
            return
        rows, width = self.sheets[-1].rows, max(cells) + 1
        limits.check_columns(width)
        known = len(rows[position]) if position < len(rows) else 0
        empty, skipped = max(width - known - len(cells), 0), max(position - len(rows), 0)
        self._count(
            repeats * (len(cells) + _EMPTY_CELL * empty) + _EMPTY_ROW * skipped,
            repeats * sum(map(length_hint, cells.values())),
        )
        if position < len(rows):
            rows[position] += [None] * (width - known)
            for index, value in cells.items():
                rows[position][index] = value
            return
        if skipped:
            rows += ([] for _ in range(skipped))
        rows.append(list(map(cells.get, range(width))))
        if repeats > 1:
            rows += map(list, [rows[-1]] * (repeats - 1))

    def hide(self, position: int, repeats: int = 1) -> None:
        """Call it once the row is put. Empty rows are left out: a sheet may hide a million."""
        sheet = self.sheets[-1]
        filled = enumerate(sheet.rows[position : position + repeats], position + 1)
        sheet.hidden_rows.update(number for number, row in filled if row)

    def merge(self, areas: Iterable[Area]) -> None:
        """A cell that is merged downwards holds for each of its rows that has other cells."""
        sheet = self.sheets[-1]
        for top, bottom, left, right in areas:
            if not 0 <= top < len(sheet.rows) or left >= len(sheet.rows[top]):
                continue
            value, right = sheet.rows[top][left], min(right, limits.MOST_COLUMNS - 1)
            rows = sheet.rows[top : bottom + 1]
            touched = sum(
                max(left - len(row), min(right, len(row)) - left, 0) for row in rows if row
            )
            self._count(
                len(rows) + _EMPTY_CELL * touched,
                len(rows) * length_hint(value),
            )
            for number, row in enumerate(rows, top + 1):
                if row and number > top + 1:
                    row += [None] * (left + 1 - len(row))
                    row[left] = value
                    sheet.carried.setdefault(number, set()).add(left)
                if row and right > left:
                    sheet.spans.setdefault(number, {})[left] = right
                    # Some programs keep what the cells held before they were merged.
                    row[left + 1 : right + 1] = [None] * len(row[left + 1 : right + 1])

    def _count(self, cells: float, characters: int) -> None:
        """A text counts for each cell that shows it, though the file may hold it only once."""
        self._cells += cells
        self._characters += characters
        limits.check_cells(int(self._cells))
        limits.check_characters(self._characters)
