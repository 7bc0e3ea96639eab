"""The `schedkit` command."""

import gc
from collections.abc import Sequence

from schedkit.cli.failure import guarded
from schedkit.cli.streams import tolerate_any_encoding

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line. Always ends in SystemExit."""
    # Rows hold no cycles, and looking for some in a large instance takes half a second.
    gc.set_threshold(100_000)
    tolerate_any_encoding()
    with guarded():
        from schedkit.cli.app import app

        app(arguments, prog_name="schedkit")
