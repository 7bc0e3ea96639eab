"""The paper's closed form, and how it is bent to trains that it does not cover."""

import math
from collections.abc import Sequence

from schedkit_psw.model import Design
from schedkit_psw.train import Train

_SMALLEST, _LARGEST = 1e-15, 1e15
_TANGENT_ROUNDS = 8


def construct(train: Train) -> Design:
    return train.design(first_batches(train))


def first_batches(train: Train) -> list[float]:
    """The closed form, moved to the nearest listed sizes and shrunk to fit the tank limits."""
    if all(len(link.sizes) == 1 for link in train.links):
        return train.least[:-1]
    ideal = zip(train.links, ideal_batches(train), strict=True)
    return train.fitted([link.nearest(batch) for link, batch in ideal])


def is_linear(train: Train) -> bool:
    stages = train.problem.stages
    return all(s.cost_exponent == 1 or not (s.process_cost or s.tank_cost) for s in stages)


def ideal_batches(train: Train) -> list[float]:
    """(53) and (54). A curved capital cost enters by its tangent at the previous answer."""
    batches = [train.problem.demand_batch] * len(train.links)
    for _ in range(1 if is_linear(train) else _TANGENT_ROUNDS):
        batches = [
            _balance(link.setups, slope, ceiling)
            for link, slope, ceiling in zip(
                train.links, _slopes(train, batches), ceilings(train), strict=True
            )
        ]
    return batches


def linear_optimum(train: Train) -> float:
    """(44) with capital costs. No design of a linear train costs less, whatever its limits."""
    last, batch = train.links[-1], train.problem.demand_batch
    slopes = zip(train.links, _slopes(train, [batch] * len(train.links)), strict=True)
    stages = math.fsum(2 * math.sqrt(link.setups * slope) for link, slope in slopes)
    return stages + train.customer_holding + last.stage.tank_cost * last.next * batch


def closed_form(train: Train) -> list[float] | None:
    """The paper's batches, if they are this train's optimum."""
    if train.problem.sizes or not is_linear(train):
        return None
    batches = ideal_batches(train)
    for link, batch, following in zip(
        train.links, batches, [*batches[1:], train.problem.demand_batch], strict=True
    ):
        needed = link.stage.initial_stock if link.stage.tank_cost else 0.0
        if not needed <= link.swing(batch, following) < link.limit:
            return None
    return batches


def ceilings(train: Train) -> list[float]:
    """For each stage, the batch that would fill one of its two tanks to the limit by itself."""
    found = [math.inf] * (len(train.links) + 1)
    for place, link in enumerate(train.links):
        for side, weight in ((place, link.own), (place + 1, link.next)):
            if weight and link.limit:
                found[side] = min(found[side], link.limit / weight)
    return found[:-1]


def _slopes(train: Train, batches: Sequence[float]) -> list[float]:
    """What one more unit of each batch costs in stock and capital: half the paper's Ψ."""
    slopes, upstream = [], 0.0
    followers = [*batches[1:], train.problem.demand_batch]
    for link, batch, following in zip(train.links, batches, followers, strict=True):
        exponent, swing = link.stage.cost_exponent, link.swing(batch, following)
        process = link.stage.process_cost * exponent * math.pow(batch, exponent - 1)
        tank = link.stage.tank_cost * exponent * math.pow(swing or 1.0, exponent - 1)
        slopes.append(link.holding + process + tank * link.own + upstream)
        upstream = tank * link.next
    return slopes


def _balance(setups: float, slope: float, ceiling: float) -> float:
    """The batch at which set-ups cost as much as all that grows with it."""
    batch = math.sqrt(setups / slope) if slope else ceiling
    return min(max(batch, _SMALLEST), _LARGEST)
