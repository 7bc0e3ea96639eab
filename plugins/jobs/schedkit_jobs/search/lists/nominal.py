"""Simpler shops, on which the timing code makes estimates."""

import numpy as np

from schedkit.compiled import Ints
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import NONE, Data, add_lags


def nominal(shop: Shop) -> Data:
    """With no dates, stops, cleanings or frozen work, and all of a job's waits at its start.

    Machines never pause, but are slower to match.
    """
    data = shop.data
    operations, modes, machines = data.operations.copy(), data.modes.copy(), data.machines.copy()
    stretching, changeovers = (
        data.calendars["stretching"][modes["calendar"]],
        data.changeovers.copy(),
    )
    for name in ("hours", "pace", "setup_time"):
        modes[name] *= stretching
    modes["run_cost"] /= stretching
    for name in ("time", "unpriced"):
        changeovers[name] *= stretching.mean()
    operations[["release", "least_end", "late_rate", "first_share", "last_share"]] = 0
    operations["holder"][operations["holder"] >= len(operations)] = machines["leaver"] = NONE
    modes[["calendar", "is_cleaned"]] = 0
    inner, links = (
        np.flatnonzero(operations["is_last"] == 0),
        np.array(shop.links, int).reshape(-1, 2),
    )
    predecessors, successors = add_lags(
        operations,
        np.append(inner, data.jobs["last"][links[:, 0]] - 1),
        np.append(inner + 1, data.jobs["first"][links[:, 1]]),
    )
    operations["latest"] = operations["due"] = operations["deadline"] = np.inf
    machines[["ready", "mounted", "calendar", "first_stop", "last_stop"]] = 0
    return data._replace(
        operations=operations,
        predecessors=predecessors,
        successors=successors,
        modes=modes,
        machines=machines,
        changeovers=changeovers,
        fixed_holds=data.fixed_holds[:0],
        stops=data.stops[-1:],
        calendars=np.array([(np.inf, 1, 1, 1, 0, 1, 0, 1)], data.calendars.dtype),
        stretches=np.array([(0, np.inf, 0)], data.stretches.dtype),
        buckets=np.zeros(1, data.buckets.dtype),
        latest_floor=np.inf,
        least_makespan=0.0,
    )


def mirrored(shop: Shop) -> Data:
    """The `nominal` shop with time running backwards. Operations and jobs count from the last.

    Nothing blocks in it.
    """
    data, count = nominal(shop), len(shop.keys)
    old, modes, jobs = data.operations[::-1], data.modes, data.jobs[::-1].copy()
    jobs["first"], jobs["last"] = count - jobs["last"], count - jobs["first"]
    rows, lags = old.copy(), len(data.successors)
    for ours, theirs in (("predecessor", "successor"), ("successor", "predecessor")):
        rows[f"first_{ours}"] = lags - old[f"last_{theirs}"]
        rows[f"last_{ours}"] = lags - old[f"first_{theirs}"]
    rows["job"], rows["is_last"], rows["tied"] = len(jobs) - 1 - old["job"], 0, NONE
    rows["holder"], modes["blocks"] = NONE, 0
    rows["is_last"][jobs["last"] - 1] = 1
    rows["tied"][1:] = np.where(old["tied"][:-1] == NONE, NONE, np.arange(count - 1))
    # The wait after an operation now comes before it.
    inner = np.flatnonzero(rows["is_last"] == 0)
    for name, default in (("min_wait", 0.0), ("max_wait", np.inf)):
        by_kind = np.full(modes["kind"].max() + 2, default)
        by_kind[rows["kind"][inner]] = modes[name][rows["first_mode"][inner + 1]]
        modes[name] = by_kind[modes["kind"]]
    modes["row"], modes["column"] = modes["column"].copy(), modes["row"].copy()

    def turned(numbers: Ints) -> Ints:
        return np.ascontiguousarray(count - 1 - numbers[::-1])

    return data._replace(
        operations=rows,
        jobs=jobs,
        predecessors=turned(data.successors),
        successors=turned(data.predecessors),
    )
