"""Quick proofs that no plan keeps the rules, in the planner's words."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from schedkit_jobs.bounds.loads import earliest
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import END, SLIVER, owners

# Each step may be short by the checker's tolerance.
_SLACK = 1e-4
_MOST_NAMES = 5
_WEEK = 168.0


def refute(shop: Shop, when: Callable[[float], str]) -> str | None:
    """The proof, or None. `when` words a time."""
    if shop.circle:
        return f"The links go in a circle: {' before '.join(shop.circle)}."
    return _needs_too_much(shop) or _fits_no_window(shop) or _too_late(shop, when)


def _needs_too_much(shop: Shop) -> str | None:
    holds, capacities = shop.data.holds, shop.data.capacities
    # A set-up may be avoided, but a run may not.
    over = (holds["ends"] == END) & (holds["amount"] > capacities[holds["resource"]] + 4 * SLIVER)
    sums = np.append(0, np.cumsum(over))
    stuck = (
        shop.least(lambda own, mode: own * (sums[mode["last_hold"]] - sums[mode["first_hold"]]))
        > _SLACK
    )
    if not stuck.any():
        return None
    number = int(np.argmax(stuck))
    first = shop.modes_of(number)["first_hold"][0]
    amount, resource, _, _ = holds[first + np.argmax(over[first:])].tolist()
    return (
        f"{shop.name_of(number)} needs {amount:g} of {shop.resources[resource]} at once, "
        f"but its count is {capacities[resource]:g}."
    )


def _too_late(shop: Shop, when: Callable[[float], str]) -> str | None:
    data, lasts = shop.data, shop.data.jobs["last"] - 1
    if not shop.has_horizon and np.isinf(data.promises["deadline"]).all():
        return None
    finishes, kept = earliest(shop)[1], data.promises["arrives"].copy()
    np.maximum.at(kept, owners(data.promises), finishes[data.members])
    # The wait after the last step may pass the horizon.
    horizons = shop.least_wait[lasts] + (shop.horizon if shop.has_horizon else math.inf)
    for names, times, limits, word in (
        (shop.promised, kept, data.promises["deadline"], "its deadline"),
        ([shop.keys[last][0] for last in lasts], finishes[lasts], horizons, "the horizon"),
    ):
        if late := np.flatnonzero(times > limits + _SLACK).tolist():
            name, *others = dict.fromkeys(names[own] for own in late)
            more = f" So it is with {len(others)} more, such as {', '.join(others[:_MOST_NAMES])}."
            return (
                f"Even with the plant to itself, {name} is not finished before "
                f"{when(times[late[0]])}, which is "
                f"{times[late[0]] - limits[late[0]]:.6g} h after {word}.{more if others else ''}"
            )
    return None


def _fits_no_window(shop: Shop) -> str | None:
    """Between two stops, or between two cleanings."""
    for longest, between, advice in (
        (
            _between_stops,
            "stops",
            "If work may wait through that downtime, set pause to true there",
        ),
        (_between_cleanings, "cleanings", "Give its product a batch_size, or raise clean_every"),
    ):
        windows = np.array([longest(shop, machine) for machine in range(len(shop.machines))])
        if np.isinf(windows).all():
            continue
        over = shop.least(lambda hours, mode, own=windows: hours - own[mode["machine"]])  # type: ignore[misc]
        if (over > _SLACK).any():
            number = int(np.argmax(over > _SLACK))
            most = windows[shop.modes_of(number)["machine"]].max()
            return (
                f"{shop.name_of(number)} takes at least {shop.shortest[number]:.6g} h, "
                f"but its machines work for at most {most:.6g} h between {between}. {advice}."
            )
    return None


def _between_cleanings(shop: Shop, machine: int) -> float:
    own, calendar = shop.data.machines[machine], shop.working_times[machine]
    every, pauses = float(own["clean_every"]), calendar.pauses
    if every == math.inf:
        return every
    first, opens = calendar.worked(max(own["clean_until"], 0.0)), [0.0, *(end for _, end in pauses)]
    if shop.has_horizon:
        return max(
            first, *(calendar.hours(time, min(time + every, shop.horizon)) for time in opens)
        )
    # Only pauses that repeat reach into the last week that is read.
    if not pauses or opens[-1] < shop.horizon - _WEEK or every > _WEEK or shop.drifts(machine):
        return max(first, every)
    return max(first, *(calendar.hours(t, t + every) for t in opens if t + every <= shop.horizon))


def _between_stops(shop: Shop, machine: int) -> float:
    calendar = shop.working_times[machine]
    if not calendar.stops or not (shop.has_horizon or shop.stops_for_ever(machine)):
        return math.inf
    edges = [(0.0, 0.0), *calendar.stops, *([(shop.horizon, 0.0)] if shop.has_horizon else [])]
    return max(calendar.hours(earlier[1], later[0]) for earlier, later in pairwise(edges))
