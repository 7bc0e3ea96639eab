"""The sizes of things in an instance, from which temperatures and penalties follow."""

import functools
from typing import NamedTuple

import numpy as np

from schedkit.compiled import Floats
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import NOISE, NONE
from schedkit_jobs.lookups import setups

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
    spread = sum(np.mean(own * mode["run_cost"]) for own, mode in shop.each_mode())
    spread /= (operations["last_mode"] - operations["first_mode"]).max()
    spread = max(spread - np.mean(shop.least(lambda own, mode: own * mode["run_cost"])), 0.0)
    price = float(operations["late_rate"].sum()) / len(data.jobs)
    price += data.makespan_rate / len(np.unique(modes["machine"])) ** 0.5
    setup_time, setup_cost = _typical_setup(shop)
    move = float(setup_cost + spread + price * (setup_time + span)) or 1.0
    price = price or 0.1 * move / (span + setup_time)
    times, costs, _, _ = setups(data, NONE, np.flatnonzero(modes["is_cleaned"]))
    cleaning = max(float(np.mean(costs + price * times)), 1e-3 * move) if len(costs) else 0.0
    return Scales(hours, span, price, setup_cost + price * setup_time, move, cleaning)


def _typical_setup(shop: Shop) -> tuple[float, float]:
    """Hours and cost, between random modes of one machine. A few prohibitive ones do not count."""
    data, rng = shop.data, np.random.default_rng(0)
    machines = data.modes["machine"][: -len(data.machines)]
    modes, after = np.argsort(machines, kind="stable"), rng.integers(len(machines), size=_PAIRS)
    ends = (np.searchsorted(machines[modes], machines[after], side) for side in ("left", "right"))
    times, costs, _, _ = setups(data, modes[rng.integers(*ends)], after)
    return _capped_mean(times), _capped_mean(costs)


def _capped_mean(values: Floats) -> float:
    some = values[values > 0]
    return float(np.minimum(values, 3 * np.median(some)).mean()) if len(some) else 0.0
