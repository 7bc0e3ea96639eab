"""`schedkit study`."""

import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from schedkit.cli.failure import INTERRUPTED, NO_PLAN
from schedkit.cli.options import Debug, PluginFiles
from schedkit.cli.streams import console, showing, tell, working
from schedkit.core.problem import sources_of
from schedkit.engine.interrupt import handled_by

if TYPE_CHECKING:
    from schedkit.study.comparison import Comparison
    from schedkit.study.conduct import Conductor
    from schedkit.study.instances import Instance

app = typer.Typer(help="Compare algorithms over instances and seeds.", no_args_is_help=True)

_MOST_ROWS = 15

_StudyFile = Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")]
_Folder = Annotated[
    Path, typer.Option("-o", "--output", metavar="DIR", help="Where runs and reports go.")
]
_Workers = Annotated[
    int | None,
    typer.Option("--workers", metavar="N", help="Runs at once; by default the usable cores."),
]
_Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster instead."),
]


@app.command()
def run(
    file: _StudyFile,
    output: _Folder,
    workers: _Workers = None,
    scheduler: _Scheduler = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Do the runs that crashed or hung again.")
    ] = False,
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Do the runs that DIR lacks, and write its report."""
    from schedkit.study.grid import lay_out

    with working():
        grid = lay_out(file)
    _tell_sources(grid.instances)
    with _conducting(output, workers, scheduler, retry_failed) as conductor:
        results = conductor.conduct(grid)
    _publish(output)
    if all(record.plan_cost is None for record in results.records.values()):
        raise typer.Exit(NO_PLAN)


@app.command()
def tune(
    file: _StudyFile,
    output: _Folder,
    workers: _Workers = None,
    scheduler: _Scheduler = None,
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Search the settings of a study's one algorithm, and try the best on other instances."""
    from schedkit.study.grid import Design
    from schedkit.study.store import TRIALS, TUNED
    from schedkit.study.tuning import Tuner

    def show(tuner: Tuner) -> None:
        dropped = sum(one.dropped for one in tuner.candidates)
        best = f"the best is {tuner.winner.score:+.2%} from the defaults"
        tell(f"{len(tuner.candidates)} candidates, {dropped} dropped early; {best}.")

    with working():
        tuner = Tuner(design := Design(file))
    _tell_sources(design.instances)
    for name, own in tuner.ranges.items():
        tell(f"{name}: {', '.join(map(str, own.options)) or f'{own.low:.3g} to {own.high:.3g}'}")
    with _conducting(output, workers, scheduler, False) as conductor:
        settings = tuner.tune(conductor, show)
    tell(tuner.verdict(_publish(output)))
    tell(f"Wrote {TRIALS} and {TUNED}: {', '.join(f'{k}={v}' for k, v in settings.items())}")


def _tell_sources(instances: "Sequence[Instance]") -> None:
    for instance in instances:
        for line in sources_of(instance.problem):
            tell(f"{instance.name}, {line}")


@contextmanager
def _conducting(
    output: Path, workers: int | None, scheduler: str | None, retry_failed: bool
) -> Iterator["Conductor"]:
    from schedkit.cli.study_progress import study_progress
    from schedkit.study.conduct import Conductor

    try:
        with (
            handled_by(signal.default_int_handler),
            study_progress() as watcher,
            Conductor(output, watcher, workers, scheduler, retry_failed) as held,
        ):
            yield held
    except KeyboardInterrupt:
        tell(f"Interrupted. Finished runs are kept in {output}; the same command does the rest.")
        raise typer.Exit(INTERRUPTED) from None


@app.command()
def report(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="A study's folder.")],
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Redraw the tables and the report from the runs in DIR, finished or not."""
    _publish(directory)


def _publish(directory: Path) -> "Comparison":
    from schedkit.report.terminal import show_charts
    from schedkit.report.text import printable
    from schedkit.study import tables
    from schedkit.study.publish import design_line, publish
    from schedkit.study.store import OUTPUTS

    with working():
        comparison = publish(directory)
    out, told = console(), (tables.fallbacks, tables.new_records, tables.pairwise)
    long = (tables.failures(comparison.results), *(make(comparison) for make in told))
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
    return comparison
