"""The ways in which `alns` rebuilds a part of a plan."""

from collections.abc import Mapping

from schedkit import Operator
from schedkit_lssp.buckets.model import has_buckets
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.operators.reinsert import reinsertions
from schedkit_lssp.operators.resequence import resequence
from schedkit_lssp.operators.setups import setup_choices
from schedkit_lssp.plant import plant_of

__all__ = ["operator_share", "operators"]

# Where a MIP chooses the set-ups; where it must choose machines too, and is far slower; and where
# a machine has many products to put in order.
_WITH_MIP, _WITH_CHOICE, _WITH_LONG_BLOCKS = 0.8, 0.1, 0.2
_MANY_PRODUCTS = 20


def operators(problem: Lssp) -> Mapping[str, Operator[LsspPlan]]:
    plant = plant_of(problem)
    if has_buckets(plant):
        from schedkit_lssp.operators.patterns import pattern_operators  # It loads numba.

        return pattern_operators(plant)
    found = setup_choices(plant)
    if any(line.changeovers and len(line.recipes) > 2 for line in plant.lines):
        found["resequence"] = resequence
    return found | reinsertions()


def operator_share(problem: Lssp) -> float:
    """The reinsertions alone do not keep up with the compiled moves."""
    plant = plant_of(problem)
    if has_buckets(plant):
        return 1.0
    if setup_choices(plant):
        return _WITH_MIP if all(len(own) <= 1 for own in plant.makers) else _WITH_CHOICE
    many = any(line.changeovers and len(line.recipes) >= _MANY_PRODUCTS for line in plant.lines)
    return _WITH_LONG_BLOCKS if many else 0.0
