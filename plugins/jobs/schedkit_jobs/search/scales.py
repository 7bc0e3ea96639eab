"""The sizes of things in an instance, from which temperatures and penalties follow."""

import functools
from typing import NamedTuple

import numpy as np

from schedkit.compiled import Floats, Ints
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import NOISE, NONE
from schedkit_jobs.lookups import run_cost, setups

_PAIRS = 4000


class Scales(NamedTuple):
    """Search scales. Those of an instance with no operations are arbitrary."""

    hours: float = 1.0
    """Of a typical operation."""
    span: float = 1.0
    """The same on the clock."""
    hour_price: float = 1.0
    """What it costs to put off a typical order by an hour, once it is late."""
    setup_effort: float = 0.0
    """The cost of a typical set-up, with its hours at that price."""
    move: float = 1.0
    """What a typical move changes."""
    cleaning_effort: float = 0.0
    """As `setup_effort`, for a cleaning. It is above 0 wherever a machine is cleaned."""


@functools.lru_cache(maxsize=1)
def scales_of(shop: Shop) -> Scales:
    data, operations = shop.data, shop.data.operations
    if not len(operations):
        return Scales()
    modes = data.modes[: -len(data.machines)]
    hours = float(np.mean(shop.shortest))
    hours = hours if hours > NOISE else 1.0
    span = hours * float(np.mean(data.calendars["stretching"][modes["calendar"]]))
    spread = max(shop.mean(run_cost) - np.mean(shop.least(run_cost)), 0.0)
    price = float(operations["late_rate"].sum()) / len(data.jobs)
    price += data.makespan_rate / len(np.unique(modes["machine"])) ** 0.5
    setup_time, setup_cost = _typical_setup(shop)
    move = float(setup_cost + spread + price * (setup_time + span)) or 1.0
    price = price or 0.1 * move / (span + setup_time)
    times, costs, _, _ = setups(data, NONE, np.flatnonzero(modes["is_cleaned"]))
    cleaning = max(float(np.mean(costs + price * times)), 1e-3 * move) if len(costs) else 0.0
    return Scales(hours, span, price, setup_cost + price * setup_time, move, cleaning)


@functools.lru_cache(maxsize=1)
def bottlenecks(shop: Shop) -> Ints:
    """By job, the first of its operations on whose machines set-ups and cleanings weigh most."""
    data, scales = shop.data, scales_of(shop)
    if not shop.keys:
        return np.zeros(0, np.int64)
    (machines, times, costs), count = _some_setups(shop), len(data.machines)
    sums = np.bincount(machines, costs + scales.hour_price * times, count)
    efforts = sums / np.maximum(np.bincount(machines, minlength=count), 1)
    hourly = scales.cleaning_effort / data.machines["clean_every"]
    weights = shop.least(lambda own, mode: efforts[mode["machine"]] + own * hourly[mode["machine"]])
    steps: Ints = np.lexsort((-weights, data.operations["job"]))[data.jobs["first"]]
    return steps


def _typical_setup(shop: Shop) -> tuple[float, float]:
    """Hours and cost. A few prohibitive ones do not count."""
    _, times, costs = _some_setups(shop)
    return _capped_mean(times), _capped_mean(costs)


@functools.lru_cache(maxsize=1)
def _some_setups(shop: Shop) -> tuple[Ints, Floats, Floats]:
    """Between random modes of one machine: the machines, hours and costs."""
    data, rng = shop.data, np.random.default_rng(0)
    machines = data.modes["machine"][: -len(data.machines)]
    modes, after = np.argsort(machines, kind="stable"), rng.integers(len(machines), size=_PAIRS)
    ends = (np.searchsorted(machines[modes], machines[after], side) for side in ("left", "right"))
    times, costs, _, _ = setups(data, modes[rng.integers(*ends)], after)
    return machines[after], times, costs


def _capped_mean(values: Floats) -> float:
    some = values[values > 0]
    return float(np.minimum(values, 3 * np.median(some)).mean()) if len(some) else 0.0
