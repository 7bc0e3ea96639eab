"""Ctrl-C as a request to stop, so that the best plan is never lost to it."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from schedkit.core.board import Board
from schedkit.core.clock import clock


@contextmanager
def interruptible(board: Board) -> Iterator[Callable[[], AbstractContextManager[None]]]:
    """Gives an inner block, which a second Ctrl-C, or one while compiling, ends at once."""
    may_cut = False

    def interrupt(*_: object) -> None:
        urgent = board.interrupted or clock.paused
        board.interrupted = True
        if urgent and may_cut:
            raise KeyboardInterrupt

    @contextmanager
    def cut_short() -> Iterator[None]:
        nonlocal may_cut
        may_cut = True
        try:
            yield
        except KeyboardInterrupt:
            board.interrupted = True
        finally:
            may_cut = False

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield cut_short
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
