"""Where a result goes: files and standard output."""

from collections.abc import Sequence
from pathlib import Path

import schedkit
from schedkit import files
from schedkit.cli.failure import debugging
from schedkit.cli.streams import console, emit, showing, tell, working
from schedkit.core.errors import Fault, InputError
from schedkit.core.problem import Problem, linked_files, sources_of
from schedkit.core.result import Result
from schedkit.report import write_report
from schedkit.report.contents import contents_of
from schedkit.system.atomic import InUse, in_use_text, near_name

PAGES = (".html", ".htm")


def is_page(path: Path) -> bool:
    return path.suffix.lower() in PAGES


def read_instance_file(file: Path) -> Problem:
    """Tells the account of its links."""
    problem = schedkit.read(file)
    for line in sources_of(problem):
        tell(line)
    return problem


def read_before_writing(
    file: Path, outputs: Sequence[Path], item: type, other: Path | None = None
) -> Problem:
    """The instance, if the outputs can be written and harm neither it, its links nor `other`."""
    also = PAGES if item is Result else ()
    for output in outputs:
        files.check_output(output, [file, *([other] if other else [])], item, also)
    problem = read_instance_file(file)
    for output in outputs if linked_files(problem) else ():
        files.check_output(output, linked_files(problem), item, also)
    return problem


def write_all(problem: Problem, result: Result, paths: Sequence[Path]) -> dict[Path, list[Fault]]:
    """The faults by where it went: a near name if in use. None costs the user the others."""
    faults: dict[Path, list[Fault]] = {}
    # Pages go last: they run a plugin's charts, and can be made again from any of the others.
    for path in sorted(dict.fromkeys(paths), key=is_page):
        try:
            try:
                _write(problem, result, path)
            except InUse:
                _write(problem, result, near := near_name(path))
                tell(in_use_text(path, near), "warning")
                path = near
            faults[path] = []
        except InputError as error:
            faults[path] = list(error.faults)
    return faults


def _write(problem: Problem, result: Result, path: Path) -> None:
    if is_page(path):
        write_report(problem, result, path)
    else:
        files.write(result, path)


def present(
    problem: Problem, result: Result, *, as_json: bool, all_rows: bool, with_plan: bool = True
) -> None:
    if as_json:
        emit(files.to_json(result))
        return
    from schedkit.report.terminal import show_result

    with working():
        contents = contents_of(problem, result, strict=debugging.get())
    with showing():
        show_result(console(), contents, all_rows=all_rows, with_plan=with_plan)
