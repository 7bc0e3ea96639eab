"""Everything there is to show of a result, as charts that any view can draw."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from pydantic.fields import FieldInfo

from schedkit.core.charts import Cell, Chart, Gantt, Lines, Series, Table
from schedkit.core.evaluation import Violation
from schedkit.core.problem import Problem
from schedkit.core.registry import registry
from schedkit.core.result import Result
from schedkit.core.schema import column_of, settings_of, tables_of, used_columns
from schedkit.timeline.calendars.dated import Dated, moment_text


@dataclass(frozen=True)
class Contents:
    title: str
    notes: str
    result: Result
    costs: Table
    violations: Table
    plan: Sequence[Table]
    charts: Sequence[Chart]
    """The plugin's own."""
    warnings: Sequence[str]
    """About the views, besides the result's own."""

    @property
    def details(self) -> list[Table | Lines]:
        """The result's details, without those that the plugin also draws."""
        drawn = {chart.title for chart in self.charts}
        return [detail for detail in self.result.details if detail.title not in drawn]


def contents_of(problem: Problem, result: Result, strict: bool = False) -> Contents:
    """Unless `strict`, charts that fail become a warning: the verdict matters more."""
    charts: list[Chart] = []
    warnings = []
    try:
        charts = _plugin_charts(problem, result)
    except Exception as error:
        if strict:
            raise
        warnings.append(f"The plugin could not draw its charts: {type(error).__name__}: {error}")
    origin = problem.start_date if isinstance(problem, Dated) else None
    return Contents(
        title=problem.name or f"A plan for {problem.kind}",
        notes=problem.notes or "",
        result=result,
        costs=_costs(result),
        violations=_violations(result.violations),
        plan=list(_plan_tables(result, origin)),
        charts=charts,
        warnings=warnings,
    )


def search_charts(result: Result) -> Iterator[Lines | Table]:
    """The search's progress, and what each kind of move achieved."""
    steps = [step for step in result.trace if step.cost is not None]
    if len(steps) > 1:
        seconds = [*(step.seconds for step in steps), max(result.seconds, steps[-1].seconds)]
        series = [Series("best cost", seconds, [*(s.cost for s in steps), steps[-1].cost], "steps")]
        if result.bound is not None:
            series.append(Series("lower bound", [0, seconds[-1]], [result.bound] * 2, "limit"))
        yield Lines("Progress of the search", "seconds", "cost", series)
    rows: list[list[Cell]] = [
        [name, tried, taken, round(100 * taken / tried, 2)]
        for name, (tried, taken) in result.moves.items()
        if tried
    ]
    if rows:
        yield Table("Moves", ["move", "tried", "taken", "taken (%)"], rows)


def _plugin_charts(problem: Problem, result: Result) -> list[Chart]:
    if result.plan is None:
        return []
    charts = list(registry().plugin(problem.kind).charts(problem, result.plan))
    for chart in charts:
        if not isinstance(chart, Gantt | Lines | Table):
            raise TypeError(f"a chart is a Gantt, Lines or Table, not {type(chart).__name__}")
        if isinstance(chart, Lines) and any(len(s.x) != len(s.y) for s in chart.series):
            raise ValueError(f"a series of {chart.title!r} has x and y of different lengths")
    if result.feasible:
        return charts
    # Printed or pasted alone, the schedule must still say that it cannot be run.
    return [
        replace(chart, title=f"{chart.title} (not feasible)") if isinstance(chart, Gantt) else chart
        for chart in charts
    ]


def _violations(broken: Sequence[Violation]) -> Table:
    """Without a column of places if the sentences already name them."""
    if all(part in v.message for v in broken for part in v.place.split(", ")):
        columns = ["rule", "amount", "what is wrong"]
        return Table("Broken rules", columns, [[v.rule, v.amount, v.message] for v in broken])
    columns = ["rule", "place", "amount", "what is wrong"]
    return Table("Broken rules", columns, [[v.rule, v.place, v.amount, v.message] for v in broken])


def _costs(result: Result) -> Table:
    total = result.cost or 0.0
    rows: list[list[Cell]] = [
        [term, cost, round(100 * cost / total, 1) if total else None]
        for term, cost in result.costs.items()
    ]
    if len(rows) == 1:
        return Table("Cost", ["term", "cost"], [rows[0][:2]])
    return Table("Cost", ["term", "cost", "share (%)"], [*rows, ["total", total, None]])


def _plan_tables(result: Result, origin: datetime | None) -> Iterator[Table]:
    plan = result.plan
    if plan is None:
        return
    what = "Plan" if result.feasible or not result.algorithm else "Least-short plan (not feasible)"
    if settings := settings_of(type(plan)):
        yield _table(what, settings, [plan], origin)
    for name, row_type in tables_of(type(plan)).items():
        if rows := getattr(plan, name):
            fields = used_columns(row_type, [*map(vars, rows)])
            yield _table(f"{what}: {name}", fields, rows, origin)


def _table(
    title: str, fields: dict[str, FieldInfo], rows: Sequence[Any], origin: datetime | None
) -> Table:
    headings, columns = [], []
    for name, field in fields.items():
        column = column_of(field)
        cells = [_cell(getattr(row, name)) for row in rows]
        if column.moment and origin is not None:
            cells = [_clock_time(origin, cell, column.unit) for cell in cells]
        elif column.unit:
            name = f"{name} ({column.unit})"
        headings.append(name)
        columns.append(cells)
    return Table(title, headings, list(zip(*columns, strict=True)))


def _cell(value: object) -> Cell:
    if isinstance(value, tuple | list):
        return ", ".join(map(str, value))
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _clock_time(origin: datetime, cell: Cell, unit: str) -> Cell:
    if not isinstance(cell, int | float):
        return cell
    if unit.startswith("d"):
        return moment_text(origin.replace(tzinfo=None), 24 * (cell - 1))
    return moment_text(origin, cell)
