"""A lower bound from routes and machine loads."""

from collections.abc import Iterator

import numpy as np

from schedkit import Relaxation
from schedkit.compiled import Floats, Ints
from schedkit.timeline import WorkingTime
from schedkit_jobs.arrays import each_way
from schedkit_jobs.plant import Plant

_MOST_PAIRS = 2_000_000
_MOST_RATES, _MOST_POOLS = 6, 300


class RoutesAndLoads(Relaxation):
    size = 0

    def __init__(self, plant: Plant) -> None:
        self._plant = plant

    def solve(self, prices: Floats) -> tuple[float, Floats]:
        return lower_bound(self._plant), prices


def lower_bound(plant: Plant) -> float:
    """Each term at its own least: every order alone, or each pool of machines with all its work."""
    tables, steps, orders = plant.tables, plant.tables.steps, plant.tables.orders
    if not len(steps):
        return plant.fixed_cost + tables.makespan_rate * tables.least_makespan
    runs = np.full(len(steps), np.inf)
    for way in each_way(steps, tables.ways):
        np.minimum(
            runs, (way["hours"] + way["pace"] * steps["quantity"]) * way["run_cost"], out=runs
        )
    heads, finishes = earliest(plant)
    sums = np.cumsum(plant.shortest + _least_waits(plant))
    tails = sums[orders["last"][steps["order"]]] - sums + _least_waits(plant)
    late = float(orders["late_rate"] @ np.maximum(finishes - orders["due"], 0.0))
    makespan = max(tables.least_makespan, finishes.max())
    for members, calendars, machines in _pools(plant):
        hours = plant.shortest[members].sum() / machines
        end = max(heads[members].min() + hours, min(own.ends(hours) for own in calendars))
        makespan = max(makespan, end + tails[members].min())
        late = max(late, _late_in_turn(plant, members, tails, calendars, machines))
    return float(
        plant.fixed_cost
        + runs.sum()
        + _least_setups(plant)
        + late
        + tables.makespan_rate * makespan
    )


def earliest(plant: Plant) -> tuple[Floats, Floats]:
    """When each step could start and each order finish, if each had the plant to itself."""
    tables, (examples, pool_of) = plant.tables, plant.pools
    calendars = [_calendars(plant, step) for step in examples]
    heads, finishes = np.zeros(len(pool_of)), np.zeros(len(tables.orders))
    hours, waits = plant.shortest.tolist(), _least_waits(plant).tolist()
    for number, order in enumerate(tables.orders):
        parts = tables.linked[order["first_part"] : order["last_part"]]
        time = max(plant.until, tables.steps["release"][order["first"]], *finishes[parts])
        for step in range(order["first"], order["last"] + 1):
            heads[step] = time
            time = waits[step] + min(
                own.ends(own.worked(time) + hours[step]) for own in calendars[pool_of[step]]
            )
        finishes[number] = time
    return heads, finishes


def _least_waits(plant: Plant) -> Floats:
    steps = plant.tables.steps
    firsts = np.unique(steps["first_way"])
    waits: Floats = np.minimum.reduceat(plant.tables.ways["min_wait"], firsts)[
        np.searchsorted(firsts, steps["first_way"])
    ]
    return waits


def _calendars(plant: Plant, step: int) -> list[WorkingTime]:
    return list(
        dict.fromkeys(plant.calendars[machine] for machine in plant.ways_of(step)["machine"])
    )


def _pools(plant: Plant) -> Iterator[tuple[Ints, list[WorkingTime], int]]:
    """The steps that must go on some set of machines; those machines' calendars and number."""
    examples, pool_of = plant.pools
    sets = [frozenset(plant.ways_of(step)["machine"].tolist()) for step in examples]
    everywhere = frozenset().union(*sets)
    for machines in dict.fromkeys([everywhere, *sorted(sets, key=len)[:_MOST_POOLS]]):
        inside = np.array([own <= machines for own in sets])
        calendars = list(dict.fromkeys(plant.calendars[machine] for machine in sorted(machines)))
        yield np.flatnonzero(inside[pool_of]), calendars, len(machines)


def _late_in_turn(
    plant: Plant, members: Ints, tails: Floats, calendars: list[WorkingTime], machines: int
) -> float:
    """The k-th order to leave does so after the k shortest, and at best has the k-th due time.

    That holds at the least rate of any set of orders, so sets of ever higher rates add up.
    """
    orders, owners = plant.tables.orders, plant.tables.steps["order"][members]
    work = np.bincount(owners, plant.shortest[members], len(orders)) / machines
    rest = np.full(len(orders), np.inf)
    np.minimum.at(rest, owners, tails[members])
    rates = np.unique(orders["late_rate"][(work > 0) & (orders["late_rate"] > 0)])
    total = paid = 0.0
    for rate in rates[:: len(rates) // _MOST_RATES + 1]:
        chosen = (work > 0) & (orders["late_rate"] >= rate)
        ends = [
            min(own.ends(hours) for own in calendars)
            for hours in np.cumsum(np.sort(work[chosen])).tolist()
        ]
        total += (rate - paid) * np.maximum(
            ends - np.sort(orders["due"][chosen] - rest[chosen]), 0.0
        ).sum()
        paid = rate
    return float(total)


def _least_setups(plant: Plant) -> float:
    """Some step of each kind follows another kind, or is the first on its machine."""
    ways, machines = plant.tables.ways, plant.tables.machines
    if (np.bincount(ways["machine"]) ** 2).sum() > _MOST_PAIRS:
        return 0.0
    least = np.full(ways["kind"].max() + 1, np.inf)
    for machine in np.unique(ways["machine"]):
        own = ways[ways["machine"] == machine]
        costs = plant.setups(own[:, None], own[None, :])[1]
        np.fill_diagonal(costs, np.inf)
        first = plant.setups(machines[machine : machine + 1], own)[1]
        np.minimum.at(least, own["kind"], np.minimum(costs.min(axis=0), first))
    return float(least.sum())
