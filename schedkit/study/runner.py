"""Runs tasks in child processes, and turns a crash or a hang into a failed run.

The children are plain subprocesses, which even Dask's daemonic workers may start.
"""

import json
import pickle
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from tempfile import TemporaryDirectory
from typing import Any

from schedkit.core.errors import InputError
from schedkit.core.result import FORMAT
from schedkit.study import machine
from schedkit.study.child import IDLE_EXIT
from schedkit.study.grid import Task
from schedkit.study.parcels import Parcel
from schedkit.system.processes import how_it_ended, kill_with_children, start_python, was_killed

_START = "import pathlib; from schedkit.study.child import main; main(pathlib.Path(sys.argv[1]))"
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


class Runners:
    """As many child processes as there are threads calling `run`. Each serves many runs."""

    def __init__(self, parcels: tuple[Parcel, ...]) -> None:
        self._parcels = parcels
        self._idle: list[_Child] = []
        self._all: list[_Child] = []
        self._closed = False
        self._lock = threading.Lock()

    def run(self, task: Task) -> dict[str, Any]:
        """The run as it is to be stored."""
        for _ in range(2):
            began, child = time.monotonic(), self._borrow()
            answer = child.ask(task)
            with self._lock:
                if child.exit_code is None:
                    self._idle.append(child)
                else:
                    self._all.remove(child)
            # Neither need be the run's fault, unless the process had something to say.
            if answer.get("traceback") or not (
                was_killed(child.exit_code) or child.exit_code == IDLE_EXIT
            ):
                break
        if "unfit" in answer:
            raise InputError(
                f"a worker on {machine.hardware()['host']} cannot do this study: "
                f"{answer['unfit']}. Install the plugin there, or load it by its path."
            )
        facts = {"versions": machine.versions(), "hardware": machine.hardware()}
        return stored(task, answer, time.monotonic() - began, facts)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._all:
                child.kill()
            for child in self._idle:
                child.bury()
            self._idle.clear()

    def _borrow(self) -> "_Child":
        with self._lock:
            if self._closed:
                raise InputError("the study was stopped")
            while self._idle:
                child = self._idle.pop()
                if child.is_alive():
                    return child
                child.bury()
                self._all.remove(child)
            try:
                self._all.append(_Child(self._parcels))
            except OSError as error:
                raise InputError(f"cannot start a worker: {error.strerror}") from None
            return self._all[-1]


def stored(
    task: Task, answer: dict[str, Any], seconds: float, facts: dict[str, Any]
) -> dict[str, Any]:
    """A result file, with what the study adds to it."""
    result: dict[str, Any] = answer.get("result") or {
        "format": FORMAT,
        "problem": task.problem,
        "status": "failed",
        "algorithm": task.algorithm,
        "seed": task.seed,
        "seconds": round(seconds, 4),
        "settings": json.loads(json.dumps(task.settings, default=str)),
    }
    study = {
        "instance_hash": task.instance_hash,
        "time_limit": task.time_limit,
        "iteration_limit": task.iterations,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "cpu_seconds": answer.get("cpu_seconds"),
        "code": [source.digest for source in task.sources],
        "error": answer.get("error"),
        "traceback": answer.get("traceback"),
    }
    return result | {"study": study | facts}


class _Child:
    def __init__(self, parcels: tuple[Parcel, ...]) -> None:
        self._scratch = TemporaryDirectory(prefix="schedkit-", ignore_cleanup_errors=True)
        self._unsent = pickle.dumps(parcels)
        self.exit_code: int | None = None
        environment = _ONE_THREAD | {"PYTHONHASHSEED": "0"}
        self._process = start_python(_START, [self._scratch.name], environment, apart=True)

    def ask(self, task: Task) -> dict[str, Any]:
        tasks, answers = self._process.stdin, self._process.stdout
        assert tasks is not None
        assert answers is not None
        with suppress(OSError):
            tasks.write(self._unsent + pickle.dumps(task))
            tasks.flush()
        self._unsent = b""
        last_words = ""
        for line in answers:
            if line.startswith(b'{"') and line.endswith(b"}\n"):
                answer: dict[str, Any] = json.loads(line)
                return answer
            last_words += line.decode(errors="replace")
        self.bury()
        return {"error": self._cause(task, last_words), "traceback": last_words or None}

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        kill_with_children(self._process, apart=True)

    def bury(self) -> None:
        self.kill()
        with suppress(OSError), self._process:  # Closes the pipes.
            pass
        self.exit_code = self._process.wait()
        self._scratch.cleanup()

    def _cause(self, task: Task, last_words: str) -> str:
        if "Timeout (" in last_words:
            return f"hung, and was stopped after {task.patience:g} s"
        code = self.exit_code or 0
        return f"crashed{':' if code < 0 else ' with'} {how_it_ended(code)}"
