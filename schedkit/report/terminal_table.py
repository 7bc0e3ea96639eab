"""A table as lines of text. No figure is ever cut short or split."""

import io
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from schedkit.core.charts import Table
from schedkit.report.layout import columns_of
from schedkit.report.text import column_texts, is_numeric, printable

_GAP = "  "
# Text as short as a date and time stays on one line; longer text may be wrapped down to this.
_UNBROKEN = 16
_WRAPPER = Console(file=io.StringIO())


def table_lines(table: Table, width: int, encoding: str, rows: int) -> list[Text]:
    """The first `rows` rows: as columns if they fit, or else as one paragraph each."""
    headings, columns = columns_of(table, rows)
    if not columns or not table.rows:
        return [Text("none", "dim")]
    headings = [printable(heading, encoding) for heading in headings]
    texts = [[printable(text, encoding) for text in column_texts(cells)] for cells in columns]
    right = [is_numeric(cells) for cells in columns]
    widths = _widths(headings, texts, right, width - len(_GAP) * (len(columns) - 1))
    if widths is None:
        return [_paragraph(headings, row) for row in zip(*texts, strict=True)]
    rule = "─" if encoding.startswith("utf") else "-"
    lines = [Text(line, "dim") for line in _row(headings, widths, right)]
    lines.append(Text(_GAP.join(rule * cells for cells in widths), "dim"))
    for row in zip(*texts, strict=True):
        lines += map(Text, _row(row, widths, right))
    return lines


def _widths(
    headings: Sequence[str], texts: Sequence[Sequence[str]], right: Sequence[bool], room: int
) -> list[int] | None:
    widths, least = [], []
    for heading, column, numeric in zip(headings, texts, right, strict=True):
        longest = max(1, *map(cell_len, column))
        words = map(cell_len, heading.split())
        widths.append(max(longest, cell_len(heading)))
        least.append(max([longest if numeric else min(longest, _UNBROKEN), *words]))
    if sum(least) > room:
        return None
    widths = [min(cells, room) for cells in widths]
    while sum(widths) > room:
        loose = [index for index, cells in enumerate(widths) if cells > least[index]]
        widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _row(cells: Sequence[str], widths: Sequence[int], right: Sequence[bool]) -> Iterator[str]:
    wrapped = [_wrapped(cell, room) for cell, room in zip(cells, widths, strict=True)]
    for pieces in zip_longest(*wrapped, fillvalue=""):
        padded = []
        for piece, room, numeric in zip(pieces, widths, right, strict=True):
            padding = " " * (room - cell_len(piece))
            padded.append(padding + piece if numeric else piece + padding)
        yield _GAP.join(padded).rstrip()


def _wrapped(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    return [line.plain.rstrip() for line in Text(text).wrap(_WRAPPER, width, overflow="fold")]


def _paragraph(headings: Sequence[str], row: Sequence[str]) -> Text:
    pairs = [
        Text.assemble((f"{heading}: " if heading else "", "dim"), cell)
        for heading, cell in zip(headings, row, strict=True)
        if cell
    ]
    return Text("- ") + Text("; ").join(pairs)
