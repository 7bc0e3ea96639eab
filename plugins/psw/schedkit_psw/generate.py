"""Random trains."""

from random import Random
from typing import Annotated

from pydantic import Field

from schedkit import Column, Settings
from schedkit_psw.construct import construct
from schedkit_psw.model import PswProblem, Size, Stage
from schedkit_psw.train import Train

Share = Annotated[float, Field(ge=0, le=1)]

_TYPICAL_BATCH = 2500
_CATALOGUE = (400, 630, 1000, 1600, 2500, 4000, 6300, 10_000)


class GenerateSettings(Settings):
    stages: Annotated[int, Field(ge=1, le=10_000), Column("The length of the train.")] = 8
    exponent: Annotated[
        float, Field(ge=0.3, le=1.2), Column("The cost exponent of every stage.")
    ] = 0.6
    listed: Annotated[Share, Column("The chance that a stage must take a listed size.")] = 0
    limited: Annotated[Share, Column("The chance that a tank has a tight limit.")] = 0


def random_train(rng: Random, settings: GenerateSettings) -> PswProblem:
    """A train that has a feasible design."""
    stages = [_stage(rng, f"S{n}", settings.exponent) for n in range(1, settings.stages + 1)]
    listed = [stage.stage for stage in stages if rng.random() < settings.listed]
    problem = PswProblem(
        name=f"Random train of {settings.stages} stages",
        demand_rate=rng.randrange(60_000, 200_001, 10_000),
        demand_batch=rng.randrange(1000, 3001, 500),
        demand_fraction=_fraction(rng),
        stages=tuple(stages),
        sizes=tuple(Size(stage=name, batch=batch) for name in listed for batch in _CATALOGUE),
    )
    train = Train(problem)
    for place, (link, row) in enumerate(zip(train.links, construct(train).stages, strict=True)):
        if rng.random() < settings.limited:
            least = max(link.swing(*train.least[place : place + 2]), link.stage.initial_stock)
            limit = round(least + rng.uniform(0.6, 1.0) * (row.tank - least) + 50, -1)
            stages[place] = link.stage.model_copy(update={"max_tank": float(limit)})
    return problem.model_copy(update={"stages": tuple(stages)})


def _stage(rng: Random, name: str, exponent: float) -> Stage:
    # Capital weighs about the same at every exponent.
    scale = _TYPICAL_BATCH ** (1 - exponent)
    return Stage(
        stage=name,
        setup_cost=rng.randrange(300, 3001, 100),
        fill_fraction=_fraction(rng),
        draw_fraction=_fraction(rng),
        holding_cost=rng.randint(5, 20),
        process_cost=round(rng.uniform(4, 16) * scale, 2),
        tank_cost=round(rng.uniform(1, 6) * scale, 2),
        cost_exponent=exponent,
        initial_stock=rng.choice((0, 0, 500)),
    )


def _fraction(rng: Random) -> float:
    return rng.randint(1, 8) / 20
