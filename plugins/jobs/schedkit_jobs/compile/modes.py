"""Routes, as modes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from schedkit_jobs import data
from schedkit_jobs.compile.holds import Holds, holds_of
from schedkit_jobs.data import NONE
from schedkit_jobs.index import InstanceIndex
from schedkit_jobs.reading import Reading
from schedkit_jobs.tables import Need, Route

Kinds = Mapping[tuple[str, int], int]
"""The number of each product and step that is still to be planned."""


class Modes:
    """The `rows` of `Data.modes`, but for their calendars, set-up classes and ranges of holds."""

    def __init__(self, index: InstanceIndex, kinds: Kinds, past: Reading) -> None:
        self._index, self._kinds = index, kinds
        self._products = {row.product: number for number, row in enumerate(index.problem.products)}
        self._machines = {name: number for number, name in enumerate(index.machines)}
        self.resources = {name: number for number, name in enumerate(index.counts)}
        self._last_steps = dict(sorted(index.routes))
        self.hold_sets: list[Holds] = [()]
        rows, machines = [], []
        for route, needs, own in self._alternatives():
            self.hold_sets.append(holds_of(route, needs, self.resources))
            rows.append(self._row(route))
            machines.append(own)
        counts = list(map(len, machines))
        modes = np.repeat(np.array(rows, data.MODE), counts)
        modes["machine"] = np.concatenate([np.zeros(0, int), *machines])
        efficiencies = np.array([row.efficiency for row in index.machines.values()])
        modes["pace"] /= efficiencies[modes["machine"]]
        is_cleaned = np.array([row.clean_every is not None for row in index.machines.values()])
        modes["is_cleaned"] = is_cleaned[modes["machine"]]
        order = np.lexsort((modes["machine"], modes["kind"]))
        self.edges = np.searchsorted(modes["kind"][order], np.arange(len(kinds) + 1))
        """Where each kind's begin. The last is where the machines' own begin."""
        self.rows = np.append(modes[order], self._machine_states(past))
        sets = np.repeat(np.arange(len(counts)) + 1, counts)[order]
        self.hold_set_of = np.append(sets, np.zeros(len(index.machines), int))

    def _alternatives(self) -> Iterator[tuple[Route, tuple[Need, ...], Any]]:
        """Each route row, with the machines on which it holds and has the same needs."""
        index, members = self._index, self._index.problem.members()
        numbers = {
            name: np.array([*map(self._machines.get, own)], int) for name, own in members.items()
        }
        needy = {need.product for need in index.problem.needs}
        for kind in self._kinds:
            rows = index.routes[kind]
            for name, routes in rows.items():
                if len(rows) == 1 and kind[0] not in needy:
                    yield from ((route, (), numbers[name]) for route in routes)
                    continue
                alike = defaultdict(list)
                for machine in members[name]:
                    if index.routes_on(*kind, machine) is routes:
                        alike[*index.needs(routes[0], machine)].append(self._machines[machine])
                yield from ((route, *pair) for pair in alike.items() for route in routes)

    def _row(self, route: Route) -> tuple[float, ...]:
        setup_cost = route.setup_time * route.hourly_cost
        goes_on = route.step < self._last_steps[route.product]
        overlap = route.overlap * goes_on
        cells = {
            "hours": route.hours,
            "load_size": route.load_size or 0.0,
            "pace": 1 / route.rate if route.rate else 0.0,
            "run_cost": route.hourly_cost,
            "setup_time": route.setup_time,
            "setup_cost": setup_cost if route.setup_cost is None else route.setup_cost,
            "min_wait": route.min_wait - overlap,
            "max_wait": math.inf if route.max_wait is None else route.max_wait - overlap,
            "overlap": overlap,
            "blocks": route.blocks and goes_on,
            "product": self._products[route.product],
            "kind": self._kinds[route.product, route.step],
            "tool": self.resources.get(route.tool or "", NONE),
        }
        return tuple(cells.get(name, 0) for name in data.MODE.names or ())

    def _machine_states(self, past: Reading) -> Any:
        """What each did last: its frozen work, or else its initial product, which has no kind."""
        states = np.zeros(len(self._machines), data.MODE)
        states["machine"], states["kind"], states["tool"] = np.arange(len(states)), NONE, NONE
        initial = (row.initial_product or "" for row in self._index.machines.values())
        states["product"] = [self._products.get(name, NONE) for name in initial]
        for task in past.tasks:
            own = states[self._machines[task.row.machine]]
            own["kind"] = self._kinds.get((task.product, task.row.step), len(self._kinds))
            own["tool"] = self.resources.get((task.route and task.route.tool) or "", NONE)
            own["product"] = self._products[task.product]
            own["blocks"], own["overlap"] = (
                (task.route.blocks, task.route.overlap) if task.route else (0, 0)
            )
        return states
