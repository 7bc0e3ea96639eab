"""`schedkit convert`, `template` and `generate`: the commands that write an instance."""

import json
from pathlib import Path
from typing import Annotated

import typer

import schedkit
from schedkit import files
from schedkit.cli.options import (
    Assignments,
    Debug,
    InstanceFile,
    PluginFiles,
    ProblemName,
    Seed,
    settings_from,
)
from schedkit.cli.outputs import read_before_writing
from schedkit.cli.streams import emit, tell, working
from schedkit.core.errors import InputError
from schedkit.core.problem import Problem
from schedkit.core.registry import registry
from schedkit.core.schema import tables_of
from schedkit.system.atomic import write_atomically

_WHERE = "The format follows the extension; a folder means CSV files."


def convert(
    file: InstanceFile,
    output: Annotated[Path, typer.Argument(metavar="OUTPUT", help=_WHERE)],
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Write an instance in another format."""
    with working():
        _write(read_before_writing(file, [output], Problem), output)


def generate(
    problem: ProblemName,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help=_WHERE)],
    seed: Seed = 1,
    assignments: Assignments = None,
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Write a random instance."""
    with working():
        files.check_output(output, [], Problem)
        _write(schedkit.generate(problem, seed=seed, settings=settings_from(assignments)), output)


def template(
    problem: ProblemName,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help=_WHERE)
    ] = None,
    schema: Annotated[
        bool, typer.Option("--schema", help="Give the JSON Schema instead; without -o, print it.")
    ] = False,
    plugin: PluginFiles = None,
    debug: Debug = False,
) -> None:
    """Write a small filled-in example to edit."""
    if schema:
        _give_schema(problem, output)
        return
    if output is None:
        raise InputError(f"say where to write the template, such as -o {problem}.xlsx")
    with working():
        chosen = registry().plugin(problem)
        if not chosen.offers("example"):
            raise InputError(f"the {problem} plugin has no example; --schema describes its files")
        files.check_output(output, [], Problem)
        files.write_template(chosen.example(), output)
    tell(f"Wrote {output}")


def _give_schema(problem: str, output: Path | None) -> None:
    with working():
        text = json.dumps(files.json_schema(problem), indent=2) + "\n"
    if output is None:
        emit(text)
    elif output.suffix.lower() != ".json":
        raise InputError(f"{output}: a schema is JSON, so the name must end in .json")
    else:
        write_atomically(output, text.encode())
        tell(f"Wrote {output}")


def _write(problem: Problem, output: Path) -> None:
    schedkit.write(problem, output)
    sizes = {table: len(getattr(problem, table)) for table in tables_of(type(problem))}
    content = "".join(f", {table} {rows:,}" for table, rows in sizes.items() if rows)
    tell(f"Wrote {output} ({problem.kind}{content})")
