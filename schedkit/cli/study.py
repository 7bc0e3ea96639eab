"""`schedkit study`."""

import typer

app = typer.Typer(help="Compare algorithms over instances and seeds.", no_args_is_help=True)
