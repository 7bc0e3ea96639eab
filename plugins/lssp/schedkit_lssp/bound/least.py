"""The least that set-ups and stock can cost, whatever the plan."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from schedkit_lssp.checkpoints import Checkpoint
from schedkit_lssp.line import Line, Setup
from schedkit_lssp.plant import Plant


class Least(NamedTuple):
    """Of one recipe. A set-up's time and cost may come from different changeovers."""

    setup: Setup
    """After any product."""
    switch: Setup
    """After another product; never less than `setup`."""
    run: float


def least_of(line: Line) -> dict[int, Least]:
    return {
        product: Least(recipe.setup, recipe.switch, line.min_run(product, product))
        for product, recipe in line.recipes.items()
    }


def counts(point: Checkpoint) -> bool:
    """Whether the stock then has a cost or a rule of its own."""
    return point.holding_cost > 0 or point.late_cost != 0


def least_cost(plant: Plant, least: Sequence[dict[int, Least]] = ()) -> float:
    """Frozen work, stock already there, and the cheapest way to make what is needed.

    New set-ups count only with `least`, each spread over the longest run.
    """
    cost = plant.fixed_cost
    for product, points in enumerate(plant.checkpoints):
        prices = []
        for machine in plant.makers[product]:
            recipe = plant.lines[machine].recipes[product]
            setup = least[machine][product].setup.cost if least else 0.0
            hourly = recipe.run_cost + setup / min(recipe.max_run, plant.horizon)
            prices.append(hourly / recipe.rate)
        price = min(prices, default=0.0)
        cost += sum(point.holding_cost * max(0.0, -point.need) for point in points)
        shortfalls = [
            point.need * min(price, math.inf if point.late_cost is None else point.late_cost)
            for point in points
        ]
        shortfalls += [
            (point.need + point.floor) * price
            for point in points
            if point.floor and not point.loses
        ]
        cost += max([0.0, *shortfalls])
    return cost
