"""Ctrl-C, SIGTERM and SIGHUP as a request to stop, so that the best plan is never lost to it."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from schedkit.core.board import Board
from schedkit.core.clock import clock
from schedkit.system.processes import STOP_SIGNALS

_DEFAULTS = (signal.default_int_handler, signal.SIG_DFL)


class CtrlC:
    """A handler that only notes a press, except inside `cuts_short`."""

    def __init__(self, board: Board | None = None) -> None:
        self.pressed = False
        self._board = board
        self._may_cut = False

    def __call__(self, *_: object) -> None:
        urgent = self.pressed or clock.paused
        self._note()
        if urgent and self._may_cut:
            self._may_cut = False  # Further presses would break the clean-up.
            raise KeyboardInterrupt

    @contextmanager
    def cuts_short(self) -> Iterator[None]:
        """A block that a second press, or one while compiling, ends at once."""
        try:
            self._may_cut = True
            yield
        except KeyboardInterrupt:
            self._note()
        finally:
            self._may_cut = False

    @contextmanager
    def waits(self) -> Iterator[None]:
        """A part of such a block that stops soon by itself, and has to clean up."""
        before, self._may_cut = self._may_cut, False
        try:
            yield
        finally:
            self._may_cut = before

    def _note(self) -> None:
        self.pressed = True
        if self._board is not None:
            self._board.interrupted = True


@contextmanager
def interruptible(board: Board | None = None) -> Iterator[CtrlC]:
    """Takes over from Python's handler or an outer block's, but not from the caller's own."""
    handler = CtrlC(board)
    with handled_by(handler) as replaced:
        if any(isinstance(usual, CtrlC) and usual.pressed for usual in replaced):
            handler()
        yield handler


@contextmanager
def handled_by(handler: Callable[[int, Any], object]) -> Iterator[list[Any]]:
    """Yields the handlers that it replaces. A signal that is ignored, as under nohup, stays so."""
    is_main = threading.current_thread() is threading.main_thread()
    usual = {number: signal.getsignal(number) for number in STOP_SIGNALS if is_main}
    ours = {n: own for n, own in usual.items() if own in _DEFAULTS or isinstance(own, CtrlC)}
    for number in ours:
        signal.signal(number, handler)
    try:
        yield list(ours.values())
    finally:
        for number, own in ours.items():
            signal.signal(number, own)
