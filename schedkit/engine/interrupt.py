"""Ctrl-C as a request to stop, so that the best plan is never lost to it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from schedkit.core.board import Board
from schedkit.core.clock import clock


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
    handler, usual = CtrlC(board), signal.getsignal(signal.SIGINT)
    ours = usual is signal.default_int_handler or isinstance(usual, CtrlC)
    if not ours or threading.current_thread() is not threading.main_thread():
        yield handler
        return
    signal.signal(signal.SIGINT, handler)
    if isinstance(usual, CtrlC) and usual.pressed:
        handler()
    try:
        yield handler
    finally:
        signal.signal(signal.SIGINT, usual)
