"""The `schedkit` command."""

import gc
import signal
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

        try:
            app(arguments, prog_name="schedkit")
        finally:
            if arguments is None:  # The process is ending, and Ctrl-C would spoil its exit code.
                try:
                    signal.signal(signal.SIGINT, signal.SIG_IGN)
                except KeyboardInterrupt:  # One was already on its way.
                    signal.signal(signal.SIGINT, signal.SIG_IGN)
