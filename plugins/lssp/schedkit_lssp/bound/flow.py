"""A bound from a linear program over the periods between due times.

It sees machine time and storage, but spreads each set-up over the longest run. It is quick, and
merges periods to fit an instance of any size.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import pairwise

from schedkit import Relaxation
from schedkit.compiled import Floats
from schedkit.solvers import LinearModel
from schedkit_lssp.bound.least import Least
from schedkit_lssp.checkpoints import Checkpoint
from schedkit_lssp.cost import TOLERANCE
from schedkit_lssp.plant import Plant

Terms = list[tuple[float, int]]
_ByProductAndPeriod = defaultdict[tuple[int, int], Terms]


def due_times(plant: Plant) -> list[float]:
    return sorted({point.time for points in plant.checkpoints for point in points} - {0.0})


class FlowModel(LinearModel):
    def __init__(
        self, plant: Plant, least: list[dict[int, Least]], edges: list[float], tolerance: float
    ) -> None:
        super().__init__()
        self.offset = plant.fixed_cost
        self.plant, self.least, self.edges = plant, least, edges
        self.made: dict[int, list[int]] = {}
        """By product: what is made up to each edge."""
        self.shortages: dict[int, list[tuple[Checkpoint, int]]] = defaultdict(list)
        self._tolerance = tolerance
        self._output: _ByProductAndPeriod = defaultdict(list)
        self._stored: dict[float, Terms] = defaultdict(list)

    def build(self) -> None:
        for machine, own in enumerate(self.least):
            self._add_machine(machine, own)
        for product in range(len(self.plant.products)):
            self._add_product(product)
        if self.plant.storage is not None:
            for stocks in self._stored.values():
                self.require(stocks, high=self.plant.storage * (1 + self._tolerance))

    def lead(self, recipe: Least) -> float:
        """The hours that a run is charged for its set-up, at most."""
        return recipe.setup.time

    def switching(self, machine: int, period: int, runs: dict[int, int], hours: float) -> Terms:
        """Hours for changing between the products of those runs, beyond their least set-ups."""
        return []

    def _add_machine(self, machine: int, least: dict[int, Least]) -> None:
        line = self.plant.lines[machine]
        spans = line.windows()
        # A period's first set-up may lie before the period.
        longest = max(map(self.lead, least.values()), default=0.0)
        ahead = [self.variable(high=longest if edge > 0 else 0.0) for edge in self.edges]
        runs = []
        for period, (opens, closes) in enumerate(pairwise(map(line.calendar.worked, self.edges))):
            hours = sum(max(0.0, min(closes, end) - max(opens, start)) for start, end in spans)
            busy = [(-1.0, ahead[period]), (1.0, ahead[period + 1])]
            by_product = {}
            for product, recipe in line.recipes.items():
                # Every run pays the least set-up, which is spread over the longest run.
                setup, share = least[product].setup, 1 / min(recipe.max_run, self.plant.horizon)
                run = self.variable(high=hours, cost=recipe.run_cost + share * setup.cost)
                self._output[product, period].append((recipe.rate, run))
                busy.append((1 + share * setup.time, run))
                runs.append((share, run))
                by_product[product] = run
            busy += self.switching(machine, period, by_product, hours)
            self.require(busy, high=hours * (1 + self._tolerance))
        if line.runs_left < math.inf:
            self.require(runs, high=line.runs_left)

    def _add_product(self, product: int) -> None:
        edges = self.edges
        made = self.made[product] = [self.variable(high=0.0)]
        for period in range(len(edges) - 1):
            made.append(self.variable())
            self.require([(1, made[-2]), (-1, made[-1]), *self._output[product, period]], 0, 0)
        lost: list[tuple[float, int]] = []
        for point in self.plant.checkpoints[product]:
            before, after = bisect_right(edges, point.time) - 1, bisect_left(edges, point.time)
            if point.loses and point.quantity > 0:
                lost = self._lose_more(point, lost)
            self._hold(point, [(1, made[before]), *lost], stored=before == after)
            self._keep(point, [(1, made[after]), *lost])
            if point.need > 0 and (lost or (point.late_cost != 0 and not point.loses)):
                most = self._tolerance * point.demanded if point.late_cost is None else math.inf
                short = (
                    lost[0][1] if lost else self.variable(high=most, cost=point.late_cost or 0.0)
                )
                self.require([(1, made[after]), (1, short)], low=point.need)
                self.shortages[product].append((point, short))

    def _lose_more(self, point: Checkpoint, lost: Terms) -> Terms:
        """All sales lost so far. That some might be lost on purpose only lowers the bound."""
        more, total = (
            self.variable(high=point.quantity, cost=point.late_cost or 0.0),
            self.variable(),
        )
        self.require([*lost, (1, more), (-1, total)], 0, 0)
        return [(1, total)]

    def _hold(self, point: Checkpoint, supply: Terms, stored: bool) -> None:
        """The costs and limits of too much stock."""
        stored = stored and self.plant.storage is not None
        if point.holding_cost or stored or point.ceiling < math.inf:
            most = point.ceiling + self._tolerance * max(point.demanded, min(point.ceiling, 1e15))
            held = self.variable(high=most, cost=point.holding_cost)
            self.require([*supply, (-1, held)], high=point.need)
            if stored:
                self._stored[point.time].append((1, held))

    def _keep(self, point: Checkpoint, supply: Terms) -> None:
        """Those of too little, above zero."""
        if point.floor:
            margin = self._tolerance * max(point.demanded, point.floor)
            self.require(supply, low=point.need + point.floor - margin)
        if point.safety_cost:
            lack = self.variable(cost=point.safety_cost)
            self.require([*supply, (1, lack)], low=point.need + point.safety)


class Flow(Relaxation):
    size = 0

    def __init__(
        self,
        plant: Plant,
        least: list[dict[int, Least]],
        periods: int,
        model: type[FlowModel] = FlowModel,
    ) -> None:
        """With fewer `periods` than due times, neighbouring periods merge."""
        times = due_times(plant)
        stride = max(1, math.ceil(len(times) / max(periods, 1)))
        self._edges = [0.0, *reversed(times[::-stride])]
        self._plant, self._least, self._model = plant, least, model

    def solve(self, prices: Floats) -> tuple[float, Floats]:
        # Only what fails even with the checker's tolerance is called infeasible.
        for tolerance in (0.0, TOLERANCE):
            model = self._model(self._plant, self._least, self._edges, tolerance)
            model.build()
            if (bound := model.solve_lp(self.seconds).bound) < math.inf:
                break
        return bound, prices
