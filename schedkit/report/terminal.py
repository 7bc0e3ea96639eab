"""A result and its charts in a terminal. Nothing here depends on colour."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from schedkit.core.charts import Chart, Gantt, Lines
from schedkit.report import summary
from schedkit.report.contents import Contents
from schedkit.report.layout import labels_of
from schedkit.report.terminal_gantt import gantt_lines
from schedkit.report.terminal_lines import curve_lines
from schedkit.report.terminal_table import table_lines
from schedkit.report.text import printable

MOST_ROWS = 20
# Cutting a table to save a few rows would only annoy.
_SPARE_ROWS = 5
_STYLES = {"good": "bold green", "doubtful": "bold yellow", "bad": "bold red"}


def show_result(
    console: Console, contents: Contents, *, all_rows: bool = False, with_plan: bool = True
) -> None:
    """What matters most comes last, where it stays on the screen."""
    result = contents.result

    def say(text: str, style: str = "") -> None:
        console.print(Text(printable(text, console.encoding), style))

    say(contents.title, "bold")
    if search := summary.search_line(result):
        say(search, "dim")
    console.print()
    gantts = [chart for chart in contents.charts if isinstance(chart, Gantt)]
    others = [chart for chart in contents.charts if not isinstance(chart, Gantt)]
    charts: list[Chart] = [*(contents.plan if with_plan else ()), *others, *result.tables]
    charts += [*gantts, contents.costs]
    if contents.violations.rows:
        charts.append(contents.violations)
    show_charts(console, [*charts, *contents.details], None if all_rows else MOST_ROWS)
    for warning in contents.warnings:
        say(warning, "yellow")
    say(summary.verdict_line(result), _STYLES[summary.tone(result)])
    if result.algorithm:
        say(summary.explanation(result))
    for remark in result.remarks:
        say(remark)


def show_charts(console: Console, charts: Sequence[Chart], most_rows: int | None = None) -> None:
    """Draw each chart under its title. The text in them is never read as markup."""
    labels = labels_of(*charts)
    for chart in charts:
        rows = _rows_in(chart)
        shown = rows if most_rows is None or rows <= most_rows + _SPARE_ROWS else most_rows
        if isinstance(chart, Gantt):
            lines = gantt_lines(chart, labels, console.width, console.encoding)
        elif isinstance(chart, Lines):
            lines = curve_lines(chart, console.width, console.encoding, shown)
        else:
            lines = table_lines(chart, console.width, console.encoding, shown)
        console.print(Text(printable(chart.title, console.encoding), "bold"))
        console.print(Text("\n").join(lines), overflow="fold")
        if shown < rows:
            console.print(Text(f"... and {rows - shown:,} more: --all shows them", "dim"))
        console.print()


def _rows_in(chart: Chart) -> int:
    if isinstance(chart, Gantt):
        return 0  # A machine left out would be worse than a long chart.
    if isinstance(chart, Lines):
        return len({series.panel for series in chart.series})
    return len(chart.rows)
