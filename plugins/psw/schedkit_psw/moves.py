"""Moves, crossover and the cycle times to sweep. All change batches; the rest follows."""

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import Annotated

from pydantic import Field

from schedkit import Column, Move, Parameter
from schedkit.solvers import SwannSettings
from schedkit_psw.construct import ceilings, first_batches
from schedkit_psw.model import Design, PswProblem, Size
from schedkit_psw.train import Link, Train

# Steps change a batch by a factor between e^0.001 and e^0.5, with every scale as likely.
_FINEST, _COARSEST = 1e-3, 0.5
_LONGEST_STRETCH = 5
_SWEEP_FACTOR = 10.0

Steps = dict[int, float]
"""The change in the logarithm of the batch, by stage number."""


def random_move(train: Train, design: Design, rng: Random) -> Move[Design] | None:
    name = rng.choices(list(_MOVES), _CHANCES)[0]
    step = rng.choice((-1, 1)) * _FINEST * (_COARSEST / _FINEST) ** rng.random()
    before = train.batches(design)
    wanted = list(before)
    for place, change in _MOVES[name](rng.randrange(len(before)), step, rng).items():
        if place < len(wanted):
            wanted[place] = _stepped(train.links[place], before[place], change)
    after = train.fitted(wanted)
    changed = tuple(place for place, batch in enumerate(after) if batch != before[place])
    moved = train.design(after)
    return Move(name, moved, changed) if changed or moved != design else None


def _resize(place: int, step: float, rng: Random) -> Steps:
    return {place: step}


def _trade(place: int, step: float, rng: Random) -> Steps:
    """Passes room in a tank from one side to the other, which a full tank leaves as the one way."""
    return {place: step, place + 1: -step * 2 ** rng.uniform(-1, 1)}


def _scale_stretch(place: int, step: float, rng: Random) -> Steps:
    return dict.fromkeys(range(place, place + rng.randint(2, _LONGEST_STRETCH)), step)


_MOVES: dict[str, Callable[[int, float, Random], Steps]] = {
    "resize": _resize,
    "trade": _trade,
    "scale stretch": _scale_stretch,
}
_CHANCES = (3, 2, 1)


def _stepped(link: Link, batch: float, step: float) -> float:
    """A listed stage goes at least to the neighbouring size."""
    wanted = batch * math.exp(step)
    if not link.sizes:
        return wanted
    beyond = [size for size in link.sizes if (size - batch) * step > 0]
    return min(beyond, key=lambda size: abs(size - wanted), default=batch)


def splice(train: Train, mother: Design, father: Design, rng: Random) -> Design:
    """The mother's train with a stretch of the father's stages."""
    batches = train.batches(mother)
    first, last = sorted(rng.sample(range(len(batches) + 1), 2))
    batches[first:last] = train.batches(father)[first:last]
    return train.design(train.fitted(batches))


class SweepSettings(SwannSettings):
    """Long steps cross the plateaus between listed sizes, and polishing does the fine work."""

    step: Annotated[
        float, Field(gt=0, le=1), Column("The first step, as a share of a parameter's range.")
    ] = 0.25
    tolerance: Annotated[
        float, Field(ge=1e-12, le=1), Column("The share of the range at which a descent ends.")
    ] = 0.02


def cycle_times(train: Train) -> list[Parameter]:
    """One per stage that has a choice, starting from the closed form."""
    rate, found = train.problem.demand_rate, []
    for link, batch, most in zip(train.links, first_batches(train), ceilings(train), strict=True):
        if len(link.sizes) != 1:
            low = min(link.sizes, default=batch / _SWEEP_FACTOR)
            high = max(link.sizes, default=max(batch, min(most, batch * _SWEEP_FACTOR)))
            name = f"cycle time of {link.stage.stage}"
            found.append(Parameter(name, low / rate, high / rate, batch / rate))
    return found


def with_cycle_times(train: Train, values: Sequence[float]) -> PswProblem:
    """Lists one size per stage: the allowed batch for that cycle time, shrunk to fit its tanks."""
    rate, remaining = train.problem.demand_rate, iter(values)
    wanted = [
        link.sizes[0] if len(link.sizes) == 1 else link.nearest(rate * next(remaining))
        for link in train.links
    ]
    pairs = zip(train.links, train.fitted(wanted), strict=True)
    sizes = tuple(Size(stage=link.stage.stage, batch=batch) for link, batch in pairs)
    return train.problem.model_copy(update={"sizes": sizes})
