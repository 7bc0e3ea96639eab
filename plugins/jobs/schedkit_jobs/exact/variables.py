"""The variables of a CP-SAT model. Machines keep working hours, and all else the clock."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from schedkit_jobs.compile import Shop
from schedkit_jobs.data import INSTANT
from schedkit_jobs.exact.grid import Grid, calendar_of
from schedkit_jobs.lookups import hours_of


class Scope(NamedTuple):
    """What a model may change."""

    times: Any
    """A plan to start from, as `data.TIMES`."""
    is_free: Any
    """The other steps keep their machines and their order."""
    leeway: float = math.inf
    """How many hours a step may move."""
    overdue_price: float = math.inf


class Step:
    """Its variables. `worked` and `clock` are the set-up's start, the start and the end."""

    def __init__(self) -> None:
        self.flags: dict[int, Any] = {}
        """By mode."""
        self.worked: list[Any] = []
        self.clock: list[Any] = []
        self.begins: Any = None
        """In working hours: the start of its cleaning, or else of its set-up."""
        self.length: Any = None
        """From there to its end."""
        self.clean_until: Any = None
        self.mounted: Any = None
        self.setup: list[Any] = []
        self.cleanings: list[tuple[int, Any]] = []
        """Each arc by which it cleans, after the length of that."""
        self.keeps_tool: list[Any] = []


class Variables:
    """A `Step` for each operation, and the means to make more variables."""

    def __init__(self, cp: Any, shop: Shop, grid: Grid, scope: Scope) -> None:
        self.cp, self.shop, self.grid, self.scope = cp, shop, grid, scope
        self.modes = shop.data.modes
        self.calendars = [calendar_of(shop, grid, number) for number in range(len(shop.machines))]
        self.costs: list[tuple[float, Any]] = []
        """No variable in these terms is ever negative."""
        self.steps = [self._new_step(number) for number in range(len(shop.keys))]

    def time(self, low: float = 0.0, high: float = math.inf) -> Any:
        of = self.grid.of
        return self.cp.new_int_var(of(max(low, 0.0)), of(min(high, self.grid.top)), "")

    def late_time(self) -> Any:
        """One that may lie well beyond the end of all work."""
        return self.cp.new_int_var(0, 6 * self.grid.of(self.grid.top), "")

    def flag(self, current: bool) -> Any:
        flag = self.cp.new_bool_var("")
        self.cp.add_hint(flag, bool(current))
        return flag

    def machines_of(self, step: Step) -> list[tuple[int, Any]]:
        """The machine of each mode, with its flag."""
        return [(int(self.modes["machine"][mode]), flag) for mode, flag in step.flags.items()]

    def on_the_clock(self, number: int, step: Step, moment: int, is_end: bool) -> Any:
        """One of a step's `worked` times, within the scope's leeway."""
        times, leeway = self.scope.times[number], self.scope.leeway
        low, high = min(times["setup_start"] - leeway, self.grid.top), times["end"] + leeway
        clock = self.time(low, high)
        self.tie(clock, step.worked[moment], self.machines_of(step), is_end, (low, high))
        return clock

    def tie(
        self,
        clock: Any,
        worked: Any,
        machines: Iterable[tuple[int, Any]],
        is_end: bool,
        span: tuple[float, float],
    ) -> None:
        """At a pause, a start comes after it. An end may be on either side, as a limit of both."""
        cp, of, users = self.cp, self.grid.of, defaultdict(list)
        for machine, flag in machines:
            users[self.shop.data.machines["calendar"][machine]].append((machine, flag))
        for own in users.values():
            stretches, chosen = self.calendars[own[0][0]][0], []
            if len(stretches) == len(users) == 1:
                cp.add(clock == worked)
                break
            near = (stretches["closes"] >= span[0]) & (stretches["opens"] <= span[1])
            for opens, closes, lag in stretches[near].tolist():
                chosen.append(cp.new_bool_var(""))
                cp.add(clock == worked + of(lag)).only_enforce_if(chosen[-1])
                cp.add(clock >= of(opens)).only_enforce_if(chosen[-1])
                if closes < math.inf:
                    cp.add(clock <= of(closes) - (not is_end)).only_enforce_if(chosen[-1])
            cp.add(sum(chosen) == sum(flag for _, flag in own))

    def _new_step(self, number: int) -> Step:
        cp, rows, step = self.cp, self.shop.data.operations, Step()
        now, row = int(self.scope.times["mode"][number]), rows[number]
        modes = range(row["first_mode"], row["last_mode"]) if self.scope.is_free[number] else [now]
        step.flags = {mode: self.flag(mode == now) for mode in modes}
        cp.add_exactly_one(step.flags.values())
        step.worked, step.length = [self.time() for _ in range(3)], self.time()
        step.clock = [self.on_the_clock(number, step, moment, moment == 2) for moment in range(3)]
        own, length = self.modes[list(modes)], []
        step.mounted, step.begins = self.time(), step.worked[0]
        if own["is_cleaned"].any():
            step.begins, step.clean_until = self.time(), self.time()
            cp.add(step.clock[2] <= step.clean_until)
        hours = hours_of(rows[[number] * len(own)], own)
        for run, run_cost, flag in zip(hours, own["run_cost"], step.flags.values(), strict=True):
            self.costs.append((run * run_cost, flag))
            length.append(max(self.grid.of(run), int(run >= INSTANT)) * flag)
        if hours.min() < INSTANT:
            cp.add(step.clock[2] >= step.clock[1])
        cp.add(step.worked[2] == step.worked[1] + sum(length))
        cp.add(step.worked[2] == step.begins + step.length)
        return step
