"""The furnaces' side of the bound: when it pays to be warm, at given prices for an hour."""

from typing import NamedTuple

import numpy as np

from schedkit.compiled import Floats, kernel
from schedkit_casting.plant import IDLE, OFF, ON, Line, Make

CLOSED, OPEN, MAY_START = range(3)


class Entry(NamedTuple):
    """The least that a campaign's first set-up takes and, net of idling, costs."""

    hours: int
    cost: float


class Warmth(NamedTuple):
    """A furnace's costs, split between its campaigns and its warm spells.

    A spell pays `idle_cost` for every hour, and a campaign gets that back for its own. A spell
    from cold pays `premium` and waits `delay` hours more than the campaign's `Entry` says.
    """

    idle_cost: float
    entries: dict[int, Entry]
    premium: float
    delay: int
    still_warm: float
    """The cost of being warm when new work may start; infinite if it cannot be."""


def warmth(line: Line) -> Warmth:
    # No batch may get back more than it costs.
    idle_cost = line.idle_cost
    for make in line.makes.values():
        for setup in make.setups:
            idle_cost = min(idle_cost, (setup.cost + make.cost) / (setup.hours + make.hours))
    entries = {alloy: _entry(make, idle_cost) for alloy, make in line.makes.items()}
    cold = [(make.setup(OFF, False), entries[alloy]) for alloy, make in line.makes.items()]
    warm = line.state != OFF and line.is_up(line.free_since, line.ready + 1)
    return Warmth(
        idle_cost,
        entries,
        premium=min((setup.cost - entry.cost for setup, entry in cold), default=0.0),
        delay=min((setup.hours - entry.hours for setup, entry in cold), default=0),
        still_warm=idle_cost * (line.ready - line.free_since) if warm else np.inf,
    )


def _entry(make: Make, idle_cost: float) -> Entry:
    cold = make.setup(OFF, False)
    warm = [make.setup(IDLE, True), make.setup(IDLE, False), make.setup(ON, False)]
    hours = min(setup.hours for setup in (cold, *warm))
    netted = [setup.cost - idle_cost * (setup.hours - hours) for setup in warm]
    return Entry(hours, min(cold.cost, *netted))


def hour_kinds(line: Line, delay: int, horizon: int) -> Floats:
    kinds = np.full(horizon, float(CLOSED))
    for opens, closes in line.windows(horizon):
        kinds[opens:closes] = OPEN
        kinds[opens + delay : closes] = MAY_START
    return kinds


@kernel
def best_spells(
    costs: Floats,
    kinds: Floats,
    premium: float,
    delay: int,
    ready: int,
    still_warm: float,
    is_warm: Floats,
) -> float:
    """The least cost of a furnace whose warm hours have these `costs`. Marks them in `is_warm`."""
    hours = len(costs)
    cold, warm = np.zeros(hours + 1), np.zeros(hours + 1)
    began = np.zeros(hours + 1, np.int64)
    warm[0] = np.inf
    for hour in range(hours):
        before, began[hour + 1] = warm[hour], began[hour]
        if hour == ready:
            before, began[hour + 1] = still_warm, hour
        if kinds[hour] == MAY_START and cold[hour - delay] + premium < before:
            before, began[hour + 1] = cold[hour - delay] + premium, hour
        warm[hour + 1] = np.inf if kinds[hour] == CLOSED else before + costs[hour]
        cold[hour + 1] = min(cold[hour], warm[hour + 1])
    hour = hours
    while hour > 0:
        if cold[hour] < cold[hour - 1]:
            for spent in range(began[hour], hour):
                is_warm[spent] = 1.0
            hour = began[hour] - delay
        else:
            hour -= 1
    return float(cold[hours])
