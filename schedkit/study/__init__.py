"""Comparative studies: instances × algorithms × seeds, stored run by run and reported."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from schedkit.core.errors import InputWarning

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["report", "run", "tune"]


def run(
    study: str | PathLike[str] | Mapping[str, Any],
    directory: str | PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """Do the runs that `directory` lacks, write its report, and return one row per run.

    `study` is the path of a study file, or a mapping with the same keys, whose `instances` may
    also be Problem objects. Without a `directory` nothing is kept. Runs go to `workers` local
    processes (by default the usable cores) or to the Dask cluster at `scheduler`.
    `progress(done, total)` is called at the start and after every run.

    Raises InputError, before any run starts, for a faulty study.
    """
    from tempfile import TemporaryDirectory

    from schedkit.study.conduct import Conductor
    from schedkit.study.grid import lay_out

    grid = lay_out(study)
    with ExitStack() as cleanup:
        folder = cleanup.enter_context(TemporaryDirectory()) if directory is None else directory
        with Conductor(Path(folder), _caller(progress), workers, scheduler, retry_failed) as held:
            results = held.conduct(grid)
    return results.frame() if directory is None else report(directory)


def tune(
    study: str | PathLike[str] | Mapping[str, Any],
    directory: str | PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Search the settings of the study's one algorithm, and return the best.

    The report in `directory` compares them with the defaults on instances that were held out.
    """
    from schedkit.study.conduct import Conductor
    from schedkit.study.grid import Design
    from schedkit.study.tuning import Tuner

    tuner = Tuner(Design(study))
    with Conductor(Path(directory), _caller(None), workers, scheduler) as held:
        settings = tuner.tune(held, lambda _: None)
    report(directory)
    return settings


def report(directory: str | PathLike[str]) -> pd.DataFrame:
    """Redraw a study's tables and report from its stored runs, and return one row per run."""
    from schedkit.study.publish import publish

    return publish(Path(directory)).results.frame()


def _caller(progress: Callable[[int, int], None] | None) -> Any:
    from schedkit.study.conduct import Watcher
    from schedkit.study.results import Results

    class Caller(Watcher):
        def advanced(self, results: Results) -> None:
            if progress is not None:
                progress(results.done, results.total)

        def waiting(self, reason: str) -> None:
            logging.getLogger(__name__).warning(reason)

        def doubt(self, message: str) -> None:
            warnings.warn(message, InputWarning, stacklevel=1)

    return Caller()
