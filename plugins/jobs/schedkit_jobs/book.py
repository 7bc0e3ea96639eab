"""The instance's tables, indexed: the steps that are left, their routes, set-ups and calendars."""

import functools
import math
from collections import defaultdict

from schedkit import derived
from schedkit.timeline import Changeovers, WorkingTime, working_times
from schedkit_jobs.model import LONGEST_HORIZON, Jobs, Route

_WEEK = 168.0
_NO_SETUP = Changeovers.Setup(0.0, 0.0)

Before = tuple[str | None, int | None]
"""The product and step that a machine did last. At hour 0 there is no step."""


class Book:
    def __init__(self, problem: Jobs) -> None:
        self.problem = problem
        self.machines = {row.machine: row for row in problem.machines}
        self.orders = {row.order: row for row in problem.orders}
        self.counts = {row.resource: row.count for row in problem.resources}
        self.changeovers = Changeovers(problem.changeovers, problem.attributes, problem.switches)
        self.routes: dict[tuple[str, int], dict[str, Route]] = defaultdict(dict)
        """By product and step, and by the machine or group that the row names."""
        all_steps = defaultdict(set)
        for route in problem.routes:
            self.routes[route.product, route.step][route.machine] = route
            all_steps[route.product].add(route.step)
        self.steps = {
            order.order: left
            for order in problem.orders
            if (
                left := sorted(
                    s
                    for s in all_steps[order.product]
                    if order.next_step is None or s >= order.next_step
                )
            )
        }
        """For the orders that have any left."""
        self.parts: dict[str, list[str]] = {}
        """By order, those that it waits for."""
        for link in problem.links:
            if link.before in self.steps and link.after in self.steps:
                self.parts.setdefault(link.after, []).append(link.before)
        self._calendars = functools.cache(self._working_times)

    def route(self, product: str, step: int, machine: str) -> Route | None:
        rows = self.routes.get((product, step), {})
        return rows.get(machine) or rows.get(self.machines[machine].group or "")

    def setup(self, machine: str, before: Before, route: Route) -> Changeovers.Setup:
        product, step = before
        goes_on = product == route.product and step in (None, route.step)
        if goes_on and not self.changeovers.rows(machine, product, route.product):
            return _NO_SETUP
        own = Changeovers.Own(route.product, route.setup_time, route.setup_cost, route.hourly_cost)
        return self.changeovers.setup(machine, product, own)

    def calendars(self, reach: float) -> dict[str, WorkingTime]:
        """By machine, up to that time at least."""
        if self.problem.horizon is not None:
            return self._calendars(self.problem.horizon)
        weeks = 2 ** math.ceil(math.log2(max(reach / _WEEK, 0) + 2))
        return self._calendars(min(weeks * _WEEK, LONGEST_HORIZON))

    def _working_times(self, horizon: float) -> dict[str, WorkingTime]:
        problem = self.problem
        return working_times(
            self.machines, problem.shifts, problem.downtime, problem.start_date, horizon
        )


book_of = derived(Book)
