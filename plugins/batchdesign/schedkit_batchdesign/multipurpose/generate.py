"""Random plants at the scale of the source paper's example."""

from random import Random

from schedkit_batchdesign.multipurpose.fitting import Fitter, OutOfBudget
from schedkit_batchdesign.multipurpose.model import Cleanup, Multipurpose, Task, UnitType
from schedkit_batchdesign.multipurpose.plant import Plant, Pool
from schedkit_batchdesign.multipurpose.settings import GenerateSettings
from schedkit_batchdesign.shared import Product

_TYPES = (("reactor", 250), ("still", 350), ("filter", 300), ("dryer", 400), ("mixer", 150))
_TICK = 0.05


def generate(rng: Random, settings: GenerateSettings) -> Multipurpose:
    kinds = [_unit_type(number, settings.max_units) for number in range(settings.types)]
    names = [_letters(number) for number in range(settings.products)]
    problem = Multipurpose(
        name=f"A made-up plant for {len(names)} products",
        horizon=300,
        min_fill=settings.min_fill,
        transfer_time=_TICK,
        unit_types=tuple(kinds),
        products=tuple(Product(product=name, demand=rng.choice((2000, 2500))) for name in names),
        tasks=tuple(task for name in names for task in _route(rng, name, kinds, settings.steps)),
        cleanups=tuple(
            Cleanup(type=kind.type, from_product=a, to_product=b, time=_ticks(rng, 1, 4))
            for kind in kinds
            for a in names
            for b in names
            if a != b
        ),
    )
    enough = {pool.kind.type: _with_enough_units(pool) for pool in Plant(problem).pools}
    unit_types = tuple(enough.get(kind.type, kind) for kind in kinds)
    return problem.model_copy(update={"unit_types": unit_types})


def _unit_type(number: int, max_units: int) -> UnitType:
    series, place = divmod(number, len(_TYPES))
    name, factor = _TYPES[place]
    name += f" {_letters(series)}" if series else ""
    return UnitType(type=name, cost_factor=factor, cost_exponent=0.6, max_units=max_units)


def _route(rng: Random, product: str, kinds: list[UnitType], steps: int) -> list[Task]:
    """A route returns to a type only after it has been to all of them."""
    length = max(1, steps - (rng.random() < 0.4))
    visits: list[UnitType] = []
    while len(visits) < length:
        visits += rng.sample(kinds, len(kinds))
    return [
        Task(
            product=product,
            step=step,
            type=kind.type,
            time=_ticks(rng, 4, 16),
            size_factor=rng.randint(5, 15) / 10,
        )
        for step, kind in enumerate(visits[:length], 1)
    ]


def _with_enough_units(pool: Pool) -> UnitType:
    while pool.slots == pool.kind.max_units:
        try:
            if Fitter(pool, pool.cleanups).design():
                break
        except OutOfBudget:
            pass
        pool.kind = pool.kind.model_copy(update={"max_units": pool.kind.max_units + 1})
    return pool.kind


def _ticks(rng: Random, fewest: int, most: int) -> float:
    return round(_TICK * rng.randint(fewest, most), 2)


def _letters(number: int) -> str:
    rest, last = divmod(number, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("A") + last)
