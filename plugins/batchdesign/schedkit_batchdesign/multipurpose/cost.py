"""The plain checker."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from schedkit import Evaluation, Evaluator, Violation
from schedkit_batchdesign.multipurpose.model import Load, Multipurpose, MultipurposePlan, Task, Unit
from schedkit_batchdesign.shared import Window, unit_cost

TOLERANCE = 1e-5


class Visit(NamedTuple):
    """A load on its unit, from `fills` in the cycle until the next load there fills."""

    load: Load
    window: Window
    fills: float
    following: Load
    cleanup: float
    room: float
    """From the end of this load's emptying to the start of the next one's filling."""


class MultipurposeEvaluator(Evaluator[Multipurpose, MultipurposePlan]):
    def __init__(self, problem: Multipurpose) -> None:
        super().__init__(problem)
        self._types = {row.type: row for row in problem.unit_types}
        self._demand = {row.product: row.demand for row in problem.products}
        self._tasks = {(task.product, task.step): task for task in problem.tasks}
        self._windows = {(t.product, t.step): window for t, window in problem.windows().items()}
        self._cleanups = problem.cleanup_times()

    def evaluate(self, solution: MultipurposePlan) -> Evaluation:
        violations = [
            *self._cycle_time(solution),
            *self._units(solution),
            *self._starts(solution),
            *self._loads(solution),
            *self._batches(solution),
            *self._timing(solution),
        ]
        return Evaluation({"capital": math.fsum(map(self.price, solution.units))}, violations)

    def price(self, unit: Unit) -> float:
        kind = self._types[unit.type]
        return unit_cost(kind.cost_factor, kind.cost_exponent, unit.volume)

    def batch(self, product: str, plan: MultipurposePlan) -> float:
        return self._demand[product] * plan.cycle_time / self.problem.horizon

    def visits(self, plan: MultipurposePlan) -> Iterator[tuple[Unit, list[Visit]]]:
        """Each unit's loads in the order of the cycle, as far as the plan places them."""
        starts = {row.product: row.start for row in plan.starts}
        placed: dict[str, list[tuple[float, Load, Window]]] = defaultdict(list)
        for load in plan.loads:
            window = self._windows.get((load.product, load.step))
            if window and load.product in starts and plan.cycle_time > 0:
                fills = (starts[load.product] % plan.cycle_time + window.fills) % plan.cycle_time
                placed[load.unit].append((fills, load, window))
        for unit in plan.units:
            order = sorted(placed[unit.unit], key=lambda entry: entry[0])
            visits = []
            for number, (fills, load, window) in enumerate(order, 1):
                next_fills, following, _ = order[number % len(order)]
                if number == len(order):
                    next_fills += plan.cycle_time
                cleanup = self._cleanups.get((unit.type, load.product, following.product), 0.0)
                room = next_fills - fills - window.held
                visits.append(Visit(load, window, fills, following, cleanup, room))
            yield unit, visits

    def _cycle_time(self, plan: MultipurposePlan) -> Iterator[Violation]:
        cycle, held = plan.cycle_time, self.problem.held_cycle
        if cycle <= 0:
            message = f"The cycle time is {cycle:g} h; it must be positive."
            yield Violation("cycle_time", "plan", 1 - cycle, message)
        elif held is not None and abs(cycle - held) > TOLERANCE:
            message = f"The cycle time is {cycle:g} h, but is held at {held:g} h."
            yield Violation("cycle_time", "plan", abs(cycle - held), message)

    def _units(self, plan: MultipurposePlan) -> Iterator[Violation]:
        for name, count in Counter(unit.type for unit in plan.units).items():
            if count > (most := self._types[name].max_units):
                message = f"The plan has {count} units of type {name}; the limit is {most}."
                yield Violation("max_units", name, count - most, message)
        for unit in plan.units:
            if unit.volume < 0:
                message = f"{unit.unit} has a negative volume, {unit.volume:g}."
                yield Violation("volume", unit.unit, -unit.volume, message)

    def _starts(self, plan: MultipurposePlan) -> Iterator[Violation]:
        started = {row.product for row in plan.starts}
        for product in self._demand:
            if product not in started:
                yield Violation("start", product, 1, f"{product} has no row in table starts.")

    def _loads(self, plan: MultipurposePlan) -> Iterator[Violation]:
        units = {unit.unit: unit for unit in plan.units}
        for load in plan.loads:
            task, unit = self._tasks.get((load.product, load.step)), units.get(load.unit)
            name = task_name(load)
            if task is None:
                message = f"{load.unit} is loaded with {name}, which is not in table tasks."
                yield Violation("unknown_task", name, 1, message)
            elif unit is None:
                message = f"{name} is loaded on {load.unit}, which is not in table units."
                yield Violation("unknown_unit", name, 1, message)
            elif unit.type != task.type:
                message = f"{name} needs type {task.type}, but {unit.unit} is of type {unit.type}."
                yield Violation("unit_type", name, 1, message)
            else:
                yield from self._fill(load, unit)

    def _fill(self, load: Load, unit: Unit) -> Iterator[Violation]:
        least = self.problem.min_fill * unit.volume
        puts = f"{task_name(load)} puts {load.volume:g} into {unit.unit}"
        if load.volume > unit.volume * (1 + TOLERANCE):
            message = f"{puts}, which holds {unit.volume:g}."
            yield Violation("capacity", unit.unit, load.volume - unit.volume, message)
        elif load.volume < least * (1 - TOLERANCE):
            message = f"{puts}, which needs at least {least:g}."
            yield Violation("min_fill", unit.unit, least - load.volume, message)

    def _batches(self, plan: MultipurposePlan) -> Iterator[Violation]:
        loaded: dict[tuple[str, int], float] = defaultdict(float)
        for load in plan.loads:
            loaded[load.product, load.step] += load.volume
        for key, task in self._tasks.items():
            needed, name = task.size_factor * self.batch(task.product, plan), task_name(task)
            if needed > 0 and abs(loaded[key] - needed) > TOLERANCE * needed:
                message = f"The loads of {name} add up to {loaded[key]:g}; it needs {needed:g}."
                yield Violation("batch", name, abs(loaded[key] - needed), message)

    def _timing(self, plan: MultipurposePlan) -> Iterator[Violation]:
        for unit, visits in self.visits(plan):
            for visit in visits:
                short = visit.cleanup - visit.room
                if short <= TOLERANCE:
                    continue
                first, second = task_name(visit.load), task_name(visit.following)
                if visit.following is visit.load:
                    second = "its next batch"
                if visit.room < -TOLERANCE:
                    message = f"On {unit.unit}, {first} overlaps {second} by {-visit.room:g} h."
                    yield Violation("overlap", unit.unit, short, message)
                else:
                    message = (
                        f"On {unit.unit}, the clean-up between {first} and {second} takes "
                        f"{visit.cleanup:g} h, which is {short:g} h more than there is."
                    )
                    yield Violation("cleanup", unit.unit, short, message)


def task_name(row: Task | Load) -> str:
    return f"{row.product} step {row.step}"
