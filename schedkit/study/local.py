"""Runs on this machine."""

from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from schedkit.study.grid import Task
from schedkit.study.parcels import Parcel
from schedkit.study.runner import Runners

Finished = Generator[tuple[str, dict[str, Any]], None, None]
"""Each run's key and what to store for it, in any order."""


class LocalPool:
    def __init__(self, parcels: tuple[Parcel, ...], workers: int) -> None:
        self._runners, self._threads = Runners(parcels), ThreadPoolExecutor(workers)

    def run(self, tasks: Sequence[Task]) -> Finished:
        keys = {self._threads.submit(self._runners.run, task): task.key for task in tasks}
        for future in as_completed(keys):
            yield keys.pop(future), future.result()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._runners.close()
        self._threads.shutdown()
        self._runners.close()  # A child may have answered just as it was killed.
