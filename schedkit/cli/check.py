"""`schedkit check` and `report`: the commands that take a plan as given."""

from pathlib import Path
from typing import Annotated

import typer

import schedkit
from schedkit.cli.failure import NO_PLAN, OK, debugging
from schedkit.cli.options import AllRows, AsJson, Debug, InstanceFile, PluginFiles, ResultFile
from schedkit.cli.outputs import is_page, present, read_before_writing, read_instance_file
from schedkit.cli.streams import tell, working
from schedkit.core.errors import InputError
from schedkit.core.result import Result
from schedkit.report.contents import contents_of
from schedkit.report.recheck import rechecked

_NOT_PROVED_AGAIN = "Any bound or proof is the result file's, for the instance as it was then."


def check(
    file: InstanceFile,
    result: ResultFile,
    as_json: AsJson = False,
    all_rows: AllRows = False,
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Price a plan and list the rules it breaks."""
    with working() as warned:
        problem = read_instance_file(file)
        verdict = schedkit.check(problem, schedkit.read_result(result, problem))
    for warning in verdict.warnings:
        tell(warning, "warning")
    verdict = verdict.model_copy(update={"warnings": (*warned, *verdict.warnings)})
    present(problem, verdict, as_json=as_json, all_rows=all_rows, with_plan=all_rows)
    raise typer.Exit(OK if verdict.feasible else NO_PLAN)


def report(
    file: InstanceFile,
    result: ResultFile,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE.html", help="The page to write.")
    ],
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Check a plan and write its report, one offline HTML page."""
    from schedkit.report.html import write_page
    from schedkit.report.summary import verdict_line

    if not is_page(output):
        raise InputError(f"{output}: a report is a web page, so the name must end in .html")
    with working() as warned:
        problem = read_before_writing(file, [output], Result, result)
        recorded = schedkit.read_result(result, problem)
        checked = rechecked(problem, recorded)
        for warning in checked.warnings:
            if warning not in recorded.warnings:
                tell(warning, "warning")
        warnings = tuple(dict.fromkeys([*warned, *checked.warnings]))
        checked = checked.model_copy(update={"warnings": warnings})
        proved = checked.bound is not None or checked.status in ("optimal", "infeasible")
        remark = _NOT_PROVED_AGAIN if proved else ""
        contents = contents_of(problem, checked, strict=debugging.get())
        write_page(contents, output, remark)
    for warning in contents.warnings:
        tell(warning, "warning")
    tell(f"{verdict_line(checked)}. {remark}".strip())
    tell(f"Wrote {output}")
    raise typer.Exit(OK if checked.feasible else NO_PLAN)
