"""A plan as the rules see it: each operation with what comes before it, and what it holds."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from schedkit.timeline import Changeovers, Schedule, Work, WorkingTime
from schedkit_jobs.allocation import Batch, Supply
from schedkit_jobs.index import NO_SETUP, Before, InstanceIndex
from schedkit_jobs.model import JobsPlan, Operation
from schedkit_jobs.tables import Route

TOLERANCE = 1e-6


class Task(NamedTuple):
    """An operation, with what the instance and the one before it on its machine make of it."""

    row: Operation
    work: Work
    cleaning: Work | None
    product: str
    route: Route | None
    setup: Changeovers.Setup
    follows: str | None
    first_moment: float
    last_moment: float
    mounted_from: float
    """From when it holds its tool."""
    cleaned_at: float
    """When its machine's last cleaning ended."""
    frozen: bool

    @property
    def batch(self) -> Batch:
        return self.row.order, self.row.batch

    @property
    def occupies_from(self) -> float:
        """When its cleaning starts, or else its set-up."""
        return (self.cleaning or self.work).setup_start

    @property
    def finish(self) -> float:
        """Of its batch, if it is the last step."""
        return self.last_moment + (self.route.min_wait if self.route else 0.0)

    @property
    def waits_from(self) -> float:
        """From when `min_wait` and `max_wait` count, if it is not."""
        return self.last_moment - (self.route.overlap if self.route else 0.0)

    @property
    def ready(self) -> float:
        """From when its next step may start."""
        return max(self.finish - self.last_moment + self.waits_from, self.first_moment)


class Hold(NamedTuple):
    """An amount of some resource that a task holds for a time."""

    start: float
    end: float
    amount: float
    task: Task


@dataclass
class Reading:
    """Of frozen work, only what follows hour 0 counts."""

    index: InstanceIndex
    schedule: Schedule
    tasks: list[Task]
    """By machine, and then by time."""

    def __post_init__(self) -> None:
        index = self.index
        self.by_batch: dict[Batch, dict[int, Task]] = defaultdict(dict)
        for task in self.tasks:
            self.by_batch[task.row.order, task.row.batch].setdefault(task.row.step, task)
        self.last_steps = {
            batch: planned[steps[-1]]
            for batch, planned in self.by_batch.items()
            if (steps := index.steps.get(batch[0])) and steps[-1] in planned
        }
        self.finishes: dict[str, float] = {}
        """For the orders and sales that have all that they wait for in the plan."""
        for name, batches in index.batches.items():
            lasts = [self.last_steps.get((name, number + 1)) for number in range(len(batches))]
            if all(lasts):
                self.finishes[name] = max(task.finish for task in lasts if task)
        for name in index.allocation.sales:
            if (finish := max(map(self.there_at, index.deliveries(name)), default=0.0)) < math.inf:
                self.finishes[name] = finish

    def there_at(self, supply: Supply) -> float:
        """When it arrives or is finished. Infinity if its last step is not in the plan."""
        if supply.batch is None:
            return max(supply.arrives, 0.0)
        return task.finish if (task := self.last_steps.get(supply.batch)) else math.inf

    def next_step(self, task: Task) -> Task | None:
        step = self.index.step_after(task.row.order, task.row.step)
        return None if step is None else self.by_batch[task.batch].get(step)

    def emptied(self, task: Task) -> float | None:
        """When a batch that blocks has left its machine."""
        if task.route and task.route.blocks and (later := self.next_step(task)):
            return max(later.first_moment + task.route.overlap, task.work.end)
        return None

    def holds(self) -> dict[str, list[Hold]]:
        """What the tasks hold: by resource, and in order of time."""
        found = defaultdict(list)
        for task in self.tasks:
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


def read(index: InstanceIndex, plan: JobsPlan) -> Reading:
    problem = index.problem
    until = problem.frozen.until if problem.frozen else None
    calendars = index.calendars(max((row.end for row in plan.operations), default=0.0))
    queues: dict[str, list[Operation]] = {name: [] for name in index.machines}
    for row in sorted(plan.operations, key=lambda row: (row.start, row.end, row.first_time)):
        queues[row.machine].append(row)
    tasks = [
        task
        for machine, rows in queues.items()
        for task in _queue(index, machine, rows, calendars[machine], until)
    ]
    past = [task for task in tasks if task.frozen]
    schedule = Schedule(
        horizon=problem.horizon or math.inf,
        downtime={name: calendar.stops for name, calendar in calendars.items()},
        opening_stock={},
        dues=(),
        work=[*(task.cleaning for task in tasks if task.cleaning), *(task.work for task in tasks)],
        origin=problem.start_date,
        calendars=calendars,
        frozen_until=until,
        frozen={work for task in past for work in (task.cleaning, task.work) if work},
        day_ends=problem.day_ends,
    )
    return Reading(index, schedule, tasks)


def _queue(
    index: InstanceIndex,
    machine: str,
    rows: Sequence[Operation],
    calendar: WorkingTime,
    until: float | None,
) -> Iterator[Task]:
    before, last = Before(index.machines[machine].initial_product), None
    cleaned_at = index.machines[machine].cleaned_at
    for row in rows:
        product, route = index.orders[row.order].product, index.route(row)
        frozen = until is not None and row.first_time < until
        since = 0.0 if frozen else -math.inf
        times = max(row.setup_start, since), max(row.start, since), max(row.end, since)
        work = Work(machine, index.name_of(row.order, row.batch, row.step), *times, 0.0)
        cleaning, mounted = None, work.setup_start
        if row.clean_start is not None:
            times = max(row.clean_start, since), work.setup_start, work.setup_start
            cleaning = Work(machine, f"The cleaning for {work.item}", *times, 0.0)
            before, cleaned_at = Before(None, is_clean=True), row.setup_start
        elif last is None and product == before.product:
            mounted = min(mounted, 0.0)
        elif last and last.route and route and last.route.tool == route.tool:
            mounted = last.work.end
        first = calendar.begins(calendar.worked(work.start))
        last = Task(
            row,
            work,
            cleaning,
            product,
            route,
            index.setup(machine, before, route) if route else NO_SETUP,
            before.product,
            first,
            # A step that takes no time is at one working moment.
            max(calendar.ends(calendar.worked(work.end)), first),
            mounted,
            cleaned_at,
            frozen,
        )
        yield last
        before = Before(product, row.step, route)
