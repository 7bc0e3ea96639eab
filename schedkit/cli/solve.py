"""`schedkit solve`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

import schedkit
from schedkit import files
from schedkit.cli.failure import BAD_INPUT, INTERRUPTED, NO_PLAN, OK, debugging, tell_faults
from schedkit.cli.options import (
    AllRows,
    AsJson,
    Assignments,
    Debug,
    InstanceFile,
    PluginFiles,
    Seed,
    settings_from,
)
from schedkit.cli.outputs import present, read_before_writing, write_all
from schedkit.cli.streams import tell, working
from schedkit.core.clock import clock
from schedkit.core.errors import Fault, InputError
from schedkit.core.problem import Problem
from schedkit.core.result import SLOW_READING, Interrupted, Result
from schedkit.engine.interrupt import interruptible
from schedkit.engine.options import check_budget
from schedkit.engine.solve import DEFAULT_TIME_LIMIT
from schedkit.files.settings_file import read_settings_file

# Kept back for each workbook or report, which would otherwise carry the run past its limit.
_SECONDS_TO_WRITE = 0.25


def solve(
    file: InstanceFile,
    algorithm: Annotated[
        str,
        typer.Option("-a", "--algorithm", metavar="NAME", help="`schedkit plugins` lists them."),
    ] = "auto",
    time_limit: Annotated[
        float | None,
        typer.Option(
            "-t",
            "--time-limit",
            metavar="S",
            help="Seconds, reading included; but the search gets half of them at least.  "
            "[default: 10, or none with --iterations]",
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Moves per worker. With one worker, runs repeat exactly."),
    ] = None,
    seed: Seed = 1,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes.  [default: the usable cores]")
    ] = None,
    assignments: Assignments = None,
    settings_file: Annotated[
        Path | None,
        typer.Option("--settings", metavar="FILE.toml", help="Settings, such as tuning writes."),
    ] = None,
    start: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="Continue from an earlier plan.")
    ] = None,
    freeze_until: Annotated[
        str | None,
        typer.Option(metavar="T", help="Keep the work of --start before this hour or date."),
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Write the result, in the extension's format; .html is the report. "
            "May be repeated.",
        ),
    ] = None,
    as_json: AsJson = False,
    all_rows: AllRows = False,
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Search for a cheap plan, check it and show it.

    Ctrl-C stops the search and keeps the best plan so far.
    """
    began = clock.now()
    from schedkit.cli.progress import progress_line

    check_budget(time_limit, iterations, seed, workers)
    settings = read_settings_file(settings_file) if settings_file else {}
    settings |= settings_from(assignments)
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    with ExitStack() as to_the_end:
        with working() as warned:
            problem = read_before_writing(file, outputs or (), Result, start)
            earlier = schedkit.read_result(start, problem, stale_ok=True) if start else None
            until = None if freeze_until is None else _hours(freeze_until, problem)
            reading = clock.now() - began
            left = None if time_limit is None else _search_time(time_limit, reading, outputs or [])
            # Held back to the end, so that an impatient second press cannot lose the plan.
            ctrl_c = to_the_end.enter_context(interruptible())
            with progress_line(left) as progress:
                try:
                    result = schedkit.solve(
                        problem,
                        algorithm,
                        time_limit=left,
                        iterations=iterations,
                        seed=seed,
                        workers=workers,
                        settings=settings,
                        start=earlier,
                        freeze_until=until,
                        progress=progress,
                        debug=debugging.get(),
                    )
                    interrupted = False
                except Interrupted as stop:
                    result, interrupted = stop.result, True
            result = _completed(result, reading, time_limit, warned)
            faults = write_all(problem, result, outputs or ())
        try:
            present(problem, result, as_json=as_json, all_rows=all_rows)
        except InputError:
            if not interrupted:  # After SIGHUP there is no terminal, and the files are what counts.
                raise
        finally:
            _tell_outcome(faults, interrupted)
    if any(faults.values()):
        raise typer.Exit(BAD_INPUT)
    if interrupted or ctrl_c.pressed:
        raise typer.Exit(INTERRUPTED)
    raise typer.Exit(OK if result.feasible else NO_PLAN)


def _search_time(limit: float, reading: float, outputs: list[Path]) -> float:
    slow = sum(output.suffix.lower() != ".json" for output in outputs)
    writing = min(slow * _SECONDS_TO_WRITE, limit / 4)
    return max(limit - reading - writing, limit / 2)


def _hours(moment: str, problem: Problem) -> float:
    try:
        return files.read_moment(moment, problem)
    except InputError as error:
        raise InputError(f"--freeze-until: {error}") from None


def _completed(result: Result, reading: float, limit: float | None, warned: list[str]) -> Result:
    """The result with what happened before the search: the time to read, and its warnings."""
    for warning in result.warnings:
        if warning not in warned:
            tell(warning, "warning")
    warnings = tuple(dict.fromkeys([*warned, *result.warnings]))
    seconds = round(result.seconds + reading, 4)
    remarks = result.remarks
    if limit is not None and reading > limit / 2:
        remarks += (
            f"{SLOW_READING} {reading:.3g} s, more than half of the time limit of {limit:g} s. "
            f"The search still got {limit / 2:g} s.",
        )
    return result.model_copy(update={"seconds": seconds, "warnings": warnings, "remarks": remarks})


def _tell_outcome(faults: dict[Path, list[Fault]], interrupted: bool) -> None:
    if interrupted:
        tell("Interrupted: this is the best plan so far.")
    for path, own in faults.items():
        if own:
            tell_faults(InputError(*own))
        else:
            tell(f"Wrote {path}")
