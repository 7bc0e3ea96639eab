"""Curves as lines of text: a small plot for one panel, and a strip each for several."""

from collections.abc import Sequence
from itertools import pairwise

from rich.cells import cell_len
from rich.text import Text

from schedkit.core.charts import Lines, Series
from schedkit.report.layout import panels_of, points_of
from schedkit.report.terminal_axis import axis_lines, fitted
from schedkit.report.text import column_texts, number, printable

_HEIGHT = 9
_LEAST_CELLS = 8
_MARKS = "*o+x@%"
_LEVELS = {True: "▁▂▃▄▅▆▇█", False: "_.-=*#"}


def curve_lines(chart: Lines, width: int, encoding: str, panels: int) -> list[Text]:
    """The first `panels` panels."""
    xs = [x for series in chart.series for x, y in points_of(series) if y is not None]
    if not xs:
        return [Text("none", "dim")]
    first, last = min(xs), max(xs)
    if last - first <= 1e-9 * abs(first):
        first, last = first - (abs(first) or 1) / 2, last + (abs(last) or 1) / 2
    grouped = panels_of(chart)
    if len(grouped) == 1:
        return _plot(chart, first, last, width, encoding)
    return _strips(dict(list(grouped.items())[:panels]), first, last, width, encoding)


def _plot(chart: Lines, first: float, last: float, width: int, encoding: str) -> list[Text]:
    ys = _values(chart.series)
    low, high = min(ys), max(ys)
    top, bottom = column_texts([high, low])
    margin = max(len(top), len(bottom))
    cells = max(width - margin - 1, _LEAST_CELLS)
    height = _HEIGHT if top != bottom else 1
    grid = [[" "] * cells for _ in range(height)]
    marks = ["-" if s.style == "limit" else _MARKS[i % 6] for i, s in enumerate(chart.series)]
    layers = sorted(zip(chart.series, marks, strict=True), key=lambda pair: pair[1] != "-")
    for series, mark in layers:
        for cell, values in enumerate(_sampled(series, first, last, cells)):
            for y in values:
                grid[round((high - y) / ((high - low) or 1) * (height - 1))][cell] = mark
    scale = {height - 1: bottom, 0: top}
    lines = [
        Text.assemble((scale.get(index, "").rjust(margin), "dim"), " ", "".join(row).rstrip())
        for index, row in enumerate(grid)
    ]
    axis = axis_lines(first, last, cells, chart.origin, False, encoding.startswith("utf"))
    lines += [Text(" " * (margin + 1)) + line for line in axis]
    legend = "  ".join(f"{mark} {s.name}" for s, mark in zip(chart.series, marks, strict=True))
    across = "time" if chart.origin else chart.x_label
    return [*lines, Text(printable(f"{legend}  ({chart.y_label} against {across})", encoding))]


def _strips(
    panels: dict[str, list[Series]], first: float, last: float, width: int, encoding: str
) -> list[Text]:
    """Each panel's main curve, with its range. `!` marks where it is below zero."""
    curves = {
        printable(str(name), encoding): min(group, key=lambda s: s.style in ("points", "limit"))
        for name, group in panels.items()
    }
    ranges = [_range_text(_values([curve])) for curve in curves.values()]
    margin = max(1, min(max(map(cell_len, curves)), width // 4))
    cells = max(width - margin - max(map(len, ranges)) - 3, _LEAST_CELLS)
    levels = _LEVELS[encoding.startswith("utf")]
    lines = []
    for (name, curve), extent in zip(curves.items(), ranges, strict=True):
        largest = max(map(abs, _values([curve])), default=0.0) or 1.0
        strip = Text()
        for values in _sampled(curve, first, last, cells):
            if not values:
                strip.append(" ")
            elif min(values) < -1e-6 * largest:
                strip.append("!", "red")
            else:
                strip.append(levels[round(max(*values, 0) / largest * (len(levels) - 1))], "cyan")
        lines.append(Text.assemble(fitted(name, margin), " ", strip, "  ", (extent, "dim")))
    if any("!" in line.plain[margin:] for line in lines):
        lines.append(Text("! below zero", "dim"))
    return lines


def _values(group: Sequence[Series]) -> list[float]:
    return [y for series in group for _, y in points_of(series) if y is not None]


def _range_text(values: Sequence[float]) -> str:
    if not values:
        return ""
    noise = 1e-6 * max(map(abs, values))
    low, high = (float(f"{y:.4g}") if abs(y) > noise else 0.0 for y in (min(values), max(values)))
    return f"{number(low)} to {number(high)}"


def _sampled(series: Series, first: float, last: float, cells: int) -> list[list[float]]:
    """The values that the series takes in each cell."""
    scale = cells / (last - first)
    points = [((x - first) * scale, y) for x, y in points_of(series)]
    columns: list[list[float]] = [[] for _ in range(cells)]
    for x, y in points:
        if y is not None:
            columns[min(int(x), cells - 1)].append(y)
    for (x0, y0), (x1, y1) in pairwise(points if series.style != "points" else ()):
        if y0 is not None and y1 is not None:
            for cell in range(int(min(x0, x1)) + 1, min(int(max(x0, x1)), cells)):
                share = 0.0 if series.style == "steps" else (cell + 0.5 - x0) / (x1 - x0)
                columns[cell].append(y0 + share * (y1 - y0))
    return columns
