"""The plain checker: what a plan costs and which rules it breaks."""

import functools
from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from schedkit import Evaluation, Evaluator
from schedkit.timeline import Due, Schedule, Work, down_periods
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

    @property
    def gap(self) -> float:
        return self.batch.setup_start - self.free_since

    @property
    def work(self) -> Work:
        batch, rate = self.batch, self.recipe.rate if self.recipe else 0.0
        return Work(batch.furnace, batch.alloy, batch.setup_start, batch.start, batch.end, rate)


class CastingEvaluator(Evaluator[Foundry, CastingPlan]):
    def evaluate(self, solution: CastingPlan) -> Evaluation:
        steps = self.steps(solution)
        schedule = self.schedule(steps)
        violations = [
            schedule.breach(step.work, rule, amount, predicate)
            for step in steps
            for rule, amount, predicate in (*_timing_faults(step), *_state_faults(step, schedule))
        ]
        costs = {**furnace_costs(steps), **schedule.stock_costs()}
        return Evaluation(costs, [*violations, *schedule.violations()])

    def steps(self, solution: CastingPlan) -> list[Step]:
        """The batches by furnace and then by time."""
        queues: dict[str, list[Batch]] = {row.furnace: [] for row in self.problem.furnaces}
        for batch in sorted(solution.batches, key=lambda batch: (batch.setup_start, batch.end)):
            queues[batch.furnace].append(batch)
        steps = []
        for furnace in self.problem.furnaces:
            free_since, state = 0.0, furnace.initial_state
            heel = None if state == "off" else furnace.initial_alloy
            for batch in queues[furnace.furnace]:
                recipe = self._recipes.get((batch.furnace, batch.alloy))
                steps.append(Step(batch, furnace, recipe, free_since, state, heel))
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
        )

    @functools.cached_property
    def _recipes(self) -> dict[tuple[str, str], Recipe]:
        return {(row.furnace, row.alloy): row for row in self.problem.recipes}

    @functools.cached_property
    def _downtime(self) -> dict[str, list[tuple[float, float]]]:
        problem = self.problem
        return {
            name: down_periods((d for d in problem.downtime if d.furnace == name), problem.horizon)
            for name in (row.furnace for row in problem.furnaces)
        }

    @functools.cached_property
    def _dues(self) -> list[Due]:
        """Stock is counted every day, with or without demand."""
        problem = self.problem
        demand = {row.alloy: [0.0] * problem.days for row in problem.alloys}
        for row in problem.demand:
            demand[row.alloy][row.day - 1] += row.quantity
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
        batch = step.batch
        if step.recipe is not None:
            production += step.recipe.run_cost * max(batch.end - batch.start, 0.0)
            setup += step.recipe.setup(batch.after, step.heel == batch.alloy).cost
        if batch.after == "idle":
            idle += step.furnace.idle_cost * max(step.gap, 0.0)
    return {"production": production, "setup": setup, "idle": idle}


def _timing_faults(step: Step) -> Iterator[tuple[str, float, str]]:
    batch, recipe = step.batch, step.recipe
    off_grid = max(abs(time - round(time)) for time in (batch.setup_start, batch.start, batch.end))
    if off_grid > TOLERANCE:
        yield "grid", off_grid, "does not keep to whole hours"
    if recipe is None:
        yield "recipe", 1.0, "has no recipe: that furnace cannot make that alloy"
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
