"""The clock that budgets run on. It stands still while code is compiled for the first time."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Clock:
    def __init__(self) -> None:
        self.reset(0.0)

    def reset(self, lag: float) -> None:
        """Start over in a new process, `lag` seconds behind the system's clock."""
        self.lag = lag
        self._pauses = 0
        self._paused_at = 0.0
        self._watchers: list[Callable[[bool], None]] = []
        self._lock = threading.RLock()

    @property
    def paused(self) -> bool:
        return self._pauses > 0

    def now(self) -> float:
        return (self._paused_at if self.paused else time.monotonic()) - self.lag

    def pause(self) -> None:
        with self._lock:
            if not self.paused:
                self._paused_at = time.monotonic()
            self._pauses += 1
            if self._pauses == 1:
                self._tell()

    def resume(self) -> None:
        with self._lock:
            if self._pauses == 1:
                self.lag += time.monotonic() - self._paused_at
            self._pauses -= 1
            if not self.paused:
                self._tell()

    @contextmanager
    def watched(self, watcher: Callable[[bool], None]) -> Iterator[None]:
        """Call `watcher(paused)` whenever the clock stops or starts."""
        self._watchers.append(watcher)
        try:
            yield
        finally:
            self._watchers.remove(watcher)

    def _tell(self) -> None:
        for watcher in self._watchers:
            watcher(self.paused)


clock = Clock()
