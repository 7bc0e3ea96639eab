"""The report's charts. An algorithm has the same colour and dash in all of them."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Any

from markupsafe import Markup

from schedkit.report.colours import INK, MUTED, PALETTE, colour
from schedkit.report.page import figure, plot_text
from schedkit.study import curves
from schedkit.study.comparison import Comparison
from schedkit.study.curves import Effort, Steps
from schedkit.study.significance import Tests

Trace = dict[str, Any]

_DASHES = ("solid", "dash", "dot", "dashdot")
_HEIGHT = 360
_ROW = 26


def gaps(comparison: Comparison, order: Sequence[int]) -> Markup:
    traces = []
    for column in order:
        label = comparison.labels[column]
        found = {n: fmean(own) for n in comparison.instances if (own := comparison.gaps(n, label))}
        traces.append(
            {
                "type": "box",
                "name": plot_text(label),
                "x": [100 * gap for gap in found.values()],
                "text": [plot_text(name) for name in found],
                "boxpoints": "all",
                "pointpos": 0,
                "hoveron": "points",
                "hovertemplate": "%{text}: %{x:.3f}%<extra></extra>",
                "marker": {"color": colour(column), "size": 6},
            }
        )
    layout = {
        "showlegend": False,
        "xaxis": _axis("mean gap on an instance (%)"),
        "yaxis": {"autorange": "reversed", "type": "category"},
    }
    return figure({"data": traces, "layout": layout}, 90 + 40 * len(order))


def convergence(comparison: Comparison, effort: Effort) -> Markup:
    moments = effort.moments().tolist()
    bands: list[Trace] = []
    lines: list[Trace] = []
    for column, label in enumerate(comparison.own_labels):
        low, middle, high = (100 * curves.convergence(comparison, label, effort)).tolist()
        known = [place for place, gap in enumerate(high) if math.isfinite(gap)]
        bands.append(
            {
                "x": [moments[place] for place in known + known[::-1]],
                "y": [high[place] for place in known] + [low[place] for place in known[::-1]],
                "mode": "none",
                "fill": "toself",
                "fillcolor": "rgba({},{},{},0.1)".format(*bytes.fromhex(colour(column)[1:])),
                "legendgroup": str(column),
                "showlegend": False,
                "hoverinfo": "skip",
            }
        )
        shown = [gap if math.isfinite(gap) else None for gap in middle]
        lines.append(_line(column, label, moments, shown, "linear"))
    axes = {"xaxis": _effort_axis(effort), "yaxis": _axis("gap (%)", rangemode="tozero")}
    return figure({"data": bands + lines, "layout": axes | {"showlegend": True}}, _HEIGHT)


def profiles(comparison: Comparison) -> Markup:
    steps = [curves.profile(comparison, label) for label in comparison.labels]
    widest = max((ratio for one in steps for ratio in one.x), default=1.0)
    last = 1 + max(1.05 * (widest - 1), 0.001)
    x_axis = _axis("cost ÷ the best algorithm's")
    return _shares(comparison.labels, steps, (1.0, last), x_axis, "instances (%)")


def time_to_target(comparison: Comparison, effort: Effort, gaps: Sequence[float] = ()) -> Markup:
    labels, span = comparison.own_labels, (effort.first, effort.last)
    steps = [curves.time_to_target(comparison, label, effort, gaps) for label in labels]
    return _shares(labels, steps, span, _effort_axis(effort), "targets (%)" if gaps else "runs (%)")


def critical_difference(labels: Sequence[str], tests: Tests) -> Markup:
    """Demšar's diagram: each name hangs from its mean rank, and bars join the undecided."""
    ranks, order, groups = tests.mean_ranks, tests.order(), tests.groups()
    half, top = math.ceil(len(order) / 2), 1 + 0.45 * len(groups)
    margin = 0.03 * len(order)
    stems, names = [], []
    for place, column in enumerate(order):
        left = place < half
        depth = top + (place if left else len(order) - 1 - place)
        edge = 1 - margin if left else len(order) + margin
        x, y = [ranks[column], ranks[column], edge], [0, depth, depth]
        stems.append({"x": x, "y": y, "mode": "lines", "line": {"color": colour(column)}})
        text = f"{plot_text(labels[column])} <b>{ranks[column]:.2f}</b>"
        anchor = "right" if left else "left"
        names.append({"x": edge, "y": depth, "text": text, "showarrow": False, "xanchor": anchor})
    bars = [
        {
            "x": [ranks[group[0]] - margin / 3, ranks[group[-1]] + margin / 3],
            "y": [0.45 * row] * 2,
            "mode": "lines",
            "line": {"color": INK, "width": 5},
        }
        for row, group in enumerate(groups, 1)
    ]
    room = min(60 + 7 * max(map(len, labels)), 320)
    ruler = {"side": "top", "showline": True, "linecolor": MUTED, "ticks": "outside", "dtick": 1}
    plain = {"showgrid": False, "zeroline": False, "fixedrange": True}
    layout = {
        "showlegend": False,
        "hovermode": False,
        "annotations": names,
        "margin": {"l": room, "r": room, "t": 48},
        "xaxis": _axis("mean rank", range=[1 - margin, len(order) + margin], **ruler, **plain),
        "yaxis": {"visible": False, "range": [top + half - 0.5, 0], **plain},
    }
    return figure({"data": stems + bars, "layout": layout}, round(60 + _ROW * (top + half)))


def _shares(
    labels: Sequence[str], steps: Sequence[Steps], span: tuple[float, float], x_axis: Trace, y: str
) -> Markup:
    lines = []
    for column, (label, one) in enumerate(zip(labels, steps, strict=True)):
        x = [span[0], *(max(value, span[0]) for value in one.x), span[1]]
        shares = [0.0, *one.y]
        lines.append(_line(column, label, x, [*shares, shares[-1]], "hv"))
    layout = {"xaxis": x_axis, "yaxis": _axis(y, range=[-2, 102]), "showlegend": True}
    return figure({"data": lines, "layout": layout}, _HEIGHT)


def _line(
    column: int, label: str, x: Iterable[float], y: Iterable[float | None], shape: str
) -> Trace:
    dash = _DASHES[column // len(PALETTE) % len(_DASHES)]
    return {
        "x": list(x),
        "y": list(y),
        "name": plot_text(label),
        "mode": "lines",
        "legendgroup": str(column),
        "line": {"color": colour(column), "dash": dash, "shape": shape, "width": 2},
    }


def _effort_axis(effort: Effort) -> Trace:
    return _axis(effort.unit, type="log", dtick=1)


def _axis(title: str, **options: Any) -> Trace:
    return {"title": {"text": title}, **options}
