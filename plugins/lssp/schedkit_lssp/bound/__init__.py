"""Lower bounds on the cost of any plan."""

from collections.abc import Iterator

from schedkit import Relaxation
from schedkit.compiled import Floats
from schedkit_lssp.bound.flow import Flow
from schedkit_lssp.bound.least import least_cost, least_of
from schedkit_lssp.bound.runs import run_relaxation
from schedkit_lssp.bound.switches import switch_flow
from schedkit_lssp.model import Lssp
from schedkit_lssp.plant import Plant, plant_of

__all__ = ["relaxations"]

# Recipes × periods in the flow: as a prelude, and as the main bound.
_FEW_CELLS, _MOST_CELLS = 500, 10_000
_MOST_CHECKPOINTS = 20_000


def relaxations(problem: Lssp) -> Iterator[Relaxation]:
    plant = plant_of(problem)
    least = [least_of(line) for line in plant.lines]
    yield _Known(least_cost(plant, least))
    recipes = [recipe for own in least for recipe in own.values()]
    runs_cost = any(recipe.setup != (0, 0) or recipe.run > 0 for recipe in recipes)
    by_period = bool(recipes) and not _only_runs_matter(plant, runs_cost)
    if by_period:
        from schedkit_lssp.bound.periods import Periods  # It loads SciPy.
    prelude = (runs_cost and plant.storage is None) or (by_period and Periods.always_fits(plant))
    periods = (_FEW_CELLS if prelude else _MOST_CELLS) // max(len(recipes), 1)
    linear = periods > 0 and sum(map(len, plant.checkpoints)) <= _MOST_CHECKPOINTS
    if linear:
        yield Flow(plant, least, periods)
        if switches := switch_flow(plant, least):
            yield switches
    if by_period:
        yield Periods(plant)
    if (runs_cost or not linear) and (relaxation := run_relaxation(plant, least)):
        yield relaxation


def _only_runs_matter(plant: Plant, runs_cost: bool) -> bool:
    """Whether the runs bound sees all that the period model would."""
    plain = all(point.is_plain for own in plant.checkpoints for point in own)
    simple = not any(line.changeovers or line.down for line in plant.lines)
    limited = any(
        own.max_run < line.horizon for line in plant.lines for own in line.recipes.values()
    )
    return runs_cost and limited and plain and simple and plant.one_clock and plant.storage is None


class _Known(Relaxation):
    size, effort = 0, 1

    def __init__(self, bound: float) -> None:
        self._bound = bound

    def solve(self, prices: Floats) -> tuple[float, Floats]:
        return self._bound, prices
