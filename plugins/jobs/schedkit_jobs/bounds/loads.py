"""A lower bound from routes and machine loads."""

from collections.abc import Iterator

import numpy as np

from schedkit import Relaxation
from schedkit.compiled import Floats, Ints
from schedkit.timeline import WorkingTime
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import END, NONE, owners
from schedkit_jobs.lookups import run_cost, setups

_MOST_PAIRS = 2_000_000
_MOST_RATES, _MOST_POOLS, _MOST_RESOURCES = 6, 300, 20


class RoutesAndLoads(Relaxation):
    """The bound, as the engine takes it."""

    size = 0

    def __init__(self, shop: Shop) -> None:
        self._shop = shop

    def solve(self, prices: Floats) -> tuple[float, Floats]:
        return lower_bound(self._shop), prices


def lower_bound(shop: Shop) -> float:
    """Each term at its own least: every order alone, or each pool of machines with all its work."""
    data, rows = shop.data, shop.data.operations
    if not len(rows):
        return data.fixed_cost + data.makespan_rate * data.least_makespan
    runs = shop.least(run_cost)
    heads, finishes = earliest(shop)
    sums = np.cumsum(shop.shortest + shop.least_wait)
    tails = sums[data.jobs["last"][rows["job"]] - 1] - sums + shop.least_wait
    tails, lasts = np.maximum(tails, 0.0), np.full(len(data.promises), -np.inf)
    np.maximum.at(lasts, owners(data.promises), finishes[data.members])
    late = float(data.promises["late_rate"] @ np.maximum(lasts - data.promises["due"], 0.0))
    makespan = max(
        data.least_makespan, finishes.max(), _resource_hours(shop) if data.makespan_rate else 0.0
    )
    for members, calendars, machines in _pools(shop):
        hours = shop.shortest[members].sum() / machines
        end = max(heads[members].min() + hours, min(own.ends(hours) for own in calendars))
        makespan = max(makespan, end + tails[members].min())
        late = max(late, _late_in_turn(shop, members, tails, calendars, machines))
    fixed = data.fixed_cost + runs.sum() + _least_setups(shop)
    return float(fixed + late + data.makespan_rate * makespan)


def earliest(shop: Shop) -> tuple[Floats, Floats]:
    """When each operation could start and be finished, if its order had the plant to itself."""
    rows, (examples, pool_of) = shop.data.operations, shop.pools
    calendars = [_calendars(shop, example) for example in examples]
    heads, finishes = np.maximum(rows["release"], shop.until).tolist(), list[float]()
    hours, waits, before = (
        shop.shortest.tolist(),
        shop.least_wait.tolist(),
        shop.data.predecessors.tolist(),
    )
    for number, lags in enumerate(rows[["first_predecessor", "last_predecessor"]].tolist()):
        readies = (max(finishes[own], heads[own]) for own in before[slice(*lags)])
        time = heads[number] = max([heads[number], *readies])
        ends = (own.ends(own.worked(time) + hours[number]) for own in calendars[pool_of[number]])
        finishes.append(min(ends) + waits[number])
    return np.array(heads), np.array(finishes)


def _resource_hours(shop: Shop) -> float:
    """How long the runs keep the busiest resource held in full."""
    data, most = shop.data, 0.0
    for resource in np.unique(data.holds["resource"])[:_MOST_RESOURCES].tolist():
        runs = (data.holds["resource"] == resource) & (data.holds["ends"] == END)
        sums = np.append(0.0, np.cumsum(data.holds["amount"] * runs))
        held = shop.least(
            lambda hours, mode, sums=sums: (
                hours * (sums[mode["last_hold"]] - sums[mode["first_hold"]])
            )  # type: ignore[misc]
        )
        most = max(most, float(held.sum() / data.capacities[resource]))
    return most


def _calendars(shop: Shop, step: int) -> list[WorkingTime]:
    return list(
        dict.fromkeys(shop.working_times[machine] for machine in shop.modes_of(step)["machine"])
    )


def _pools(shop: Shop) -> Iterator[tuple[Ints, list[WorkingTime], int]]:
    """The steps that must go on some set of machines; those machines' calendars and number."""
    examples, pool_of = shop.pools
    sets = [frozenset(shop.modes_of(step)["machine"].tolist()) for step in examples]
    everywhere = frozenset().union(*sets)
    for machines in dict.fromkeys([everywhere, *sorted(sets, key=len)[:_MOST_POOLS]]):
        inside = np.array([own <= machines for own in sets])
        calendars = list(dict.fromkeys(shop.working_times[machine] for machine in sorted(machines)))
        yield np.flatnonzero(inside[pool_of]), calendars, len(machines)


def _late_in_turn(
    shop: Shop, members: Ints, tails: Floats, calendars: list[WorkingTime], machines: int
) -> float:
    """The k-th order to leave does so after the k shortest, and at best has the k-th due time.

    That holds at the least rate of any set of orders, so sets of ever higher rates add up.
    """
    data, orders = shop.data, shop.data.promises
    # A job's work counts for one of its promises.
    by_job = np.full(len(data.jobs), NONE)
    by_job[data.operations["job"][data.members]] = owners(data.promises)
    members = members[by_job[data.operations["job"][members]] != NONE]
    own_orders = by_job[data.operations["job"][members]]
    work = np.bincount(own_orders, shop.shortest[members], len(orders)) / machines
    rest = np.full(len(orders), np.inf)
    np.minimum.at(rest, own_orders, tails[members])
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


def _least_setups(shop: Shop) -> float:
    """Some operation of each kind is the first on its machine, or after another or a cleaning."""
    data = shop.data
    modes = data.modes[: -len(data.machines)]
    if (np.bincount(modes["machine"]) ** 2).sum() > _MOST_PAIRS:
        return 0.0
    least = np.full(modes["kind"].max() + 1, np.inf)
    for machine in np.unique(modes["machine"]):
        own = np.flatnonzero(modes["machine"] == machine)
        costs = setups(data, np.append(own, data.machines["mode"][machine])[:, None], own)[1]
        costs[:-1][modes["kind"][own, None] == modes["kind"][own]] = np.inf
        cleaned = np.where(modes["is_cleaned"][own], setups(data, NONE, own)[1], np.inf)
        np.minimum.at(least, modes["kind"][own], np.minimum(costs.min(axis=0), cleaned))
    return float(least.sum())
