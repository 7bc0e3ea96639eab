"""Arranges a chart's data in the same way for every view."""

import math
import re
from datetime import datetime, timedelta
from numbers import Integral, Real

from schedkit.core.charts import Bar, Cell, Chart, Gantt, Lines, Series, Table

STATE_NAMES = {
    "work": "production",
    "setup": "set-up",
    "cleaning": "cleaning",
    "waiting": "waiting in the vessel",
    "idle": "idle",
    "down": "downtime",
    "pause": "pause",
}


def columns_of(table: Table, rows: int | None = None) -> tuple[list[str], list[list[Cell]]]:
    """Headings and columns of the first `rows` rows, with ragged rows filled up."""
    shown = table.rows[:rows]
    width = max([len(table.columns), *map(len, shown)])
    headings = [*map(str, table.columns), *[""] * (width - len(table.columns))]
    return headings, [[_plain(r[i]) if i < len(r) else None for r in shown] for i in range(width)]


def lanes_of(gantt: Gantt) -> dict[str, list[Bar]]:
    """Each lane's bars in order of time."""
    lanes: dict[str, list[Bar]] = {lane: [] for lane in gantt.lanes}
    for bar in sorted(gantt.bars, key=lambda bar: bar.start):
        if bar.end > bar.start and math.isfinite(bar.end - bar.start):
            lanes.setdefault(bar.lane, []).append(bar)
    return lanes


def span_of(gantt: Gantt) -> tuple[float, float]:
    """From 0 to the chart's end, or further if a plan runs over."""
    bars = [bar for lane in lanes_of(gantt).values() for bar in lane]
    first = min([0.0, *(bar.start for bar in bars)])
    last = max([gantt.end if math.isfinite(gantt.end) else 0.0, *(bar.end for bar in bars)])
    return first, last if last > first else first + 1.0


def busy_span(gantt: Gantt) -> tuple[float, float]:
    """The whole span, or just the part with work in it, if several bars crowd into half of it."""
    first, last = span_of(gantt)
    busy = [
        bar for own in lanes_of(gantt).values() for bar in own if bar.state in ("work", "setup")
    ]
    begins, ends = (
        min((b.start for b in busy), default=first),
        max((b.end for b in busy), default=last),
    )
    if ends - begins > (last - first) / 2 or len(busy) < 3:
        return first, last
    margin = (ends - begins) / 25
    return max(first, begins - margin), min(last, ends + margin)


def labels_of(*charts: Chart) -> list[str]:
    """What the Gantt charts among these produce. P2 comes before P10."""
    bars = (bar for chart in charts if isinstance(chart, Gantt) for bar in chart.bars)
    labels = dict.fromkeys(bar.label for bar in bars if bar.state == "work")
    return sorted(labels, key=lambda label: re.sub(r"\d+", lambda n: n[0].zfill(12), str(label)))


def panels_of(chart: Lines) -> dict[str, list[Series]]:
    panels: dict[str, list[Series]] = {}
    for series in chart.series:
        panels.setdefault(series.panel, []).append(series)
    return panels


def points_of(series: Series) -> list[tuple[float, float | None]]:
    """Plain floats, with None for every gap."""
    return [
        (float(x), float(y) if y is not None and math.isfinite(y) else None)
        for x, y in zip(series.x, series.y, strict=False)
        if math.isfinite(x)
    ]


def usable_origin(origin: datetime | None, first: float, last: float) -> datetime | None:
    """The origin, unless the chart runs off the calendar."""
    if origin is None:
        return None
    try:
        for hours in (first - 48, last + 48):
            origin + timedelta(hours=hours)
    except OverflowError:
        return None
    return origin


def _plain(cell: object) -> Cell:
    """A plugin may hand in numpy's numbers."""
    if cell is None or isinstance(cell, str | bool):
        return cell
    if isinstance(cell, Integral):
        return int(cell)
    return float(cell) if isinstance(cell, Real) else str(cell)
