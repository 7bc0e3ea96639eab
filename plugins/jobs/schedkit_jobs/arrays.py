"""Lays out an instance as arrays, less its frozen work."""

import math
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from schedkit.compiled import Floats, Ints
from schedkit_jobs import tables
from schedkit_jobs.book import book_of
from schedkit_jobs.cost import JobsEvaluator, Reading, Task, holds
from schedkit_jobs.links import parts_first, without_circles
from schedkit_jobs.model import LONGEST_HORIZON, Jobs, JobsPlan, Route
from schedkit_jobs.tables import NONE, Tables

_WEEK = 168.0
# Without a horizon, calendars reach this many times as far as the work could keep anything busy.
_ROOM = 6


class Arrays:
    def __init__(self, problem: Jobs) -> None:
        self.problem, self.book = problem, book_of(problem)
        self.frozen: JobsPlan = problem.frozen.plan if problem.frozen else JobsPlan(operations=())
        self.until = problem.frozen.until if problem.frozen else 0.0
        self.machines = list(self.book.machines)
        self._products = {row.product: number for number, row in enumerate(problem.products)}
        checker = JobsEvaluator(problem)
        past = checker.read(self.frozen)
        costs = checker.evaluate(self.frozen).costs if past.tasks else {}
        self.fixed_cost = sum(cost for term, cost in costs.items() if term != "makespan")
        self.orders, self.keys = self._left(past)
        """The orders that have free steps, parts first; and those steps, by order and number."""
        self.numbers = {key: number for number, key in enumerate(self.keys)}
        kinds = dict.fromkeys((self.book.orders[name].product, step) for name, step in self.keys)
        self._kinds = {kind: number for number, kind in enumerate(kinds)}
        self.resources = self._scarce()
        ways, ranges = self._ways()
        steps, orders, linked = self._steps(past, ways, ranges)
        self.shortest = self._shortest(steps, ways)
        """By step, the least hours of any of its ways."""
        self._wish(steps, orders, linked, ways)
        self.reach = problem.horizon or self._reach(steps, ways)
        """How far the calendars are known."""
        self.calendars = list(self.book.calendars(self.reach).values())
        machines, stretches, stops = self._machines(past)
        counts = np.array([self.book.counts[name] for name in self.resources], np.int64)
        self.tables = Tables(
            steps,
            ways,
            orders,
            linked,
            machines,
            stretches,
            stops,
            self._changes(ways, machines),
            counts,
            self._fixed_holds(past),
            horizon=float(self.reach if self.has_calendars else problem.horizon or math.inf),
            makespan_rate=float(problem.makespan_rate),
            least_makespan=max([0.0, *past.finishes.values()]),
        )

    @property
    def has_calendars(self) -> bool:
        return bool(self.problem.shifts or self.problem.downtime)

    def _left(self, past: Reading) -> tuple[list[str], list[tuple[str, int]]]:
        """Steps before a frozen one count as done."""
        self.parts = without_circles(self.book.parts)
        keys = [
            (name, step)
            for name in parts_first(list(self.book.steps), self.parts)
            for step in self.book.steps[name]
            if step > max(past.by_order.get(name, ()), default=-math.inf)
        ]
        return list(dict.fromkeys(name for name, _ in keys)), keys

    def _scarce(self) -> dict[str, int]:
        """The resources of which the machines could want more than there are, numbered."""
        members, users = (
            self.problem.members(),
            {name: set[tuple[str, int]]() for name in self.book.counts},
        )
        for route in self.problem.routes if users else ():
            for use, name in enumerate((route.tool, route.crew)):
                if name is not None:
                    users[name].update((machine, use) for machine in members[route.machine])
        scarce = [name for name, own in users.items() if len(own) > self.book.counts[name]]
        return {name: number for number, name in enumerate(scarce)}

    def _ways(self) -> tuple[Any, Ints]:
        """By kind, and then by machine; and where each kind's begin."""
        places = {name: number for number, name in enumerate(self.machines)}
        members = {
            name: np.array([places[m] for m in own]) for name, own in self.problem.members().items()
        }
        routes: list[Route] = []
        machines = []
        for kind in self._kinds:
            rows = self.book.routes[kind]
            for name, route in rows.items():
                own = members[name]
                if len(rows) > 1:
                    own = own[[self.book.route(*kind, self.machines[m]) is route for m in own]]
                routes.append(route)
                machines.append(own)
        ways = np.repeat(
            np.array([self._way(route) for route in routes], tables.WAY), list(map(len, machines))
        )
        ways["machine"] = np.concatenate([np.zeros(0, int), *machines])
        ways["pace"] /= np.array([row.efficiency for row in self.problem.machines])[ways["machine"]]
        ways = ways[np.lexsort((ways["machine"], ways["kind"]))]
        return ways, np.searchsorted(ways["kind"], np.arange(len(self._kinds) + 1))

    def _way(self, route: Route) -> tuple[float, ...]:
        setup_cost = (
            route.setup_time * route.hourly_cost if route.setup_cost is None else route.setup_cost
        )
        waits = route.min_wait, math.inf if route.max_wait is None else route.max_wait
        needs = (self.resources.get(name or "", NONE) for name in (route.tool, route.crew))
        what = self._products[route.product], self._kinds[route.product, route.step]
        pace = 1 / route.rate if route.rate else 0.0
        return (
            route.hours,
            pace,
            route.hourly_cost,
            route.setup_time,
            setup_cost,
            *waits,
            0,
            *what,
            0,
            *needs,
        )

    def _steps(self, past: Reading, ways: Any, ranges: Ints) -> tuple[Any, Any, Ints]:
        book, numbers = self.book, {name: number for number, name in enumerate(self.orders)}
        steps, orders = np.zeros(len(self.keys), tables.STEP), np.zeros(len(numbers), tables.ORDER)
        steps["order"] = [numbers[name] for name, _ in self.keys]
        steps["kind"] = [self._kinds[book.orders[name].product, step] for name, step in self.keys]
        steps["first_way"], steps["last_way"] = ranges[steps["kind"]], ranges[steps["kind"] + 1]
        rows = [book.orders[name] for name in self.orders]
        steps["quantity"] = np.array([row.quantity for row in rows])[steps["order"]]
        orders["first"] = np.searchsorted(steps["order"], np.arange(len(orders)))
        orders["last"] = np.searchsorted(steps["order"], np.arange(len(orders)), "right") - 1
        steps["previous"], steps["next"] = np.arange(len(steps)) - 1, np.arange(len(steps)) + 1
        steps["previous"][orders["first"]] = steps["next"][orders["last"]] = NONE
        limits_wait = np.bincount(ways["kind"], np.isfinite(ways["max_wait"]), len(ranges)) > 0
        tied = (steps["previous"] != NONE) & limits_wait[steps["kind"][steps["previous"]]]
        steps["lead"] = np.maximum.accumulate(np.arange(len(steps)) * ~tied)
        self.has_ties = bool(tied.any())
        orders["due"] = [math.inf if row.due is None else row.due for row in rows]
        orders["deadline"] = [math.inf if row.deadline is None else row.deadline for row in rows]
        orders["late_rate"] = [
            self.problem.late_rate_of(row) * (row.due is not None) for row in rows
        ]
        steps["latest"] = math.inf
        users: list[list[int]] = [[] for _ in rows]
        parts: list[list[int]] = [[] for _ in rows]
        for number, row in enumerate(rows):
            first, own = steps[orders["first"][number]], self.parts.get(row.order, ())
            if done := past.by_order.get(row.order):
                first["release"], first["latest"] = _window_after(done[max(done)])
                continue
            first["release"] = max(
                0.0, row.release or 0.0, *(past.finishes.get(part, 0.0) for part in own)
            )
            parts[number] = [numbers[part] for part in own if part in numbers]
            for part in parts[number]:
                users[part].append(number)
        linked = [own for pair in zip(parts, users, strict=True) for own in pair]
        edges = np.cumsum([0, *map(len, linked)])
        orders["first_part"], orders["first_user"], orders["last_user"] = (
            edges[:-1:2],
            edges[1::2],
            edges[2::2],
        )
        orders["last_part"] = orders["first_user"]
        return steps, orders, np.array([one for own in linked for one in own], np.int64)

    def _shortest(self, steps: Any, ways: Any) -> Floats:
        hours = np.full(len(steps), np.inf)
        for way in each_way(steps, ways):
            np.minimum(hours, way["hours"] + way["pace"] * steps["quantity"], out=hours)
        return hours

    def _wish(self, steps: Any, orders: Any, linked: Ints, ways: Any) -> None:
        spans = (self.shortest + ways["min_wait"][steps["first_way"]]).tolist()
        wished = [0.0] * len(steps)
        dates = np.minimum(orders["due"], orders["deadline"])
        # Orders with no date come last, and of those the ones with the most work left come first.
        last_date = dates[np.isfinite(dates)].max(initial=0.0) + np.bincount(
            steps["order"], spans
        ).max(initial=0.0)
        for order in orders[::-1]:
            users = linked[order["first_user"] : order["last_user"]]
            time = min(
                last_date,
                order["due"],
                order["deadline"],
                *(wished[orders["first"][user]] for user in users),
            )
            for step in range(order["last"], order["first"] - 1, -1):
                wished[step] = time = time - spans[step]
        steps["wished"] = wished

    def _reach(self, steps: Any, ways: Any) -> float:
        if not self.has_calendars or not len(steps):
            return self.until
        problem = self.problem
        setups = [row.setup_time or 0.0 for row in problem.changeovers]
        setups += [row.setup_time or 0.0 for row in problem.switches]
        spans = self.shortest + ways["setup_time"][steps["first_way"]] + max(setups, default=0.0)
        loads = np.zeros(len(self.machines))
        counts = steps["last_way"] - steps["first_way"]
        for number, way in enumerate(each_way(steps, ways)):
            np.add.at(loads, way["machine"], spans / counts * (number < counts))
        waiting = spans + ways["min_wait"][steps["first_way"]]
        # Shared resources, links and limited waits can put any two steps one after the other.
        in_turn = bool(self.resources or self.parts or self.has_ties)
        hours = loads.max() + np.bincount(steps["order"], waiting).max()
        hours = max(hours, min(waiting.sum(), 500 * _WEEK / _ROOM) / 3) if in_turn else hours
        sample = (
            max([self.until, *(row.end for row in problem.downtime if not row.repeat)]) + 2 * _WEEK
        )
        weeks = (own.hours(sample - _WEEK, sample) for own in self.book.calendars(sample).values())
        staffed = max(min(weeks), 8.0) / _WEEK
        return float(
            min(max(sample, steps["release"].max()) + _ROOM * hours / staffed, LONGEST_HORIZON)
        )

    def _machines(self, past: Reading) -> tuple[Any, Any, Any]:
        machines = np.zeros(len(self.machines), tables.MACHINE)
        lasts = {task.row.machine: task for task in past.tasks}
        stretches: list[tuple[float, float, float]] = []
        stops: list[tuple[float, float]] = []
        known: dict[int, tuple[int, ...]] = {}
        for own, row, calendar in zip(machines, self.problem.machines, self.calendars, strict=True):
            if id(calendar) not in known:
                firsts = len(stretches), len(stops)
                opens = [0.0, *(end for _, end in calendar.pauses)]
                closes = [*(start for start, _ in calendar.pauses), math.inf]
                stretches += [
                    (a, b, a - calendar.worked(a)) for a, b in zip(opens, closes, strict=True)
                ]
                stops += [
                    (calendar.worked(start), calendar.worked(end)) for start, end in calendar.stops
                ]
                known[id(calendar)] = firsts[0], len(stretches), firsts[1], len(stops)
            own["first_stretch"], own["last_stretch"], own["first_stop"], own["last_stop"] = known[
                id(calendar)
            ]
            own["product"] = self._products.get(row.initial_product or "", NONE)
            own["kind"] = own["tool"] = NONE
            own["ready"] = calendar.worked(self.until)
            if last := lasts.get(row.machine):
                # No free step need be of that kind, but it must differ from hour 0's.
                own["kind"] = self._kinds.get((last.product, last.row.step), len(self._kinds))
                own["tool"] = self.resources.get((last.route and last.route.tool) or "", NONE)
                own["product"], own["mounted"] = self._products[last.product], last.work.end
                own["ready"] = calendar.worked(max(self.until, last.work.end))
        return machines, np.array(stretches, tables.STRETCH), np.array(stops, tables.STOP)

    def _changes(self, ways: Any, machines: Any) -> Any:
        """Machines that no row names share a table, and products that are alike share a slot."""
        rules, names = self.book.changeovers, [*self._products, None]
        owners = [name if rules.is_named(name) else "" for name in self.machines]
        found, machines["changes"] = [np.zeros(0, tables.CHANGE)], NONE
        for owner in dict.fromkeys(own for own in owners if rules.matter(own)):
            shares = np.array([own == owner for own in owners])
            uses = shares[ways["machine"]]
            slots: dict[Hashable, int] = {}
            examples: list[Any] = []
            slot_of = np.zeros(len(names), int)
            for product in np.unique(
                np.append(ways["product"][uses], machines["product"][shares])
            ).tolist():
                slot_of[product] = slots.setdefault(rules.likeness(names[product]), len(slots))
                examples += [names[product]] * (len(slots) - len(examples))
            terms, listed = rules.beyond_own(owner, examples, examples)
            table = np.zeros(listed.shape, tables.CHANGE)
            table["listed"], table["forbidden"] = listed, np.isinf(terms[..., 1])
            table["time"], table["cost"], table["unpriced"] = np.moveaxis(terms, 2, 0)
            for before, after in np.argwhere(table["forbidden"]).tolist():
                # The checker prices a forbidden set-up all the same.
                row = rules.rows(owner, examples[before], examples[after])[0]
                table["cost"][before, after] = row.setup_cost or 0.0
            ways["slot"][uses], machines["slot"][shares] = (
                slot_of[ways["product"][uses]],
                slot_of[machines["product"][shares]],
            )
            machines["changes"][shares], machines["width"][shares] = (
                sum(map(len, found)),
                len(slots),
            )
            found.append(table.ravel())
        return np.concatenate(found)

    def _fixed_holds(self, past: Reading) -> Any:
        held = [
            (start, end, self.resources[name])
            for name, own in holds(past.tasks).items()
            for start, end, _ in own
            if name in self.resources
        ]
        return np.array(held, tables.FIXED_HOLD)


def each_way(steps: Any, ways: Any) -> Iterator[Any]:
    """Every step's first way, then its second, and so on. One that has no more repeats its last."""
    most = int((steps["last_way"] - steps["first_way"]).max(initial=0))
    return (
        ways[np.minimum(steps["first_way"] + number, steps["last_way"] - 1)]
        for number in range(most)
    )


def _window_after(task: Task) -> tuple[float, float]:
    limit = task.route.max_wait if task.route else None
    return task.finish, math.inf if limit is None else task.last_moment + limit
