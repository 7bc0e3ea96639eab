"""Finds the runs that the first release stored, under keys that knew no editable source."""

from collections.abc import Mapping
from typing import Any

from schedkit.study.grid import Grid, Task
from schedkit.study.store import Slot, Store

# The defaults then, of the settings that tuning may have changed since.
_DEFAULTS: Mapping[str, Mapping[str, Any]] = {
    "anneal": {"hot": 1.0, "cold": 1.0, "length": 1.0},
    "tabu": {"candidates": None, "tenure": None, "wear": 1.0},
    "ga": {"population": 10, "mutations": 2, "local_search": 2000, "min_distance": 0.3},
    "cpsat": {"seconds": 0.12, "rows": 3.0},
}


def with_old_runs(grid: Grid, store: Store) -> Grid:
    """The grid with the keys of those runs in place of the ones that the store lacks."""
    earlier = store.earlier_manifest()
    places = {slot[:3]: slot.key for slot in earlier.runs} if earlier else {}
    tasks, old = {task.key: task for task in grid.tasks}, {}
    for slot in grid.manifest.runs:
        lacks = slot.key not in old and not store.holds(slot.key)
        if lacks and (key := _old_key(tasks[slot.key], slot, places.get(slot[:3]), store)):
            old[slot.key] = key
    runs = [slot._replace(key=old.get(slot.key, slot.key)) for slot in grid.manifest.runs]
    renamed = [task._replace(key=old.get(task.key, task.key)) for task in grid.tasks]
    return grid._replace(manifest=grid.manifest.model_copy(update={"runs": runs}), tasks=renamed)


def _old_key(task: Task, slot: Slot, listed: str | None, store: Store) -> str | None:
    given = {name: value for name, value in task.resolved.items() if name in task.settings}
    options = [task.resolved, {**_DEFAULTS.get(task.algorithm, task.resolved), **given}]
    # A label that the study did not choose spells out every setting that is no default.
    is_spelt = slot.algorithm.partition(" (")[0] == task.algorithm
    if listed and is_spelt and (record := store.record(listed)):
        options.append({**record.settings, **given})
    parcels = [source.parcel for source in task.sources]
    for key in dict.fromkeys(task.key_with(settings, parcels) for settings in options):
        if (record := store.record(key)) and record.is_of_first_release:
            return key
    return None
