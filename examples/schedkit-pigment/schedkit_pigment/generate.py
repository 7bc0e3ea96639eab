"""Made-up instances that always have a feasible plan."""

from itertools import permutations
from random import Random
from typing import Annotated

from pydantic import Field

from schedkit import Column, Settings
from schedkit_pigment.model import Changeover, Order, Pigment

_STOCKING_COST = 10
_CHANGEOVER_COSTS = (100, 199)


class GeneratorSettings(Settings):
    periods: Annotated[int, Field(ge=1, le=10_000), Column("The horizon.", "periods")] = 30
    items: Annotated[int, Field(ge=1, le=200), Column("How many items there are.")] = 5
    load: Annotated[float, Field(gt=0, le=1), Column("Orders per period, at most.")] = 0.9


def instance(rng: Random, settings: GeneratorSettings) -> Pigment:
    """Draw a plan, and make each of its units due a little later."""
    last, items = settings.periods, range(1, settings.items + 1)
    orders = set()
    for made in rng.sample(range(1, last + 1), max(1, round(settings.load * last))):
        orders.add((rng.choice(items), rng.randint(made, min(last, made + 2 * len(items)))))
    return Pigment(
        periods=last,
        items=len(items),
        stocking_cost=_STOCKING_COST,
        orders=tuple(Order(item=item, period=period) for item, period in sorted(orders)),
        changeovers=tuple(
            Changeover(from_item=old, to_item=new, cost=rng.randint(*_CHANGEOVER_COSTS))
            for old, new in permutations(items, 2)
        ),
    )
