"""The plain checker."""

from collections.abc import Iterator, Sequence

from schedkit import Evaluation, Evaluator, Violation, derived
from schedkit.timeline import Changeovers, Schedule, Work, working_times
from schedkit_lssp.demand import merged_orders, stock_rules
from schedkit_lssp.model import Lssp, LsspPlan, Machine, Recipe

TOLERANCE = 1e-6
LOT_TOLERANCE = 1e-4

Breach = tuple[str, float, str]


class LsspEvaluator(Evaluator[Lssp, LsspPlan]):
    def __init__(self, problem: Lssp) -> None:
        super().__init__(problem)
        self.machines = {row.machine: row for row in problem.machines}
        self.recipes = {(row.machine, row.product): row for row in problem.recipes}
        self.changeovers = Changeovers(problem.changeovers, problem.attributes, problem.switches)
        self.calendars = working_times(
            self.machines, problem.shifts, problem.downtime, problem.start_date, problem.horizon
        )
        self.lot_sizes = {row.product: row.lot_size for row in problem.products}
        self._dues, self._rules = merged_orders(problem), stock_rules(problem)

    def rate(self, machine: str, product: str) -> float:
        """A run without a recipe makes nothing."""
        recipe = self.recipes.get((machine, product))
        return recipe.rate * self.machines[machine].efficiency if recipe else 0.0

    def setup(self, previous: str | None, recipe: Recipe) -> Changeovers.Setup:
        return self.changeovers.setup(recipe.machine, previous, own_setup(recipe))

    def schedule(self, solution: LsspPlan) -> Schedule:
        """Its work is in the order of the runs. Of frozen work, only what follows hour 0 counts."""
        problem = self.problem
        until = problem.frozen.until if problem.frozen else None
        work, frozen = [], set()
        for run in solution.runs:
            is_frozen = until is not None and run.setup_start < until
            times = run.setup_start, run.start, run.end
            if is_frozen:
                times = max(run.setup_start, 0.0), max(run.start, 0.0), max(run.end, 0.0)
            work.append(Work(run.machine, run.product, *times, self.rate(run.machine, run.product)))
            if is_frozen:
                frozen.add(work[-1])
        return Schedule(
            horizon=problem.horizon,
            downtime={name: calendar.stops for name, calendar in self.calendars.items()},
            opening_stock={row.product: max(row.initial_stock, 0.0) for row in problem.products},
            dues=self._dues,
            work=work,
            origin=problem.start_date,
            calendars=self.calendars,
            rules=self._rules,
            frozen_until=until,
            frozen=frozen,
            day_ends=problem.day_ends,
        )

    def evaluate(self, solution: LsspPlan) -> Evaluation:
        schedule = self.schedule(solution)
        costs = {"production": 0.0, "setup": 0.0, **schedule.stock_costs()}
        breaches: list[tuple[Work, str, float, str]] = []
        others = list(_storage_rule(schedule, self.problem.storage))
        queues: dict[str, list[Work]] = {name: [] for name in self.machines}
        for run in sorted(schedule.work, key=lambda run: (run.start, run.end)):
            queues[run.machine].append(run)
        for machine in self.problem.machines:
            previous = machine.initial_product
            for run in queues[machine.machine]:
                found = self._price(run, previous, run in schedule.frozen, costs)
                breaches += [(run, *breach) for breach in found]
                previous = run.item
            others += _count_rule(machine, queues[machine.machine])
        return schedule.verdict(costs, breaches, others)

    def _price(
        self, run: Work, previous: str | None, frozen: bool, costs: dict[str, float]
    ) -> list[Breach]:
        """Add the run's own costs, and return the rules that it breaks."""
        recipe = self.recipes.get((run.machine, run.item))
        if recipe is None:
            return [("recipe", 1.0, "has no recipe")]
        setup, calendar = self.setup(previous, recipe), self.calendars[run.machine]
        setting_up, length = (
            calendar.hours(run.setup_start, run.start),
            calendar.hours(run.start, run.end),
        )
        cut_by_hour_0 = frozen and run.setup_start == 0 and 0 <= setting_up < setup.time - TOLERANCE
        costs["setup"] += setup.cost * (setting_up / setup.time if cut_by_hour_0 else 1.0)
        costs["production"] += recipe.hourly_cost * max(length, 0.0)
        breaches: list[Breach] = []
        if setup.forbidden:
            breaches.append(("forbidden", 1.0, f"may not follow {previous}"))
        if frozen and min(setting_up, length) >= 0:
            return breaches
        if abs(setting_up - setup.time) > TOLERANCE:
            text = f"has a set-up of {setting_up:.6g} h, but it takes {setup.time:.6g} h"
            breaches.append(("setup_time", abs(setting_up - setup.time), text))
        least, most = recipe.run_limits(self.machines[run.machine])
        resumes = previous == run.item and setup.time == 0 and setup.cost == 0
        breaches += _length_rules(length, 0.0 if resumes else least, most)
        return [*breaches, *_lot_rule(run.rate * length, self.lot_sizes[run.item])]


def own_setup(recipe: Recipe) -> Changeovers.Own:
    return Changeovers.Own(recipe.product, recipe.setup_time, recipe.setup_cost, recipe.hourly_cost)


def _length_rules(length: float, least: float, most: float) -> Iterator[Breach]:
    if length <= 0:
        yield "positive_length", -length, "does not end after it starts, in working hours"
    elif length < least - TOLERANCE:
        text = f"runs for {length:.6g} h, less than the minimum of {least:.6g} h"
        yield "min_run", least - length, text
    elif length > most + TOLERANCE:
        text = f"runs for {length:.6g} h, more than the maximum of {most:.6g} h"
        yield "max_run", length - most, text


def _lot_rule(quantity: float, lot_size: float | None) -> Iterator[Breach]:
    if lot_size is not None and quantity > 0:
        off = abs(quantity / lot_size - max(round(quantity / lot_size), 1))
        if off > LOT_TOLERANCE:
            text = f"makes {quantity:.6g}, which is no whole number of lots of {lot_size:.6g}"
            yield "lot_size", off * lot_size, text


def _count_rule(machine: Machine, runs: Sequence[Work]) -> Iterator[tuple[float, Violation]]:
    if machine.max_setups is not None and len(runs) > machine.max_setups:
        message = f"{machine.machine} makes {len(runs)} runs, but may make {machine.max_setups}."
        extra = len(runs) - machine.max_setups
        yield (
            runs[-1].setup_start + TOLERANCE,
            Violation("max_setups", machine.machine, extra, message),
        )


def _storage_rule(schedule: Schedule, storage: float | None) -> Iterator[tuple[float, Violation]]:
    if storage is None:
        return
    times = sorted({due.time for due in schedule.dues})
    levels = {(level.due.item, level.due.time): level for level in schedule.levels}
    stored = dict.fromkeys(times, 0.0)
    demanded = dict.fromkeys(times, 0.0)
    for product, base in schedule.opening_stock.items():
        gone = 0.0
        for time, made in zip(times, schedule.made(product, times), strict=True):
            if level := levels.get((product, time)):
                base, gone = schedule.left(level) - made, level.demanded
            stored[time] += max(base + made, 0.0)
            demanded[time] += gone
    for time, total in stored.items():
        # With no storage at all, the limit gives the tolerance no scale.
        if total - storage > TOLERANCE * (storage or demanded[time]):
            when = schedule.when(time)
            message = f"At {when} the stock is {total:.6g}, but only {storage:.6g} can be stored."
            yield time, Violation("storage", when, total - storage, message)


checker_of = derived(LsspEvaluator)
