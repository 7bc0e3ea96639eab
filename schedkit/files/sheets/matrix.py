"""A table laid out as a matrix: one column's values across the top, the others' down the side.

Demand has alloys down and days across. Changeovers have a block for each machine and each figure,
told apart by a title, by the sheet's name, or by columns on the left.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from schedkit.core.errors import InputError, did_you_mean
from schedkit.files.formats.cells import Line, Sheet
from schedkit.files.sheets.axes import Axes, is_figure
from schedkit.files.sheets.found import Found, Remarks, Spot, with_unit
from schedkit.files.sheets.listing import MOST_TITLE_ROWS, check_strays
from schedkit.files.sheets.merges import unmerged
from schedkit.files.sheets.totals import is_total
from schedkit.files.values.names import name_text
from schedkit.files.values.numbers import readings
from schedkit.files.values.unit_names import is_known_unit
from schedkit.files.values.units import named, split_heading

Cell = tuple[Any, Spot]
_FIGURE = "*"
"""Stands for the side column that says which figure each row holds."""


@dataclass
class Block:
    sheet: Sheet
    titles: list[Cell]
    """The nearest first."""
    header: Line
    first: int
    """The index of the first column of figures."""
    body: list[Line] = field(default_factory=list)

    def cell(self, line: Line, index: int) -> Cell:
        return line.cells.get(index), Spot(self.sheet, line.number, index)

    def below(self, index: int) -> list[Any]:
        return [line.cells[index] for line in self.body if index in line.cells]

    def refusal(self, message: str, index: int = 0) -> InputError:
        return InputError(self.sheet.fault(message, self.header.number, index))


def find_blocks(sheet: Sheet, axes: Axes, suffix: str) -> list[Block]:
    """`suffix` is what follows the table's name in the sheet's."""
    blocks: list[Block] = []
    above: list[Line] = []
    lines = list(sheet.lines()) if axes.possible else []
    for position, line in enumerate(lines):
        if not blocks and position > MOST_TITLE_ROWS:
            break
        below = lines[position + 1 : position + (2 if blocks else MOST_TITLE_ROWS)]
        first = _labels_start(axes, line, below, blocks[-1] if blocks else None)
        if first is None:
            (blocks[-1].body if blocks else above).append(line)
            continue
        earlier: list[Cell] = [(suffix, Spot(sheet, line.number, 0))]
        if blocks:
            last = blocks[-1]
            above, earlier = [], last.titles
            while last.body and not _entries(last.body[-1], last.first, axes):
                above.insert(0, last.body.pop())
        block = Block(sheet, [], line, first)
        for title in above:
            if _figures(title, first) > 1:
                message = "has figures, but stands above what looks like the matrix's header"
                raise InputError(sheet.fault(message, title.number))
        near = [block.cell(line, index) for index in line.cells if index < first]
        near += [block.cell(title, index) for title in reversed(above) for index in title.cells]
        block.titles = [*near, *earlier][:200]
        blocks.append(block)
    return blocks


def _entries(line: Line, first: int, axes: Axes) -> bool:
    verdicts = (axes.is_verdict(value) for index, value in line.cells.items() if index >= first)
    return bool(_figures(line, first)) or any(verdicts)


def _figures(line: Line, first: int) -> int:
    figures = (value for index, value in line.cells.items() if index >= first)
    return sum(map(is_figure, figures))


def _labels_start(axes: Axes, line: Line, below: Sequence[Line], last: Block | None) -> int | None:
    """If the line heads a block: it has labels across, and a line below has one at its side."""
    for following in below:
        first = _labels_over(axes, line, following, last)
        # Looks past rows whose names are misspelt, but not past a header wider than this line.
        if first is not None or max(following.cells) > max(line.cells):
            return first
        if axes.fitting(following.cells[min(following.cells)]):
            break
    return None


def _labels_over(axes: Axes, line: Line, following: Line, last: Block | None) -> int | None:
    side = next((index for index, value in following.cells.items() if axes.fitting(value)), None)
    if side is None or axes.fitting(line.cells.get(side)) & axes.fitting(following.cells[side]):
        return None
    first = next((i for i, v in line.cells.items() if i > side and axes.fitting(v)), None)
    if first is None or is_total(line.cells.get(side)):
        return None
    labels = [value for index, value in line.cells.items() if index >= first]
    across = axes.best(axes.axes, labels)
    # Figures would pass for days, so a later block must have the same days as the first.
    if across and last and not axes.names(across):
        earlier = [value for index, value in last.header.cells.items() if index >= last.first]
        return first if labels == earlier else None
    return first if across else None


class Matrix:
    """Collects the blocks of one table, from any number of sheets, into rows."""

    def __init__(self, axes: Axes, remarks: Remarks) -> None:
        self._axes, self._remarks = axes, remarks
        self._rows: list[dict[str, Cell]] = []
        self._latest: dict[tuple[str, ...], dict[str, Cell]] = {}

    def add(self, block: Block) -> None:
        """Raises InputError if the block's layout is unclear."""
        side, labels, units = self._headings(block)
        free = [axis for axis in self._axes.axes if axis not in side.values()]
        across = self._axes.best(reversed(free), list(labels.values()))
        if across is None:
            raise block.refusal("cannot tell which column runs across the top of this matrix")
        free.remove(across)
        for index in range(block.first):
            if index not in side and (name := self._unheaded(block, index, free, across)):
                side[index] = name
        titled = {axis: self._from_title(block, axis) for axis in free if axis not in side.values()}
        shared = {axis: cell for axis, cell in titled.items() if cell}
        figure = None if _FIGURE in side.values() else self._figure(block, side)
        read = side | dict.fromkeys(labels, figure[0] if figure else "")
        beside = dict.fromkeys(range(block.first)) | block.header.cells
        check_strays(block.sheet, Line(block.header.number, beside), block.body, self._remarks)
        tops = {i: self._as_label(block.cell(block.header, i), across) for i in labels}
        for line in unmerged(block.sheet, block.body, read, self._axes.shapes, self._remarks):
            cells = {name: self._as_label(block.cell(line, i), name) for i, name in side.items()}
            if any(is_total(v) and not self._axes.fitting(v) for v in line.cells.values()):
                self._ignore(block, "is a row of totals", line.number, None)
                continue
            own, unit = figure or self._with_its_unit(*cells.pop(_FIGURE))
            cells = {n: (with_unit(v, units.get(n, "")), spot) for n, (v, spot) in cells.items()}
            for index in sorted(tops.keys() & line.cells.keys()):
                self._enter(
                    {**shared, **cells, across: tops[index]}, own, unit, block.cell(line, index)
                )

    def found(self, sheet: Sheet) -> Found:
        for name in self._axes.figures:
            required = self._axes.shapes[name].required
            if required and self._rows and not any(name in row for row in self._rows):
                message = f"the matrix gives no {name}; add another below it, with that title"
                raise InputError(sheet.fault(message))
        rows = [{name: v for name, (v, _) in row.items() if v is not None} for row in self._rows]
        spots: list[Mapping[str, Spot]] = [
            {name: spot for name, (_, spot) in reversed(row.items())} for row in self._rows
        ]
        return Found(sheet, rows, spots)

    def _headings(self, block: Block) -> tuple[dict[int, str], dict[int, Any], dict[str, str]]:
        """The columns that are named as in a list, the labels over the others, and the units."""
        axes, side, labels, units, seen = self._axes, {}, {}, {}, set()
        for index, heading in block.header.cells.items():
            name, unit = named(heading, axes.shapes)
            spot = Spot(block.sheet, block.header.number, index)
            below = axes.best(axes.axes, block.below(index))
            titles = name in axes.numbers and below and (axes.names(below) or name in axes.figures)
            is_label = index >= block.first and axes.fitting(heading)
            # A corner may name the axis across, as `alloy` does over a column of days.
            across = name in axes.axes and below and not axes.best([name], block.below(index))
            if name and not (titles or is_label or across):
                side[index], units[name] = name, self._remarks.unit(unit, axes.shapes[name], spot)
            elif is_total(heading) and not is_label:
                self._ignore(block, "is a column of totals", block.header.number, index)
            elif index >= block.first:
                if name_text(heading) in seen:
                    raise block.refusal(
                        f"{heading!r} is twice across the top; put a second matrix below the first",
                        index,
                    )
                seen.add(name_text(heading))
                labels[index] = heading
        return side, labels, units

    def _unheaded(self, block: Block, index: int, free: list[str], across: str) -> str | None:
        """What a side column without a column's name holds. Takes its axis out of `free`."""
        axes, values = self._axes, block.below(index)
        heading = name_text(block.header.cells.get(index, ""))
        if axis := axes.best(free, values):
            first_word = re.split(r"[\W_]+", heading.casefold())[0]
            if axes.names(axis) == axes.names(across) and across.startswith(f"{first_word}_"):
                raise block.refusal(f"write {axis} or {across} here, whichever the rows are", index)
            free.remove(axis)
            return axis
        if values and all(map(axes.figure_in, values)):
            lost = next((line for line in block.body if index not in line.cells), None)
            if lost:
                raise InputError(block.sheet.fault("names no figure", lost.number, index))
            return _FIGURE
        if heading and any(readings(str(value)) for value in values):
            hint = did_you_mean(heading, [*axes.names(across), *axes.shapes])
            raise block.refusal(
                f"{heading!r} is neither a column nor a value of {across}{hint}", index
            )
        if values:
            self._ignore(block, "is no column of this table", block.header.number, index)
        return None

    def _from_title(self, block: Block, axis: str) -> Cell | None:
        """None if the block holds for every value of the axis."""
        for title, spot in block.titles:
            if name := self._axes.name_in(title, axis):
                return name, spot
        if len(names := self._axes.names(axis)) == 1:
            return next(iter(names)), block.cell(block.header, 0)[1]
        # A title that says more than the figure may be a misspelt name.
        plain = all(self._axes.qualifies(str(title), block.sheet.name) for title, _ in block.titles)
        if plain and not self._axes.shapes[axis].required:
            return None
        raise block.refusal(
            f"the matrix does not say which {axis} it is for; "
            f"add a column {axis} on its left, or put the name in a title above it"
            + ("" if self._axes.shapes[axis].required else f", or title it 'all {axis}s'")
        )

    def _figure(self, block: Block, side: dict[int, str]) -> tuple[str, str]:
        """What the block holds, and in which unit."""
        figures = self._axes.figures
        for title, spot in block.titles:
            name = self._axes.figure_in(title)
            if name and name not in side.values():
                return name, self._unit_in([(title, spot), *block.titles], name)
        entries = [v for line in block.body for i, v in line.cells.items() if i >= block.first]
        if self._axes.forbids and all(map(self._axes.is_verdict, entries)):
            return figures[0], ""
        if len(figures) > 1:
            raise block.refusal(
                f"the matrix does not say whether it holds {' or '.join(figures)}; "
                "give one matrix for each, with that word in a title above it"
            )
        return figures[0], self._unit_in(block.titles, figures[0])

    def _with_its_unit(self, title: object, spot: Spot) -> tuple[str, str]:
        name = self._axes.figure_in(title) or ""
        return name, self._unit_in([(title, spot)], name)

    def _unit_in(self, titles: Sequence[Cell], figure: str) -> str:
        """That of the nearest title that gives one, and speaks of no other column."""
        for title, spot in titles:
            brackets = re.search(r"[(\[]([^()\[\]]*)[)\]]", str(title))
            unit = brackets[1] if brackets else split_heading(str(title))[1]
            subject = named(title, self._axes.shapes)[0] or self._axes.figure_in(title)
            is_name = any(self._axes.name_in(title, axis) for axis in self._axes.axes)
            if unit and (
                subject == figure or (not subject and not is_name and is_known_unit(unit))
            ):
                return self._remarks.unit(unit, self._axes.shapes[figure], spot)
        return ""

    def _as_label(self, cell: Cell, name: str) -> Cell:
        label = self._axes.label(cell[0], name) if name in self._axes.axes else None
        return cell if label is None else (label, cell[1])

    def _enter(self, cells: dict[str, Cell], figure: str, unit: str, cell: Cell) -> None:
        if (meant := self._axes.entry(figure, cell[0])) is None:
            return
        figure, entry = meant[0], (with_unit(meant[1], unit * (meant[0] == figure)), cell[1])
        key = tuple(name_text(cells[axis][0]) for axis in self._axes.axes if axis in cells)
        row = self._latest.get(key)
        if row is None or (figure in row and figure != "forbidden"):
            row = self._latest[key] = {}
            self._rows.append(row)
        row |= {**cells, figure: entry}

    def _ignore(self, block: Block, what: str, row: int, index: int | None) -> None:
        self._remarks.doubts.append(block.sheet.fault(f"{what}, and ignored", row, index))
