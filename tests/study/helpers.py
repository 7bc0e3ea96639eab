import csv
import time
from pathlib import Path

from schedkit.study.results import Results
from schedkit.study.store import Manifest, Record, Slot


def say(label, **settings):
    return {"algorithm": "say", "label": label, "settings": settings}


def rows_in(folder):
    with Path(folder, "runs.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def stored(folder):
    """The identity of each stored run's file, which changes if it is written again."""
    files = Path(folder, "store", "runs").glob("*.json")
    return {file.name: (file.stat().st_ino, file.stat().st_mtime_ns) for file in files}


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def results_of(costs, best_known=None):
    """From costs[instance][algorithm]: per seed a cost, None for no plan, or a trace.

    A trace is a list of (seconds, cost). The time limit is 10 s.
    """
    labels, records = list(next(iter(costs.values()))), {}
    for instance, cells in costs.items():
        for label, runs in cells.items():
            for seed, run in enumerate(runs, 1):
                trace = run if isinstance(run, list) else [(1, run)]
                records[Slot(instance, label, seed, f"{len(records):020x}")] = Record(
                    status="unknown" if run is None else "feasible",
                    cost=1 if run is None else trace[-1][1],
                    seconds=10,
                    trace=[{"seconds": seconds, "cost": cost} for seconds, cost in trace],
                    study={},
                )
    manifest = Manifest(
        name="Test",
        instances={
            name: {"problem": "guess", "hash": "0", "best_known": (best_known or {}).get(name)}
            for name in costs
        },
        algorithms=dict.fromkeys(labels, "say"),
        seeds=sorted({slot.seed for slot in records}),
        time_limit=10,
        iterations=None,
        target_gap=0.05,
        runs=list(records),
    )
    results = Results(manifest)
    for slot, record in records.items():
        results.add(slot.key, record)
    return results
