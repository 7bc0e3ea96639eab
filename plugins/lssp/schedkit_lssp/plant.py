"""An instance by index, less its frozen work: what every method but the checker starts from."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from schedkit.timeline import Schedule
from schedkit_lssp.cost import TOLERANCE, LsspEvaluator
from schedkit_lssp.model import Lssp, LsspPlan, ProductionRun

NO_PRODUCT = -1


class Setup(NamedTuple):
    time: float
    cost: float


class Making(NamedTuple):
    """A recipe. `max_run` may be infinite."""

    rate: float
    run_cost: float
    setup: Setup
    min_run: float
    max_run: float


class Checkpoint(NamedTuple):
    """A time at which a product's stock counts: it is what the free runs have made, less `need`.

    With a storage limit every product has one at every due time. Those without an order of
    their own have no costs, and `demanded` is 0.
    """

    time: float
    need: float
    holding_cost: float
    late_cost: float | None
    demanded: float

    def cost(self, stock: float) -> float:
        return self.holding_cost * stock if stock > 0 else -(self.late_cost or 0.0) * stock


class Lot(NamedTuple):
    """A run's production. Its set-up follows from the lot before it."""

    product: int
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def hours_by(self, time: float) -> float:
        return min(max(time - self.start, 0.0), self.end - self.start)


Lanes = list[list[Lot]]
"""The free runs of each machine, in order."""


@dataclass
class Line:
    """A machine as the frozen work leaves it. `runs_left` may be infinite."""

    name: str
    ready: float
    product: int
    runs_left: float
    down: Sequence[tuple[float, float]]
    recipes: dict[int, Making] = field(default_factory=dict)
    changeovers: dict[tuple[int, int], Setup] = field(default_factory=dict)

    def setup(self, previous: int, product: int) -> Setup:
        return self.changeovers.get((previous, product)) or self.recipes[product].setup

    def resumes(self, previous: int, product: int) -> bool:
        return previous == product and self.setup(previous, product) == (0, 0)

    def min_run(self, previous: int, product: int) -> float:
        return 0.0 if self.resumes(previous, product) else self.recipes[product].min_run

    def product_before(self, lots: Sequence[Lot], number: int) -> int:
        return lots[number - 1].product if number else self.product

    def closing(self, time: float, hours: float) -> float:
        """The last end by `time` with `hours` free of downtime before it."""
        for index in range(bisect_right(self.down, time, key=lambda p: p[0]) - 1, -1, -1):
            stops, restarts = self.down[index]
            if restarts <= time - hours + TOLERANCE / 10:
                break
            time = stops
        return time

    def opening(self, time: float, hours: float) -> tuple[float, float]:
        """The first start from `time` with `hours` free of downtime, and when that stretch ends."""
        for index in range(bisect_right(self.down, time, key=lambda p: p[1]), len(self.down)):
            stops, restarts = self.down[index]
            if time + hours <= stops + TOLERANCE / 10 and time < stops:
                return time, stops
            time = restarts
        return time, math.inf

    def stretch(self, time: float) -> tuple[float, float]:
        """The ends of the working time around `time`."""
        index = bisect_right(self.down, time, key=lambda period: period[0])
        opens = self.down[index - 1][1] if index else 0.0
        return opens, self.down[index][0] if index < len(self.down) else math.inf


class Plant:
    def __init__(self, problem: Lssp) -> None:
        self.horizon = problem.horizon
        self.storage = problem.storage
        self.products = [row.product for row in problem.products]
        self.frozen: LsspPlan = problem.frozen.plan if problem.frozen else LsspPlan(runs=())
        self.until = problem.frozen.until if problem.frozen else 0.0
        self._numbers = {name: number for number, name in enumerate(self.products)}
        evaluator = LsspEvaluator(problem)
        schedule, costs = evaluator.schedule(self.frozen), evaluator.evaluate(self.frozen).costs
        self.fixed_cost = costs["production"] + costs["setup"]
        self.lines = self._lines(problem, schedule)
        self.checkpoints = self._checkpoints(schedule)
        """By product, in order of time."""
        self.makers = [
            [number for number, line in enumerate(self.lines) if product in line.recipes]
            for product in range(len(self.products))
        ]
        self.instant = 1e-8 * self.horizon
        """No run is made shorter than this."""

    def plan(self, lanes: Lanes) -> LsspPlan:
        """The whole plan: the frozen work and these lots."""
        runs = []
        for line, lots in zip(self.lines, lanes, strict=True):
            runs += [run for run in self.frozen.runs if run.machine == line.name]
            previous = line.product
            for product, start, end in lots:
                setup_start = _rounded(start - line.setup(previous, product).time)
                runs.append(
                    ProductionRun(
                        machine=line.name,
                        product=self.products[product],
                        setup_start=max(self.until, setup_start),
                        start=max(self.until, _rounded(start)),
                        end=_rounded(end),
                    )
                )
                previous = product
        return LsspPlan(runs=tuple(runs))

    def run_costs(self, lanes: Lanes) -> float:
        """Set-up and production."""
        total = 0.0
        for line, lots in zip(self.lines, lanes, strict=True):
            previous = line.product
            for lot in lots:
                total += line.setup(previous, lot.product).cost
                total += line.recipes[lot.product].run_cost * lot.length
                previous = lot.product
        return total

    def lanes(self, plan: LsspPlan) -> Lanes:
        """The free runs of any plan, delayed, cut or dropped until each machine's rules hold."""
        wanted: dict[str, list[Lot]] = {line.name: [] for line in self.lines}
        kept = set(self.frozen.runs)
        for run in sorted(plan.runs, key=lambda run: (run.start, run.end)):
            if not kept or run not in kept:
                wanted[run.machine].append(Lot(self._numbers[run.product], run.start, run.end))
        return [self.mended(line, wanted[line.name]) for line in self.lines]

    def mended(self, line: Line, lots: Sequence[Lot]) -> list[Lot]:
        mended: list[Lot] = []
        free, previous = line.ready, line.product
        for lot in lots:
            if lot.product not in line.recipes or lot.length <= 0 or len(mended) >= line.runs_left:
                continue
            setup, least = (
                line.setup(previous, lot.product).time,
                line.min_run(previous, lot.product),
            )
            length = min(max(lot.length, least), line.recipes[lot.product].max_run)
            begins, stops = line.opening(max(free, lot.start - setup), setup + least)
            end = min(begins + setup + length, stops, self.horizon)
            if end - begins - setup > max(least - TOLERANCE / 5, self.instant / 10):
                mended.append(Lot(lot.product, begins + setup, end))
                free, previous = end, lot.product
        return mended

    def _lines(self, problem: Lssp, frozen: Schedule) -> list[Line]:
        numbers = self._numbers
        machines = {row.machine: row for row in problem.machines}
        lines = {
            name: Line(
                name,
                self.until,
                NO_PRODUCT if row.initial_product is None else numbers[row.initial_product],
                math.inf if row.max_setups is None else row.max_setups,
                frozen.downtime[name],
            )
            for name, row in machines.items()
        }
        for recipe in problem.recipes:
            lines[recipe.machine].recipes[numbers[recipe.product]] = Making(
                recipe.rate,
                recipe.run_cost,
                Setup(recipe.setup_time, recipe.setup_cost),
                *recipe.run_limits(machines[recipe.machine]),
            )
        for change in problem.changeovers:
            pair = numbers[change.from_product], numbers[change.to_product]
            if pair[1] in lines[change.machine].recipes:
                lines[change.machine].changeovers[pair] = Setup(
                    change.setup_time, change.setup_cost
                )
        for work in sorted(frozen.work, key=lambda work: work.start):
            line = lines[work.machine]
            line.ready, line.product = max(line.ready, work.end), numbers[work.item]
            line.runs_left = max(line.runs_left - 1, 0)
        return list(lines.values())

    def _checkpoints(self, frozen: Schedule) -> list[list[Checkpoint]]:
        orders = {(due.item, due.time): due for due in frozen.dues}
        own_times: dict[str, list[float]] = {name: [] for name in self.products}
        for due in frozen.dues:
            own_times[due.item].append(due.time)
        all_times = sorted({due.time for due in frozen.dues})
        checkpoints = []
        for name, opening in frozen.opening_stock.items():
            times = own_times[name] if self.storage is None else all_times
            own, demanded = [], 0.0
            for time, made in zip(times, frozen.made(name, times), strict=True):
                order = orders.get((name, time))
                demanded += order.quantity if order else 0.0
                terms = (
                    (order.holding_cost, order.late_cost, demanded) if order else (0.0, 0.0, 0.0)
                )
                own.append(Checkpoint(time, demanded - opening - made, *terms))
            checkpoints.append(own)
        return checkpoints


def _rounded(hours: float) -> float:
    """Without the noise of arithmetic, so that 24.999999999998 reads 25."""
    short = round(hours, 6)
    return short if abs(short - hours) <= 1e-12 * abs(hours) else hours


_latest: list[tuple[Lssp, Plant]] = []


def plant_of(problem: Lssp) -> Plant:
    """Remembers the last instance, since a search asks again and again. Do not change it."""
    known = _latest[:]
    if not known or known[0][0] is not problem:
        known = _latest[:] = [(problem, Plant(problem))]
    return known[0][1]
