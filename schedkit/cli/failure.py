"""Exit codes, and what the user sees in place of a traceback."""

import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from schedkit.cli.streams import tell
from schedkit.core.errors import InputError, condensed
from schedkit.engine.workers import WorkerError

OK, NO_PLAN, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

debugging = ContextVar("debugging", default=False)
"""Whether `--debug` was given, before or after the command's name."""

_FRAME = re.compile(r'^  File "(.+)", line (\d+), in (.+)$', re.MULTILINE)


@contextmanager
def guarded() -> Iterator[None]:
    """Turn every exception into a message and an exit code. `main` wraps all commands in it."""
    token = debugging.set(False)
    try:
        yield
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
    except InputError as error:
        tell_faults(error)
        raise SystemExit(BAD_INPUT) from None
    except Exception as error:
        _tell_crash(error)
        raise SystemExit(BAD_INPUT) from None
    finally:
        debugging.reset(token)


def tell_faults(error: InputError) -> None:
    for fault in condensed(error.faults):
        tell(str(fault), "error")


def _tell_crash(error: Exception) -> None:
    remote = isinstance(error, WorkerError)
    trace = str(error) if remote else "".join(traceback.format_exception(error))
    if debugging.get():
        for line in trace.splitlines():
            tell(line)
        return
    frames = list(_FRAME.finditer(trace))
    if not frames:
        tell(trace.strip(), "error")
    else:
        # Source lines are indented, so what follows the last frame unindented is the exception.
        rest = trace[frames[-1].end() :].splitlines()
        tell(" ".join(line for line in rest if line and not line.startswith("  ")), "error")
        tell("  raised in {2} ({0}, line {1})".format(*frames[-1].groups()))
    tell("This looks like a fault in a plugin or in schedkit. Add --debug for the traceback.")
