"""Gathers the commands."""

from typing import Annotated

import typer

from schedkit.cli import study
from schedkit.cli.check import check, report
from schedkit.cli.instances import convert, generate, template
from schedkit.cli.link import link
from schedkit.cli.new_plugin import new_plugin
from schedkit.cli.options import Debug, PluginFiles
from schedkit.cli.plugins import plugins
from schedkit.cli.solve import solve

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 a feasible plan; 1 none; 2 bad input or usage; 130 interrupted.",
)


def _print_version(given: bool) -> None:
    if given:
        from importlib.metadata import version

        typer.echo(f"schedkit {version('schedkit')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    plugin: PluginFiles = None,
    debug: Debug = False,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Production scheduling and batch plant design.

    \b
    To begin:
      schedkit link EXPORTS... -o plant.toml
      schedkit solve plant.toml -o plan.xlsx -o plan.html

    \b
    Or from an example:
      schedkit template PROBLEM -o plant.xlsx
      schedkit solve plant.xlsx -o plan.xlsx -o plan.html
    """


for command in (solve, check, report, link, convert, template, generate, plugins):
    app.command()(command)
app.command("new-plugin")(new_plugin)
app.add_typer(study.app, name="study")
