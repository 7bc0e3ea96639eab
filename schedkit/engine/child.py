"""The life of a worker in a process of its own, forked or started afresh."""

import gc
import importlib
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NoReturn

from schedkit.core.clock import clock
from schedkit.engine.remote import COMPILING, DONE, Message, News, RemoteBoard, Work
from schedkit.system.processes import STOP_SIGNALS, private_pipes, receive, send

Dump = Callable[[Any], bytes]


def spawned(modules: list[str]) -> None:
    """Imports those while the parent gets the work ready."""
    import cloudpickle

    _leave_signals_to_the_parent()
    received, sent = private_pipes()
    for name in modules:
        with suppress(Exception):
            importlib.import_module(name)
    try:
        orders = pickle.loads(receive(received))
    except EOFError:
        return
    except Exception as error:
        send(sent, pickle.dumps((DONE, (f"{type(error).__name__}: {error}",))))
        return
    live(received, sent, cloudpickle.dumps, *orders)


def live(
    received: IO[bytes],
    sent: IO[bytes],
    dump: Dump,
    work: Work,
    worker: int,
    news: News,
    lag: float,
) -> NoReturn:
    """`lag` is how far the parent's clock is behind the system's."""

    def post(message: Message) -> None:
        send(sent, dump(message))

    _leave_signals_to_the_parent()
    gc.freeze()  # A collection would copy every page that a fork shares with its parent.
    with suppress(OSError):  # Solvers print to standard output, which may be carrying the result.
        os.dup2(2, 1)
    clock.reset(lag)
    board = RemoteBoard(post, news)
    threading.Thread(target=_listen, args=(received, board), daemon=True).start()
    with suppress(OSError), clock.watched(lambda paused: board.send(COMPILING, paused)):
        board.serve(work, worker)
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError, AttributeError):
                stream.flush()
        board.send(DONE)
    os._exit(0)  # Waiting for a solver's threads could outlast the time limit.


def _leave_signals_to_the_parent() -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def _listen(received: IO[bytes], board: RemoteBoard) -> None:
    try:
        while True:
            board.hear(pickle.loads(receive(received)))
    finally:
        os._exit(1)  # The parent is gone.
