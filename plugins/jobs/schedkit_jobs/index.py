"""The instance's tables, indexed: the steps that are left, their routes, set-ups and calendars."""

import functools
import math
from collections import defaultdict
from typing import NamedTuple

from schedkit import derived
from schedkit.timeline import Changeovers, WorkingTime, working_times
from schedkit_jobs.model import LONGEST_HORIZON, Jobs, LooseOperation, Need, Route

_WEEK = 168.0
_NO_RULES = Changeovers()
NO_SETUP = Changeovers.Setup(0.0, 0.0)


class Before(NamedTuple):
    """What a machine did last. At hour 0 there is only a product, if any."""

    product: str | None
    step: int | None = None
    route: Route | None = None


class InstanceIndex:
    """Looks rows up by name, for the checker and for compiling."""

    def __init__(self, problem: Jobs) -> None:
        self.problem = problem
        self.machines = {name: row for row in problem.machines for name in row.names}
        self.names = {
            name: tuple(dict.fromkeys(filter(None, (name, row.machine, row.group))))
            for name, row in self.machines.items()
        }
        """By machine: its own name, its counted name and its group, in the order of their rank."""
        # In the tables that `lssp` shares, a name that is a machine's means that machine alone.
        self.groups = {
            name: [group for group in names if group not in self.machines]
            for name, names in self.names.items()
        }
        self._needs: dict[str, list[Need]] = defaultdict(list)
        for need in problem.needs:
            self._needs[need.product].append(need)
        self.orders = {row.order: row for row in problem.orders}
        self.counts = {row.resource: row.count for row in problem.resources}
        self.changeovers = Changeovers(
            problem.changeovers, problem.attributes, problem.switches, self.groups
        )
        self.routes: dict[tuple[str, int], dict[str, list[Route]]] = defaultdict(dict)
        """By product and step, and by the machine or group that the row names."""
        all_steps = defaultdict(set)
        for route in problem.routes:
            self.routes[route.product, route.step].setdefault(route.machine, []).append(route)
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

    def routes_on(self, product: str, step: int, machine: str) -> list[Route]:
        """The alternatives there, one for each tool. A name's rows hide those of the next name."""
        rows = self.routes.get((product, step), {})
        return next((rows[name] for name in self.names[machine] if name in rows), [])

    def route(self, row: LooseOperation) -> Route | None:
        """The route that an operation takes. It need not name the tool if there is no choice."""
        routes = self.routes_on(self.orders[row.order].product, row.step, row.machine)
        if row.tool is None and len(routes) == 1:
            return routes[0]
        return next((route for route in routes if route.tool == row.tool), None)

    def needs(self, route: Route, machine: str) -> list[Need]:
        """The rows of `needs` that apply to a route on a machine."""
        return [
            need
            for need in self._needs.get(route.product, ())
            if need.step in (None, route.step) and need.machine in (None, *self.names[machine])
        ]

    def setup(self, machine: str, before: Before, route: Route) -> Changeovers.Setup:
        """The set-up for a route, after what the machine did last."""
        own = Changeovers.Own(route.product, route.setup_time, route.setup_cost, route.hourly_cost)
        if before.product == route.product and before.step in (None, route.step):
            rows = self.changeovers.rows(machine, route.product, route.product)
            if before.route and before.route.tool != route.tool:
                forbidden = any(row.forbidden for row in rows)
                return _NO_RULES.setup(machine, None, own)._replace(forbidden=forbidden)
            if not rows:
                return NO_SETUP
        return self.changeovers.setup(machine, before.product, own)

    def calendars(self, reach: float) -> dict[str, WorkingTime]:
        """By machine, up to that time at least."""
        if self.problem.horizon is not None:
            return self._calendars(self.problem.horizon)
        weeks = 2 ** math.ceil(math.log2(max(reach / _WEEK, 0) + 2))
        return self._calendars(min(weeks * _WEEK, LONGEST_HORIZON))

    def _working_times(self, horizon: float) -> dict[str, WorkingTime]:
        problem = self.problem
        return working_times(
            self.machines,
            problem.shifts,
            problem.downtime,
            problem.start_date,
            horizon,
            groups=self.groups,
        )


index_of = derived(InstanceIndex)
