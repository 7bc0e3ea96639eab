"""The report of a result."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path

from markupsafe import Markup

from schedkit.core.charts import Chart, Gantt, Lines, Table
from schedkit.core.result import Result
from schedkit.report import page, summary
from schedkit.report.contents import Contents, search_charts
from schedkit.report.html_gantt import gantt_figure
from schedkit.report.html_lines import lines_figures
from schedkit.report.layout import busy_span, labels_of, span_of
from schedkit.report.text import amount
from schedkit.system.atomic import write_atomically

_ZOOMED = "Only the part of the horizon that has work in it is shown. "
_ZOOM_HINT = (
    "Drag to zoom and double-click to zoom out. Point at a bar for its details. "
    "Double-click a name in the legend to see it alone."
)


def write_page(contents: Contents, path: Path, remark: str = "") -> None:
    write_atomically(path, result_page(contents, remark).encode(errors="backslashreplace"))


def result_page(contents: Contents, remark: str = "") -> str:
    """`remark` qualifies the verdict."""
    result = contents.result
    search = summary.search_line(result)
    subtitle = f"{result.problem} · {search or 'checked against the instance'}"
    return page.page(contents.title, [_verdict(contents, remark), *_blocks(contents)], subtitle)


def chart_section(
    chart: Chart, labels: Sequence[str] = (), frozen_until: float | None = None
) -> Markup:
    if isinstance(chart, Gantt):
        zoomed = _ZOOMED if busy_span(chart) != span_of(chart) else ""
        hint = page.paragraph(zoomed + _ZOOM_HINT, "muted hint")
        figure = gantt_figure(chart, labels or labels_of(chart), frozen_until)
        return page.section(chart.title, figure, hint)
    if isinstance(chart, Lines):
        return page.section(chart.title, lines_figures(chart))
    return page.section(chart.title, page.table(chart), wide=False)


def _blocks(contents: Contents) -> Iterator[Markup]:
    result = contents.result
    # Without a feasible plan, the reason matters more than the plan.
    urgent: list[Chart] = []
    if not result.feasible:
        urgent = [detail for detail in contents.details if isinstance(detail, Table)]
    later = [detail for detail in contents.details if detail not in urgent]
    if contents.violations.rows:
        urgent.append(contents.violations)
    labels = labels_of(*contents.charts)
    gantts = list(takewhile(lambda chart: isinstance(chart, Gantt), contents.charts))
    others = contents.charts[len(gantts) :]
    for chart in [*urgent, *gantts, *result.tables, *others, *later]:
        yield chart_section(chart, labels, result.freeze_until)
    search = list(search_charts(result))
    curves = [chart for chart in search if isinstance(chart, Lines)]
    tables = [chart for chart in search if isinstance(chart, Table)]
    closing: list[Chart] = [*curves, *contents.plan, *tables]
    yield from map(chart_section, closing)
    if result.sources:
        yield page.section("Sources", *map(page.paragraph, result.sources))
    if contents.notes:
        yield page.section("Notes", *map(page.paragraph, contents.notes.splitlines()))


def _verdict(contents: Contents, remark: str) -> Markup:
    result = contents.result
    whole = sum(map(abs, result.costs.values())) or 1.0
    terms = [
        (name, amount(cost, whole), round(100 * abs(cost) / whole, 1))
        for name, cost in result.costs.items()
    ]
    return page.block(
        "verdict",
        summary.tone(result),
        ". ".join(filter(None, (_service(result), summary.headline(result)))),
        f"{summary.explanation(result)} {remark}".strip(),
        _figures(result) if result.cost is not None else [],
        terms if len(terms) > 1 else [],
        [*result.warnings, *contents.warnings],
        result.remarks,
    )


def _service(result: Result) -> str | None:
    return result.service if result.feasible or result.only_past_broken else None


def _figures(result: Result) -> list[tuple[str, str]]:
    cost = amount(result.cost or 0.0)
    if not result.feasible:
        return [("Violations", f"{len(result.violations):,}"), ("Cost, if they are ignored", cost)]
    name = f"Cost ({next(iter(result.costs))})" if len(result.costs) == 1 else "Cost"
    if result.bound is None:
        return [(name, cost), *([("Gap", "no bound")] if result.algorithm else [])]
    return [(name, cost), ("Gap", summary.gap_text(result)), ("Lower bound", amount(result.bound))]
