"""Stock in a linear program that starts from a plan, and lets no rule get more broken."""

import math

from schedkit.solvers import LinearModel
from schedkit_lssp.checkpoints import Checkpoint
from schedkit_lssp.plant import Plant
from schedkit_lssp.stock import Stock

Terms = list[tuple[float, int]]

# How much dearer than anything else a unit of a broken rule is.
_PENALTY = 1e3


class Flows:
    """What is made between one checkpoint and the next, and the stock that follows from it."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._terms: list[list[Terms]] = [
            [[] for _ in range(len(own) + 1)] for own in plant.checkpoints
        ]
        self._constants = [[0.0] * (len(own) + 1) for own in plant.checkpoints]

    def add(self, product: int, number: int, constant: float, *terms: tuple[float, int]) -> None:
        self._constants[product][number] += constant
        self._terms[product][number] += terms

    def add_to(self, model: LinearModel, stock: Stock) -> None:
        plant, penalty = self._plant, _PENALTY * self._dearest_unit()
        stored: list[Terms] = [[] for _ in stock.stored]
        for product, points in enumerate(plant.checkpoints):
            if not stored and not any(self._terms[product]):
                continue
            # With stock to keep, it could pay to lose a sale on purpose, which no plan can do.
            tempted = any(point.loses and point.aim > 0 for point in points)
            carried, needed = Terms(), 0.0
            for number, point in enumerate(points):
                now = stock.levels[product][number]
                level = _level(model, point, now, penalty, tempted)
                net = point.need - needed - self._constants[product][number]
                inflow = [*self._terms[product][number], *carried]
                model.require([*inflow, *((-sign, part) for sign, part in level)], net, net)
                carried, needed = level[:1] if point.loses else level, point.need
                _limit(model, point, carried, point.left(now), penalty)
                if stored:
                    stored[number].append(level[0])
        for terms, total in zip(stored, stock.stored, strict=True):
            limit = plant.storage or 0.0
            if total > limit * (1 + 1e-11):
                terms.append((-1.0, model.variable(high=total - limit, cost=penalty)))
            model.require(terms, high=limit)

    def _dearest_unit(self) -> float:
        recipes = (recipe for line in self._plant.lines for recipe in line.recipes.values())
        points = (point for own in self._plant.checkpoints for point in own)
        making = max((recipe.run_cost / recipe.rate for recipe in recipes), default=0.0)
        keeping = (
            point.holding_cost + (point.late_cost or 0) + point.safety_cost for point in points
        )
        return making + max(keeping, default=0) or 1.0


def _level(
    model: LinearModel, point: Checkpoint, now: float, penalty: float, tempted: bool
) -> Terms:
    """The stock that is kept, less any shortage."""
    is_short = now < -point.slack / 1000
    level = [
        (1.0, model.variable(high=0 if tempted and is_short else math.inf, cost=point.holding_cost))
    ]
    if point.late_cost is not None and (is_short or not tempted):
        level.append((-1.0, model.variable(cost=point.late_cost)))
    elif is_short:
        level.append((-1.0, model.variable(high=-now, cost=penalty)))
    return level


def _limit(model: LinearModel, point: Checkpoint, stock: Terms, now: float, penalty: float) -> None:
    if point.safety_cost:
        model.require([*stock, (1.0, model.variable(cost=point.safety_cost))], low=point.safety)
    if point.floor:
        lack = model.variable(high=max(point.floor - now, 0.0), cost=penalty)
        model.require([*stock, (1.0, lack)], low=point.floor)
    if point.ceiling < math.inf:
        over = model.variable(high=max(now - point.ceiling, 0.0), cost=penalty)
        model.require([*stock, (-1.0, over)], high=point.ceiling)
