"""An instance by index, less its frozen work: what every method but the checker starts from."""

import copy
import dataclasses
import math
from collections.abc import Sequence

from schedkit import derived
from schedkit.timeline import Schedule, WorkingTime
from schedkit_lssp.checkpoints import checkpoints_of
from schedkit_lssp.cost import TOLERANCE, checker_of
from schedkit_lssp.line import NO_PRODUCT, Lanes, Line, Lot
from schedkit_lssp.model import Lssp, LsspPlan, ProductionRun, Recipe
from schedkit_lssp.repertoire import fill_repertoire


class Plant:
    def __init__(self, problem: Lssp) -> None:
        self.horizon = problem.horizon
        self.storage = problem.storage
        self.products = [row.product for row in problem.products]
        self.frozen: LsspPlan = problem.frozen.plan if problem.frozen else LsspPlan(runs=())
        self.until = problem.frozen.until if problem.frozen else 0.0
        self._numbers = {name: number for number, name in enumerate(self.products)}
        checker = checker_of(problem)
        schedule = checker.schedule(self.frozen)
        self.checkpoints, self.fixed_cost = checkpoints_of(schedule, self.storage is not None)
        """The checkpoints are by product, in order of time."""
        if self.frozen.runs:
            costs = checker.evaluate(self.frozen).costs
            self.fixed_cost += costs["production"] + costs["setup"]
        self.wanted = [
            product
            for product, points in enumerate(self.checkpoints)
            if any(point.need + point.aim > 0 for point in points)
        ]
        """The products of which there is any reason to make more."""
        self.lines = self._lines(problem, schedule)
        self.makers: list[list[int]] = [[] for _ in self.products]
        for number, line in enumerate(self.lines):
            for product in line.recipes:
                self.makers[product].append(number)
        self.one_clock = all(line.due_times is self.lines[0].due_times for line in self.lines)
        """Whether all machines pause together, and so count the same working hours."""
        self.instant = 1e-8 * self.horizon
        """No run is made shorter than this."""

    def plan(self, lanes: Lanes) -> LsspPlan:
        """The whole plan: the frozen work and these lots."""
        runs: dict[str, list[ProductionRun]] = {line.name: [] for line in self.lines}
        for run in self.frozen.runs:
            runs[run.machine].append(run)
        for line, lots in zip(self.lines, lanes, strict=True):
            previous, begins, ends = line.product, line.calendar.begins, line.calendar.ends
            for product, start, end in lots:
                setup_start = begins(start - line.setup(previous, product).time)
                runs[line.name].append(
                    ProductionRun(
                        machine=line.name,
                        product=self.products[product],
                        setup_start=max(self.until, _rounded(setup_start)),
                        start=max(self.until, _rounded(begins(start))),
                        end=_rounded(ends(end)),
                    )
                )
                previous = product
        return LsspPlan(runs=tuple(run for own in runs.values() for run in own))

    def up_to(self, time: float) -> "Plant":
        """The same plant, with no checkpoints after that time and only runs that begin by then."""
        early = copy.copy(self)
        early.checkpoints = [[one for one in own if one.time <= time] for own in self.checkpoints]
        early.lines = []
        for line in self.lines:
            shortest = min((line.shortest_run(product) for product in line.recipes), default=0.0)
            hours = max(line.calendar.worked(time) - line.ready, 0.0)
            runs = min(
                line.runs_left, math.floor(hours / shortest + 1.001) if shortest else math.inf
            )
            times = early._due_times(line.calendar)
            early.lines.append(dataclasses.replace(line, runs_left=runs, due_times=times))
        return early

    def run_costs(self, lanes: Lanes) -> float:
        """Set-up and production."""
        pairs = zip(self.lines, lanes, strict=True)
        return sum(line.cost(line.product, lots) for line, lots in pairs)

    def lanes(self, plan: LsspPlan) -> Lanes:
        """The free runs of any plan, delayed, cut or dropped until each machine's rules hold."""
        return [self.mended(*pair) for pair in zip(self.lines, self.as_given(plan), strict=True)]

    def as_given(self, plan: LsspPlan) -> Lanes:
        """The free runs of any plan, whatever rules they break."""
        lanes: dict[str, list[Lot]] = {line.name: [] for line in self.lines}
        worked = {line.name: line.calendar.worked for line in self.lines}
        kept = set(self.frozen.runs)
        for run in sorted(plan.runs, key=lambda run: (run.start, run.end)):
            if not kept or run not in kept:
                times = map(worked[run.machine], (run.start, run.end))
                lanes[run.machine].append(Lot(self._numbers[run.product], *times))
        return list(lanes.values())

    def mended(self, line: Line, lots: Sequence[Lot]) -> list[Lot]:
        mended: list[Lot] = []
        free, previous = line.ready, line.product
        for lot in lots:
            product = lot.product
            if (
                not line.allows(previous, product)
                or lot.length <= 0
                or len(mended) >= line.runs_left
            ):
                continue
            recipe, setup = line.recipes[product], line.setup(previous, product).time
            least = line.min_run(previous, product)
            length = min(max(recipe.lots_down(lot.length + recipe.lot / 2), least), recipe.max_run)
            begins, stops = line.opening(max(free, lot.start - setup), setup + least)
            start = begins + setup
            end = min(start + length, stops, line.horizon)
            if recipe.lot:
                end = start + recipe.lots_down(end - start + TOLERANCE / 10)
            if end - start > max(least - TOLERANCE / 5, self.instant / 10):
                mended.append(Lot(product, start, end))
                free, previous = end, product
        return mended

    def _lines(self, problem: Lssp, frozen: Schedule) -> list[Line]:
        numbers, checker = self._numbers, checker_of(problem)
        due_times: dict[tuple[tuple[float, float], ...], list[list[float]]] = {}
        lines = {}
        for row in problem.machines:
            calendar = checker.calendars[row.machine]
            pauses, worked = tuple(calendar.pauses), calendar.worked
            if pauses not in due_times:
                due_times[pauses] = self._due_times(calendar)
            lines[row.machine] = Line(
                name=row.machine,
                calendar=calendar,
                ready=worked(self.until),
                horizon=worked(self.horizon),
                product=NO_PRODUCT if row.initial_product is None else numbers[row.initial_product],
                runs_left=math.inf if row.max_setups is None else row.max_setups,
                down=[(worked(start), worked(end)) for start, end in calendar.stops],
                due_times=due_times[pauses],
            )
        for work in sorted(frozen.work, key=lambda work: (work.start, work.end)):
            line = lines[work.machine]
            line.ready = max(line.ready, line.calendar.worked(work.end))
            line.product, line.runs_left = numbers[work.item], max(line.runs_left - 1, 0)
        recipes: dict[str, dict[int, Recipe]] = {name: {} for name in lines}
        for recipe in problem.recipes:
            recipes[recipe.machine][numbers[recipe.product]] = recipe
        wanted = set(self.wanted)
        for name, line in lines.items():
            fill_repertoire(line, recipes[name], wanted, checker)
        return list(lines.values())

    def _due_times(self, calendar: WorkingTime) -> list[list[float]]:
        return [[calendar.worked(point.time) for point in own] for own in self.checkpoints]


def _rounded(hours: float) -> float:
    """Without the noise of arithmetic, so that 24.999999999998 reads 25."""
    short = round(hours, 6)
    return short if abs(short - hours) <= 1e-12 * abs(hours) else hours


plant_of = derived(Plant)
