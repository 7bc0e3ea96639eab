"""Runs on this machine."""

from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from schedkit.study.grid import Task
from schedkit.study.parcels import Parcel
from schedkit.study.runner import Runners

Finished = Generator[tuple[str, dict[str, Any]], None, None]
"""Each run's key and what to store for it, in any order."""


def run_locally(tasks: Sequence[Task], parcels: tuple[Parcel, ...], workers: int) -> Finished:
    runners, threads = Runners(parcels), ThreadPoolExecutor(workers)
    try:
        keys = {threads.submit(runners.run, task): task.key for task in tasks}
        for future in as_completed(keys):
            yield keys.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        runners.close()
        threads.shutdown()
        runners.close()  # A child may have answered just as it was killed.
