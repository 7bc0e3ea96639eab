"""How many slots are sure to hold a best plan, and how large the model then is."""

import math
from collections.abc import Sequence

from schedkit_lssp.bound.flow import due_times
from schedkit_lssp.bound.least import least_cost
from schedkit_lssp.line import Line
from schedkit_lssp.plant import Plant


def enough_slots(plant: Plant, known_cost: float | None = None) -> list[float]:
    """By machine; infinite where nothing limits the runs. A known plan limits the set-up cost."""
    money = math.inf if known_cost is None else (1 + 1e-6) * known_cost - least_cost(plant)
    edges = len(due_times(plant))
    return [min(line.runs_left, _most_runs(plant, line, money, edges)) for line in plant.lines]


def published_slots(plant: Plant, enough: Sequence[float]) -> list[float]:
    return [
        line.runs_left if line.runs_left < math.inf else own
        for line, own in zip(plant.lines, enough, strict=True)
    ]


def _most_runs(plant: Plant, line: Line, money: float, due_times: int) -> float:
    spans = line.windows()
    hours = sum(closes - opens for opens, closes in spans)
    if not spans or not line.recipes:
        return 0
    fresh = min(
        _fresh_runs(line, [line.product, *line.recipes], hours, money),
        1 + _fresh_runs(line, list(line.recipes), hours, money),
    )
    pieces = [
        recipe.max_run for product, recipe in line.recipes.items() if line.resumes(product, product)
    ]
    if not pieces:
        return fresh
    # Take a best plan with the fewest runs. A run could slide up to the one that resumes it and
    # merge, were there no due time or downtime between their starts, and max_run allowed it.
    return fresh + due_times + len(spans) + _times(2 * hours, min(pieces))


def _fresh_runs(line: Line, previous: Sequence[int], hours: float, money: float) -> float:
    """The most runs that follow one of these products, and resume nothing."""
    shortest = cheapest = math.inf
    for product, recipe in line.recipes.items():
        # Without changeovers, any other product stands for them all.
        for before in previous if line.changeovers else (product, *previous[:3]):
            if not line.resumes(before, product) and line.allows(before, product):
                setup = line.setup(before, product)
                shortest = min(shortest, setup.time + recipe.min_run)
                cheapest = min(cheapest, setup.cost)
    return min(_times(hours, shortest), _times(money, cheapest))


def _times(whole: float, part: float) -> float:
    if part == math.inf:
        return 0
    times = whole / part if part > 0 else math.inf
    return max(0, math.floor(times + 1e-6)) if times < math.inf else math.inf


def variables(plant: Plant, slots: Sequence[float]) -> float:
    total: float = 2 * sum(map(len, plant.checkpoints))
    for line, own in zip(plant.lines, slots, strict=True):
        per_slot = 4 + len(line.down) + (len(line.recipes) ** 2 if follows_products(line) else 0)
        per_slot += sum(2 + 3 * len(plant.checkpoints[product]) for product in line.recipes)
        total += own * per_slot
    return total


def follows_products(line: Line) -> bool:
    """Whether a run's set-up or shortest length depends on the product before it."""
    return line.changeovers is not None or any(
        line.min_run(product, product) < recipe.min_run for product, recipe in line.recipes.items()
    )
