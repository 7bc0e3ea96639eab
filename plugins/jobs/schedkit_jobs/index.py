"""The instance's tables, indexed: the steps that are left, their routes, set-ups and calendars."""

import functools
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from schedkit import derived
from schedkit.timeline import Changeovers, WorkingTime, working_times
from schedkit_jobs.allocation import Draw, Supply
from schedkit_jobs.model import LONGEST_HORIZON, Jobs, LooseOperation
from schedkit_jobs.tables import Need, Route

_WEEK = 168.0
_NO_RULES = Changeovers()
NO_SETUP = Changeovers.Setup(0.0, 0.0)


class Before(NamedTuple):
    """What a machine did last. At hour 0 there is only a product, if any."""

    product: str | None
    step: int | None = None
    route: Route | None = None
    is_clean: bool = False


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
        self.allocation = own = problem.allocation
        self.orders, self.steps, self.batches = own.orders, own.steps, own.batches
        self.counts = {row.resource: row.count for row in problem.resources}
        self.changeovers = Changeovers(
            problem.changeovers, problem.attributes, problem.switches, self.groups
        )
        self.routes: dict[tuple[str, int], dict[str, list[Route]]] = defaultdict(dict)
        """By product and step, and by the machine or group that the row names."""
        for route in problem.routes:
            self.routes[route.product, route.step].setdefault(route.machine, []).append(route)
        self.parts: dict[str, list[str]] = {}
        """By order, those that it waits for."""
        for link in problem.links:
            if link.before in self.steps and link.after in self.steps:
                self.parts.setdefault(link.after, []).append(link.before)
        self._calendars = functools.cache(self._working_times)

    def name_of(self, order: str, batch: int, step: int | None = None) -> str:
        """As a planner says it. An order of one batch has no number."""
        name = f"{order} batch {batch}" if batch + len(self.batches.get(order, ())) > 2 else order
        return name if step is None else f"{name} step {step}"

    def source_of(self, supply: Supply) -> str:
        """Where a supply comes from, as a planner says it."""
        if supply.batch:
            return self.name_of(*supply.batch)
        return "stock" if supply.kind == "stock" else f"a {supply.kind}"

    def quantity(self, order: str, batch: int) -> float | None:
        """None if the order has no such batch."""
        quantities = self.batches.get(order, ())
        return quantities[batch - 1] if batch <= len(quantities) else None

    def step_after(self, order: str, step: int) -> int | None:
        steps = self.steps.get(order, ())
        place = bisect_right(steps, step)
        return steps[place] if place < len(steps) else None

    def draws(self, order: str, batch: int, step: int | None) -> Sequence[Draw]:
        return self.allocation.draws.get((order, batch, step), ())

    def deliveries(self, order: str) -> list[Supply]:
        """What must be there for it to be finished: its batches, or what a sale draws on."""
        if order in self.allocation.sales:
            return [draw.supply for draw in self.draws(order, 1, None)]
        product, batches = self.orders[order].product, enumerate(self.batches[order], 1)
        return [Supply("batch", product, own, batch=(order, number)) for number, own in batches]

    def not_before(self, name: str) -> float | None:
        """The earliest start that `max_early` allows the order."""
        order, most = self.orders[name], self.problem.max_early
        if most is None or order.due is None or order.next_step is not None:
            return None
        return order.due - most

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
        if before.is_clean:
            return _NO_RULES.setup(machine, None, own)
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
