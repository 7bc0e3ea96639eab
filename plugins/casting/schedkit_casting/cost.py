"""The plain checker: what a plan costs and which rules it breaks."""

import functools
from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from schedkit import Evaluation, Evaluator
from schedkit.timeline import Due, Schedule, Work, working_times
from schedkit_casting.model import DAY, After, Batch, CastingPlan, Foundry, Furnace, Recipe

TOLERANCE = 1e-6


class Step(NamedTuple):
    """A batch, and how the one before it (or the initial state) left the furnace."""

    batch: Batch
    furnace: Furnace
    recipe: Recipe | None
    free_since: float
    state: After
    heel: str | None
    frozen: bool = False
    """Whether it began before the freeze, and so may have been cut short."""

    @property
    def gap(self) -> float:
        return self.batch.setup_start - self.free_since

    @property
    def work(self) -> Work:
        """Of frozen work, only what follows hour 0 counts."""
        batch, rate = self.batch, self.recipe.rate if self.recipe else 0.0
        times = batch.setup_start, batch.start, batch.end
        if self.frozen:
            times = max(batch.setup_start, 0.0), max(batch.start, 0.0), max(batch.end, 0.0)
        return Work(batch.furnace, batch.alloy, *times, rate)


def is_frozen(batch: Batch, until: float) -> bool:
    return batch.setup_start < until - TOLERANCE


class CastingEvaluator(Evaluator[Foundry, CastingPlan]):
    def evaluate(self, solution: CastingPlan) -> Evaluation:
        steps = self.steps(solution)
        schedule = self.schedule(steps)
        breaches = [
            (step.work, *breach)
            for step in steps
            for breach in (*_timing_faults(step), *_state_faults(step, schedule))
        ]
        return schedule.verdict({**furnace_costs(steps), **schedule.stock_costs()}, breaches)

    def steps(self, solution: CastingPlan) -> list[Step]:
        """The batches by furnace and then by time."""
        queues: dict[str, list[Batch]] = {row.furnace: [] for row in self.problem.furnaces}
        for batch in sorted(solution.batches, key=lambda batch: (batch.setup_start, batch.end)):
            queues[batch.furnace].append(batch)
        steps, frozen = [], self.problem.frozen
        for furnace in self.problem.furnaces:
            free_since, state = 0.0, furnace.initial_state
            heel = None if state == "off" else furnace.initial_alloy
            for batch in queues[furnace.furnace]:
                recipe = self._recipes.get((batch.furnace, batch.alloy))
                begun = frozen is not None and is_frozen(batch, frozen.until)
                steps.append(Step(batch, furnace, recipe, free_since, state, heel, begun))
                free_since, state, heel = batch.end, "on", batch.alloy
        return steps

    def schedule(self, steps: list[Step]) -> Schedule:
        problem = self.problem
        return Schedule(
            horizon=problem.horizon,
            downtime=self._downtime,
            opening_stock={row.alloy: row.initial_stock for row in problem.alloys},
            dues=self._dues,
            work=[step.work for step in steps],
            origin=problem.start_date,
            frozen_until=problem.frozen.until if problem.frozen else None,
            frozen={step.work for step in steps if step.frozen},
        )

    @functools.cached_property
    def _recipes(self) -> dict[tuple[str, str], Recipe]:
        return {(row.furnace, row.alloy): row for row in self.problem.recipes}

    @functools.cached_property
    def _downtime(self) -> dict[str, list[tuple[float, float]]]:
        """A furnace cannot pause, so the time outside its shifts is downtime too."""
        problem, names = self.problem, (row.furnace for row in self.problem.furnaces)
        tables = problem.shifts, problem.downtime
        calendars = working_times(names, *tables, problem.start_date, problem.horizon, "furnace")
        return {name: own.absences() for name, own in calendars.items()}

    @functools.cached_property
    def _dues(self) -> list[Due]:
        """Stock is counted every day, with or without demand."""
        problem = self.problem
        demand = {row.alloy: [0.0] * problem.days for row in problem.alloys}
        for row in problem.demand:
            if row.day <= problem.days:
                demand[row.alloy][max(row.day, 1) - 1] += row.quantity
        labels = [f"the end of {day_text(problem, day)}" for day in range(1, problem.days + 1)]
        return [
            Due(row.alloy, DAY * day, quantity, row.holding_cost, row.late_cost, labels[day - 1])
            for row in problem.alloys
            for day, quantity in enumerate(demand[row.alloy], 1)
        ]


def day_text(problem: Foundry, day: int) -> str:
    """A day, counted from 1, as a planner reads it."""
    if problem.start_date is None:
        return f"day {day}"
    try:
        return f"day {day} ({problem.start_date + timedelta(days=day - 1):%Y-%m-%d})"
    except OverflowError:
        return f"day {day}"


def furnace_costs(steps: list[Step]) -> dict[str, float]:
    """The cost terms that do not depend on stock."""
    production = setup = idle = 0.0
    for step in steps:
        batch, work = step.batch, step.work
        if step.recipe is not None:
            production += step.recipe.run_cost * max(work.end - work.start, 0.0)
            hours, cost = step.recipe.setup(batch.after, step.heel == batch.alloy)
            cut_by_hour_0 = step.frozen and work.setup_start == 0 and work.start < hours - TOLERANCE
            setup += cost * work.start / hours if cut_by_hour_0 else cost
        if batch.after == "idle":
            idle += step.furnace.idle_cost * max(step.gap, 0.0)
    return {"production": production, "setup": setup, "idle": idle}


def _timing_faults(step: Step) -> Iterator[tuple[str, float, str]]:
    batch, recipe = step.batch, step.recipe
    off_grid = max(abs(time - round(time)) for time in (batch.setup_start, batch.start, batch.end))
    is_exempt = step.frozen and batch.setup_start <= batch.start <= batch.end
    if off_grid > TOLERANCE and not is_exempt:
        yield "grid", off_grid, "does not keep to whole hours"
    if recipe is None:
        yield "recipe", 1.0, "has no recipe: that furnace cannot make that alloy"
        return
    if is_exempt:
        return
    cast, wanted = batch.end - batch.start, recipe.batch_hours
    if abs(cast - wanted) > TOLERANCE:
        yield "batch_hours", abs(cast - wanted), f"casts for {cast:g} h, not {wanted} h"
    taken = batch.start - batch.setup_start
    wanted = recipe.setup(batch.after, step.heel == batch.alloy).hours
    if abs(taken - wanted) > TOLERANCE:
        heel = "" if batch.after == "off" or step.heel is None else f" with a heel of {step.heel}"
        text = f"has a set-up of {taken:g} h; from {batch.after}{heel} it takes {wanted} h"
        yield "setup_hours", abs(taken - wanted), text


def _state_faults(step: Step, schedule: Schedule) -> Iterator[tuple[str, float, str]]:
    batch, after = step.batch, step.batch.after
    if step.frozen and batch.setup_start <= 0:
        return
    if step.state == "off" and after != "off":
        yield "state", 1.0, f"says after {after}, but the furnace is still cold"
    elif abs(step.gap) <= TOLERANCE and after != step.state:
        yield "state", 1.0, f"says after {after}, but the furnace is {step.state} at that moment"
    elif step.gap > TOLERANCE and after == "on":
        yield "state", 1.0, f"says after on, but follows a gap of {step.gap:g} h: idle or off"
    elif step.gap > TOLERANCE and after == "idle":
        down = schedule.hours_down(batch.furnace, step.free_since, batch.setup_start)
        if down > TOLERANCE:
            yield "downtime", down, f"follows idling through {down:g} h of downtime"
