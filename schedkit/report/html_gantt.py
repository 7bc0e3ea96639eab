"""A Gantt chart as a Plotly figure. Shape, pattern and lettering say all that colour says."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from schedkit.core.charts import Bar, Gantt
from schedkit.report.colours import INK, colour, ink_on, pattern
from schedkit.report.html_axis import Axis
from schedkit.report.layout import STATE_NAMES, busy_span, lanes_of, span_of, usable_origin
from schedkit.report.page import figure, plot_text

_WORK_HEIGHT = 0.72
_EDGE = {"color": "#fff", "width": 0.5}
# Downtime is drawn first and tallest, so that a run that strays into it shows both.
_STATES: dict[str, dict[str, Any]] = {
    "pause": {"width": 1, "marker": {"color": "#dfe4ea", "line": {"width": 0}}},
    "down": {
        "width": 0.92,
        "marker": {
            "color": "#eceff3",
            "pattern": {"shape": "x", "fgcolor": "#8d97a5", "bgcolor": "#eceff3", "size": 7},
        },
    },
    "idle": {"width": 0.08, "marker": {"color": INK}},
    "setup": {"width": 0.36, "marker": {"color": "#77828f"}},
    "cleaning": {"width": 0.5, "marker": {"color": "#fff", "line": {"color": INK, "width": 1}}},
    "waiting": {"width": 0.2, "marker": {"color": "#b5730a"}},
}
_LONGEST_NAME = 24
_LEGEND_LETTERS = 130
_MOST_LISTED = 30


def gantt_figure(gantt: Gantt, labels: Sequence[str], frozen_until: float | None) -> Markup:
    """`labels` are those of the whole page, so that a product keeps its colour throughout."""
    lanes = lanes_of(gantt)
    first, last = span_of(gantt)
    unit = "hours" if gantt.unit == "h" else gantt.unit
    axis = Axis(unit, usable_origin(gantt.origin, first, last))
    rows = {lane: row for row, lane in enumerate(lanes)}
    groups: dict[tuple[str, str], list[Bar]] = defaultdict(list)
    for bar in (bar for bars in lanes.values() for bar in bars):
        groups[bar.state, bar.label if bar.state == "work" else ""].append(bar)

    def trace(state: str, label: str, look: Mapping[str, Any]) -> dict[str, Any]:
        name = _shortened(label) or STATE_NAMES[state]
        return {**_bars(groups[state, label], rows, axis, gantt.unit), "name": name, **look}

    traces = [
        trace(state, "", {**look, "legendrank": 2000 - order})
        for order, (state, look) in enumerate(_STATES.items())
        if groups[state, ""]
    ]
    # Too many names would crowd the chart out, and their colours repeat. The bars carry them.
    listed = {"showlegend": sum(bool(groups["work", label]) for label in labels) <= _MOST_LISTED}
    traces += [
        trace("work", label, _work_look(index, label, bool(listed["showlegend"])) | listed)
        for index, label in enumerate(labels)
        if groups["work", label]
    ]
    layout = {
        "barmode": "overlay",
        "showlegend": True,
        "hovermode": "closest",
        "uniformtext": {"minsize": 9, "mode": "hide"},
        "legend": {"y": 0, "yanchor": "bottom", "yref": "container"},
        "xaxis": {
            **axis.layout(),
            "range": [axis.at(edge) for edge in busy_span(gantt)],
            "minallowed": axis.at(first),
            "maxallowed": axis.at(last),
            "zeroline": False,
            "showgrid": True,
        },
        "yaxis": {
            "range": [len(rows) - 0.5, -0.5],
            "tickvals": list(rows.values()),
            "ticktext": [_shortened(lane) for lane in rows],
            "tickfont": {"color": INK},
            "ticklabelstandoff": 6,
            "fixedrange": True,
            "zeroline": False,
        },
        "shapes": [*_bands(len(rows)), *_marks(gantt, axis, last, frozen_until)],
    }
    entries = [drawn["name"] for drawn in traces if drawn.get("showlegend", True)]
    entry_letters = 8 + max(map(len, entries), default=0)
    legend_rows = 1 + len(entries) * entry_letters // _LEGEND_LETTERS
    lane_height = 44 if len(rows) <= 6 else 32 if len(rows) <= 16 else 22
    height = 84 + 20 * min(legend_rows, 6) + lane_height * max(len(rows), 1)
    return figure({"data": traces, "layout": layout}, height)


def _bars(bars: Sequence[Bar], rows: Mapping[str, int], axis: Axis, unit: str) -> dict[str, Any]:
    return {
        "type": "bar",
        "orientation": "h",
        "y": [rows[bar.lane] for bar in bars],
        "base": [axis.at(bar.start) for bar in bars],
        "x": [axis.length(bar.start, bar.end) for bar in bars],
        "hovertext": [_details(bar, axis, unit) for bar in bars],
        "hoverinfo": "text",
    }


def _work_look(index: int, label: str, patterned: bool) -> dict[str, Any]:
    fill, shape = colour(index), pattern(index) if patterned else ""
    halo = ", ".join([f"0 0 2px {fill}"] * 4) if shape else "none"
    hatching = {"shape": shape, "fillmode": "overlay", "fgcolor": "#fff", "size": 6}
    return {
        "width": _WORK_HEIGHT,
        "marker": {"color": fill, "line": _EDGE, "pattern": {**hatching, "fgopacity": 0.55}},
        "text": _shortened(label),
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": ink_on(fill), "size": 11, "shadow": halo},
    }


def _details(bar: Bar, axis: Axis, unit: str) -> str:
    what = str(bar.label) if bar.state == "work" else ""
    if not what:
        what = STATE_NAMES[bar.state] + (f" ({bar.label})" if bar.label else "")
    lines = [
        f"<b>{plot_text(what)}</b> on {plot_text(bar.lane)}",
        f"{axis.text(bar.start)} to {axis.text(bar.end)}",
        plot_text(f"lasts {bar.end - bar.start:,.4g} {unit}"),
        plot_text(bar.detail),
    ]
    return "<br>".join(line for line in lines if line)


def _bands(lanes: int) -> list[dict[str, Any]]:
    """A tint under every other lane, to lead the eye from a bar to its name."""
    band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    tint = {"fillcolor": "rgba(29, 37, 48, 0.035)", "line": {"width": 0}}
    return [{**band, **tint, "y0": row - 0.5, "y1": row + 0.5} for row in range(0, lanes, 2)]


def _marks(
    gantt: Gantt, axis: Axis, last: float, frozen_until: float | None
) -> list[dict[str, Any]]:
    """Upright lines where the frozen part ends, and at the horizon if a plan runs past it."""
    moments = {"frozen until here": frozen_until, "horizon": gantt.end}
    return [
        {
            "type": "line",
            "x0": axis.at(moment),
            "x1": axis.at(moment),
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "line": {"color": INK, "width": 1.5, "dash": "dash"},
            "label": {"text": name, "textposition": "end", "textangle": 0, "yanchor": "bottom"},
        }
        for name, moment in moments.items()
        if moment is not None and 0 < moment < last - 1e-6
    ]


def _shortened(name: str) -> str:
    """The whole name is in the details."""
    name = str(name)
    if len(name) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME - 9]}…{name[-8:]}"
    return plot_text(name)
