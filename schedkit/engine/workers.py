"""Runs an algorithm in workers, while the parent keeps the best plan and the clock."""

import multiprocessing
import queue
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from schedkit.core.board import Board
from schedkit.core.clock import clock
from schedkit.core.errors import InputError
from schedkit.engine.hands import Forked, Hand, Inbox, Spawned, Threaded
from schedkit.engine.remote import (
    BEST,
    COMPILING,
    DONE,
    FAILED,
    REFUSED,
    STARTED,
    Message,
    News,
    Work,
)
from schedkit.system.processes import how_it_ended, is_portable

START_METHOD = "fork"
"""Where the system allows it. Otherwise, and if this is "spawn", workers start afresh."""

# How long workers get to hand in their last plan before they are killed.
_GRACE = 0.7
_POLL = 0.02
# If none has started after this long, or this share of the time, the parent does the work.
_LONGEST_START, _SHARE_TO_START = 60.0, 0.75


class WorkerError(RuntimeError):
    """An exception in a worker. The text is its traceback."""


class NoWorker(Exception):
    """None could be started. The text says why."""


def can_start_processes() -> bool:
    return not multiprocessing.current_process().daemon


def forks() -> bool:
    return START_METHOD == "fork" and not is_portable()


@contextmanager
def hired(count: int, as_threads: bool, modules: Sequence[str]) -> Iterator[list[Hand]]:
    """Fewer, or none, if processes cannot be had. Fresh ones begin by importing `modules`."""
    hands: list[Hand] = []
    with ExitStack() as cleanup:
        for _ in range(count):
            try:
                hand = Threaded() if as_threads else Forked() if forks() else Spawned(modules)
            except OSError:
                break
            hands.append(hand)
            cleanup.callback(hand.end)
        yield hands


class Supervisor:
    def __init__(self, board: Board, hands: Sequence[Hand]) -> None:
        self._board, self._hands = board, list(hands)
        self._inbox: Inbox = queue.SimpleQueue()
        self._started: set[Hand] = set()
        self._compiling: set[Hand] = set()
        self._mishaps: list[str] = []

    def run(self, work: Work, deadline: float) -> None:
        """Call `work(board, worker)` in each. Raises NoWorker if that began in none."""
        board, now = self._board, clock.now()
        patience = now + min(_LONGEST_START, _SHARE_TO_START * (deadline - now))
        told = self._start(work)
        try:
            while self._hands and clock.now() < (deadline + _GRACE if self._started else patience):
                self._serve_for_a_moment()
                if (news := self._news()) != told:
                    for hand in self._hands:
                        hand.tell(told := news)
                if board.should_stop():
                    if self._compiling or not self._started:
                        return
                    deadline = min(deadline, clock.now())
        finally:
            for hand in list(self._hands):
                self._dismiss(hand)
        if not self._started:
            raise NoWorker(next(iter(self._mishaps), "none was ready in time"))
        for mishap in self._mishaps:
            board.warn(f"A worker crashed ({mishap}); the best plan so far is kept.")

    def _start(self, work: Work) -> News:
        news = self._news()
        for worker, hand in enumerate(list(self._hands)):
            try:
                hand.start(work, worker, news)
            except (
                Exception
            ) as error:  # The system is out of processes, or a plugin cannot be sent.
                self._dismiss(hand)
                self._mishaps.append(f"{type(error).__name__}: {error}")
        for hand in self._hands:
            hand.listen(self._inbox)
        return news

    def _news(self) -> News:
        board = self._board
        return News(board.rank, board.bound, board.refuted_at, board.interrupted)

    def _serve_for_a_moment(self) -> None:
        try:
            self._serve(*self._inbox.get(timeout=_POLL))
            for _ in range(self._inbox.qsize()):
                self._serve(*self._inbox.get_nowait())
        except queue.Empty:
            pass

    def _serve(self, hand: Hand, message: Message | None) -> None:
        if hand not in self._hands:
            return
        method, arguments = message or (DONE, ())
        if method == DONE:
            code = self._dismiss(hand)
            self._mishaps += arguments if message else [how_it_ended(code)]
        elif method == STARTED:
            self._started.add(hand)
        elif method == BEST:
            hand.tell(self._board.best())
        elif method == COMPILING:
            self._set_compiling(hand, *arguments)
        elif method == REFUSED:
            raise InputError(*arguments)
        elif method == FAILED:
            raise WorkerError(*arguments)
        else:
            getattr(self._board, method)(*arguments)

    def _set_compiling(self, hand: Hand, now: bool) -> None:
        if now and hand not in self._compiling:
            self._compiling.add(hand)
            clock.pause()
        elif not now and hand in self._compiling:
            self._compiling.remove(hand)
            clock.resume()

    def _dismiss(self, hand: Hand) -> int:
        self._hands.remove(hand)
        self._set_compiling(hand, False)
        return hand.end()
