"""Starts the process for queries, and stops it at the limits on time and memory.

DuckDB's own limits miss some functions, and memory that it has not counted.
"""

import pickle
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from schedkit.core.errors import InputError
from schedkit.files.formats import limits
from schedkit.files.links.queries.messages import Answer, Load, Refusal, Run
from schedkit.system.processes import how_it_ended, kill_with_children, receive, send, start_python

MOST_SECONDS = 30
"""For all the queries of an instance together."""
MOST_MEMORY = 1_000_000_000
_START = "from schedkit.files.links.queries.database import serve; serve()"
_POLL_SECONDS = 0.01
_MARGIN = 0.9  # It goes on growing between two looks.
_JOIN_ADVICE = "; does a join lack its condition?"


class QueryProcess:
    def __init__(self) -> None:
        self._process = start_python(_START, environment={"OPENBLAS_NUM_THREADS": "1"})
        self._pipes = ThreadPoolExecutor(1)
        self._seconds_left = float(MOST_SECONDS)
        self.stopped = False

    def load(self, source: Load) -> None:
        """Does not wait for it."""
        self._pipes.submit(self._send, source)

    def run(self, request: Run) -> Answer | Refusal:
        began = time.monotonic()
        try:
            content = self._await(self._pipes.submit(self._ask, request), began)
        except InputError as error:
            self.close()
            return Refusal(str(error))
        self._seconds_left -= time.monotonic() - began
        answer: Answer | Refusal = pickle.loads(content)
        return answer

    def close(self) -> None:
        self.stopped = True
        kill_with_children(self._process)
        self._pipes.shutdown(cancel_futures=True)
        with suppress(OSError), self._process:  # Closes the pipes, and waits.
            pass

    def _send(self, request: Load | Run) -> None:
        assert self._process.stdin is not None
        send(self._process.stdin, pickle.dumps(request))

    def _ask(self, request: Run) -> bytes:
        assert self._process.stdout is not None
        self._send(request)
        return receive(self._process.stdout, limits.MOST_UNPACKED_BYTES)

    def _await(self, answer: Future[bytes], began: float) -> bytes:
        while True:
            try:
                return answer.result(_POLL_SECONDS)
            except TimeoutError:
                self._check_limits(began)
            except OverflowError:
                most = limits.MOST_UNPACKED_BYTES // 10**6
                raise InputError(f"the query gives more than the limit of {most} MB") from None
            except (OSError, EOFError):
                ending = how_it_ended(self._process.wait())
                raise InputError(f"the process that runs the query ended with {ending}") from None

    def _check_limits(self, began: float) -> None:
        import psutil

        if time.monotonic() - began > self._seconds_left:
            raise InputError(
                f"the query was stopped at the limit of {MOST_SECONDS} s{_JOIN_ADVICE}"
            )
        with suppress(psutil.Error):
            process = psutil.Process(self._process.pid)
            # On Windows, the interpreter is the child of a launcher.
            family = [process, *process.children()] if psutil.WINDOWS else [process]
            if sum(one.memory_info().rss for one in family) > _MARGIN * MOST_MEMORY:
                most = f"{MOST_MEMORY / 1e9:g} GB"
                raise InputError(f"the query was stopped at the limit of {most}{_JOIN_ADVICE}")
