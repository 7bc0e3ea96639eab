"""The process in which runs take place: pickled tasks come in, and a line of JSON answers each.

Whatever else it writes on that pipe are its last words, the traceback of a crash or a hang.
"""

import faulthandler
import json
import multiprocessing
import os
import pickle
import queue
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from schedkit.core.clock import clock
from schedkit.core.errors import InputError
from schedkit.core.registry import load_plugin, registry
from schedkit.core.result import Progress, Result
from schedkit.engine.solve import solve
from schedkit.files import to_json
from schedkit.study.grid import Task
from schedkit.study.sources import package_digest
from schedkit.system.processes import private_pipes

IDLE_EXIT = 75
"""The exit code of a process that had no task for long, as when a cluster's client was killed."""

_IDLE_SECONDS = 300.0
_WARM_UP_SECONDS = 0.1
_MOST_WARM_UPS = 4
# This many new modules mean that a library was imported, which costs a noticeable time.
_LIBRARY = 25
# In a longer run an import matters less than doing the run again would.
_SHORT_RUN = 10.0


def main(scratch: Path) -> None:
    tasks, answers = private_pipes()
    faulthandler.enable(answers, all_threads=False)
    # `solve` then stays in this process, where warm-ups last and a crash cannot pass unnoticed.
    multiprocessing.current_process().daemon = True
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(tasks, inbox), daemon=True).start()
    parcels, worker = inbox.get(), _Worker(_Watchdog(answers))
    while True:
        try:
            task = inbox.get(timeout=_IDLE_SECONDS)
        except queue.Empty:
            os._exit(IDLE_EXIT)
        try:
            for number, parcel in enumerate(parcels):
                load_plugin(parcel.unpack(scratch / str(number)))
            parcels = ()
            items = registry().plugin(task.problem), registry().algorithm(task.algorithm)
            for item, source in zip(items, task.sources, strict=True):
                if source.editable and source.editable != worker.digest(item):
                    name = type(item).__name__
                    raise InputError(f"its source of {name} is not the study's, or was edited")
        except (InputError, OSError) as error:
            answer: dict[str, Any] = {"unfit": str(error)}
        else:
            answer = worker.answer(task)
        answers.write(json.dumps(answer).encode() + b"\n")
        answers.flush()


def _receive(tasks: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    try:
        while True:
            inbox.put(pickle.load(tasks))
    finally:
        os._exit(0)  # The parent is gone, and with it the point of any run.


class _Watchdog:
    """Ends the process when a run hangs. faulthandler's timer does so even without the GIL."""

    def __init__(self, last_words: IO[bytes]) -> None:
        self._last_words = last_words
        self._task: Task | None = None
        self._iterations = 0
        self._lock = threading.Lock()
        threading.Thread(target=self._excuse_work, daemon=True).start()

    @contextmanager
    def watching(self, task: Task) -> Iterator[Callable[[Progress], None]]:
        """Yields the `progress` callback for the run."""
        with self._lock:
            self._task = task
            self._wind_up()
        try:
            yield self._note
        finally:
            with self._lock:
                self._task = None
                faulthandler.cancel_dump_traceback_later()

    def _note(self, progress: Progress) -> None:
        if self._task is not None and self._task.time_limit is None:
            self._iterations = progress.iterations

    def _wind_up(self) -> None:
        if self._task is not None:
            faulthandler.dump_traceback_later(self._task.patience, exit=True, file=self._last_words)

    def _excuse_work(self) -> None:
        """Compiling and importing are no hang, nor is counting down an iteration budget."""
        seen = (0, 0)
        while True:
            time.sleep(0.2)
            before, seen = seen, (len(sys.modules), self._iterations)
            if clock.paused or seen != before:
                with self._lock:
                    self._wind_up()


class _Worker:
    def __init__(self, watchdog: _Watchdog) -> None:
        self._watchdog = watchdog
        self._warm: set[str] = set()
        self._digests: dict[str, str | None] = {}

    def digest(self, item: object) -> str | None:
        """As its package was when this process first used it."""
        package = type(item).__module__.partition(".")[0]
        if package not in self._digests:
            self._digests[package] = package_digest(item)
        return self._digests[package]

    def answer(self, task: Task) -> dict[str, Any]:
        self._warm_up(task)
        try:
            result, cpu_seconds, imported = self._solve(task)
            if imported and result.seconds < _SHORT_RUN:
                result, cpu_seconds, _ = self._solve(task)
            text = to_json(result.model_copy(update={"details": ()}))
            return {"result": json.loads(text), "cpu_seconds": round(cpu_seconds, 4)}
        except (Exception, SystemExit) as error:
            headline = " ".join(f"{type(error).__name__}: {error}".split())
            return {"error": headline, "traceback": traceback.format_exc()}

    def _warm_up(self, task: Task) -> None:
        """Brief runs that are thrown away, until one has nothing left to import."""
        choices = {k: v for k, v in task.resolved.items() if type(v) not in (int, float)}
        what = json.dumps([task.problem, task.algorithm, choices])
        if what not in self._warm:
            self._warm.add(what)
            seconds = min(task.time_limit or _WARM_UP_SECONDS, _WARM_UP_SECONDS)
            with suppress(Exception, SystemExit):  # The real run will tell.
                for _ in range(_MOST_WARM_UPS):
                    if not self._solve(task._replace(time_limit=seconds))[2]:
                        break

    def _solve(self, task: Task) -> tuple[Result, float, bool]:
        """The result, its processor time, and whether a library was imported on the run's clock."""
        with self._watchdog.watching(task) as progress:
            # Built anew, so that no run finds what a plugin worked out for the one before.
            problem = registry().plugin(task.problem).problem.model_validate_json(task.instance)
            modules, used = len(sys.modules), _cpu_seconds()
            result = solve(
                problem,
                task.algorithm,
                time_limit=task.time_limit,
                iterations=task.iterations,
                seed=task.seed,
                workers=1,
                settings=task.settings,
                progress=progress,
            )
        return result, _cpu_seconds() - used, len(sys.modules) - modules >= _LIBRARY


def _cpu_seconds() -> float:
    """With those of any solver that a plugin has started and waited for."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
