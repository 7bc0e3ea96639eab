"""Turns the tables into general data, with a file for each kind of rule, and plans to and fro."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from schedkit import derived
from schedkit.compiled import Floats, Ints
from schedkit.timeline import MachineDowntime
from schedkit_jobs.checker import JobsEvaluator
from schedkit_jobs.compile.calendars import compile_calendars, reach_of
from schedkit_jobs.compile.holds import compile_holds
from schedkit_jobs.compile.machines import compile_machines
from schedkit_jobs.compile.modes import Modes
from schedkit_jobs.compile.operations import Operations
from schedkit_jobs.compile.promises import Promises
from schedkit_jobs.compile.setups import compile_setups
from schedkit_jobs.data import NONE, TIMES, Data
from schedkit_jobs.lookups import hours_of, modes_on
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.reading import read

_TWO_WEEKS = 336.0


class Shop:
    """An instance as the methods see it: its `data`, and the names behind the numbers."""

    def __init__(self, problem: Jobs) -> None:
        checker = JobsEvaluator(problem)
        self._index = index = checker.index
        self._frozen = problem.frozen.plan if problem.frozen else JobsPlan(operations=())
        self.until = problem.frozen.until if problem.frozen else 0.0
        """No free work starts before this."""
        self.machines, self.resources = list(index.machines), list(index.counts)
        past = read(index, self._frozen)
        costs = checker.evaluate(self._frozen).costs if past.tasks else {}

        operations = Operations(past)
        self.keys = operations.keys
        """Each operation's order, batch and step."""
        self.circle = [index.name_of(*batch) for batch in operations.circle]
        """Batches that each wait for the one before. The data leaves out a lag of each circle."""
        promises = Promises(past, operations)
        self.promised = promises.names
        """By promise, its order."""
        modes = Modes(index, operations.kinds, past)
        self._operations, self._modes = operations.rows, modes.rows
        capacities = np.array(list(index.counts.values()), float)
        held = {modes.resources[name]: own for name, own in past.holds().items()}
        holds, fixed_holds = compile_holds(
            modes.hold_sets, modes.hold_set_of, modes.rows, capacities, held
        )
        changeovers = compile_setups(index, modes.rows)
        operations.add_modes(modes.rows, modes.edges)
        self.shortest = self.least(lambda hours, _: hours)
        """By operation, the least working hours of any mode."""
        self.least_wait = self.least(lambda _, mode: mode["min_wait"])
        operations.add_wishes(self.shortest + self.least_wait)

        self.has_horizon = problem.horizon is not None
        latest_floor = self.horizon = float(problem.horizon or math.inf)
        """When all work must end: the instance's own, or as far as its calendars are read."""
        if not self.has_horizon and (problem.shifts or problem.downtime):
            is_linked = len(operations.predecessors) > len(self.keys) - len(operations.jobs)
            self.horizon, latest_floor = self._reach(changeovers, is_linked or len(holds) > 0)
        reach = self.horizon if self.horizon < math.inf else self.until
        self.working_times = list(index.calendars(reach).values())
        machines = compile_machines(past, operations, self.working_times, self.until)
        machines["mode"] = modes.edges[-1] + np.arange(len(machines))
        calendars = compile_calendars(self.working_times, self.horizon, machines)
        modes.rows["calendar"] = machines["calendar"][modes.rows["machine"]]
        self.data = Data(
            operations=operations.rows,
            jobs=operations.jobs,
            predecessors=operations.predecessors,
            successors=operations.successors,
            promises=promises.rows,
            members=promises.members,
            shares=promises.shares,
            modes=modes.rows,
            holds=holds,
            capacities=capacities,
            fixed_holds=fixed_holds,
            changeovers=changeovers,
            machines=machines,
            **calendars._asdict(),
            latest_floor=latest_floor,
            makespan_rate=float(problem.makespan_rate),
            least_makespan=promises.least_makespan,
            fixed_cost=promises.fixed_cost + costs.get("production", 0.0) + costs.get("setup", 0.0),
        )

    def _reach(self, changeovers: Any, may_take_turns: bool) -> tuple[float, float]:
        rows = self._operations
        setups = self._modes["setup_time"][rows["first_mode"]] + changeovers["time"].max()
        cleanings = np.array([row.clean_time for row in self._index.machines.values()])
        setups += self.least(lambda _, mode: cleanings[mode["machine"]])
        spans, counts = self.shortest + setups, rows["last_mode"] - rows["first_mode"]
        loads = self.by_machine(spans / counts)
        spans += np.abs(self._modes["min_wait"][rows["first_mode"]])
        # Shared resources, links and limited waits can put any two steps one after the other.
        in_turn = spans.sum() * (may_take_turns or (rows["tied"] != NONE).any())
        hours = loads.max() + np.bincount(rows["job"], spans).max(initial=0.0)
        return reach_of(self._index, rows["release"].max(initial=self.until), hours, in_turn)

    def name_of(self, number: int) -> str:
        """An operation, as a planner says it."""
        return self._index.name_of(*self.keys[number])

    def stops_for_ever(self, machine: int) -> bool:
        """Whether the stops that are known go on repeating after the `horizon`."""
        return not self.drifts(machine) and any(
            not row.pause and row.start + max(_TWO_WEEKS, 2 * (row.cycle or 0)) <= self.horizon
            for row in self._repeats(machine)
        )

    def drifts(self, machine: int) -> bool:
        """Whether downtime repeats out of step with the rest, so that later gaps may be longer."""
        rows = self._repeats(machine)
        has_others = bool(rows[1:] or self._index.problem.shifts)
        return has_others and any(row.repeat == row.cycle for row in rows)

    def _repeats(self, machine: int) -> list[MachineDowntime]:
        names = (None, *self._index.groups[self.machines[machine]], self.machines[machine])
        return [row for row in self._index.problem.downtime if row.repeat and row.machine in names]

    @functools.cached_property
    def _alike(self) -> tuple[Any, Ints]:
        """One operation of each kind and quantity; and by operation, which of those it is like."""
        rows = self._operations
        _, firsts, numbers = np.unique(rows["kind"] + 1j * rows["quantity"], True, True)
        return rows[firsts], numbers

    def each_mode(self) -> Iterator[tuple[Floats, Any]]:
        """For each kind and quantity: the first mode with its hours, then the second, and so on.

        One that has no more repeats its last.
        """
        rows = self._alike[0]
        for number in range(int((rows["last_mode"] - rows["first_mode"]).max(initial=0))):
            mode = self._modes.take(np.minimum(rows["first_mode"] + number, rows["last_mode"] - 1))
            yield hours_of(rows, mode), mode

    def least(self, measure: Callable[[Floats, Any], Any]) -> Floats:
        """By operation, the least over its modes of a function of the hours and the mode."""
        found = np.full(len(self._alike[0]), np.inf)
        for hours, mode in self.each_mode():
            np.minimum(found, measure(hours, mode), out=found)
        return found[self._alike[1]]

    def mean(self, measure: Callable[[Floats, Any], Any]) -> float:
        """The same function's mean, over all operations and `each_mode`."""
        return float(
            np.mean([measure(*pair) for pair in self.each_mode()], 0)[self._alike[1]].mean()
        )

    def by_machine(self, values: Floats) -> Floats:
        """The sum of the values of the operations that may go there, once for each mode."""
        modes = self._modes[: -len(self.machines)]
        by_kind = np.bincount(self._operations["kind"], values)
        sums = np.bincount(modes["machine"], by_kind[modes["kind"]], len(self.machines))
        return sums.astype(float)

    def modes_of(self, number: int) -> Any:
        """The rows of one operation's modes."""
        row = self._operations[number]
        return self._modes[row["first_mode"] : row["last_mode"]]

    @functools.cached_property
    def lags(self) -> list[tuple[int, int]]:
        """Each predecessor with its successor, in the order of the successors."""
        rows = self._operations
        counts = rows["last_predecessor"] - rows["first_predecessor"]
        later = np.repeat(np.arange(len(rows)), counts)
        return list(zip(self.data.predecessors.tolist(), later.tolist(), strict=True))

    @functools.cached_property
    def links(self) -> list[tuple[int, int]]:
        """The same for jobs, where any operation of the second waits for the first."""
        jobs = self._operations["job"].tolist()
        pairs = dict.fromkeys((jobs[earlier], jobs[later]) for earlier, later in self.lags)
        return [(earlier, later) for earlier, later in pairs if earlier != later]

    @functools.cached_property
    def heads(self) -> Ints:
        """By operation, the first of those that are tied together with it."""
        is_tied = self._operations["tied"] != NONE
        return np.maximum.accumulate(np.arange(len(is_tied)) * ~is_tied)

    @functools.cached_property
    def pools(self) -> tuple[Ints, Ints]:
        """Operations whose modes have the same machines: one of each pool, and each one's pool."""
        _, firsts, kinds = np.unique(self._operations["kind"], True, True)
        numbers: dict[bytes, int] = {}
        machines = (self.modes_of(first)["machine"].tobytes() for first in firsts.tolist())
        pool_of = np.array([numbers.setdefault(own, len(numbers)) for own in machines], np.int64)
        return np.unique(pool_of[kinds], return_index=True)[1], pool_of[kinds]

    def plan_of(self, times: Any) -> JobsPlan:
        """The frozen work, and the operations at their `data.TIMES`."""
        machines, tools = self._modes["machine"][times["mode"]], [*self.resources, None]
        columns: dict[str, list[Any]] = {
            "order": [order for order, _, _ in self.keys],
            "batch": [batch for _, batch, _ in self.keys],
            "step": [step for _, _, step in self.keys],
            "machine": [self.machines[machine] for machine in machines.tolist()],
            "tool": [tools[tool] for tool in self._modes["tool"][times["mode"]].tolist()],
        }
        for name in ("clean_start", "setup_start", "start", "end"):
            columns[name] = np.maximum(np.round(times[name], 9), self.until).tolist()
        columns["clean_start"] = [t if t < math.inf else None for t in columns["clean_start"]]
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        order = np.lexsort((times["start"], machines)).tolist()
        plan = JobsPlan.model_validate({"operations": [rows[number] for number in order]})
        if not self._frozen.operations:
            return plan
        places = {name: number for number, name in enumerate(self.machines)}
        both = (*self._frozen.operations, *plan.operations)
        return JobsPlan(operations=tuple(sorted(both, key=lambda row: places[row.machine])))

    def given(self, plan: JobsPlan) -> Any:
        """Any plan, as `data.TIMES`. An operation that it lacks has mode NONE, at infinity."""
        places, tools = (
            {n: k for k, n in enumerate(own)} for own in (self.machines, self.resources)
        )
        rows = {
            (row.order, row.batch, row.step): (
                places[row.machine],
                tools.get(row.tool or "", NONE),
                math.inf if row.clean_start is None else row.clean_start,
                row.setup_start,
                row.start,
                row.end,
            )
            for row in plan.operations
        }
        missing, times = (NONE, NONE, *[math.inf] * 4), np.zeros(len(self.keys), TIMES)
        found = np.array([rows.get(key, missing) for key in self.keys], float).reshape(-1, 6).T
        times["clean_start"], times["setup_start"], times["start"], times["end"] = found[2:]
        times["mode"] = modes_on(self.data, found[0], found[1])
        return times


shop_of = derived(Shop)
