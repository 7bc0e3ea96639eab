"""Child processes, on systems with and without fork."""

import math
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import IO, Any

STOP_SIGNALS = tuple(
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
)
"""Those by which a user, a terminal or a job's manager asks a program to stop."""

# Windows has no signals: these are taskkill, a kill from Python, and Ctrl-C.
_KILLED = (1, 15, 0xC000013A) if sys.platform == "win32" else (-1, -2, -9, -15)
_WINDOWS_FAULT = 0xC0000000
# First of all: a terminal sends Ctrl-C to the children too, and it is the parent's to handle.
_PRELUDE = "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "


def is_portable() -> bool:
    """Whether to do without fork and process groups. Forking is only safe on Linux."""
    return sys.platform != "linux" or os.environ.get("SCHEDKIT_NO_FORK", "0") not in ("", "0")


def start_python(
    code: str,
    arguments: Sequence[str] = (),
    environment: Mapping[str, str] = {},
    apart: bool = False,
) -> subprocess.Popen[bytes]:
    """A fresh interpreter with this one's modules in reach, and pipes for `private_pipes`.

    It never imports the user's script, as those of multiprocessing do. If `apart`, it leads a group
    of its own where there are such.
    """
    paths = os.pathsep.join(os.path.realpath(path) for path in sys.path)
    options: dict[str, Any] = {"start_new_session": apart and not is_portable()}
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    return subprocess.Popen(
        [sys.executable or "", "-P", "-c", _PRELUDE + code, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **environment, "PYTHONPATH": paths},
        **options,
    )


def private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In the child: takes the pipes off the standard streams, where solvers may print."""
    received, sent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    try:
        os.dup2(2, 1)
    except OSError:
        os.dup2(nothing, 1)
    return received, sent


def send(pipe: IO[bytes], content: bytes) -> None:
    pipe.write(len(content).to_bytes(8) + content)
    pipe.flush()


def receive(pipe: IO[bytes], most_bytes: float = math.inf) -> bytes:
    """Raises EOFError once the other side is gone, and OverflowError beyond `most_bytes`."""
    size = int.from_bytes(pipe.read(8))
    if size > most_bytes:
        raise OverflowError
    if not size or len(content := pipe.read(size)) < size:
        raise EOFError
    return content


def kill_with_children(process: subprocess.Popen[bytes], apart: bool = False) -> None:
    """Such as a solver that a plugin has started, or the interpreter behind Windows's launcher."""
    if process.returncode is not None:
        return
    if apart and not is_portable():
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
        return
    import psutil

    with suppress(psutil.Error):
        for child in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    with suppress(OSError):
        process.kill()


def was_killed(exit_code: int | None) -> bool:
    """Whether the process may have been ended from outside."""
    return exit_code in _KILLED


def how_it_ended(exit_code: int) -> str:
    if exit_code < 0:
        return f"{signal.strsignal(-exit_code)} (signal {-exit_code})"
    return f"exit code {exit_code:#x}" if exit_code >= _WINDOWS_FAULT else f"exit code {exit_code}"


def usable_cores() -> int:
    """Within this process's affinity, and its container's quota."""
    from loky import cpu_count

    return int(cpu_count())
