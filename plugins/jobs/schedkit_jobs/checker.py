"""The plain checker."""

import math
from collections.abc import Iterator
from itertools import pairwise

from schedkit import Evaluation, Evaluator, Violation
from schedkit.timeline import Work
from schedkit_jobs.allocation import Batch
from schedkit_jobs.index import index_of
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.reading import TOLERANCE, Hold, Reading, Task, read

_AMOUNT_TOLERANCE = 1e-9
_FUTURE = math.inf
"""The time of a broken rule that no freeze can excuse."""

Breach = tuple[Work, str, float, str]
Dated = tuple[float, Violation]


class JobsEvaluator(Evaluator[Jobs, JobsPlan]):
    def __init__(self, problem: Jobs) -> None:
        super().__init__(problem)
        self.index = index_of(problem)

    def evaluate(self, solution: JobsPlan) -> Evaluation:
        reading = read(self.index, solution)
        costs = {"production": 0.0, "setup": 0.0, "late": 0.0, "makespan": 0.0}
        breaches, others = list(self._blocking_rule(reading)), list(self._resource_rule(reading))
        for task in reading.tasks:
            breaches += self._operation_rules(reading, task, costs)
            if task.cleaning or self.index.machines[task.row.machine].clean_every:
                breaches += self._cleaning_rules(reading, task, costs)
        for task in reading.tasks if self.index.allocation.draws else ():
            breaches += self._material_rule(reading, task)
        for name, batches in self.index.batches.items():
            for number in range(1, len(batches) + 1):
                breaches += self._start_rules(reading, (name, number))
                breaches += self._wait_rules(reading, (name, number))
                others += self._missing_steps(reading, (name, number))
        for name, finish in reading.finishes.items():
            order = self.index.orders[name]
            if order.due is not None:
                costs["late"] += self.problem.late_rate_of(order) * max(finish - order.due, 0.0)
            if order.deadline is not None:
                others += self._deadline_rule(reading, name, order.deadline)
        costs["makespan"] = self.problem.makespan_rate * max([0.0, *reading.finishes.values()])
        return reading.schedule.verdict(costs, breaches, others)

    def _operation_rules(
        self, reading: Reading, task: Task, costs: dict[str, float]
    ) -> Iterator[Breach]:
        """Add the operation's own costs, and give the rules that it breaks by itself."""
        row, work, route, setup = task.row, task.work, task.route, task.setup
        quantity = self.index.quantity(row.order, row.batch)
        if row.step not in self.index.steps.get(row.order, ()):
            yield work, "step", 1.0, "is no step that this order has left"
        elif quantity is None:
            yield (
                work,
                "batch",
                1.0,
                f"is beyond its last batch, {len(self.index.batches[row.order])}",
            )
        elif reading.by_batch[row.order, row.batch][row.step] is not task:
            yield work, "step", 1.0, "is in the plan twice"
        if route is None:
            routes = self.index.routes_on(task.product, row.step, row.machine)
            tools = " or ".join(other.tool or "none" for other in routes)
            text = f"must name its tool: {tools}" if routes else "has no route on that machine"
            yield work, "route", 1.0, text
            return
        calendar = reading.schedule.calendar(row.machine)
        setting_up = calendar.hours(work.setup_start, work.start)
        hours = calendar.hours(work.start, work.end)
        costs["setup"] += setup.cost * _share_paid(task, work, setting_up, setup.time)
        costs["production"] += route.hourly_cost * max(hours, 0.0)
        if setup.forbidden:
            yield work, "forbidden", 1.0, f"may not follow {task.follows}"
        if quantity is None or (task.frozen and min(setting_up, hours) >= 0):
            return
        wanted = route.duration(quantity, self.index.machines[row.machine].efficiency)
        if abs(setting_up - setup.time) > TOLERANCE:
            text = f"has a set-up of {setting_up:.6g} h, but it takes {setup.time:.6g} h"
            yield work, "setup_time", abs(setting_up - setup.time), text
        if abs(hours - wanted) > TOLERANCE:
            text = f"works for {hours:.6g} h, but takes {wanted:.6g} h"
            yield work, "hours", abs(hours - wanted), text
        if work.end - work.setup_start <= TOLERANCE:
            for start, end in calendar.stops:
                if start + TOLERANCE < work.end < end - TOLERANCE:
                    yield work, "downtime", end - work.end, "is in downtime"

    def _cleaning_rules(
        self, reading: Reading, task: Task, costs: dict[str, float]
    ) -> Iterator[Breach]:
        machine, cleaning = self.index.machines[task.row.machine], task.cleaning
        if machine.clean_every is None:
            yield cleaning or task.work, "cleaning", 1.0, "is on a machine with no clean_every"
            return
        if cleaning:
            hours = reading.schedule.calendar(cleaning.machine).hours(*cleaning[2:4])
            cost = machine.cleaning_cost(task.route.hourly_cost if task.route else 0.0)
            costs["setup"] += cost * _share_paid(task, cleaning, hours, machine.clean_time)
            if abs(hours - machine.clean_time) > TOLERANCE and not (task.frozen and hours >= 0):
                text = f"lasts {hours:.6g} h, but takes {machine.clean_time:.6g} h"
                yield cleaning, "clean_time", abs(hours - machine.clean_time), text
        since = task.last_moment - task.cleaned_at
        if since > machine.clean_every + TOLERANCE:
            text = (
                f"ends {since:.6g} h after a cleaning, but may end {machine.clean_every:g} h after"
            )
            yield task.work, "clean_every", since - machine.clean_every, text

    def _material_rule(self, reading: Reading, task: Task) -> Iterator[Breach]:
        for supply, _ in self.index.draws(*task.batch, task.row.step):
            if 0 < (early := _too_early(task, reading.there_at(supply))) < math.inf:
                source = self.index.source_of(supply)
                text = f"starts {early:.6g} h before its {supply.product} is there, from {source}"
                yield task.work, "material", early, text

    def _blocking_rule(self, reading: Reading) -> Iterator[Breach]:
        for holder, task in pairwise(reading.tasks):
            if not (holder.route and holder.route.blocks):
                continue
            emptied, machine = reading.emptied(holder), task.row.machine
            if (
                emptied is None
                or holder.row.machine != machine
                or reading.next_step(holder) is task
            ):
                continue
            calendar = reading.schedule.calendar(machine)
            early = emptied - calendar.begins(calendar.worked(task.occupies_from))
            if early > TOLERANCE and emptied > holder.work.end:
                text = f"starts {early:.6g} h before {holder.work.item} has left the machine"
                yield task.cleaning or task.work, "blocked", early, text

    def _start_rules(self, reading: Reading, batch: Batch) -> Iterator[Breach]:
        name = batch[0]
        if not (first := reading.by_batch[batch].get(self.index.steps[name][0])):
            return
        if early := _too_early(first, self.index.orders[name].release):
            yield first.work, "release", early, f"starts {early:.6g} h before its release"
        if early := _too_early(first, self.index.not_before(name)):
            yield first.work, "max_early", early, f"starts {early:.6g} h before max_early allows"
        for part in self.index.parts.get(name, ()):
            if early := _too_early(first, reading.finishes.get(part)):
                yield first.work, "link", early, f"starts {early:.6g} h before {part} is finished"

    def _wait_rules(self, reading: Reading, batch: Batch) -> Iterator[Breach]:
        for earlier, later in pairwise(
            map(reading.by_batch[batch].get, self.index.steps[batch[0]])
        ):
            if not (earlier and later and (route := earlier.route)):
                continue
            wait, after = later.first_moment - earlier.waits_from, f"after step {route.step}"
            after += f", less its overlap of {route.overlap:.6g} h" * (route.overlap > 0)
            lead = min(
                later.first_moment - earlier.first_moment, later.last_moment - earlier.last_moment
            )
            if wait < route.min_wait - TOLERANCE:
                text = f"starts {wait:.6g} h {after}, but must wait {route.min_wait:.6g} h"
                yield later.work, "min_wait", route.min_wait - wait, text
            elif route.overlap and lead < -TOLERANCE:
                text = f"starts or ends {-lead:.6g} h before step {route.step} does"
                yield later.work, "overtaking", -lead, text
            elif route.overlap and lead <= TOLERANCE:
                continue  # It may wait for as long as it takes not to overtake.
            elif route.max_wait is not None and wait > route.max_wait + TOLERANCE:
                text = f"starts {wait:.6g} h {after}, but may wait {route.max_wait:.6g} h"
                yield later.work, "max_wait", wait - route.max_wait, text

    def _deadline_rule(self, reading: Reading, name: str, deadline: float) -> Iterator[Dated]:
        for supply in self.index.deliveries(name):
            if (over := reading.there_at(supply) - deadline) <= TOLERANCE:
                continue
            if task := supply.batch and reading.last_steps[supply.batch]:
                whose = "the order" if task.row.order == name else f"the sale {name}"
                text = f"finishes {whose} {over:.6g} h after its deadline"
                broken = reading.schedule.breach(task.work, "deadline", over, text)
            else:
                source = self.index.source_of(supply)
                text = f"{name} is supplied by {source}, {over:.6g} h after its deadline."
                broken = Violation("deadline", name, over, text)
            yield 0.0 if task and task.frozen else _FUTURE, broken

    def _missing_steps(self, reading: Reading, batch: Batch) -> Iterator[Dated]:
        planned = reading.by_batch[batch]
        for step in (step for step in self.index.steps[batch[0]] if step not in planned):
            # If a later step has begun, this one is evidently done.
            is_done = any(task.frozen and later > step for later, task in planned.items())
            advice = "; if it is done, set the order's next_step" if is_done else ""
            name = self.index.name_of(*batch)
            message = f"{name} step {step} is not in the plan{advice}."
            yield (
                0.0 if is_done else _FUTURE,
                Violation("missing", f"{name}, step {step}", 1.0, message),
            )

    def _resource_rule(self, reading: Reading) -> Iterator[Dated]:
        for resource, own in reading.holds().items():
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


def _too_early(task: Task, limit: float | None) -> float:
    """By how much it starts before that time, or 0."""
    early = 0.0 if limit is None else limit - task.first_moment
    return early if early > TOLERANCE else 0.0


def _share_paid(task: Task, work: Work, hours: float, whole: float) -> float:
    """A frozen set-up or cleaning that hour 0 cuts pays for what remains."""
    is_cut = task.frozen and work.setup_start == 0 and 0 <= hours < whole - TOLERANCE
    return hours / whole if is_cut else 1.0
