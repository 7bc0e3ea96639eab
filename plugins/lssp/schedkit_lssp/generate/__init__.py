"""Random instances: the paper's, and families shaped like real plants and hard cases."""

from random import Random

from schedkit_lssp.construct import first_lanes
from schedkit_lssp.cost import LsspEvaluator
from schedkit_lssp.generate.hard import changeover_instance, tight_instance
from schedkit_lssp.generate.paper import paper_instance
from schedkit_lssp.generate.plants import order_book, stocked_plant
from schedkit_lssp.generate.settings import GeneratorSettings
from schedkit_lssp.model import Lssp
from schedkit_lssp.plant import Plant

__all__ = ["GeneratorSettings", "generate"]

_ORDERS_TO_DRAW = 20_000
_FAMILIES = {
    "orders": order_book,
    "stock": stocked_plant,
    "tight": tight_instance,
    "changeovers": changeover_instance,
}


def generate(rng: Random, settings: GeneratorSettings) -> Lssp:
    """The paper's are redrawn until `construct` meets every order, within a limit on the effort."""
    if settings.family != "paper":
        return _FAMILIES[settings.family](rng, settings)
    draws = _ORDERS_TO_DRAW // (settings.days * settings.products + 100)
    for _ in range(max(draws, 3)):
        problem = paper_instance(rng, settings)
        plant = Plant(problem)
        if LsspEvaluator(problem).evaluate(plant.plan(first_lanes(plant))).feasible:
            break
    return problem
