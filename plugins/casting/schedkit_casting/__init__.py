"""Furnaces cast alloys in whole batches, and stand idle or off between them."""

from collections.abc import Iterable
from random import Random

from schedkit import Plugin, hookimpl
from schedkit_casting.construct import construct
from schedkit_casting.cost import CastingEvaluator
from schedkit_casting.model import CastingPlan, Foundry
from schedkit_casting.plant import is_frozen

__all__ = ["CastingPlan", "Foundry"]


class Casting(Plugin[Foundry, CastingPlan]):
    """Furnace batches with state-dependent set-ups, against daily demand."""

    problem = Foundry
    solution = CastingPlan
    evaluator = CastingEvaluator

    def construct(self, problem: Foundry, rng: Random) -> CastingPlan:
        return construct(problem)

    def frozen_part(self, solution: CastingPlan, until: float) -> CastingPlan:
        return CastingPlan(batches=tuple(b for b in solution.batches if is_frozen(b, until)))


@hookimpl
def schedkit_problems() -> Iterable[Casting]:
    return [Casting()]
