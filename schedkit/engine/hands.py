"""The parent's hold on a worker: a forked process, a fresh one, or a thread."""

import multiprocessing
import os
import pickle
import queue
import threading
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Any

from schedkit.core.clock import clock
from schedkit.core.evaluation import WORST
from schedkit.engine import child
from schedkit.engine.remote import DONE, FAILED, Message, News, RemoteBoard, Work
from schedkit.system.processes import kill_with_children, receive, send, start_python

Inbox = queue.SimpleQueue[tuple["Hand", Message | None]]
"""What the workers say. None says that one is gone."""

_START = "from schedkit.engine.child import spawned; spawned(sys.argv[1:])"
_HANG_UP = b""


class Hand(ABC):
    @abstractmethod
    def start(self, work: Work, worker: int, news: News) -> None: ...

    @abstractmethod
    def listen(self, inbox: Inbox) -> None:
        """Once all have started: no thread may run while another worker is forked."""

    @abstractmethod
    def tell(self, message: object) -> None:
        """Never waits for the worker."""

    @abstractmethod
    def end(self) -> int:
        """Leave nothing behind. Returns the exit code."""


class _Process(Hand):
    """Threads do the reading and the writing, so that no worker can hold up the parent."""

    _to: IO[bytes]
    _from: IO[bytes]

    def __init__(self) -> None:
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._is_heard = False

    def listen(self, inbox: Inbox) -> None:
        self._is_heard = True
        threading.Thread(target=self._read, args=(inbox,), daemon=True).start()
        threading.Thread(target=self._write, daemon=True).start()

    def tell(self, message: object) -> None:
        self._outbox.put(pickle.dumps(message))

    def _hang_up(self) -> None:
        self._outbox.put(_HANG_UP)
        for pipe in () if self._is_heard else (self._to, self._from):
            pipe.close()

    def _read(self, inbox: Inbox) -> None:
        try:
            with self._from:
                while True:
                    inbox.put((self, pickle.loads(receive(self._from))))
        except (EOFError, OSError):
            inbox.put((self, None))
        except Exception as error:
            inbox.put((self, (FAILED, (f"A worker's answer cannot be read: {error!r}",))))

    def _write(self) -> None:
        with suppress(OSError), self._to:
            while content := self._outbox.get():
                send(self._to, content)


class Forked(_Process):
    """It shares the loaded kernels, and starts in milliseconds."""

    _process: Any = None

    def start(self, work: Work, worker: int, news: News) -> None:
        (received, self._to), (self._from, sent) = _pipe(), _pipe()

        def live(lag: float) -> None:
            self._to.close()  # Or it would never learn that the parent is gone.
            child.live(received, sent, pickle.dumps, work, worker, news, lag)

        process = multiprocessing.get_context("fork").Process(
            target=live, args=[clock.lag], daemon=True
        )
        self._process = process
        with received, sent, warnings.catch_warnings():
            # The threads that Python warns of are idle pools, which the child never uses.
            warnings.simplefilter("ignore", DeprecationWarning)
            process.start()

    def end(self) -> int:
        if self._process is None:
            return 0
        if self._process.pid is not None:
            self._process.kill()
            self._process.join()
        self._hang_up()
        return int(self._process.exitcode or 0)


class Spawned(_Process):
    """It is launched early, since an interpreter and its imports take about a second."""

    def __init__(self, modules: Sequence[str]) -> None:
        super().__init__()
        self._process = start_python(_START, modules)
        assert self._process.stdin and self._process.stdout
        self._to, self._from = self._process.stdin, self._process.stdout

    def start(self, work: Work, worker: int, news: News) -> None:
        self.tell((work, worker, news, clock.lag))

    def tell(self, message: object) -> None:
        import cloudpickle  # Which sends by value the classes of a script or a notebook.

        self._outbox.put(cloudpickle.dumps(message))

    def end(self) -> int:
        kill_with_children(self._process)
        self._hang_up()
        return self._process.wait()


class Threaded(Hand):
    """Compiled searches release the GIL. A thread cannot be killed, only told to stop."""

    _board: RemoteBoard | None = None

    def start(self, work: Work, worker: int, news: News) -> None:
        self._work, self._worker, self._news = work, worker, news

    def listen(self, inbox: Inbox) -> None:
        board = self._board = RemoteBoard(lambda message: inbox.put((self, message)), self._news)

        def live() -> None:
            try:
                board.serve(self._work, self._worker)
            finally:
                board.send(DONE)

        threading.Thread(target=live, daemon=True).start()

    def tell(self, message: Any) -> None:
        if self._board is not None:
            self._news = message if isinstance(message, News) else self._news
            self._board.hear(message)

    def end(self) -> int:
        if self._board is not None:
            self.tell(self._news._replace(rank=WORST, stop=True))
            self.tell(None)  # In case it waits for the best plan.
        return 0


def _pipe() -> tuple[IO[bytes], IO[bytes]]:
    reader, writer = os.pipe()
    return os.fdopen(reader, "rb"), os.fdopen(writer, "wb")
