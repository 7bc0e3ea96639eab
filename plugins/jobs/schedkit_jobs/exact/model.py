"""The rules on interval variables. Machines keep working hours, and all else the clock.

A machine gets a circuit only where set-ups or mounted tools depend on the step before. With a
`Scope` that frees every step, no plan is lost but by the grid's rounding.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from schedkit.compiled import Floats, Ints
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import END, MOUNT, NONE, SETUP_START, START
from schedkit_jobs.exact.grid import Grid, calendar_of
from schedkit_jobs.lookups import setups


class Scope(NamedTuple):
    """What a model may change."""

    times: Any
    """A plan to start from, as `data.TIMES`."""
    is_free: Any
    """The other steps keep their machines and their order."""
    leeway: float = math.inf
    """How many hours a step may move."""
    overdue_price: float = math.inf


class _Step:
    """Its variables. `worked` and `clock` are the set-up's start, the start and the end."""

    def __init__(self) -> None:
        self.flags: dict[int, Any] = {}
        self.worked: list[Any] = []
        self.clock: list[Any] = []
        self.length: Any = None
        self.mounted: Any = None
        self.setup: list[Any] = []
        self.keeps_tool: list[Any] = []


class IntervalModel:
    """Fills a CP-SAT model with the variables and constraints of a shop."""

    def __init__(self, cp: Any, shop: Shop, grid: Grid, scope: Scope) -> None:
        self._cp, self._shop, self._grid, self._scope = cp, shop, grid, scope
        self._modes = shop.data.modes
        self._calendars = [
            calendar_of(shop, grid, machine) for machine in range(len(shop.machines))
        ]
        self.costs: list[tuple[float, Any]] = []
        """No variable in these terms is ever negative."""
        self._steps = [self._new_step(number) for number in range(len(shop.keys))]
        queues = defaultdict(list)
        for number in np.argsort(scope.times["start"], kind="stable").tolist():
            for mode in self._steps[number].flags:
                queues[int(self._modes["machine"][mode])].append((number, mode))
        for machine, queue in queues.items():
            self._one_at_a_time(machine, queue)
            self._sequence(machine, queue)
        for step in self._steps:
            cp.add(step.worked[1] == step.worked[0] + sum(step.setup))
        self._routes()
        self._resources()

    def read(self, value: Callable[[Any], int]) -> tuple[Ints, Floats]:
        """Each step's mode and start."""
        modes = [
            next(mode for mode, flag in step.flags.items() if value(flag)) for step in self._steps
        ]
        return np.array(modes), np.array(
            [value(step.clock[1]) for step in self._steps]
        ) / self._grid.ticks

    def _time(self, low: float = 0.0, high: float = math.inf) -> Any:
        return self._cp.new_int_var(
            self._grid.of(max(low, 0.0)), self._grid.of(min(high, self._grid.top)), ""
        )

    def _flag(self, current: bool) -> Any:
        flag = self._cp.new_bool_var("")
        self._cp.add_hint(flag, bool(current))
        return flag

    def _span(self, start: Any, end: Any, present: Any) -> Any:
        return self._cp.new_optional_interval_var(start, self._time(), end, present, "")

    def _new_step(self, number: int) -> _Step:
        row, now, step = (
            self._shop.data.operations[number],
            int(self._scope.times["mode"][number]),
            _Step(),
        )
        modes = range(row["first_mode"], row["last_mode"]) if self._scope.is_free[number] else [now]
        step.flags = {mode: self._flag(mode == now) for mode in modes}
        self._cp.add_exactly_one(step.flags.values())
        step.worked, step.length = [self._time() for _ in range(3)], self._time()
        step.clock = [self._on_the_clock(number, step, moment, moment == 2) for moment in range(3)]
        step.mounted, length = self._time(), []
        for mode, flag in step.flags.items():
            hours = self._modes["hours"][mode] + self._modes["pace"][mode] * row["quantity"]
            self.costs.append((hours * self._modes["run_cost"][mode], flag))
            length.append(max(self._grid.of(hours), 1) * flag)
        self._cp.add(step.worked[2] == step.worked[1] + sum(length))
        self._cp.add(step.worked[2] == step.worked[0] + step.length)
        return step

    def _on_the_clock(self, number: int, step: _Step, moment: int, is_end: bool) -> Any:
        """At a pause, a start comes after it. An end may be on either side, as a limit of both."""
        cp, of, times = self._cp, self._grid.of, self._scope.times[number]
        low = min(times["setup_start"] - self._scope.leeway, self._grid.top)
        high, worked = times["end"] + self._scope.leeway, step.worked[moment]
        clock, users = self._time(low, high), defaultdict(list)
        for mode, flag in step.flags.items():
            machine = self._modes["machine"][mode]
            users[self._shop.data.machines["calendar"][machine]].append((machine, flag))
        for own in users.values():
            stretches, chosen = self._calendars[own[0][0]][0], []
            if len(stretches) == len(users) == 1:
                cp.add(clock == worked)
                break
            for opens, closes, lag in stretches[
                (stretches["closes"] >= low) & (stretches["opens"] <= high)
            ].tolist():
                chosen.append(cp.new_bool_var(""))
                cp.add(clock == worked + of(lag)).only_enforce_if(chosen[-1])
                cp.add(clock >= of(opens)).only_enforce_if(chosen[-1])
                cp.add(clock <= of(closes) - (not is_end)).only_enforce_if(chosen[-1])
            cp.add(sum(chosen) == sum(flag for _, flag in own))
        return clock

    def _one_at_a_time(self, machine: int, queue: list[tuple[int, int]]) -> None:
        cp, of, steps = self._cp, self._grid.of, self._steps
        closed = [
            (0.0, self._shop.data.machines["ready"][machine]),
            *self._calendars[machine][1].tolist(),
        ]
        spans, reached = [], 0
        for start, end in closed:
            start, reached = max(of(start), reached), max(of(end), reached)
            spans += (
                [cp.new_fixed_size_interval_var(start, reached - start, "")]
                if reached > start
                else []
            )
        for number, mode in queue:
            step = steps[number]
            spans.append(
                cp.new_optional_interval_var(
                    step.worked[0], step.length, step.worked[2], step.flags[mode], ""
                )
            )
        cp.add_no_overlap(spans)
        for earlier, later in pairwise(
            number for number, _ in queue if not self._scope.is_free[number]
        ):
            cp.add(steps[earlier].worked[2] <= steps[later].worked[0])

    def _sequence(self, machine: int, queue: list[tuple[int, int]]) -> None:
        """Node 0 is the machine as it stands, and row 0 of each matrix."""
        cp, of, own = self._cp, self._grid.of, self._shop.data.machines[machine : machine + 1]
        modes = [mode for _, mode in queue]
        befores = np.append(own["mode"], modes)[:, None]
        hours, costs, forbidden, stays = setups(self._shop.data, befores, modes)
        possible = ~np.eye(len(queue) + 1, len(queue), -1, bool)
        steps = [self._steps[number] for number, _ in queue]
        flags = [step.flags[mode] for step, (_, mode) in zip(steps, queue, strict=True)]
        if not (possible & (stays | forbidden | (hours != hours[0]) | (costs != costs[0]))).any():
            for node, (step, flag) in enumerate(zip(steps, flags, strict=True)):
                step.setup.append(of(hours[0, node]) * flag)
                self.costs.append((costs[0, node], flag))
            return
        is_free = np.append(False, self._scope.is_free[[number for number, _ in queue]])
        kept = np.flatnonzero(~is_free)
        allowed = is_free[:, None] | is_free[1:]
        allowed[kept[:-1], kept[1:] - 1] = True
        now = [
            0,
            *(
                node
                for node, (number, mode) in enumerate(queue, 1)
                if self._scope.times["mode"][number] == mode
            ),
            0,
        ]
        current = set(pairwise(now))
        arcs = [(node, node, ~flag) for node, flag in enumerate(flags, 1)]
        arcs += [(node, 0, self._flag((node, 0) in current)) for node in range(len(queue) + 1)]
        for before, after in np.argwhere(possible & allowed & ~forbidden).tolist():
            arc, step = self._flag((before, after + 1) in current), steps[after]
            arcs.append((before, after + 1, arc))
            step.setup.append(of(hours[before, after]) * arc)
            self.costs.append((costs[before, after], arc))
            if before:
                cp.add(steps[before - 1].worked[2] <= step.worked[0]).only_enforce_if(arc)
            if stays[before, after]:
                since = steps[before - 1].clock[2] if before else of(own["mounted"][0])
                cp.add(step.mounted == since).only_enforce_if(arc)
                step.keeps_tool.append(arc)
        cp.add_circuit(arcs)
        for flag in flags:
            cp.add_implication(arcs[len(queue)][2], ~flag)

    def _routes(self) -> None:
        cp, of, data, steps = self._cp, self._grid.of, self._shop.data, self._steps
        finishes = [
            step.clock[2]
            + sum(of(self._modes["min_wait"][mode]) * flag for mode, flag in step.flags.items())
            for step in steps
        ]
        for earlier, later in self._shop.lags:
            cp.add(steps[later].clock[1] >= finishes[earlier])
        for number, row in enumerate(data.operations):
            cp.add(steps[number].clock[1] >= round(row["release"] * self._grid.ticks))
            cp.add(steps[number].clock[1] <= of(row["latest"]))
            if row["tied"] != NONE:
                self._limit_wait(steps[row["tied"]], steps[number])
        last = of(self._grid.top) + of(self._modes["min_wait"].max())
        makespan = cp.new_int_var(of(data.least_makespan), max(last, of(data.least_makespan)), "")
        self.costs.append((data.makespan_rate / self._grid.ticks, makespan))
        for number in np.flatnonzero(data.operations["is_last"]).tolist():
            order = data.operations[number]
            cp.add(makespan >= finishes[number])
            for limit, price in (
                (order["due"], order["late_rate"]),
                (order["deadline"], self._scope.overdue_price),
            ):
                if limit * self._grid.ticks < last:
                    ticks = round(limit * self._grid.ticks)
                    over = cp.new_int_var(0, last - ticks if price < math.inf else 0, "")
                    cp.add(finishes[number] <= ticks + over)
                    self.costs += [(price / self._grid.ticks, over)] if price < math.inf else []

    def _limit_wait(self, earlier: _Step, later: _Step) -> None:
        """Where calendars are left out, work ends too soon, so the wait after it may be longer."""
        cp, of = self._cp, self._grid.of
        for mode, flag in earlier.flags.items():
            true_until, limit = (
                self._calendars[self._modes["machine"][mode]][2],
                self._modes["max_wait"][mode],
            )
            only_if = [flag]
            if true_until < math.inf:
                only_if.append(cp.new_bool_var(""))
                cp.add(
                    earlier.clock[2] >= math.floor(true_until * self._grid.ticks)
                ).only_enforce_if(~only_if[1])
            cp.add(later.clock[1] <= earlier.clock[2] + of(limit)).only_enforce_if(only_if)

    def _resources(self) -> None:
        cp, of, data, held = self._cp, self._grid.of, self._shop.data, defaultdict(list)
        for start, end, amount, resource in data.fixed_holds.tolist():
            span = cp.new_fixed_size_interval_var(of(start), of(end) - of(start), "")
            held[resource].append((span, amount))
        for number, step in enumerate(self._steps):
            cp.add(step.mounted == step.clock[0]).only_enforce_if([~arc for arc in step.keeps_tool])
            begins = {MOUNT: step.mounted, SETUP_START: step.clock[0], START: step.clock[1]}
            ends = {SETUP_START: step.clock[0], END: step.clock[2]}
            for mode, flag in step.flags.items():
                own = data.holds[self._modes["first_hold"][mode] : self._modes["last_hold"][mode]]
                for amount, resource, first, last in own.tolist():
                    present = flag
                    if last not in ends:
                        ends[START] = self._on_the_clock(number, step, 1, is_end=True)
                    if (first, last) == (SETUP_START, START):
                        present = cp.new_bool_var("")
                        cp.add(step.worked[0] == step.worked[1]).only_enforce_if([flag, ~present])
                    held[resource].append((self._span(begins[first], ends[last], present), amount))
        for resource in np.unique(data.holds["resource"]).tolist():
            spans = [span for span, _ in held[resource]]
            amounts = [math.ceil(amount * self._grid.parts - 1e-6) for _, amount in held[resource]]
            cp.add_cumulative(spans, amounts, round(data.capacities[resource] * self._grid.parts))
