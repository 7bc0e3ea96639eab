"""A worker's side of a run: its copy of the board, and what it says to the parent."""

import queue
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from schedkit.core.board import Board, Checked
from schedkit.core.charts import Lines, Table
from schedkit.core.errors import InputError
from schedkit.core.evaluation import WORST, Rank

Work = Callable[[Board, int], None]
Message = tuple[str, tuple[Any, ...]]
"""A method of the parent's board, or one of the words below, and its arguments."""

STARTED, COMPILING, BEST = "started", "compiling", "best"
REFUSED, FAILED, DONE = "refused", "failed", "done"
_SECONDS_BETWEEN_COUNTS = 0.02


class News(NamedTuple):
    """What the parent tells every worker whenever it changes."""

    rank: Rank
    bound: float
    refuted_at: float
    stop: bool


class RemoteBoard(Board):
    """Passes on what it learns. `hear` takes what the parent sends, in any thread."""

    def __init__(self, send: Callable[[Message], None], news: News) -> None:
        super().__init__()
        self._send, self._news = send, news
        self._answers: queue.SimpleQueue[Checked | None] = queue.SimpleQueue()
        self._lock = threading.RLock()
        self._unreported, self._next_count = 0, 0.0
        self._sync()

    def serve(self, work: Work, worker: int) -> None:
        self.send(STARTED)
        try:
            work(self, worker)
        except InputError as error:
            self.send(REFUSED, *error.faults)
        except Exception:
            self.send(FAILED, traceback.format_exc())

    def hear(self, heard: News | Checked | None) -> None:
        if isinstance(heard, News):
            self._news = heard
        else:
            self._answers.put(heard)

    def send(self, method: str, *arguments: object) -> None:
        with self._lock:
            if self._unreported:
                self._send(("spend", (self._unreported,)))
                self._unreported = 0
            self._send((method, arguments))

    def best(self) -> Checked | None:
        self._sync()
        if self.rank < self._held_rank():
            self.send(BEST)
            self._best = self._answers.get() or self._best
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

    def fall_back(self, reason: str) -> None:
        self.send("fall_back", reason)

    def spend(self, iterations: int) -> None:
        with self._lock:
            self._unreported += iterations
        if time.monotonic() >= self._next_count:
            self._next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
            self.send("spend", 0)

    def count(self, outcomes: Mapping[str, tuple[int, int]]) -> None:
        self.send("count", outcomes)

    def _held_rank(self) -> Rank:
        return WORST if self._best is None else self._best.evaluation.rank

    def _sync(self) -> None:
        news, held = self._news, self._held_rank()
        self.rank = min(news.rank, held)
        self.polished = self.polished and held <= news.rank
        self.bound = max(self.bound, news.bound)
        self.refuted_at = min(self.refuted_at, news.refuted_at)
        self.interrupted = news.stop
