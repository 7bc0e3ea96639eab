"""Standard output and standard error, whatever they are connected to."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import IO, TYPE_CHECKING, Any

from schedkit.core.errors import InputError, InputWarning

if TYPE_CHECKING:
    from rich.console import Console

_STYLES = {"error": "bold red", "warning": "bold yellow"}
# A file or a pipe has no edge, but tables and charts still need a width.
_WIDTH_OFF_TERMINAL = 120


def tolerate_any_encoding() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def console(stderr: bool = False) -> Console:
    """A console that takes text literally, and falls silent when its reader has gone."""
    from rich.console import Console

    class Patient(Console):
        def on_broken_pipe(self) -> None:
            self.quiet = True
            _discard(self.file)

    made = Patient(stderr=stderr, markup=False, emoji=False, highlight=False)
    if made.width < 1 or not (made.is_terminal or "COLUMNS" in os.environ):
        made.width = _WIDTH_OFF_TERMINAL
    return made


def tell(message: str, kind: str = "") -> None:
    """One line on standard error. `kind` is "error", "warning" or nothing."""
    from rich.text import Text

    from schedkit.report.text import printable

    errors = console(stderr=True)
    prefix = (f"{kind}: ", _STYLES[kind]) if kind else ""
    with suppress(OSError):
        errors.print(Text.assemble(prefix, printable(message, errors.encoding)), soft_wrap=True)


def emit(document: str | bytes) -> None:
    """A JSON document on standard output, in UTF-8 whatever the locale."""
    content = document.encode() if isinstance(document, str) else document
    with showing():
        if sys.stdout is not None:
            sys.stdout.flush()
            sys.stdout.buffer.write(content.rstrip(b"\n") + b"\n")
            sys.stdout.buffer.flush()


@contextmanager
def showing() -> Iterator[None]:
    """Around writes to standard output: a closed pipe is no error, but a full disk is one."""
    try:
        yield
    except OSError as error:
        _discard(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write to standard output: {error.strerror}") from None


@contextmanager
def working() -> Iterator[list[str]]:
    """Around all that runs a plugin's code. Yields the InputWarnings, which are also told.

    Whatever a plugin or a native solver prints meanwhile goes to standard error.
    """
    told: list[str] = []
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *more: Any, **named: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *more, **named)
        elif str(message) not in told:
            told.append(str(message))
            tell(str(message), "warning")

    with warnings.catch_warnings(), _descriptor_diverted(), redirect_stdout(sys.stderr):
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield told


@contextmanager
def _descriptor_diverted() -> Iterator[None]:
    with ExitStack() as undo:
        with suppress(OSError):
            kept = os.dup(1)
            undo.callback(os.close, kept)
            undo.callback(os.dup2, kept, 1)
            os.dup2(2, 1)
        yield


def _discard(stream: IO[str]) -> None:
    """Point a stream at nothing, or the interpreter's last flush would fail on it again."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), stream.fileno())
