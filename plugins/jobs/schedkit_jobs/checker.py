"""The plain checker."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from schedkit import Evaluation, Evaluator, Violation
from schedkit.timeline import Changeovers, Schedule, Work
from schedkit_jobs.index import NO_SETUP, Before, index_of
from schedkit_jobs.model import Jobs, JobsPlan, Operation, Route

TOLERANCE = 1e-6
_AMOUNT_TOLERANCE = 1e-9
_FUTURE = math.inf
"""The time of a broken rule that no freeze can excuse."""

Breach = tuple[Work, str, float, str]
Dated = tuple[float, Violation]


class Task(NamedTuple):
    """An operation, with what the instance and the one before it on its machine make of it."""

    row: Operation
    work: Work
    product: str
    route: Route | None
    setup: Changeovers.Setup
    follows: str | None
    first_moment: float
    last_moment: float
    mounted_from: float
    """From when it holds its tool."""
    frozen: bool

    @property
    def finish(self) -> float:
        return self.last_moment + (self.route.min_wait if self.route else 0.0)


class Hold(NamedTuple):
    """An amount of some resource that a task holds for a time."""

    start: float
    end: float
    amount: float
    task: Task


class Reading(NamedTuple):
    """A plan as the rules see it."""

    schedule: Schedule
    tasks: list[Task]
    """By machine, and then by time."""
    by_order: dict[str, dict[int, Task]]
    finishes: dict[str, float]
    """For the orders whose last step is in the plan."""


class JobsEvaluator(Evaluator[Jobs, JobsPlan]):
    def __init__(self, problem: Jobs) -> None:
        super().__init__(problem)
        self.index = index_of(problem)

    def evaluate(self, solution: JobsPlan) -> Evaluation:
        reading = self.read(solution)
        costs = {"production": 0.0, "setup": 0.0, "late": 0.0, "makespan": 0.0}
        breaches = [one for task in reading.tasks for one in self._price(reading, task, costs)]
        others = list(self._resource_rule(reading))
        for name, steps in self.index.steps.items():
            breaches += self._route_rules(reading, name)
            others += self._missing_steps(reading, name, steps)
        for name, finish in reading.finishes.items():
            order = self.index.orders[name]
            if order.due is not None:
                costs["late"] += self.problem.late_rate_of(order) * max(finish - order.due, 0.0)
        costs["makespan"] = self.problem.makespan_rate * max([0.0, *reading.finishes.values()])
        return reading.schedule.verdict(costs, breaches, others)

    def read(self, solution: JobsPlan) -> Reading:
        """Of frozen work, only what follows hour 0 counts."""
        index, problem = self.index, self.problem
        until = problem.frozen.until if problem.frozen else None
        calendars = index.calendars(max((row.end for row in solution.operations), default=0.0))
        queues: dict[str, list[Operation]] = {name: [] for name in index.machines}
        for row in sorted(solution.operations, key=lambda row: (row.start, row.end)):
            queues[row.machine].append(row)
        tasks: list[Task] = []
        by_order: dict[str, dict[int, Task]] = defaultdict(dict)
        for machine, rows in queues.items():
            calendar, last = calendars[machine], None
            before = Before(index.machines[machine].initial_product)
            for row in rows:
                product = index.orders[row.order].product
                route = index.route(row)
                times, frozen = (
                    (row.setup_start, row.start, row.end),
                    until is not None and row.setup_start < until,
                )
                if frozen:
                    times = max(row.setup_start, 0.0), max(row.start, 0.0), max(row.end, 0.0)
                work = Work(machine, f"{row.order} step {row.step}", *times, 0.0)
                setup = index.setup(machine, before, route) if route else NO_SETUP
                moments = (
                    calendar.begins(calendar.worked(work.start)),
                    calendar.ends(calendar.worked(work.end)),
                )
                mounted = work.setup_start
                if last is None and product == before.product:
                    mounted = min(mounted, 0.0)
                elif last and last.route and route and last.route.tool == route.tool:
                    mounted = last.work.end
                last = Task(
                    row, work, product, route, setup, before.product, *moments, mounted, frozen
                )
                tasks.append(last)
                by_order[row.order].setdefault(row.step, last)
                before = Before(product, row.step, route)
        schedule = Schedule(
            horizon=problem.horizon or math.inf,
            downtime={name: calendar.stops for name, calendar in calendars.items()},
            opening_stock={},
            dues=(),
            work=[task.work for task in tasks],
            origin=problem.start_date,
            calendars=calendars,
            frozen_until=until,
            frozen={task.work for task in tasks if task.frozen},
        )
        lasts = ((name, by_order[name].get(steps[-1])) for name, steps in index.steps.items())
        return Reading(
            schedule, tasks, by_order, {name: task.finish for name, task in lasts if task}
        )

    def _price(self, reading: Reading, task: Task, costs: dict[str, float]) -> Iterator[Breach]:
        """Add the operation's own costs, and give the rules that it breaks by itself."""
        row, work, route, setup = task.row, task.work, task.route, task.setup
        if row.step not in self.index.steps.get(row.order, ()):
            yield work, "step", 1.0, "is no step that this order has left"
        elif reading.by_order[row.order][row.step] is not task:
            yield work, "step", 1.0, "is in the plan twice"
        if route is None:
            routes = self.index.routes_on(task.product, row.step, row.machine)
            tools = " or ".join(other.tool or "none" for other in routes)
            text = f"must name its tool: {tools}" if routes else "has no route on that machine"
            yield work, "route", 1.0, text
            return
        calendar = reading.schedule.calendar(row.machine)
        setting_up, hours = (
            calendar.hours(work.setup_start, work.start),
            calendar.hours(work.start, work.end),
        )
        cut_by_hour_0 = (
            task.frozen and work.setup_start == 0 and 0 <= setting_up < setup.time - TOLERANCE
        )
        costs["setup"] += setup.cost * (setting_up / setup.time if cut_by_hour_0 else 1.0)
        costs["production"] += route.hourly_cost * max(hours, 0.0)
        if setup.forbidden:
            yield work, "forbidden", 1.0, f"may not follow {task.follows}"
        if task.frozen and min(setting_up, hours) >= 0:
            return
        wanted = route.duration(
            self.index.orders[row.order].quantity, self.index.machines[row.machine].efficiency
        )
        if abs(setting_up - setup.time) > TOLERANCE:
            text = f"has a set-up of {setting_up:.6g} h, but it takes {setup.time:.6g} h"
            yield work, "setup_time", abs(setting_up - setup.time), text
        if abs(hours - wanted) > TOLERANCE:
            yield (
                work,
                "hours",
                abs(hours - wanted),
                f"works for {hours:.6g} h, but takes {wanted:.6g} h",
            )

    def _route_rules(self, reading: Reading, name: str) -> Iterator[Breach]:
        order, steps, planned = (
            self.index.orders[name],
            self.index.steps[name],
            reading.by_order[name],
        )
        if first := planned.get(steps[0]):
            if (
                order.release is not None
                and (early := order.release - first.first_moment) > TOLERANCE
            ):
                yield first.work, "release", early, f"starts {early:.6g} h before its release"
            for part in self.index.parts.get(name, ()):
                if (early := reading.finishes.get(part, 0.0) - first.first_moment) > TOLERANCE:
                    yield (
                        first.work,
                        "link",
                        early,
                        f"starts {early:.6g} h before {part} is finished",
                    )
        for earlier, later in pairwise(map(planned.get, steps)):
            if earlier and later and (route := earlier.route):
                wait, after = later.first_moment - earlier.last_moment, f"after step {route.step}"
                if wait < route.min_wait - TOLERANCE:
                    text = f"starts {wait:.6g} h {after}, but must wait {route.min_wait:.6g} h"
                    yield later.work, "min_wait", route.min_wait - wait, text
                elif route.max_wait is not None and wait > route.max_wait + TOLERANCE:
                    text = f"starts {wait:.6g} h {after}, but may wait {route.max_wait:.6g} h"
                    yield later.work, "max_wait", wait - route.max_wait, text
        over = reading.finishes.get(name, -math.inf) - (
            math.inf if order.deadline is None else order.deadline
        )
        if over > TOLERANCE:
            text = f"finishes the order {over:.6g} h after its deadline"
            yield planned[steps[-1]].work, "deadline", over, text

    def _missing_steps(self, reading: Reading, name: str, steps: Sequence[int]) -> Iterator[Dated]:
        planned = reading.by_order[name]
        for step in (step for step in steps if step not in planned):
            # If a later step has begun, this one is evidently done.
            is_done = any(task.frozen and later > step for later, task in planned.items())
            advice = "; if it is done, set the order's next_step" if is_done else ""
            message = f"{name} step {step} is not in the plan{advice}."
            yield (
                0.0 if is_done else _FUTURE,
                Violation("missing", f"{name}, step {step}", 1.0, message),
            )

    def _resource_rule(self, reading: Reading) -> Iterator[Dated]:
        for resource, own in self.holds(reading.tasks).items():
            count, held = self.index.counts[resource], list[Hold]()
            for hold in own:
                held = [other for other in held if other.end > hold.start + TOLERANCE]
                taken = sum(other.amount for other in held)
                if taken + hold.amount > count + _AMOUNT_TOLERANCE:
                    when = reading.schedule.when(hold.start)
                    first = min(held, key=lambda other: other.end, default=hold)
                    amount = "" if hold.amount == 1 else f"{hold.amount:g} of "
                    why = (
                        f"when {'all' if taken == count else f'{taken:g} of'} {count} are held, "
                        f"as by {first.task.work.item} on {first.task.work.machine}"
                        if held
                        else f"but its count is {count}"
                    )
                    message = f"{hold.task.work.item} needs {amount}{resource} at {when}, {why}."
                    hours = min(first.end, hold.end) - hold.start
                    is_past = all(one.task.frozen for one in (hold, *held))
                    broken = Violation("resource", f"{resource}, {when}", hours, message)
                    yield 0.0 if is_past else _FUTURE, broken
                held.append(hold)

    def holds(self, tasks: Sequence[Task]) -> dict[str, list[Hold]]:
        """What the tasks hold: by resource, and in order of time."""
        found = defaultdict(list)
        for task in tasks:
            route, work = task.route, task.work
            if route is None:
                continue
            wanted = [
                (route.tool, task.mounted_from, work.end, 1.0),
                (route.crew, work.setup_start, work.start, 1.0),
            ]
            for need in self.index.needs(route, work.machine):
                start = work.start if need.during == "run" else work.setup_start
                end = work.start if need.during == "setup" else work.end
                wanted.append((need.resource, start, end, need.amount))
            for resource, start, end, amount in wanted:
                if resource and amount and end - start > TOLERANCE:
                    found[resource].append(Hold(start, end, amount, task))
        return {name: sorted(own, key=lambda hold: hold[:2]) for name, own in found.items()}
