"""Turns the tables into general data, with a file for each kind of rule, and plans to and fro."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from schedkit import derived
from schedkit.compiled import Floats, Ints
from schedkit_jobs.checker import JobsEvaluator
from schedkit_jobs.compile.calendars import compile_calendars, reach_of
from schedkit_jobs.compile.holds import compile_holds
from schedkit_jobs.compile.links import circle_in
from schedkit_jobs.compile.modes import Modes
from schedkit_jobs.compile.operations import Operations
from schedkit_jobs.compile.setups import compile_setups
from schedkit_jobs.data import MACHINE, NONE, Data
from schedkit_jobs.lookups import modes_on
from schedkit_jobs.model import Jobs, JobsPlan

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
        past = checker.read(self._frozen)
        costs = checker.evaluate(self._frozen).costs if past.tasks else {}

        operations = Operations(index, past)
        self.keys = operations.keys
        """Each operation's order and step."""
        self.circle = circle_in(index.parts)
        """Orders that each wait for the one before. The data leaves out a link of each circle."""
        modes = Modes(index, operations.kinds, past)
        self._operations, self._modes = operations.rows, modes.rows
        capacities = np.array(list(index.counts.values()), float)
        held = {modes.resources[name]: own for name, own in checker.holds(past.tasks).items()}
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
        machines = np.zeros(len(self.machines), MACHINE)
        machines["mode"] = modes.edges[-1] + np.arange(len(machines))
        ends = {task.row.machine: task.work.end for task in past.tasks}
        machines["mounted"] = [ends.get(name, 0.0) for name in self.machines]
        machines["ready"] = [
            own.worked(max(self.until, end))
            for own, end in zip(self.working_times, machines["mounted"].tolist(), strict=True)
        ]
        calendars = compile_calendars(self.working_times, self.horizon, machines)
        modes.rows["calendar"] = machines["calendar"][modes.rows["machine"]]
        self.data = Data(
            operations=operations.rows,
            jobs=operations.jobs,
            predecessors=operations.predecessors,
            successors=operations.successors,
            modes=modes.rows,
            holds=holds,
            capacities=capacities,
            fixed_holds=fixed_holds,
            changeovers=changeovers,
            machines=machines,
            **calendars._asdict(),
            latest_floor=latest_floor,
            makespan_rate=float(problem.makespan_rate),
            least_makespan=float(max([0.0, *past.finishes.values()])),
            fixed_cost=float(sum(cost for term, cost in costs.items() if term != "makespan")),
        )

    def _reach(self, changeovers: Any, may_take_turns: bool) -> tuple[float, float]:
        rows, loads = self._operations, np.zeros(len(self.machines))
        setups = self._modes["setup_time"][rows["first_mode"]] + changeovers["time"].max()
        spans, counts = self.shortest + setups, rows["last_mode"] - rows["first_mode"]
        for number, (_, mode) in enumerate(self.each_mode()):
            np.add.at(loads, mode["machine"], spans / counts * (number < counts))
        spans += self._modes["min_wait"][rows["first_mode"]]
        # Shared resources, links and limited waits can put any two steps one after the other.
        in_turn = spans.sum() * (may_take_turns or (rows["tied"] != NONE).any())
        hours = loads.max() + np.bincount(rows["job"], spans).max(initial=0.0)
        return reach_of(self._index, rows["release"].max(initial=self.until), hours, in_turn)

    def stops_for_ever(self, machine: int) -> bool:
        """Whether the stops that are known go on repeating after the `horizon`."""
        names = (None, *self._index.groups[self.machines[machine]], self.machines[machine])
        problem = self._index.problem
        rows = [row for row in problem.downtime if row.repeat and row.machine in names]
        # A duration drifts against the week and against others, so later gaps may be longer.
        if any(row.repeat == row.cycle for row in rows) and (rows[1:] or problem.shifts):
            return False
        return any(
            not row.pause and row.start + max(_TWO_WEEKS, 2 * (row.cycle or 0)) <= self.horizon
            for row in rows
        )

    def each_mode(self) -> Iterator[tuple[Floats, Any]]:
        """Every operation's first mode with its hours, then its second, and so on.

        One that has no more repeats its last.
        """
        rows = self._operations
        for number in range(int((rows["last_mode"] - rows["first_mode"]).max(initial=0))):
            mode = self._modes[np.minimum(rows["first_mode"] + number, rows["last_mode"] - 1)]
            yield mode["hours"] + mode["pace"] * rows["quantity"], mode

    def least(self, measure: Callable[[Floats, Any], Any]) -> Floats:
        """By operation, the least over its modes of a function of the hours and the mode."""
        found = np.full(len(self._operations), np.inf)
        for hours, mode in self.each_mode():
            np.minimum(found, measure(hours, mode), out=found)
        return found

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
        columns = {
            "order": [order for order, _ in self.keys],
            "step": [step for _, step in self.keys],
            "machine": [self.machines[machine] for machine in machines.tolist()],
            "tool": [tools[tool] for tool in self._modes["tool"][times["mode"]].tolist()],
        }
        for name in ("setup_start", "start", "end"):
            columns[name] = np.maximum(np.round(times[name], 9), self.until).tolist()
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        order = np.lexsort((times["start"], machines)).tolist()
        plan = JobsPlan.model_validate({"operations": [rows[number] for number in order]})
        if not self._frozen.operations:
            return plan
        places = {name: number for number, name in enumerate(self.machines)}
        both = (*self._frozen.operations, *plan.operations)
        return JobsPlan(operations=tuple(sorted(both, key=lambda row: places[row.machine])))

    def given(self, plan: JobsPlan) -> tuple[Ints, Floats]:
        """By operation, its mode and start in any plan. NONE and infinity where it has none."""
        rows = {(row.order, row.step): row for row in plan.operations}
        places, tools = (
            {n: k for k, n in enumerate(own)} for own in (self.machines, self.resources)
        )
        found = np.array(
            [
                (places[row.machine], tools.get(row.tool or "", NONE), row.start)
                if (row := rows.get(key))
                else (NONE, NONE, math.inf)
                for key in self.keys
            ],
            float,
        ).reshape(-1, 3)
        return modes_on(self.data, found[:, 0], found[:, 1]), found[:, 2].copy()


shop_of = derived(Shop)
