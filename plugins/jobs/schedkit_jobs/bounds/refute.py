"""Quick proofs that no plan keeps the rules, in the planner's words."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from schedkit_jobs.bounds.loads import earliest
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import END, SLIVER

# Each step may be short by the checker's tolerance.
_SLACK = 1e-4
_MOST_NAMES = 5


def refute(shop: Shop, when: Callable[[float], str]) -> str | None:
    """The proof, or None. `when` words a time."""
    if shop.circle:
        return f"The links go in a circle: {' before '.join(shop.circle)}."
    if not shop.keys:
        return None
    return _needs_too_much(shop) or _fits_no_window(shop) or _too_late(shop, when)


def _needs_too_much(shop: Shop) -> str | None:
    holds, capacities = shop.data.holds, shop.data.capacities
    # A set-up may be avoided, but a run may not.
    over = (holds["ends"] == END) & (holds["amount"] > capacities[holds["resource"]] + 4 * SLIVER)
    sums = np.append(0, np.cumsum(over))
    stuck = shop.least(lambda _, mode: sums[mode["last_hold"]] - sums[mode["first_hold"]]) > 0
    if not stuck.any():
        return None
    number = int(np.argmax(stuck))
    (order, step), first = shop.keys[number], shop.modes_of(number)["first_hold"][0]
    amount, resource, _, _ = holds[first + np.argmax(over[first:])].tolist()
    return (
        f"{order} step {step} needs {amount:g} of {shop.resources[resource]} at once, "
        f"but its count is {capacities[resource]:g}."
    )


def _too_late(shop: Shop, when: Callable[[float], str]) -> str | None:
    lasts = shop.data.jobs["last"] - 1
    deadlines = shop.data.operations["deadline"][lasts]
    if not shop.has_horizon and np.isinf(deadlines).all():
        return None
    finishes = earliest(shop)[1][lasts]
    # The wait after the last step may pass the horizon.
    horizons = shop.least_wait[lasts] + (shop.horizon if shop.has_horizon else math.inf)
    for limits, word in ((deadlines, "its deadline"), (horizons, "the horizon")):
        if late := np.flatnonzero(finishes > limits + _SLACK).tolist():
            name, *others = (shop.keys[lasts[job]][0] for job in late[: _MOST_NAMES + 1])
            more = f" So it is with {len(late) - 1} more, such as {', '.join(others)}."
            return (
                f"Even with the plant to itself, {name} is not finished before "
                f"{when(finishes[late[0]])}, which is "
                f"{finishes[late[0]] - limits[late[0]]:.6g} h after {word}.{more if others else ''}"
            )
    return None


def _fits_no_window(shop: Shop) -> str | None:
    windows = np.array([_longest_window(shop, machine) for machine in range(len(shop.machines))])
    if np.isinf(windows).all():
        return None
    fits = shop.least(lambda hours, mode: hours - windows[mode["machine"]]) <= _SLACK
    if fits.all():
        return None
    number = int(np.argmin(fits))
    (order, step), longest = shop.keys[number], windows[shop.modes_of(number)["machine"]].max()
    return (
        f"{order} step {step} takes at least {shop.shortest[number]:.6g} h, "
        f"but its machines work for at most {longest:.6g} h between stops. "
        "If work may wait through that downtime, set pause to true there."
    )


def _longest_window(shop: Shop, machine: int) -> float:
    calendar = shop.working_times[machine]
    if not calendar.stops or not (shop.has_horizon or shop.stops_for_ever(machine)):
        return math.inf
    edges = [(0.0, 0.0), *calendar.stops, *([(shop.horizon, 0.0)] if shop.has_horizon else [])]
    return max(calendar.hours(earlier[1], later[0]) for earlier, later in pairwise(edges))
