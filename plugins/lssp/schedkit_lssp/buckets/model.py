"""A plant as buckets of machine time that supply orders: a transportation problem.

A bucket is a machine's time between two stops. Amounts are hours of a machine of speed 1.
"""

import math
from bisect import bisect_left, bisect_right
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedkit_lssp.checkpoints import Checkpoint
from schedkit_lssp.line import Lanes, Line, Lot
from schedkit_lssp.moves.regimes import usual_size
from schedkit_lssp.plant import Plant

Floats = NDArray[np.float64]
Pattern = NDArray[np.bool_]
"""By product and bucket, whether there is a set-up."""

_MOST_BUCKETS, _MOST_ARCS = 400, 1_000_000


class Bucket(NamedTuple):
    machine: int
    opens: float
    closes: float


def has_buckets(plant: Plant) -> bool:
    """Whether any choice of set-ups leaves a transportation problem, and there is a choice."""
    lines = [line for line in plant.lines if line.recipes]
    points = [point for product in plant.wanted for point in plant.checkpoints[product]]
    count = sum(len(line.windows()) for line in lines)
    return (
        plant.storage is None
        and any(plant.makers[product] for product in plant.wanted)
        and len(lines) < count <= _MOST_BUCKETS
        and count * len(points) <= _MOST_ARCS
        and all(point.ceiling == math.inf and not point.safety_cost for point in points)
        and all(map(_is_parted, lines))
        and any(recipe.setup != (0, 0) for line in lines for recipe in line.recipes.values())
        and _speeds(plant) is not None
    )


def _is_parted(line: Line) -> bool:
    """Neither the order nor the length of the runs between two stops makes any difference."""
    windows = line.windows()
    longest = max((closes - opens for opens, closes in windows), default=0.0)
    return (
        line.changeovers is None
        and line.runs_left >= len(windows) * len(line.recipes)
        and not any(own.min_run or own.max_run < longest for own in line.recipes.values())
        and all(
            bisect_right(times, opens) >= bisect_left(times, closes)
            for times in (line.due_times[product] for product in line.recipes)
            for opens, closes in windows
        )
    )


def _speeds(plant: Plant) -> list[float] | None:
    """By machine, if each is faster than another by the same factor for all that both make."""
    speeds: dict[int, float] = {}
    rates: dict[int, float] = {}
    for first in range(len(plant.lines)):
        waiting = [] if first in speeds else [first]
        speeds.setdefault(first, 1.0)
        for machine in waiting:
            for product, recipe in plant.lines[machine].recipes.items():
                rate = rates.setdefault(product, recipe.rate / speeds[machine])
                if not math.isclose(rate * speeds[machine], recipe.rate, rel_tol=1e-9):
                    return None
                for other in (other for other in plant.makers[product] if other not in speeds):
                    speeds[other] = plant.lines[other].recipes[product].rate / rate
                    waiting.append(other)
    return [speeds[machine] for machine in range(len(plant.lines))]


class BucketModel:
    """For a plant that `has_buckets`."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._speeds = plant, _speeds(plant) or []
        buckets = (
            Bucket(machine, *window)
            for machine, line in enumerate(plant.lines)
            for window in (line.windows() if line.recipes else ())
        )
        self.buckets = sorted(
            buckets, key=lambda one: plant.lines[one.machine].calendar.ends(one.closes)
        )
        self.machines = max(map(len, plant.makers))
        """The most that make one product."""
        self.capacities = np.array(
            [self._speeds[machine] * (closes - opens) for machine, opens, closes in self.buckets]
        )
        shape = len(plant.products), len(self.buckets)
        self.setup_times, self.setup_costs = np.zeros(shape), np.full(shape, math.inf)
        """By product and bucket. The cost is infinite where the machine has no recipe."""
        for number, (machine, _, _) in enumerate(self.buckets):
            for product, recipe in plant.lines[machine].recipes.items():
                self.setup_times[product, number] = self._speeds[machine] * recipe.setup.time
                self.setup_costs[product, number] = recipe.setup.cost
        points = [point for product in plant.wanted for point in plant.checkpoints[product]]
        setup = usual_size(self.setup_costs[np.isfinite(self.setup_costs)].tolist())
        holding = usual_size(point.quantity * point.holding_cost for point in points)
        late = usual_size(point.quantity * (point.late_cost or 0.0) for point in points)
        self.money = max(setup, 2 * holding) or late / 10 or 1.0
        """About what one set-up more or less changes, by its cost or by the stock that it saves."""
        orders = [self._orders(product) for product in range(len(plant.products))]
        self.first_orders = np.cumsum([0, *(len(amounts) for amounts, _ in orders)])
        self.amounts = np.concatenate([amounts for amounts, _ in orders])
        self.costs = np.concatenate([costs for _, costs in orders])
        """For an hour's worth of each order: from each bucket, and last if it is never made."""

    def pattern(self, lanes: Lanes) -> Pattern:
        pattern = np.zeros(self.setup_costs.shape, np.bool_)
        for number, (machine, opens, closes) in enumerate(self.buckets):
            lots = lanes[machine]
            first, last = (bisect_left(lots, time, key=_middle) for time in (opens, closes))
            pattern[[lot.product for lot in lots[first:last]], number] = True
        return pattern

    def lanes(self, flows: Floats) -> Lanes:
        """From what each bucket makes for each order. Its runs end as it does."""
        plant = self._plant
        lanes: Lanes = [[] for _ in plant.lines]
        edges = zip(self.first_orders, self.first_orders[1:], strict=False)
        made = np.array([flows[first:last].sum(axis=0) for first, last in edges])
        for number, (machine, _, end) in reversed(list(enumerate(self.buckets))):
            for product, recipe in reversed(plant.lines[machine].recipes.items()):
                hours = float(made[product, number]) / self._speeds[machine]
                if hours > plant.instant / 10:
                    lanes[machine].append(Lot(product, end - hours, end))
                    end -= hours + recipe.setup.time
        return [
            plant.mended(line, lots[::-1]) for line, lots in zip(plant.lines, lanes, strict=True)
        ]

    def _orders(self, product: int) -> tuple[Floats, Floats]:
        plant, points = self._plant, self._plant.checkpoints[product]
        if not plant.makers[product]:
            return np.zeros(0), np.zeros((0, len(self.buckets) + 1))
        maker = plant.makers[product][0]
        rate = plant.lines[maker].recipes[product].rate / self._speeds[maker]
        targets = accumulate((point.need + point.floor for point in points), max, initial=0.0)
        amounts = np.diff(list(targets))
        arrivals, making = [], []
        for machine, _, closes in self.buckets:
            line = plant.lines[machine]
            recipe = line.recipes.get(product)
            arrivals.append(bisect_left(line.due_times[product], closes))
            making.append(recipe.run_cost / recipe.rate if recipe else math.inf)
        dues = np.flatnonzero(amounts > 0)
        costs = np.zeros((len(dues), len(self.buckets) + 1))
        for row, due in zip(costs, dues.tolist(), strict=True):
            row[:] = _stock_costs(points, due)[[*arrivals, -1]] + [*making, 0.0]
        return amounts[dues] / rate, costs * rate


def _middle(lot: Lot) -> float:
    return (lot.start + lot.end) / 2


def _stock_costs(points: list[Checkpoint], due: int) -> Floats:
    """Of a unit for that checkpoint: by the first at which it is there, and last if at none."""
    early = np.cumsum([point.holding_cost for point in points[:due]][::-1])[::-1]
    prices = [math.inf if point.least >= 0 else point.late_cost or 0.0 for point in points[due:]]
    late = np.cumsum(prices)
    if points[due].loses:
        late[:] = [*[math.inf] * (len(late) - 1), prices[0]]
    return np.concatenate([early, [0.0], late])
