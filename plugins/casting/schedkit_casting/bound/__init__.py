"""Lower bounds on the cost of any plan."""

from collections.abc import Iterator

from schedkit import Relaxation
from schedkit.compiled import Floats
from schedkit_casting.bound.campaigns import campaign_relaxation
from schedkit_casting.cost import TOLERANCE
from schedkit_casting.model import Foundry
from schedkit_casting.plant import Plant, prepare

__all__ = ["relaxations"]


def relaxations(problem: Foundry) -> Iterator[Relaxation]:
    plant = prepare(problem)
    yield _ByTheTonne(plant)
    if relaxation := campaign_relaxation(plant):
        yield relaxation


class _ByTheTonne(Relaxation):
    """What cannot be late, at the cheapest price of a tonne; and the stock already there."""

    size, effort = 0, 1

    def __init__(self, plant: Plant) -> None:
        self._plant = plant

    def solve(self, prices: Floats) -> tuple[float, Floats]:
        plant = self._plant
        cost = plant.fixed_cost
        for alloy, needs in enumerate(plant.need):
            makes = [line.makes[alloy] for line in plant.lines if alloy in line.makes]
            price = min(
                ((make.cost + setup.cost) / make.tonnes for make in makes for setup in make.setups),
                default=0.0,
            )
            if (late := plant.late[alloy]) is not None:
                price = min(price, late)
            cost += price * max(0.0, needs[-1] - TOLERANCE * plant.demanded[alloy][-1])
            cost += plant.holding[alloy] * sum(max(0.0, -need) for need in needs)
        return cost, prices
