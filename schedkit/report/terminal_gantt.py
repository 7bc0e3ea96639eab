"""A Gantt chart as lines of text, in which every state has a character of its own."""

import math
import string
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from rich.cells import cell_len
from rich.text import Text

from schedkit.core.charts import Bar, Gantt
from schedkit.report.colours import colour, ink_on
from schedkit.report.layout import STATE_NAMES, busy_span, labels_of, lanes_of
from schedkit.report.terminal_axis import axis_lines, fitted
from schedkit.report.text import number, printable

Mark = tuple[str, str]
"""A character and its style."""

_MARKS: dict[str, Mark] = {
    "setup": (">", "bold"),
    "cleaning": ("*", "bold"),
    "waiting": ("=", ""),
    "idle": ("~", ""),
    "down": ("#", "red"),
    "pause": (":", "dim"),
}
_BLANK: Mark = (".", "dim")
_KEYS = string.ascii_uppercase + string.ascii_lowercase + string.digits
_NO_KEY = "+"
_LEAST_CELLS = 8


def gantt_lines(gantt: Gantt, labels: Sequence[str], width: int, encoding: str) -> list[Text]:
    """`labels` are those of all the charts shown, so that a product keeps its key throughout."""
    lanes = lanes_of(gantt)
    if not lanes:
        return [Text("none", "dim")]
    names = [printable(str(lane), encoding) for lane in lanes]
    margin = max(1, min(max(map(cell_len, names)), width // 4))
    cells = max(width - margin - 1, _LEAST_CELLS)
    first, last = busy_span(gantt)
    work = _work_marks(labels)
    lines = [
        Text.assemble(fitted(name, margin), " ", *_lane(bars, work, first, last, cells))
        for name, bars in zip(names, lanes.values(), strict=True)
    ]
    axis = axis_lines(first, last, cells, gantt.origin, gantt.unit == "h", encoding[:3] == "utf")
    lines += [Text(" " * (margin + 1)) + line for line in axis]
    states = {bar.state for bars in lanes.values() for bar in bars}
    products = [
        (work[label], str(label) or STATE_NAMES["work"])
        for label in labels_of(gantt)
        if label != work[label][0]
    ]
    if keyless := [mark for mark, _ in products if mark[0] == _NO_KEY]:
        products = [entry for entry in products if entry[0][0] != _NO_KEY]
        products.append(((_NO_KEY, ""), f"{len(keyless):,} more"))
    others = [(mark, STATE_NAMES[state]) for state, mark in _MARKS.items() if state in states]
    scale = f"(one character is {number(float(f'{(last - first) / cells:.2g}'))} {gantt.unit})"
    lines += _legend(products, width, encoding)
    lines += _legend([*others, (_BLANK, gantt.blank), (("", ""), scale)], width, encoding)
    return lines


def _work_marks(labels: Sequence[str]) -> dict[str, Mark]:
    keys = _keys([str(label) or STATE_NAMES["work"] for label in labels])
    return {
        label: (key, f"{ink_on(colour(index))} on {colour(index)}")
        for index, (label, key) in enumerate(zip(labels, keys, strict=True))
    }


def _keys(names: Sequence[str]) -> list[str]:
    """Each name's first or last character if those tell them apart, or else a free one."""
    initials = [name if len(name) == 1 else name[0].upper() for name in names]
    for telling in (initials, [name[-1] for name in names]):
        if len(set(telling)) == len(names) and set(telling) <= set(_KEYS):
            return telling
    own = set(names) & set(_KEYS)
    free = (key for key in (_KEYS.swapcase() if own else _KEYS) if key not in own)
    return [name if name in own else next(free, _NO_KEY) for name in names]


def _lane(
    bars: Sequence[Bar], work: Mapping[str, Mark], first: float, last: float, cells: int
) -> list[Mark]:
    """Each cell shows what fills most of it, but short work and set-ups are not lost lightly."""
    scale = cells / (last - first)
    shares: list[dict[Mark, float]] = [defaultdict(float) for _ in range(cells)]
    middles = []
    for bar in bars:
        mark = _MARKS.get(bar.state) or work.get(bar.label, _BLANK)
        start, end = max(bar.start - first, 0) * scale, (min(bar.end, last) - first) * scale
        if end <= start:
            continue
        for cell in range(int(start), min(math.ceil(end), cells)):
            shares[cell][mark] += min(end, cell + 1) - max(start, cell)
        if bar.state != "pause":
            middles.append((min(int((start + end) / 2), cells - 1), mark, bar.state))
    row = [
        max(share, key=share.__getitem__) if sum(share.values()) >= 0.5 else _BLANK
        for share in shares
    ]
    for cell, mark, state in sorted(middles, key=lambda middle: middle[2] == "setup"):
        around = row[max(cell - 1, 0) : cell + 2]
        if mark in around:
            continue
        # A cell is taken only from a stretch that is long enough to spare one.
        spare = row[cell] == _BLANK and state != "setup"
        if spare or [row[cell]] * 2 in (row[cell + 1 : cell + 3], row[max(cell - 2, 0) : cell]):
            row[cell] = mark
    return row


def _legend(entries: Sequence[tuple[Mark, str]], width: int, encoding: str) -> Iterator[Text]:
    line = Text()
    for mark, meaning in entries:
        entry = Text.assemble(mark, " " if mark[0] else "", printable(meaning, encoding))
        if line and line.cell_len + 2 + entry.cell_len > width:
            yield line
            line = Text()
        line = Text("  ").join([line, entry]) if line else entry
    if line:
        yield line
