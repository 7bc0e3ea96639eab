"""Lower bounds on the cost of any plan."""

from collections.abc import Iterator

from schedkit import Relaxation
from schedkit.compiled import Floats
from schedkit_lssp.bound.flow import Flow, due_times
from schedkit_lssp.bound.least import least_cost, least_of
from schedkit_lssp.bound.runs import run_relaxation
from schedkit_lssp.model import Lssp
from schedkit_lssp.plant import plant_of

__all__ = ["relaxations"]

# Recipes × periods in the linear program: as a prelude, as the main bound, and with switches.
_FEW_CELLS, _MOST_CELLS, _MOST_CELLS_WITH_SWITCHES = 500, 10_000, 3_000
_MOST_CHECKPOINTS = 20_000


def relaxations(problem: Lssp) -> Iterator[Relaxation]:
    plant = plant_of(problem)
    least = [least_of(line) for line in plant.lines]
    yield _Known(least_cost(plant, least))
    recipes = [recipe for own in least for recipe in own.values()]
    runs_cost = any(recipe.setup != (0, 0) or recipe.run > 0 for recipe in recipes)
    cells = _FEW_CELLS if runs_cost and plant.storage is None else _MOST_CELLS
    periods = cells // max(len(recipes), 1)
    linear = periods > 0 and sum(map(len, plant.checkpoints)) <= _MOST_CHECKPOINTS
    if linear:
        yield Flow(plant, least, periods, switches=False)
        periods = _MOST_CELLS_WITH_SWITCHES // max(len(recipes), 1)
        # Periods that hold several orders of a product lose more than the switches gain.
        wanted = min(len(due_times(plant)), 2 * max(map(len, plant.checkpoints)))
        if any(own.switch != own.setup for own in recipes) and periods >= wanted:
            yield Flow(plant, least, periods, switches=True)
    if (runs_cost or not linear) and (relaxation := run_relaxation(plant, least)):
        yield relaxation


class _Known(Relaxation):
    size, effort = 0, 1

    def __init__(self, bound: float) -> None:
        self._bound = bound

    def solve(self, prices: Floats) -> tuple[float, Floats]:
        return self._bound, prices
