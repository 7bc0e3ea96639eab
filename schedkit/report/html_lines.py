"""Curves as Plotly figures: one large figure, or a small one for each panel."""

from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from schedkit.core.charts import Lines, Series
from schedkit.report.colours import PALETTE, colour
from schedkit.report.html_axis import Axis
from schedkit.report.layout import panels_of, points_of, usable_origin
from schedkit.report.page import block, figure, paragraph, plot_text

# Panels past this many are drawn only when asked for.
_PANELS_AT_ONCE = 24
_DASHES = ("solid", "dot", "dashdot")
_SYMBOLS = ("circle", "diamond", "square")


def lines_figures(chart: Lines) -> Markup:
    xs = [x for series in chart.series for x, _ in points_of(series)]
    if not xs:
        return paragraph("Nothing to draw.", "muted")
    axis = Axis(chart.x_label, usable_origin(chart.origin, min(xs), max(xs)))
    names = dict.fromkeys(series.name for series in chart.series)
    looks = {name: index for index, name in enumerate(names)}
    panels = panels_of(chart)
    if len(panels) == 1:
        layout = {
            "showlegend": True,
            "xaxis": axis.layout(),
            "yaxis": {"title": {"text": plot_text(chart.y_label)}},
        }
        plot = {"data": _traces(chart.series, looks, axis), "layout": layout}
        return figure(plot, 300, next(iter(panels)))
    small = {
        "showlegend": False,
        "margin": {"t": 4, "l": 44},
        "font": {"size": 10},
        "xaxis": {**axis.layout(small=True), "title": {"text": ""}, "nticks": 5, "tickangle": 0},
        "yaxis": {"rangemode": "tozero", "nticks": 5},
    }
    config = {"displayModeBar": False}
    figures = [
        figure({"data": _traces(group, looks, axis), "layout": small, "config": config}, 150, name)
        for name, group in panels.items()
    ]
    styles = {series.name: series.style for series in chart.series}
    legend = [(styles[name], colour(index), name) for name, index in looks.items()]
    axes = f"{chart.y_label} against {'time' if axis.origin else chart.x_label}"
    return block("panels", legend, axes, figures[:_PANELS_AT_ONCE], figures[_PANELS_AT_ONCE:])


def _traces(group: Sequence[Series], looks: Mapping[str, int], axis: Axis) -> list[dict[str, Any]]:
    return [_trace(series, looks[series.name], axis) for series in group]


def _trace(series: Series, index: int, axis: Axis) -> dict[str, Any]:
    points = points_of(series)
    # A line does not draw a point that stands alone between gaps.
    broken = len(points) == 1 or any(y is None for _, y in points)
    joined = "lines+markers" if broken else "lines"
    lap = index // len(PALETTE) % len(_DASHES)
    dash = "dash" if series.style == "limit" else _DASHES[lap]
    across = "%{x}" if axis.origin else "%{x:,.6~g}"
    return {
        "type": "scatter",
        "name": plot_text(series.name),
        "x": [axis.at(x) for x, _ in points],
        "y": [y for _, y in points],
        "mode": "markers" if series.style == "points" else joined,
        "line": {
            "color": colour(index),
            "width": 1.8,
            "dash": dash,
            "shape": "hv" if series.style == "steps" else "linear",
        },
        "marker": {"color": colour(index), "size": 6, "symbol": _SYMBOLS[lap]},
        "hovertemplate": f"{plot_text(series.name)}: %{{y:,.8~r}}<br>at {across}<extra></extra>",
    }
