"""Tools, crews and needs, as holds."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from schedkit_jobs import data
from schedkit_jobs.data import END, MOUNT, SETUP_START, START
from schedkit_jobs.reading import Hold
from schedkit_jobs.tables import Need, Route

Holds = tuple[tuple[float, int, int, int], ...]
"""Rows of `data.HOLD`."""

_EVENTS = {"setup": (SETUP_START, START), "run": (START, END), "both": (SETUP_START, END)}


def holds_of(route: Route, needs: Iterable[Need], resources: Mapping[str, int]) -> Holds:
    """What a route holds on a machine to which those needs apply."""
    wanted = [(route.tool, 1.0, MOUNT, END), (route.crew, 1.0, SETUP_START, START)]
    wanted += [(need.resource, need.amount, *_EVENTS[need.during]) for need in needs]
    # By resource, the amount from each event to the next.
    amounts = defaultdict[int, list[float]](lambda: [0.0] * END)
    for name, amount, begins, ends in wanted:
        for event in range(begins, ends) if name else ():
            amounts[resources[name or ""]][event] += amount
    return tuple(
        (_rounded(amount), resource, events[0], events[-1] + 1)
        for resource, own in amounts.items()
        for amount, equal in groupby(range(END), own.__getitem__)
        if amount and (events := list(equal))
    )


def _rounded(amount: float) -> float:
    """In binary, so that adding amounts and taking them off again leaves no remainder."""
    return round(amount * 2**36) / 2**36


def compile_holds(
    sets: list[Holds], set_of: Any, modes: Any, capacities: Any, past: Mapping[int, list[Hold]]
) -> tuple[Any, Any]:
    """The holds, and those of frozen work. Fills in the range of each mode, given its set.

    A resource is left out if there is enough of it for all machines to take their most at once.
    """
    most = defaultdict[tuple[int, int], float](float)
    uses = np.unique(
        np.stack([set_of, modes["machine"]])[:, np.array([*map(bool, sets)])[set_of]], axis=1
    )
    for number, machine in uses.T.tolist():
        for amount, resource, _, _ in sets[number]:
            most[resource, machine] = max(most[resource, machine], amount)
    wanted = np.zeros(len(capacities))
    for (resource, _), amount in most.items():
        wanted[resource] += amount
    for resource, own in past.items():
        wanted[resource] += sum(hold.amount for hold in own)
    kept = [[hold for hold in own if wanted[hold[1]] > capacities[hold[1]]] for own in sets]
    edges = np.cumsum([0, *map(len, kept)])
    modes["first_hold"], modes["last_hold"] = edges[set_of], edges[set_of + 1]
    fixed = [
        (*hold[:2], _rounded(hold.amount), resource)
        for resource, own in past.items()
        for hold in own
    ]
    holds = np.array([hold for own in kept for hold in own], data.HOLD)
    return holds, np.array(fixed, data.FIXED_HOLD)
