"""The scale under a chart in a terminal."""

import math
from datetime import datetime, timedelta

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from schedkit.report.layout import usable_origin
from schedkit.report.text import number
from schedkit.zones import after, clock_hours, passed_hours

_HOUR_STEPS = (1, 2, 3, 6, 12, 24, 48, 72, 96, 168, 336, 504, 672, 1344)


def axis_lines(
    first: float, last: float, cells: int, origin: datetime | None, in_hours: bool, unicode: bool
) -> list[Text]:
    """A rule with ticks, and their labels, `cells` wide."""
    origin = usable_origin(origin, first, last)
    longest = 12 if origin else max(len(number(float(round(x, 2)))) for x in (first, last))
    least_step = (last - first) * (min(longest, 9) + 4) / cells
    step = _step(least_step, in_hours or origin is not None)
    # With a calendar, ticks fall on round clock times rather than on round hours from the start.
    shift = origin.hour + origin.minute / 60 if origin else 0.0
    line, tick = "─┬" if unicode else "-+"
    rule, labels = [line] * cells, ""
    opening = math.ceil((clock_hours(origin, first) + shift) / step - 1e-9)
    for multiple in range(opening, opening + cells):
        value = passed_hours(origin, multiple * step - shift)
        cell = min(int((value - first) / (last - first) * cells + 1e-9), cells - 1)
        if value > last + 1e-9 * step:
            break
        label = _clock(origin, value, step) if origin else f"{value:,.10g}"
        place = min(cell, cells - len(label))
        if place >= len(labels) + bool(labels):
            rule[cell] = tick
            labels = labels.ljust(place) + label
    return [Text("".join(rule), "dim"), Text(labels, "dim")]


def fitted(name: str, width: int) -> str:
    """A name in exactly `width` cells. A long one keeps its end, where names tend to differ."""
    if cell_len(name) > width > 4:
        tail = name[-(width // 4) :]
        name = set_cell_size(name, max(width - cell_len(tail) - 2, 0)) + ".." + tail
    return set_cell_size(name, width)


def _step(least: float, in_hours: bool) -> float:
    if in_hours and 0.5 < least <= _HOUR_STEPS[-1]:
        return next(step for step in _HOUR_STEPS if step >= least)
    decade = 10.0 ** math.floor(math.log10(least))
    return next(factor * decade for factor in (1, 2, 5, 10, 20) if factor * decade >= least)


def _clock(origin: datetime, hours: float, step: float) -> str:
    moment = after(origin, timedelta(minutes=round(hours * 60)))
    return f"{moment:%a %d %b}" if step >= 24 else f"{moment:%a %H:%M}"
