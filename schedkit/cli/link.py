"""`schedkit link`."""

from pathlib import Path
from typing import Annotated

import typer

from schedkit import files
from schedkit.cli.options import Debug, PluginFiles
from schedkit.cli.outputs import read_instance_file
from schedkit.cli.streams import tell, working
from schedkit.core.errors import InputError, condensed
from schedkit.core.problem import Problem
from schedkit.core.registry import registry
from schedkit.system.atomic import near_name, write_atomically
from schedkit.system.shell import quoted


def link(
    exports: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Workbooks, CSV files, or their folder.")
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE.toml", help="The instance to write.")
    ],
    problem: Annotated[
        str | None, typer.Option(metavar="NAME", help="[default: the one that fits best]")
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER=VALUE", help="Keep only these rows. May be repeated."),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of the CSV files, such as cp1250.")
    ] = None,
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Draft an instance that reads a plant's own exports."""
    from schedkit.files.drafting import draft_links

    if output.suffix.lower() != ".toml":
        raise InputError(f"{output}: the draft has comments, so the name must end in .toml")
    with working():
        drafted = draft_links(exports, output.parent, problem, _kept(where or []), encoding)
        files.check_output(output, drafted.inputs, Problem)
        _keep_old(output, drafted.text.encode())
        write_atomically(output, drafted.text.encode())
        about = (registry().plugin(drafted.problem).problem.__doc__ or "").partition("\n")[0]
        tell(f"Wrote {output} for {drafted.problem}. {about}")
        for line in drafted.found:
            tell(f"  {line}")
        _tell_all("Not used:", drafted.unused)
        _tell_all("To check:", drafted.doubts)
        _try_reading(output, is_certain=not drafted.doubts and not drafted.unused)


def _try_reading(draft: Path, is_certain: bool) -> None:
    try:
        read_instance_file(draft)
    except InputError as error:
        _tell_all("Still missing or wrong:", [str(fault) for fault in condensed(error.faults)])
        return
    verdict = "It can be read as it is. Next" if is_certain else "Settle the points above, and then"
    tell(f"{verdict}: schedkit solve {quoted(draft)} -o plan.html")


def _kept(assignments: list[str]) -> dict[str, list[str]]:
    kept: dict[str, list[str]] = {}
    for assignment in assignments:
        header, sign, value = (part.strip() for part in assignment.partition("="))
        if not header or not sign:
            raise InputError(f"--where takes HEADER=VALUE, not {assignment!r}")
        kept.setdefault(header, []).append(value)
    return kept


def _keep_old(output: Path, content: bytes) -> None:
    """It may hold the user's edits."""
    if output.is_file() and (old := output.read_bytes()) != content:
        write_atomically(kept := near_name(output), old)
        tell(f"Kept the earlier {output.name} as {kept}")


def _tell_all(title: str, lines: list[str]) -> None:
    for line in [title, *(f"  {line}" for line in lines)] if lines else ():
        tell(line)
