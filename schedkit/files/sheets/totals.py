"""Rows of totals and subtotals. They must also add up: a product may be called Total."""

import functools
import re
from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence, Set
from itertools import accumulate

from schedkit.core.moments import BadCell
from schedkit.core.schema import Shape
from schedkit.dates import is_date
from schedkit.files.formats.cells import Line, Sheet
from schedkit.files.sheets.found import Remarks
from schedkit.files.values.names import name_text
from schedkit.files.values.numbers import readings, split_unit

QUANTITIES = ("quantity", "initial_stock")
"""The columns whose rows add up."""
_WORDS = (
    "totals?|totale|totaal|totaux|sum|summe|suma|soma|somme|gesamt|ergebnis|result"
    "|zwischensumme|gesamtsumme|gesamtergebnis|합계|총계|소계|총합계|合計|合计|小計|小计|总计"
)
_WORD = re.compile(
    rf"(?i)(?<!\w)(?:(?:grand|sub|sous|overall)[- ]?)?(?:{_WORDS})"
    r"(?: (?:geral|general|général|for))?(?!\w)|^\s*\*+(?=\s|$)"
)
_PADDING = " :.-_=*()[]"
_GROUP_HEADING = re.compile(r".*\(\d+\)")
_TOLERANCE, _ROUNDING = 1e-4, 0.005


def is_total(value: object) -> bool:
    """Whether it is such a label, and says nothing more."""
    return isinstance(value, str) and bool(_WORD.search(value)) and _is_caption(value, set())


def drop_totals(
    sheet: Sheet,
    body: list[Line],
    columns: Mapping[int, str],
    shapes: Mapping[str, Shape],
    remarks: Remarks,
    filled_down: Collection[int] = (),
) -> int:
    """Takes them out of the body, and counts them."""
    known = {index: shapes[name] for index, name in columns.items() if name in shapes}
    figures = {i for i, shape in known.items() if shape.kind == "number"}
    needed = {i for i, shape in known.items() if shape.required and i not in filled_down}
    has_quantities = any(columns[index] in QUANTITIES for index in known)
    totals = total_rows(body, known, figures, needed, without_labels=has_quantities)
    return take_out_totals(sheet, body, totals, remarks)


def take_out_totals(sheet: Sheet, body: list[Line], totals: Set[int], remarks: Remarks) -> int:
    """The rows with those numbers, each with a warning. Counts them."""
    remarks.doubts += (sheet.fault("is a row of totals, and ignored", n) for n in sorted(totals))
    if totals:
        body[:] = [line for line in body if line.number not in totals]
    return len(totals)


def total_rows(
    body: Sequence[Line],
    read: Collection[int],
    figures: Collection[int],
    needed: Set[int] = frozenset(),
    without_labels: bool = False,
) -> set[int]:
    """Their numbers. `without_labels`, any row that lacks a `needed` cell is looked at."""
    labels = {
        text
        for index in read
        for text in {line.cells.get(index) for line in body}
        if type(text) is str and _WORD.search(text)
    }
    suspects = [
        position
        for position, (_, cells) in enumerate(body if labels or without_labels else ())
        if (without_labels and not needed <= cells.keys())
        or (labels and not labels.isdisjoint(cells.values()))
    ]
    sums = _Sums(body, suspects)

    def is_one(position: int) -> bool:
        cells = {i: cell for i, cell in body[position].cells.items() if i in read}
        summed = {i for i in cells if i in figures and sums.adds_up(position, i)}
        rest = {i: cell for i, cell in cells.items() if i not in summed}
        is_labelled = not labels.isdisjoint(rest.values())
        if not summed or (not is_labelled and any(map(is_date, rest.values()))):
            return False
        if is_labelled and not needed <= cells.keys():  # It could not be read in any case.
            return True
        near = {name_text(c).strip(_PADDING) for row in sums.beside(position) for c in row.values()}
        return all(_is_caption(cell, near) for cell in rest.values())

    return {body[position].number for position in suspects if is_one(position)}


def _is_caption(cell: object, near: Set[str]) -> bool:
    """Whether it only says what is summed: `Total`, `Plum`, `Plum total` or `Plum (2)`."""
    text = name_text(cell)
    subject = _WORD.sub("", text).strip(_PADDING)
    return not subject or subject in near or bool(_GROUP_HEADING.fullmatch(text))


class _Sums:
    """The sums of the ordinary rows between any two suspects, or a suspect and an end."""

    def __init__(self, body: Sequence[Line], suspects: Sequence[int]) -> None:
        self._body, self._suspects = body, set(suspects)
        self._running: dict[tuple[int, str], tuple[list[float], list[float]]] = {}
        self._ordinary = sorted(set(range(len(body))) - self._suspects) if suspects else []

    def beside(self, position: int) -> list[Mapping[int, object]]:
        """The nearest ordinary rows above and below."""
        below = bisect_left(self._ordinary, position)
        return [self._body[at].cells for at in self._ordinary[max(below - 1, 0) : below + 1]]

    def adds_up(self, position: int, index: int) -> bool:
        cell = self._body[position].cells[index]
        if not self._ordinary:
            return False
        if isinstance(cell, BadCell):  # A sum that was never calculated.
            return True
        for mark in ".,":
            if (total := _figure(cell, mark)) is not None:
                before, at_bounds = self._prefixes(index, mark)
                slack = max(_TOLERANCE * abs(total), _ROUNDING * bool(total % 1))
                for bound in (before[position] - total, before[position] + total):
                    nearest = bisect_left(at_bounds, bound - slack)
                    if nearest < len(at_bounds) and at_bounds[nearest] <= bound + slack:
                        return True
        return False

    def _prefixes(self, index: int, mark: str) -> tuple[list[float], list[float]]:
        """The sum before each row; and, in order, that at each suspect and at both ends."""
        if (index, mark) not in self._running:
            figure = functools.cache(lambda cell: _figure(cell, mark) or 0.0)
            parts = (
                0.0 if position in self._suspects else figure(line.cells.get(index))
                for position, line in enumerate(self._body)
            )
            before = list(accumulate(parts, initial=0.0))
            bounds = sorted(before[at] for at in (0, *self._suspects, -1))
            self._running[index, mark] = before, bounds
        return self._running[index, mark]


def _figure(cell: object, mark: str) -> float | None:
    if isinstance(cell, str):
        cell = readings(split_unit(cell)[0]).get(mark)
    return float(cell) if isinstance(cell, int | float) and abs(cell) < 1e300 else None
