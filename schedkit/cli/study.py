"""`schedkit study`."""

from pathlib import Path
from typing import Annotated

import typer

from schedkit.cli.failure import INTERRUPTED, NO_PLAN
from schedkit.cli.options import Debug, PluginFiles
from schedkit.cli.streams import console, showing, tell, working

app = typer.Typer(help="Compare algorithms over instances and seeds.", no_args_is_help=True)

_MOST_ROWS = 15


@app.command()
def run(
    file: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="Where runs and reports go.")
    ],
    workers: Annotated[
        int | None,
        typer.Option("--workers", metavar="N", help="Runs at once; by default the usable cores."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster instead."),
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Do the runs that crashed or hung again.")
    ] = False,
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Do the runs that DIR lacks, and write its report."""
    from schedkit.cli.study_progress import study_progress
    from schedkit.study.conduct import conduct
    from schedkit.study.grid import lay_out

    with working():
        grid = lay_out(file)
    try:
        with study_progress() as watcher:
            results = conduct(grid, output, watcher, workers, scheduler, retry_failed)
    except KeyboardInterrupt:
        tell(f"Interrupted. Finished runs are kept in {output}; the same command does the rest.")
        raise typer.Exit(INTERRUPTED) from None
    _publish(output)
    if all(record.plan_cost is None for record in results.records.values()):
        raise typer.Exit(NO_PLAN)


@app.command()
def report(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="A study's folder.")],
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Redraw the tables and the report from the runs in DIR, finished or not."""
    _publish(directory)


def _publish(directory: Path) -> None:
    from schedkit.report.terminal import show_charts
    from schedkit.report.text import printable
    from schedkit.study import tables
    from schedkit.study.publish import design_line, publish
    from schedkit.study.store import OUTPUTS

    comparison, out = publish(directory), console()
    long = (tables.failures(comparison.results), tables.pairwise(comparison))
    shown = [tables.summary(comparison), *(t for t in long if 0 < len(t.rows) <= _MOST_ROWS)]
    headline, grounds = comparison.conclusion()
    with showing():
        out.print(printable(comparison.manifest.name, out.encoding), style="bold")
        out.print(printable(design_line(comparison.manifest), out.encoding), end="\n\n")
        show_charts(out, shown)
        out.print(printable(headline, out.encoding), style="bold")
        out.print(printable(grounds, out.encoding))
    for caveat in comparison.caveats():
        tell(caveat, "warning")
    tell(f"Wrote {', '.join(OUTPUTS)} in {directory}")
