"""Made-up plants, with figures in the ranges of the paper's second example."""

import math
from random import Random

from schedkit_batchdesign.multiproduct.construct import construct, fit_long
from schedkit_batchdesign.multiproduct.cost import TOLERANCE, DesignEvaluator
from schedkit_batchdesign.multiproduct.model import Cleanup, Multiproduct, Size, Stage, Task
from schedkit_batchdesign.multiproduct.plant import Plant
from schedkit_batchdesign.multiproduct.settings import GenerateSettings
from schedkit_batchdesign.shared import Product

_COST_EXPONENT = 0.6


def generate(rng: Random, settings: GenerateSettings) -> Multiproduct:
    """An instance that has a feasible plan."""
    products = [f"P{number}" for number in range(1, settings.products + 1)]
    stages = [f"S{number}" for number in range(1, settings.stages + 1)]
    long = settings.campaign == "long"
    units = settings.max_units if long else 1
    problem = Multiproduct(
        notes="Made up by the generator.",
        horizon=settings.horizon,
        campaign=settings.campaign,
        transfer_time=settings.transfer_time,
        stages=tuple(
            Stage(
                stage=name,
                cost_factor=50 * rng.randint(4, 10),
                cost_exponent=_COST_EXPONENT,
                max_units=units,
            )
            for name in stages
        ),
        products=tuple(Product(product=p, demand=10_000 * rng.randint(5, 40)) for p in products),
        tasks=tuple(
            Task(product=p, stage=k, time=rng.randint(1, 12), size_factor=rng.randint(1, 7))
            for p in products
            for k in stages
        ),
        cleanups=() if long else _cleanups(rng, products, stages, settings.cleanup),
    )
    return _with_limits(problem, rng, settings)


def _with_limits(problem: Multiproduct, rng: Random, settings: GenerateSettings) -> Multiproduct:
    """Set the horizon, volume limits and sizes around a plan, so that it stays feasible."""
    plant, long = Plant(problem), problem.campaign == "long"
    if long:
        plan = fit_long(plant, plant.most_units, [1.0 for _ in plant.stages])
    else:
        plan = construct(plant, rng)
    hours = DesignEvaluator(problem).makespan(plan)
    # One unit per stage is cheapest until volumes are limited, so long campaigns always are.
    limited = long or settings.limits
    room = [math.sqrt(row.count) * rng.uniform(1.0, 1.2) if limited else 1.5 for row in plan.units]
    tops = [_round_up(row.volume * factor) for row, factor in zip(plan.units, room, strict=True)]
    stages = tuple(
        row.model_copy(update={"min_volume": top / 10, "max_volume": top} if limited else {})
        for row, top in zip(problem.stages, tops, strict=True)
    )
    ladder = [4 ** (-step / settings.sizes) for step in range(settings.sizes)]
    sizes = tuple(
        Size(stage=row.stage, volume=volume)
        for row, top in zip(stages, tops, strict=True)
        for volume in sorted({_round_up(top * share) for share in ladder})
    )
    horizon = problem.horizon if hours <= problem.horizon + TOLERANCE else math.ceil(hours)
    limits = {"horizon": horizon, "stages": stages, "sizes": sizes}
    return Multiproduct.model_validate(vars(problem) | limits)


def _cleanups(
    rng: Random, products: list[str], stages: list[str], longest: float
) -> tuple[Cleanup, ...]:
    drawn = (
        (stage, a, b, longest * rng.randint(0, 6) / 6)
        for stage in stages
        for a in products
        for b in products
        if a != b and longest
    )
    return tuple(
        Cleanup(stage=stage, from_product=a, to_product=b, time=time)
        for stage, a, b, time in drawn
        if time
    )


def _round_up(volume: float) -> float:
    """To three figures."""
    step = 10.0 ** (math.floor(math.log10(volume)) - 2)
    return float(f"{math.ceil(volume / step - 1e-9) * step:.4g}")
