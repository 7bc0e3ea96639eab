"""Typical amounts of an instance, so that no setting depends on its units."""

from collections.abc import Iterable
from statistics import median
from typing import NamedTuple

from schedkit_casting.plant import ON, Plant


class Scales(NamedTuple):
    tonnes: float
    """In a batch."""
    batch_cost: float
    """To cast one more in a busy furnace."""
    day_cost: float
    """To hold one for a day."""
    batch_hours: int
    """That it takes, with its set-up."""
    batches: int
    """That a plan needs."""


def scales_of(plant: Plant) -> Scales:
    makes = [make for line in plant.lines for make in line.makes.values()]
    tonnes = _typical(make.tonnes for make in makes) or 1.0
    day_cost = tonnes * (_typical(plant.holding) or _typical(late or 0 for late in plant.late))
    batch_cost = (
        _typical(make.cost + make.setup(ON, False).cost for make in makes)
        or _typical(setup.cost for make in makes for setup in make.setups)
        or day_cost
        or _typical(line.idle_cost for line in plant.lines)
        or 1.0
    )
    hours = _typical(make.hours + make.setup(ON, False).hours for make in makes) or 1
    wanted = sum(max(need[-1], 0.0) for need in plant.need) / tonnes
    room = len(plant.lines) * plant.horizon / hours
    batches = max(1, round(min(wanted, room)))
    return Scales(tonnes, batch_cost, day_cost or batch_cost / 4, round(hours), batches)


def _typical(values: Iterable[float]) -> float:
    return median([value for value in values if value > 0] or [0.0])
