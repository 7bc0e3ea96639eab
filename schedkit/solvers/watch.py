"""Runs a native solver in a thread, so that this one can stop it."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from schedkit.core.errors import SolverError
from schedkit.core.run import Run

T = TypeVar("T")


def watched(run: Run[Any, Any], name: str, solve: Callable[[], T], stop: Callable[[], None]) -> T:
    outcome: list[Any] = []

    def call() -> None:
        try:
            outcome.append(solve())
        except Exception as error:
            outcome.append(error)

    thread = threading.Thread(target=call, daemon=True)
    thread.start()
    try:
        while thread.is_alive():
            thread.join(0.02)
            if run.done:
                stop()  # Again and again: a stop sent before the solve starts is lost.
    finally:
        stop()
    if isinstance(outcome[0], Exception):
        raise failure(name, outcome[0]) from outcome[0]
    answer: T = outcome[0]
    return answer


def failure(name: str, error: Exception) -> SolverError:
    # MathOpt trips over its own error handling, and leaves the real message in the context.
    masked = isinstance(error, AttributeError) and error.__context__ is not None
    return SolverError(f"{name} failed: {error.__context__ if masked else error}.")
