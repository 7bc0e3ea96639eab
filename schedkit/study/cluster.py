"""Runs on a Dask cluster. Tasks carry all they need, so no disk is shared."""

import itertools
import queue
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from schedkit.core.errors import InputError
from schedkit.study.grid import Task
from schedkit.study.local import Finished
from schedkit.study.parcels import Parcel
from schedkit.study.runner import Runners, stored

_CONNECT_SECONDS = 10
_POLL_SECONDS = 1.0
# Enough to keep a thread busy between messages, without holding the study in the scheduler.
_TASKS_PER_THREAD = 3

_studies: dict[str, Runners] = {}
"""On a worker: the child processes of each study that uses it."""
_studies_lock = threading.Lock()


class ClusterPool:
    def __init__(
        self, parcels: tuple[Parcel, ...], address: str, wait: Callable[[str], None]
    ) -> None:
        self._parcels, self._address, self._wait = parcels, address, wait
        self._client, self._id = _connect(address), secrets.token_hex(8)
        self._running: dict[Any, Task] = {}
        self._numbers = itertools.count()

    def run(self, tasks: Sequence[Task]) -> Finished:
        client, address, running = self._client, self._address, self._running
        unsent, threads, counted = deque(tasks), -1, -_POLL_SECONDS
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while unsent or running:
            if time.monotonic() > counted + _POLL_SECONDS:
                before, threads, counted = threads, _threads(client, address), time.monotonic()
                if before and not threads:
                    self._wait(f"The cluster at {address} has no workers. Waiting for one.")
            while unsent and len(running) < _TASKS_PER_THREAD * threads:
                task, key = unsent.popleft(), f"schedkit-{self._id}{next(self._numbers):08x}"
                future = client.submit(
                    _run, self._id, _Sealed(self._parcels, task), key=key, pure=False
                )
                running[future] = task
                future.add_done_callback(ended.put)
            try:
                future = ended.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            task = running.pop(future)
            yield task.key, _outcome(future, task, address)

    def close(self) -> None:
        with suppress(Exception):  # Children left behind end by themselves when idle.
            if self._client.status == "running":
                self._client.cancel(list(self._running))
                self._client.run(_end_study, self._id, on_error="ignore", callback_timeout=5)
        with suppress(Exception):
            self._client.close(timeout=5)


class _Sealed:
    """Dask looks into tuples and dicts for tasks of its own, but not into this."""

    def __init__(self, parcels: tuple[Parcel, ...], task: Task) -> None:
        self.parcels, self.task = parcels, task


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: install schedkit with its extra `cluster`"
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _threads(client: Any, address: str) -> int:
    try:
        if client.status == "running":
            return int(sum(client.nthreads().values()))
    except (OSError, RuntimeError, AttributeError, CancelledError):
        pass
    raise _lost(address)


def _outcome(future: Any, task: Task, address: str) -> dict[str, Any]:
    from distributed import KilledWorker

    try:
        outcome: dict[str, Any] = future.result()
    except KilledWorker:
        return stored(task, {"error": "every worker that took this run died"}, 0.0, {})
    except CancelledError:
        raise _lost(address) from None
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"the cluster at {address} could not do a run ({type(error).__name__}: {error}); "
            "its scheduler and workers need the same schedkit, Dask and Python as this machine"
        ) from None
    return outcome


def _lost(address: str) -> InputError:
    return InputError(f"lost the scheduler at {address}; the same command resumes the study")


def _run(study_id: str, sealed: _Sealed) -> dict[str, Any]:
    with _studies_lock:
        runners = _studies.setdefault(study_id, Runners(sealed.parcels))
    return runners.run(sealed.task)


def _end_study(study_id: str) -> None:
    with _studies_lock:
        runners = _studies.pop(study_id, None)
    if runners is not None:
        runners.close()
