"""The plain checker."""

import math
from collections.abc import Iterator, Sequence

from schedkit import Evaluation, Evaluator, Violation
from schedkit.timeline import Due, Schedule, Work, down_periods
from schedkit_lssp.model import Changeover, Lssp, LsspPlan, Machine, Order, Recipe

TOLERANCE = 1e-6


class LsspEvaluator(Evaluator[Lssp, LsspPlan]):
    def __init__(self, problem: Lssp) -> None:
        super().__init__(problem)
        self._recipes = {(row.machine, row.product): row for row in problem.recipes}
        self._changeovers: dict[tuple[str, str | None, str], Changeover] = {
            (row.machine, row.from_product, row.to_product): row for row in problem.changeovers
        }
        self._dues = merged_orders(problem)
        self._downtime = {
            machine.machine: down_periods(
                (row for row in problem.downtime if row.machine == machine.machine), problem.horizon
            )
            for machine in problem.machines
        }

    def schedule(self, solution: LsspPlan) -> Schedule:
        """A run without a recipe makes nothing."""
        work = []
        for run in solution.runs:
            recipe = self._recipes.get((run.machine, run.product))
            rate = recipe.rate if recipe else 0.0
            work.append(Work(run.machine, run.product, run.setup_start, run.start, run.end, rate))
        problem = self.problem
        stock = {row.product: row.initial_stock for row in problem.products}
        return Schedule(
            problem.horizon, self._downtime, stock, self._dues, work, problem.start_date
        )

    def evaluate(self, solution: LsspPlan) -> Evaluation:
        schedule = self.schedule(solution)
        costs = {"production": 0.0, "setup": 0.0, **schedule.stock_costs()}
        violations: list[Violation] = []
        queues: dict[str, list[Work]] = {row.machine: [] for row in self.problem.machines}
        for run in sorted(schedule.work, key=lambda run: (run.start, run.end)):
            queues[run.machine].append(run)
        for machine in self.problem.machines:
            previous = machine.initial_product
            for run in queues[machine.machine]:
                if recipe := self._recipes.get((run.machine, run.item)):
                    setup = self._changeovers.get((run.machine, previous, run.item), recipe)
                    costs["setup"] += setup.setup_cost
                    costs["production"] += recipe.run_cost * max(run.end - run.start, 0.0)
                    violations += _run_rules(schedule, run, machine, recipe, setup, previous)
                else:
                    violations.append(schedule.breach(run, "recipe", 1.0, "has no recipe"))
                previous = run.item
            violations += _count_rule(machine, queues[machine.machine])
        violations += schedule.violations()
        violations += _storage_rule(schedule, self.problem.storage)
        return Evaluation(costs, violations)


def merged_orders(problem: Lssp) -> list[Due]:
    """One order per product and due time, in order of time, with its holding cost filled in."""
    rows: dict[str, dict[float, list[Order]]] = {row.product: {} for row in problem.products}
    for order in sorted(problem.orders, key=lambda order: order.due):
        rows[order.product].setdefault(order.due, []).append(order)
    dues = []
    for product in problem.products:
        times = list(rows[product.product])
        for time, following in zip(times, [*times[1:], problem.horizon], strict=False):
            same = rows[product.product][time]
            holding = same[0].holding_cost
            if holding is None:
                holding = product.holding_rate * (following - time)
            quantity = math.fsum(order.quantity for order in same)
            dues.append(Due(product.product, time, quantity, holding, same[0].late_cost))
    return dues


def _run_rules(
    schedule: Schedule,
    run: Work,
    machine: Machine,
    recipe: Recipe,
    setup: Recipe | Changeover,
    previous: str | None,
) -> Iterator[Violation]:
    given, length = run.start - run.setup_start, run.end - run.start
    least, most = recipe.run_limits(machine)
    resumes = previous == run.item and setup.setup_time == 0 and setup.setup_cost == 0
    if abs(given - setup.setup_time) > TOLERANCE:
        text = f"has a set-up of {given:.6g} h, but it takes {setup.setup_time:.6g} h"
        yield schedule.breach(run, "setup_time", abs(given - setup.setup_time), text)
    if length <= 0:
        yield schedule.breach(run, "positive_length", -length, "does not end after it starts")
    elif length < least - TOLERANCE and not resumes:
        text = f"runs for {length:.6g} h, less than the minimum of {least:.6g} h"
        yield schedule.breach(run, "min_run", least - length, text)
    elif length > most + TOLERANCE:
        text = f"runs for {length:.6g} h, more than the maximum of {most:.6g} h"
        yield schedule.breach(run, "max_run", length - most, text)


def _count_rule(machine: Machine, runs: Sequence[Work]) -> Iterator[Violation]:
    if machine.max_setups is not None and len(runs) > machine.max_setups:
        message = f"{machine.machine} makes {len(runs)} runs, but may make {machine.max_setups}."
        yield Violation("max_setups", machine.machine, len(runs) - machine.max_setups, message)


def _storage_rule(schedule: Schedule, storage: float | None) -> Iterator[Violation]:
    if storage is None:
        return
    times = sorted({due.time for due in schedule.dues})
    leaving = {(due.item, due.time): due.quantity for due in schedule.dues}
    stored = dict.fromkeys(times, 0.0)
    demanded = dict.fromkeys(times, 0.0)
    for product, opening in schedule.opening_stock.items():
        gone = 0.0
        for time, made in zip(times, schedule.made(product, times), strict=True):
            gone += leaving.get((product, time), 0.0)
            stored[time] += max(opening + made - gone, 0.0)
            demanded[time] += gone
    for time, total in stored.items():
        # With no storage at all, the limit gives the tolerance no scale.
        if total - storage > TOLERANCE * (storage or demanded[time]):
            when = schedule.when(time)
            message = f"At {when} the stock is {total:.6g}, but only {storage:.6g} can be stored."
            yield Violation("storage", when, total - storage, message)
