"""Arguments and options that several commands share.

`plugin: PluginFiles = None` and `debug: Debug = False` act as they are parsed, so a command only
has to declare them.
"""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from schedkit.cli.failure import debugging
from schedkit.cli.streams import working
from schedkit.core.errors import InputError
from schedkit.core.registry import load_plugin


def _load_plugins(paths: list[Path] | None) -> list[Path] | None:
    with working():
        for path in paths or ():
            if not path.exists():
                raise InputError(f"{path}: no such file; --plugin takes the path of a Python file")
            load_plugin(path)
    return paths


def _note_debug(given: bool) -> bool:
    if given:
        debugging.set(True)
    return given


PluginFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE.py",
        callback=_load_plugins,
        help="Load a plugin that is not installed. May be repeated.",
    ),
]
Debug = Annotated[
    bool,
    typer.Option(
        "--debug",
        callback=_note_debug,
        is_eager=True,
        help="Show tracebacks, and check every move's delta against the plain checker.",
    ),
]
InstanceFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="The instance: a file, or a folder of CSV files.")
]
ResultFile = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A result, or a file that holds only a plan.")
]
ProblemName = Annotated[
    str, typer.Argument(metavar="PROBLEM", help="A problem that `schedkit plugins` lists.")
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="Seeds the random stream.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a setting; `schedkit plugins` lists them. May be repeated.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
AllRows = Annotated[bool, typer.Option("--all", help="Show long tables in full.")]


def settings_from(assignments: list[str] | None) -> dict[str, Any]:
    """Values stay text, for the settings' own types to read, unless they are lists."""
    settings: dict[str, Any] = {}
    for assignment in assignments or ():
        key, _, value = (part.strip() for part in assignment.partition("="))
        if not key or not value:
            raise InputError(f"--set takes KEY=VALUE, not {assignment!r}")
        try:
            settings[key.replace("-", "_")] = json.loads(value) if value[0] == "[" else value
        except (ValueError, RecursionError):
            raise InputError(f"--set {key}: write a list as JSON, such as [1, 2]") from None
    return settings
