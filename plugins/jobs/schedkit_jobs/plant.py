"""What every method but the checker asks of an instance, and plans to and from its arrays."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedkit import derived
from schedkit.compiled import Floats, Ints
from schedkit_jobs import tables
from schedkit_jobs.arrays import Arrays
from schedkit_jobs.model import JobsPlan, Operation
from schedkit_jobs.tables import NONE


class Plant(Arrays):
    @functools.cached_property
    def arcs(self) -> tuple[Ints, Ints]:
        """Each step that must be finished before another, and that other; in the others' order."""
        steps, orders, linked = self.tables.steps, self.tables.orders, self.tables.linked
        later = np.flatnonzero(steps["previous"] != NONE)
        links = [
            (orders["last"][part], order["first"])
            for order in orders[orders["last_part"] > orders["first_part"]]
            for part in linked[order["first_part"] : order["last_part"]]
        ]
        pairs = np.concatenate(
            [np.stack([later - 1, later], axis=1), np.array(links, np.int64).reshape(-1, 2)]
        )
        pairs = pairs[np.argsort(pairs[:, 1], kind="stable")]
        return pairs[:, 0], pairs[:, 1]

    @functools.cached_property
    def pools(self) -> tuple[Ints, Ints]:
        """Steps with the same machines are a pool. A step of each, and each step's pool."""
        steps, ways = self.tables.steps, self.tables.ways
        _, firsts, kinds = np.unique(steps["kind"], return_index=True, return_inverse=True)
        machines = np.ascontiguousarray(ways["machine"])
        numbers: dict[bytes, int] = {}
        own = [
            numbers.setdefault(
                machines[step["first_way"] : step["last_way"]].tobytes(), len(numbers)
            )
            for step in steps[firsts]
        ]
        pool_of = np.array(own, np.int64)[kinds]
        return np.unique(pool_of, return_index=True)[1], pool_of

    def ways_of(self, step: int) -> Any:
        own = self.tables.steps[step]
        return self.tables.ways[own["first_way"] : own["last_way"]]

    @property
    def is_plain(self) -> bool:
        """Whether machines and routes are all that a step can wait for."""
        waits = self.tables.ways["min_wait"].any() or self.frozen.operations
        return bool(self.keys) and not (self.has_calendars or self.resources or waits)

    @property
    def has_setups(self) -> bool:
        ways = self.tables.ways
        return bool(
            len(self.tables.changes) or ways["setup_time"].any() or ways["setup_cost"].any()
        )

    @property
    def is_undated(self) -> bool:
        """Whether time costs by the makespan alone."""
        orders = self.tables.orders
        limits = (
            orders["late_rate"].any()
            or np.isfinite(orders["deadline"]).any()
            or self.problem.horizon
        )
        return self.tables.makespan_rate > 0 and not limits

    def setups(self, befores: Any, ways: Any) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """Hours, costs and what is forbidden, after ways or machines. The two broadcast."""
        goes_on = (befores["product"] == ways["product"]) & (
            (befores["kind"] == NONE) | (befores["kind"] == ways["kind"])
        )
        machines = self.tables.machines[ways["machine"]]
        places = machines["changes"] + befores["slot"] * machines["width"] + ways["slot"]
        changes = np.append(self.tables.changes, np.zeros(1, tables.CHANGE))[
            np.where(machines["changes"] == NONE, -1, places)
        ]
        own = ~goes_on & (changes["listed"] == 0)
        costs = own * ways["setup_cost"] + changes["cost"] + changes["unpriced"] * ways["run_cost"]
        return own * ways["setup_time"] + changes["time"], costs, changes["forbidden"] > 0

    def plan_of(self, timed: Any) -> JobsPlan:
        """The frozen work, and for each step a `way`, `setup_start`, `start` and `end`."""
        machines, starts = self.tables.ways["machine"][timed["way"]], timed["start"]
        times = (
            np.maximum(np.round(timed[own], 9), self.until).tolist()
            for own in ("setup_start", "start", "end")
        )
        columns = list(zip(self.keys, machines.tolist(), *times, strict=True))
        rows = [
            {"order": order, "step": step, "machine": self.machines[machine]}
            | {"setup_start": setup_start, "start": start, "end": end}
            for number in np.lexsort((starts, machines)).tolist()
            for (order, step), machine, setup_start, start, end in [columns[number]]
        ]
        plan = JobsPlan.model_validate({"operations": rows})
        if not self.frozen.operations:
            return plan
        places = {name: number for number, name in enumerate(self.machines)}
        both = sorted(
            (*self.frozen.operations, *plan.operations), key=lambda row: places[row.machine]
        )
        return JobsPlan(operations=tuple(both))

    def given(self, plan: JobsPlan) -> tuple[Ints, Floats]:
        """By step, its way and start in any plan. NONE and infinity where it has none."""
        machines, starts = np.full(len(self.keys), NONE), np.full(len(self.keys), np.inf)
        places = {name: number for number, name in enumerate(self.machines)}
        rows: list[tuple[int, Operation]] = [
            (number, row)
            for row in plan.operations
            if (number := self.numbers.get((row.order, row.step))) is not None
        ]
        at = [number for number, _ in rows]
        machines[at], starts[at] = (
            [places[row.machine] for _, row in rows],
            [row.start for _, row in rows],
        )
        ways, width = self.tables.ways, len(self.machines)
        known = ways["kind"].astype(np.int64) * width + ways["machine"]
        wanted = self.tables.steps["kind"].astype(np.int64) * width + machines
        found = np.searchsorted(known, wanted).clip(max=max(len(known) - 1, 0))
        return np.where((machines != NONE) & (known[found] == wanted), found, NONE), starts


plant_of = derived(Plant)
