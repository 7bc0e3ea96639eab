"""Lower bounds on the cost of any plan."""

from collections.abc import Iterator

from schedkit import Relaxation
from schedkit.compiled import Floats
from schedkit_lssp.bound.flow import Flow, due_times
from schedkit_lssp.bound.least import least_cost, least_of
from schedkit_lssp.bound.runs import run_relaxation
from schedkit_lssp.model import Lssp
from schedkit_lssp.plant import Plant, plant_of

__all__ = ["relaxations"]

# Recipes × periods in the linear program: as a prelude, as the main bound, and with switches.
_FEW_CELLS, _MOST_CELLS, _MOST_CELLS_WITH_SWITCHES = 500, 10_000, 3_000
_MOST_CHECKPOINTS = 20_000


def relaxations(problem: Lssp) -> Iterator[Relaxation]:
    plant = plant_of(problem)
    yield _ByTheUnit(plant)
    least = [least_of(line) for line in plant.lines]
    recipes = [recipe for own in least for recipe in own.values()]
    runs_cost = any(recipe.setup != (0, 0) or recipe.run > 0 for recipe in recipes)
    cells = _FEW_CELLS if runs_cost and plant.storage is None else _MOST_CELLS
    periods = cells // max(len(recipes), 1)
    linear = periods > 0 and sum(map(len, plant.checkpoints)) <= _MOST_CHECKPOINTS
    if linear:
        yield Flow(plant, least, periods, switches=False)
        periods = _MOST_CELLS_WITH_SWITCHES // max(len(recipes), 1)
        if any(own.switch != own.setup for own in recipes) and 4 * periods >= len(due_times(plant)):
            yield Flow(plant, least, periods, switches=True)
    if (runs_cost or not linear) and (relaxation := run_relaxation(plant, least)):
        yield relaxation


class _ByTheUnit(Relaxation):
    size, effort = 0, 1

    def __init__(self, plant: Plant) -> None:
        self._plant = plant

    def solve(self, prices: Floats) -> tuple[float, Floats]:
        return least_cost(self._plant), prices
