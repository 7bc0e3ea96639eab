"""The sizes of things in an instance, from which temperatures and penalties follow."""

import functools
from typing import NamedTuple

import numpy as np

from schedkit_jobs.arrays import each_way
from schedkit_jobs.plant import Plant

_PAIRS = 4000


class Scales(NamedTuple):
    hours: float
    """Of a typical step."""
    span: float
    """The same on the clock."""
    setup_time: float
    setup_cost: float
    run_spread: float
    """How much dearer a step is on a typical machine than on its cheapest."""
    hour_price: float
    """What it costs to put off a typical order by an hour, once it is late."""

    @property
    def setup_effort(self) -> float:
        return self.setup_cost + self.hour_price * self.setup_time

    @property
    def move(self) -> float:
        """What a move changes."""
        return self.setup_effort + self.run_spread + self.hour_price * self.span or 1.0


@functools.lru_cache(maxsize=1)
def scales_of(plant: Plant) -> Scales:
    tables = plant.tables
    steps, ways, orders = tables.steps, tables.ways, tables.orders
    if not len(steps):
        return Scales(1.0, 1.0, 0.0, 0.0, 0.0, 1.0)
    hours = float(np.mean(plant.shortest))
    staffed = np.mean(
        [
            own.hours(0.0, plant.reach) / plant.reach if own.pauses else 1.0
            for own in plant.calendars
        ]
    )
    costs = np.array(
        [
            (way["hours"] + way["pace"] * steps["quantity"]) * way["run_cost"]
            for way in each_way(steps, ways)
        ]
    )
    price = (
        float(np.mean(orders["late_rate"]))
        + tables.makespan_rate / len(np.unique(ways["machine"])) ** 0.5
    )
    return Scales(
        hours,
        hours / max(float(staffed), 0.05),
        *_typical_setup(plant),
        float(np.mean(np.median(costs, axis=0) - costs.min(axis=0))),
        price,
    )


def _typical_setup(plant: Plant) -> tuple[float, float]:
    """Hours and cost, between random ways of one machine. A few prohibitive ones do not count."""
    tables, rng = plant.tables, np.random.default_rng(0)
    ways = tables.ways[np.argsort(tables.ways["machine"], kind="stable")]
    after = ways[rng.integers(len(ways), size=_PAIRS)]
    ends = (np.searchsorted(ways["machine"], after["machine"], side) for side in ("left", "right"))
    times, costs, _ = plant.setups(ways[rng.integers(*ends)], after)
    return _capped_mean(times), _capped_mean(costs)


def _capped_mean(values: np.ndarray) -> float:
    some = values[values > 0]
    return float(np.minimum(values, 3 * np.median(some)).mean()) if len(some) else 0.0
