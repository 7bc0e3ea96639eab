"""The instance as CP-SAT repair sees it. Times go on a grid, and `polish` takes them off again."""

import math
import statistics
from collections.abc import Mapping, Sequence
from itertools import pairwise

from schedkit import Fragment
from schedkit.timeline import Shop
from schedkit_lssp.line import Line, Lot
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.plant import Plant, plant_of

_TICKS_PER_RUN = 16
_MOST_TICKS = 1e7


def fragments(problem: Lssp) -> Mapping[str, Fragment[LsspPlan]]:
    return {} if beyond_repair(problem) else _Lines(plant_of(problem)).fragments()


def beyond_repair(problem: Lssp) -> str | None:
    """What the instance has that the CP-SAT model lacks."""
    columns = ("lot_size", "lost_cost", "safety_stock", "max_stock", "closing_stock")
    lacking = [
        name for name in columns if any(getattr(row, name) is not None for row in problem.products)
    ]
    if not plant_of(problem).one_clock:
        lacking.append("shifts or pauses that differ between machines")
    return f"its model does not cover {', '.join(lacking)}; use auto" if lacking else None


class _Lines(Shop[LsspPlan]):
    def __init__(self, plant: Plant) -> None:
        self._plant, first = plant, plant.lines[0]
        needs = [
            [
                Shop.Need(time, point.need, point.holding_cost, point.late_cost)
                for time, point in zip(times, points, strict=True)
            ]
            for times, points in zip(first.due_times, plant.checkpoints, strict=True)
        ]
        machines = [_machine(line) for line in plant.lines]
        super().__init__(machines, needs, first.horizon, _tick(plant), plant.storage)

    def setups(self, machine: int, previous: int | None, item: int) -> Sequence[Shop.Setup]:
        line = self._plant.lines[machine]
        before = line.product if previous is None else previous
        if not line.allows(before, item):
            return []
        return [Shop.Setup(*line.setup(before, item), shortest_job=line.min_run(before, item))]

    def jobs(self, solution: LsspPlan) -> list[list[Shop.Job]]:
        return [[Shop.Job(*lot) for lot in lots] for lots in self._plant.lanes(solution)]

    def plan(self, jobs: list[list[Shop.Job]]) -> LsspPlan:
        return self._plant.plan(
            [[Lot(job.item, job.start, job.end) for job in own] for own in jobs]
        )


def _machine(line: Line) -> Shop.Machine:
    recipes = {
        product: Shop.Recipe(own.rate, own.run_cost, line.min_run(product, product), own.max_run)
        for product, own in line.recipes.items()
    }
    return Shop.Machine(recipes, line.down, line.ready, line.ready, line.runs_left)


def _tick(plant: Plant) -> float:
    """A small part of a typical run, and a round number so that the data tends to fit it."""
    runs = []
    for points, makers, product in zip(
        plant.checkpoints, plant.makers, range(len(plant.products)), strict=True
    ):
        demanded = sorted({0.0, *(point.demanded for point in points)})
        orders = [later - earlier for earlier, later in pairwise(demanded)]
        for machine in makers if orders else ():
            recipe = plant.lines[machine].recipes[product]
            runs.append(min(statistics.median(orders) / recipe.rate, recipe.max_run, plant.horizon))
    wanted = statistics.median(runs or [plant.horizon]) / _TICKS_PER_RUN
    wanted = max(wanted, plant.horizon / _MOST_TICKS)
    power: float = 10.0 ** math.floor(math.log10(wanted))
    return max(power * digit for digit in (1, 2.5, 5) if digit == 1 or power * digit <= wanted)
