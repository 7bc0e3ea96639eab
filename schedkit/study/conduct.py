"""Does the runs that a study's folder lacks, storing each as it ends."""

from contextlib import closing, suppress
from pathlib import Path

from schedkit.core.errors import InputError
from schedkit.engine.options import check_budget
from schedkit.engine.solve import usable_cores
from schedkit.study.cluster import run_on_cluster
from schedkit.study.grid import Grid
from schedkit.study.local import run_locally
from schedkit.study.results import Results
from schedkit.study.store import Store


class Watcher:
    """Hears how a study is going."""

    def advanced(self, results: Results) -> None:
        """Called at the start and after every run."""

    def waiting(self, reason: str) -> None:
        """Called when the study has to wait for something."""


def conduct(
    grid: Grid,
    directory: Path,
    watcher: Watcher,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
) -> Results:
    check_budget(None, None, 0, workers)
    if scheduler is not None and not scheduler.strip():
        raise InputError("the scheduler's address is empty")
    if scheduler is not None and workers is not None:
        raise InputError("give workers or a scheduler, not both: a cluster has its own workers")
    store = Store(directory)
    with store.locked(
        lambda: watcher.waiting(f"Another study is running in {directory}. Waiting.")
    ):
        store.begin(grid.manifest)
        for instance in grid.instances:
            store.keep_instance(instance.digest, instance.problem)
        results = Results.read(store, grid.manifest, skip_failed=retry_failed)
        watcher.advanced(results)
        if tasks := [task for task in grid.tasks if task.key not in results.records]:
            if scheduler is None:
                runs = run_locally(tasks, grid.parcels, workers or usable_cores())
            else:
                runs = run_on_cluster(tasks, grid.parcels, scheduler, watcher.waiting)
            try:
                with closing(runs):
                    for key, result in runs:
                        results.add(key, store.save(key, result))
                        watcher.advanced(results)
            except BaseException:
                with suppress(InputError):
                    Results.read(store, grid.manifest).write_csv(directory)
                raise
    return results
