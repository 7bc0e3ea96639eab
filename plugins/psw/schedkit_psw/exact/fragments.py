"""The CP-SAT model: a flag per stage and size, and per pair of sizes that share a tank."""

from collections.abc import Callable
from itertools import pairwise
from random import Random
from typing import Any

from schedkit import RepairModel
from schedkit_psw.cost import exceeds
from schedkit_psw.model import Design
from schedkit_psw.train import Link, Train

_MOST_SIZES = 9
_RUNGS = range(-2, 3)


def free_stretch(
    train: Train, model: RepairModel, solution: Design, size: float, rng: Random
) -> Callable[[Callable[[Any], int]], Design]:
    """Chooses anew for some consecutive stages. A free stage gets a ladder round its batch."""
    batches = train.fitted(train.batches(solution))
    length = min(len(batches), max(2, round(size * len(batches))))
    first = rng.randint(0, len(batches) - length)
    freed = range(first, first + length)
    ratio = 1 + 0.3 * 0.01 ** rng.random()
    flags: dict[int, dict[float, Any]] = {}
    for place in range(max(first - 1, 0), freed.stop + 1):
        current = batches[place] if place < len(batches) else train.problem.demand_batch
        options = _options(train.links[place], current, ratio) if place in freed else [current]
        flags[place] = {batch: model.flag(batch == current) for batch in options}
        model.cp.add_exactly_one(flags[place].values())
        if place in freed:
            price = train.links[place].batch_cost
            model.charge((price(batch), flag) for batch, flag in flags[place].items())
    for place, following in pairwise(flags):
        _price_tank(model, train.links[place], flags[place], flags[following])

    def decode(value: Callable[[Any], int]) -> Design:
        chosen = list(batches)
        for place in freed:
            chosen[place] = next(batch for batch, flag in flags[place].items() if value(flag))
        return train.design(chosen)

    return decode


def _options(link: Link, current: float, ratio: float) -> list[float]:
    if not link.sizes:
        return [current * ratio**rung for rung in _RUNGS]
    return sorted(link.sizes, key=lambda size: max(size / current, current / size))[:_MOST_SIZES]


def _price_tank(
    model: RepairModel, link: Link, fillers: dict[float, Any], drawers: dict[float, Any]
) -> None:
    # The plan was fitted first, so only an impossible limit needs stretching for one pair to fit.
    limit = max(link.limit, link.swing(min(fillers), min(drawers)))
    pairs = {
        (batch, following): model.flag()
        for batch in fillers
        for following in drawers
        if not exceeds(link.swing(batch, following), limit)
    }
    for side, flags in enumerate((fillers, drawers)):
        for batch, flag in flags.items():
            model.cp.add(sum(both for pair, both in pairs.items() if pair[side] == batch) == flag)
    model.charge((link.tank_cost(link.swing(*pair)), both) for pair, both in pairs.items())
