"""For `alns`: take batches out, and cast what is then short wherever that adds the least cost."""

import functools
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from random import Random

import numpy as np

from schedkit import Operator, Run
from schedkit_casting.model import DAY, CastingPlan, Foundry
from schedkit_casting.plant import Cast, Plant, prepare
from schedkit_casting.stock import output, stock_of
from schedkit_casting.timing import furnace_cost, mended, options, valid_casts

Order = Callable[[int, Cast], tuple[float, ...]]
"""Sorts the batches of each furnace, those to be removed first."""

_MOST_REMOVED = 30
_GAPS_BACK = 6
_MOVES_PER_OPTION = 20
# The chance of passing over a place, so that the same batches do not always go back the same way.
_BLINK = 0.1


def operators() -> Mapping[str, Operator[CastingPlan]]:
    picks = {"recast a window": _window, "recast alloys": _alloys, "recast a furnace": _furnace}
    return {name: functools.partial(_recast, pick) for name, pick in picks.items()}


def _window(plant: Plant, rng: Random) -> Order:
    hour = rng.uniform(0, plant.horizon)
    return lambda _, cast: (abs(cast.start - hour),)


def _alloys(plant: Plant, rng: Random) -> Order:
    turns, nearest = [rng.random() for _ in plant.alloys], _window(plant, rng)
    return lambda number, cast: (turns[cast.alloy], *nearest(number, cast))


def _furnace(plant: Plant, rng: Random) -> Order:
    turns, nearest = [rng.random() for _ in plant.lines], _window(plant, rng)
    return lambda number, cast: (turns[number], *nearest(number, cast))


def _recast(
    pick: Callable[[Plant, Random], Order],
    run: Run[Foundry, CastingPlan],
    plan: CastingPlan,
    size: float,
) -> CastingPlan:
    plant, rng = prepare(run.problem), run.rng
    casts, order = valid_casts(plant, plan), pick(plant, rng)
    batches = sorted(
        ((n, cast) for n, own in enumerate(casts) for cast in own), key=lambda b: order(*b)
    )
    removed = set(batches[: min(1 + int(size * len(batches)), _MOST_REMOVED)])
    casts = [
        mended(
            line, [cast for cast in casts[number] if (number, cast) not in removed], plant.horizon
        )
        for number, line in enumerate(plant.lines)
    ]
    stock = stock_of(plant, casts) + np.array(plant.forgiven)
    for _ in range(2 * len(removed)):
        short = np.argwhere(stock.T < 0).tolist()
        if not short or run.done:
            break
        day, alloy = rng.choice([pair for pair in short if pair[0] == short[0][0]])
        places = [place for place in _places(plant, casts, alloy, day) if rng.random() > _BLINK]
        run.spend(_MOVES_PER_OPTION * len(places))
        if not places:
            stock[alloy, day] = 0  # The next day may have room.
            continue
        _, number, at, new = min(places)
        casts[number][at : at + len(new) - 1] = new
        stock += output(plant, plant.lines[number], new[:1])
    return plant.plan(casts)


def _places(
    plant: Plant, casts: list[list[Cast]], alloy: int, day: int
) -> Iterator[tuple[float, int, int, list[Cast]]]:
    """The cost per tonne, the furnace, the place on it, and the new batch with the one after it."""
    closes = DAY * (day + 1)
    for number in plant.makers(alloy):
        line, own = plant.lines[number], casts[number]
        make, last = line.makes[alloy], bisect_left(own, closes, key=lambda cast: cast.start)
        for at in range(max(last - _GAPS_BACK, 0), last + 1):
            before, following = own[at - 1] if at else None, own[at] if at < len(own) else None
            ends = (
                {closes, *(following.start - s.hours for s in line.makes[following.alloy].setups)}
                if following
                else {closes}
            )
            starts = {0, *(end - make.hours for end in ends if end <= closes)}
            found = {
                one
                for start in starts
                for one in options(line, before, alloy, start, plant.horizon)
            }
            for cast in sorted(found):
                if cast.start >= closes:
                    continue
                held = plant.holding[alloy] * make.tonnes * (day - cast.start // DAY)
                cost = furnace_cost(line, before, cast) + held
                if following is None:
                    yield cost / make.tonnes, number, at, [cast]
                    continue
                for then in options(line, cast, following.alloy, following.start, plant.horizon):
                    if then.start == following.start:
                        change = furnace_cost(line, cast, then) - furnace_cost(
                            line, before, following
                        )
                        yield (cost + change) / make.tonnes, number, at, [cast, then]
