"""Does the runs that a study's folder lacks, storing each as it ends."""

from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from schedkit.core.errors import InputError
from schedkit.engine.options import check_budget
from schedkit.study.cluster import ClusterPool
from schedkit.study.first_release import with_old_runs
from schedkit.study.grid import Grid
from schedkit.study.local import LocalPool
from schedkit.study.results import Results
from schedkit.study.store import Store
from schedkit.system.processes import usable_cores


class Watcher:
    """Hears how a study is going."""

    def advanced(self, results: Results) -> None:
        """Called at the start and after every run."""

    def waiting(self, reason: str) -> None:
        """Called when the study has to wait for something."""

    def doubt(self, message: str) -> None:
        """Called with what the report will warn of too."""


class Conductor:
    """Holds a study's folder and its workers, for any number of grids."""

    def __init__(
        self,
        directory: Path,
        watcher: Watcher,
        workers: int | None = None,
        scheduler: str | None = None,
        retry_failed: bool = False,
    ) -> None:
        check_budget(None, None, 0, workers)
        if scheduler is not None and not scheduler.strip():
            raise InputError("the scheduler's address is empty")
        if scheduler is not None and workers is not None:
            raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
        self.store, self._watcher = Store(directory), watcher
        self._workers, self._scheduler, self._retry_failed = workers, scheduler, retry_failed
        self._cleanup = ExitStack()
        self._pool: LocalPool | ClusterPool | None = None

    def __enter__(self) -> Self:
        reason = f"Another study is running in {self.store.directory}. Waiting."
        self._cleanup.enter_context(self.store.locked(lambda: self._watcher.waiting(reason)))
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def conduct(self, grid: Grid) -> Results:
        """Make it the folder's study, and do its runs."""
        store, grid = self.store, with_old_runs(grid, self.store)
        store.begin(grid.manifest)
        try:
            results = self.do(grid, self._watcher)
        except BaseException:
            with suppress(InputError):
                Results.read(store, grid.manifest).write_csv(store.directory)
            raise
        if doubt := results.first_release_doubt():
            self._watcher.doubt(doubt)
        return results

    def do(self, grid: Grid, watcher: Watcher) -> Results:
        for instance in grid.instances:
            self.store.keep_instance(instance.digest, instance.problem)
        results = Results.read(self.store, grid.manifest, skip_failed=self._retry_failed)
        watcher.advanced(results)
        if tasks := [task for task in grid.tasks if task.key not in results.records]:
            for key, result in self._started(grid).run(tasks):
                results.add(key, self.store.save(key, result))
                watcher.advanced(results)
        return results

    def _started(self, grid: Grid) -> LocalPool | ClusterPool:
        if self._pool is None:
            if self._scheduler is None:
                self._pool = LocalPool(grid.parcels, self._workers or usable_cores())
            else:
                self._pool = ClusterPool(grid.parcels, self._scheduler, self._watcher.waiting)
            self._cleanup.callback(self._pool.close)
        return self._pool
