"""A child that follows one parent up to some hour, and the other from then on."""

from bisect import bisect_left
from collections.abc import Sequence
from random import Random

import numpy as np

from schedkit_casting.model import DAY, CastingPlan
from schedkit_casting.plant import Cast, Plant
from schedkit_casting.stock import Floats, stock_of
from schedkit_casting.timing import mended, valid_casts

_CUTS_WEIGHED = 8

Casts = Sequence[list[Cast]]


def crossover(plant: Plant, mother: CastingPlan, father: CastingPlan, rng: Random) -> CastingPlan:
    """Half of the children go back to the mother at a second cut."""
    first, second = valid_casts(plant, mother), valid_casts(plant, father)
    opens = min(line.ready for line in plant.lines)
    cut = _good_cut(plant, first, second, opens, rng)
    child = _spliced(plant, first, second, cut)
    if rng.random() < 0.5:
        child = _spliced(plant, child, first, _good_cut(plant, child, first, cut, rng))
    return plant.plan(_without_surplus(plant, child))


def _good_cut(plant: Plant, early: Casts, late: Casts, opens: int, rng: Random) -> int:
    """Of a few random hours, the one by which both have cast the most similar amounts."""
    cuts = [
        rng.randint(min(opens + DAY // 2, plant.horizon), plant.horizon)
        for _ in range(_CUTS_WEIGHED)
    ]
    apart = np.abs(_cast_before(plant, early, cuts) - _cast_before(plant, late, cuts)).sum(axis=0)
    return cuts[int(apart.argmin())]


def _cast_before(plant: Plant, casts: Casts, cuts: Sequence[int]) -> Floats:
    """By alloy and cut, the tonnes of the batches that start before it."""
    tonnes, hours = np.zeros((len(plant.alloys), len(cuts))), np.array(cuts)
    for line, own in zip(plant.lines, casts, strict=True):
        for cast in own:
            tonnes[cast.alloy] += line.makes[cast.alloy].tonnes * (cast.start < hours)
    return tonnes


def _spliced(plant: Plant, early: Casts, late: Casts, cut: int) -> list[list[Cast]]:
    heads = [own[: bisect_left(own, cut, key=lambda cast: cast.start)] for own in early]
    tails = [own[bisect_left(own, cut, key=lambda cast: cast.start) :] for own in late]
    child: list[list[Cast]] = [[] for _ in plant.lines]
    for alike in plant.alike:
        # Parents may use equal furnaces in other roles: the last to stop takes the first to start.
        givers = sorted(alike, key=lambda n: tails[n][0].start if tails[n] else plant.horizon)
        takers = sorted(alike, key=lambda n: -heads[n][-1].end if heads[n] else 0)
        for giver, taker in zip(givers, takers, strict=True):
            child[taker] = mended(plant.lines[taker], heads[taker] + tails[giver], plant.horizon)
    return child


def _without_surplus(plant: Plant, casts: Casts) -> list[list[Cast]]:
    """Drop, earliest first, each batch without which its alloy would never be short."""
    spare = stock_of(plant, casts) + np.array(plant.forgiven)
    kept: list[list[Cast]] = [[] for _ in casts]
    for _, number, cast in sorted((c.start, n, c) for n, own in enumerate(casts) for c in own):
        tonnes, rest = (
            plant.lines[number].makes[cast.alloy].tonnes,
            spare[cast.alloy, cast.start // DAY :],
        )
        if rest.min() >= tonnes:
            rest -= tonnes
        else:
            kept[number].append(cast)
    return [mended(line, own, plant.horizon) for line, own in zip(plant.lines, kept, strict=True)]
