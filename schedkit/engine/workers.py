"""Runs an algorithm in child processes, while the parent keeps the best plan and the clock."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from schedkit.core.board import Board, Checked
from schedkit.core.charts import Lines, Table
from schedkit.core.clock import clock
from schedkit.core.errors import InputError
from schedkit.core.evaluation import WORST, Rank

Work = Callable[[Board, int], None]

# Forking shares the loaded kernels and starts in milliseconds, but is only safe on Linux.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
# How long workers get to hand in their last plan before they are killed.
_GRACE = 0.7
_POLL = 0.02
_STOP, _COST, _EXCESS, _BOUND, _REFUTED_AT, _ITERATIONS = range(6)


class WorkerError(RuntimeError):
    """An exception in a worker process. The text is its traceback."""


def can_start_processes() -> bool:
    return not multiprocessing.current_process().daemon


def supervise(work: Work, board: Board, workers: int, deadline: float) -> None:
    """Call `work(board, worker)` in each of `workers` processes, and leave none behind."""
    context: Any = multiprocessing.get_context(START_METHOD)
    shared = context.RawArray("d", _ITERATIONS + workers)
    _publish(board, shared)
    children: dict[Any, Any] = {}
    compiling: set[Any] = set()
    already_spent = board.iterations
    try:
        for worker in range(workers):
            ours, theirs = context.Pipe()
            arguments = (work, theirs, shared, worker, clock.lag)
            process = context.Process(target=_child, args=arguments, daemon=True)
            with warnings.catch_warnings():
                # The threads that Python warns of are idle pools, which the child never uses.
                warnings.simplefilter("ignore", DeprecationWarning)
                process.start()
            children[ours] = process
            theirs.close()
        while children and clock.now() < deadline + _GRACE:
            for pipe in wait(list(children), _POLL):
                if not _serve(pipe, board, compiling):
                    _bury(children.pop(pipe), pipe, board, compiling)
            board.iterations = already_spent + int(sum(shared[_ITERATIONS:]))
            _publish(board, shared)
            if board.should_stop():
                if compiling:
                    break
                deadline = min(deadline, clock.now())
    finally:
        for pipe, process in children.items():
            process.kill()
            _bury(process, pipe, None, compiling)


def _publish(board: Board, shared: Any) -> None:
    # The cost goes first, so that a reader never pairs "feasible" with an infeasible plan's cost.
    shared[_COST], shared[_EXCESS] = board.rank.cost, board.rank.excess
    shared[_BOUND], shared[_STOP] = board.bound, board.interrupted
    shared[_REFUTED_AT] = board.refuted_at


def _serve(pipe: Any, board: Board, compiling: set[Any]) -> bool:
    """Answer one message. False once the worker is gone."""
    try:
        method, arguments = pipe.recv()
        if method == "best":
            pipe.send(board.best())
            return True
    except (EOFError, OSError):
        return False
    if method == "fail":
        raise WorkerError(*arguments)
    if method == "refuse":
        raise InputError(*arguments)
    if method == "compiling":
        _set_compiling(pipe, arguments[0], compiling)
    else:
        getattr(board, method)(*arguments)
    return True


def _set_compiling(pipe: Any, now: bool, compiling: set[Any]) -> None:
    if now and pipe not in compiling:
        compiling.add(pipe)
        clock.pause()
    elif not now and pipe in compiling:
        compiling.remove(pipe)
        clock.resume()


def _bury(process: Any, pipe: Any, board: Board | None, compiling: set[Any]) -> None:
    _set_compiling(pipe, False, compiling)
    process.join()
    pipe.close()
    if board is not None and process.exitcode:
        board.warn(
            f"A worker crashed (exit code {process.exitcode}); the best plan so far is kept."
        )


def _child(work: Work, pipe: Any, shared: Any, worker: int, lag: float) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # A collection would copy every page that a fork shares with its parent.
    # Native solvers print to standard output, which may be carrying the result.
    with suppress(OSError):
        os.dup2(2, 1)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    clock.reset(lag)
    board = _RemoteBoard(pipe, shared, worker)
    try:
        with clock.watched(lambda paused: board.send("compiling", paused)):
            work(board, worker)
    except InputError as error:
        board.send("refuse", *error.faults)
    except Exception:
        board.send("fail", traceback.format_exc())
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
    os._exit(0)  # Waiting for a solver's threads could outlast the time limit.


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


class _RemoteBoard(Board):
    """A worker's copy of the board, which passes on what it learns."""

    def __init__(self, pipe: Any, shared: Any, worker: int) -> None:
        super().__init__()
        self._pipe, self._shared, self._worker = pipe, shared, worker
        self._lock = threading.RLock()
        self._sync()

    def send(self, method: str, *arguments: object) -> None:
        with self._lock:
            self._pipe.send((method, arguments))

    def best(self) -> Checked | None:
        self._sync()
        if self.rank < self._held_rank():
            with self._lock:
                self.send("best")
                self._best = self._pipe.recv()
            self.rank = self._held_rank()
        return self._best

    def should_stop(self) -> bool:
        self._sync()
        return super().should_stop()

    def post(self, plan: Checked, polished: bool) -> bool:
        self._sync()
        kept = super().post(plan, polished)
        if kept:
            self.send("post", plan, polished)
        return kept

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            super().raise_bound(bound)
            self.send("raise_bound", bound)

    def refute(self, reason: str) -> None:
        super().refute(reason)
        self.send("refute", reason)

    def warn(self, message: str) -> None:
        self.send("warn", message)

    def note(self, detail: Table | Lines) -> None:
        self.send("note", detail)

    def record_temperatures(self, temperatures: tuple[float, float]) -> None:
        self.send("record_temperatures", temperatures)

    def spend(self, iterations: int) -> None:
        self._shared[_ITERATIONS + self._worker] += iterations

    def count(self, outcomes: Mapping[str, tuple[int, int]]) -> None:
        self.send("count", outcomes)

    def _held_rank(self) -> Rank:
        return WORST if self._best is None else self._best.evaluation.rank

    def _sync(self) -> None:
        shared = self._shared
        published, held = Rank(shared[_EXCESS], shared[_COST]), self._held_rank()
        self.rank = min(published, held)
        self.polished = self.polished and held <= published
        self.bound = max(self.bound, shared[_BOUND])
        self.refuted_at = min(self.refuted_at, shared[_REFUTED_AT])
        self.interrupted = bool(shared[_STOP])
