"""The rules on interval variables.

With a `Scope` that frees every step, no plan is lost but by the grid's rounding.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from schedkit_jobs.compile import Shop
from schedkit_jobs.data import END, MOUNT, SETUP_START, START, TIMES
from schedkit_jobs.exact.grid import Grid
from schedkit_jobs.exact.lags import add_lags
from schedkit_jobs.exact.machines import add_machines
from schedkit_jobs.exact.variables import Scope, Variables


class IntervalModel(Variables):
    """Fills a CP-SAT model with the variables and constraints of a shop."""

    def __init__(self, cp: Any, shop: Shop, grid: Grid, scope: Scope) -> None:
        super().__init__(cp, shop, grid, scope)
        add_machines(self)
        add_lags(self)
        self._resources()

    def read(self, value: Callable[[Any], int]) -> Any:
        """The plan, as `data.TIMES`. A cleaning is given as starting with its set-up."""
        times = np.zeros(len(self.steps), TIMES)
        for number, step in enumerate(self.steps):
            clock = [value(time) / self.grid.ticks for time in step.clock]
            cleans = any(value(arc) for _, arc in step.cleanings)
            mode = next(mode for mode, flag in step.flags.items() if value(flag))
            times[number] = clock[0] if cleans else math.inf, *clock, mode
        return times

    def _resources(self) -> None:
        cp, of, data, held = self.cp, self.grid.of, self.shop.data, defaultdict(list)
        for start, end, amount, resource in data.fixed_holds.tolist():
            span = cp.new_fixed_size_interval_var(of(start), of(end) - of(start), "")
            held[resource].append((span, amount))
        for number, step in enumerate(self.steps):
            cp.add(step.mounted == step.clock[0]).only_enforce_if([~arc for arc in step.keeps_tool])
            begins = {MOUNT: step.mounted, SETUP_START: step.clock[0], START: step.clock[1]}
            ends = {SETUP_START: step.clock[0], END: step.clock[2]}
            for mode, flag in step.flags.items():
                own = data.holds[self.modes["first_hold"][mode] : self.modes["last_hold"][mode]]
                for amount, resource, first, last in own.tolist():
                    present = flag
                    if last not in ends:
                        ends[START] = self.on_the_clock(number, step, 1, is_end=True)
                    if (first, last) == (SETUP_START, START):
                        present = cp.new_bool_var("")
                        cp.add(step.worked[0] == step.worked[1]).only_enforce_if([flag, ~present])
                    times = begins[first], self.time(), ends[last]
                    held[resource].append(
                        (cp.new_optional_interval_var(*times, present, ""), amount)
                    )
        for resource in np.unique(data.holds["resource"]).tolist():
            spans = [span for span, _ in held[resource]]
            amounts = [math.ceil(amount * self.grid.parts - 1e-6) for _, amount in held[resource]]
            cp.add_cumulative(spans, amounts, round(data.capacities[resource] * self.grid.parts))
