"""Whole numbers for CP-SAT: times in ticks, and calendars up to some time."""

import math
from typing import Any, NamedTuple

import numpy as np

from schedkit_jobs.arrays import each_way
from schedkit_jobs.plant import Plant

_TICKS = (1, 2, 4, 10, 20, 60, 100, 300, 600, 1000, 3600)
_TICKS_PER_STEP = 100


class Grid(NamedTuple):
    ticks: float
    """In an hour."""
    is_exact: bool
    known: float
    """Pauses and stops after this time are left out, which only allows more."""
    top: float
    """No step need end later."""

    def of(self, hours: float) -> int:
        return round(min(hours, 4 * self.top) * self.ticks)


def grid_for(plant: Plant, last_end: float) -> Grid:
    """`last_end` is that of a good plan."""
    tables, steps, ways = plant.tables, plant.tables.steps, plant.tables.ways
    hours = np.array(
        [way["hours"] + way["pace"] * steps["quantity"] for way in each_way(steps, ways)]
    )
    columns = [
        (steps, "release latest"),
        (ways, "setup_time min_wait max_wait"),
        (tables.orders, "due deadline"),
        (tables.machines, "ready mounted"),
        (tables.stretches, "opens closes lag"),
        (tables.stops, "start end"),
        (tables.changes, "time"),
        (tables.fixed_holds, "start end"),
    ]
    limits = [plant.problem.horizon or 0.0, tables.least_makespan]
    times = np.concatenate(
        [hours.ravel(), limits, *(rows[name] for rows, names in columns for name in names.split())]
    )
    times = times[np.isfinite(times)]
    exact = next(
        (ticks for ticks in _TICKS if np.abs(times * ticks - np.round(times * ticks)).max() < 1e-7),
        None,
    )
    ticks = exact or 10.0 ** math.ceil(math.log10(_TICKS_PER_STEP / np.median(plant.shortest)))
    if plant.problem.horizon:
        return Grid(ticks, bool(exact), math.inf, plant.problem.horizon)
    known = min(1.5 * last_end, plant.reach) if plant.has_calendars else math.inf
    opens = max(
        known if plant.has_calendars else 0.0,
        plant.until,
        steps["release"].max(),
        tables.fixed_holds["end"].max(initial=0.0),
        tables.machines["mounted"].max(),
    )
    longest_gap = (
        ways["setup_time"].max() + tables.changes["time"].max(initial=0.0) + ways["min_wait"].max()
    )
    return Grid(
        ticks,
        bool(exact),
        known,
        float(opens + hours.max(axis=0).sum() + len(steps) * longest_gap + 1),
    )


def calendar_of(plant: Plant, grid: Grid, machine: int) -> tuple[Any, Any, float]:
    """Its stretches, the last of which never closes; its stops; and until when they are true."""
    own = plant.tables.machines[machine]
    stretches = plant.tables.stretches[own["first_stretch"] : own["last_stretch"]]
    stretches = stretches[stretches["opens"] <= grid.known].copy()
    true_until = min(stretches["closes"][-1], grid.known)
    stretches["closes"][-1] = math.inf
    stops = plant.tables.stops[own["first_stop"] : own["last_stop"]]
    return stretches, stops[stops["end"] <= true_until - stretches["lag"][-1]], true_until
