"""First plans and crossover: choose the plant's proportions, then scale it to the horizon."""

import math
from collections.abc import Callable, Sequence
from random import Random

from schedkit_batchdesign.multiproduct.model import Design
from schedkit_batchdesign.multiproduct.plant import SPARE_HOURS, Plant
from schedkit_batchdesign.multiproduct.sequence import (
    arrange,
    euler_order,
    first_appearances,
    hours_of,
)

# How far a plant's scale is sought either way, as a logarithm, and how finely.
_SCALE_RANGE = 60.0
_WHOLE_PRECISION, _LONG_PRECISION = 1e-7, 1e-13


def construct(plant: Plant, rng: Random) -> Design:
    if plant.campaign == "long":
        return _choose_units(plant, rng)
    shape = _even_shape(plant, plant.most_units)
    return fit_campaigns(plant, _insertion_tour(plant, rng), shape)


def crossover(plant: Plant, mother: Design, father: Design, rng: Random) -> Design:
    """Volumes between the parents', units from either, and a stretch of the mother's order."""
    volumes = [plant.volumes_for(plant.batches_of(parent)) for parent in (mother, father)]
    shape = [hers * (his / hers) ** rng.random() for hers, his in zip(*volumes, strict=True)]
    if plant.campaign == "long":
        pairs = zip(plant.units_of(mother), plant.units_of(father), strict=True)
        return fit_long(plant, [rng.choice(pair) for pair in pairs], shape)
    first, second = (first_appearances(plant, plant.order_of(one)) for one in (mother, father))
    start, end = sorted(rng.sample(range(plant.ends + 1), 2))
    kept = first[start:end]
    rest = [product for product in second if product not in kept]
    return fit_campaigns(plant, rest[:start] + kept + rest[start:], shape)


def fit_campaigns(plant: Plant, tour: Sequence[int], shape: Sequence[float]) -> Design:
    """The smallest plant of these proportions that meets the horizon, or else the largest."""

    def fits(batches: list[float]) -> bool:
        return hours_of(plant, arrange(plant, tour, batches)) <= plant.horizon + SPARE_HOURS

    batches = _most_batches(plant, shape, plant.largest, fits, _WHOLE_PRECISION)
    return plant.design(euler_order(plant, arrange(plant, tour, batches)))


def fit_long(
    plant: Plant, units: Sequence[int], shape: Sequence[float], keep_sizes: bool = False
) -> Design:
    """As `fit_campaigns`, for long campaigns. `keep_sizes` keeps listed sizes if they suffice."""

    def fits(batches: list[float]) -> bool:
        return plant.long_hours(batches, units) <= plant.horizon + SPARE_HOURS / 2

    kept = [keep_sizes and bool(listed) for listed in plant.listed]
    utmost = [shape[k] if kept[k] else plant.largest[k] for k in plant.stages]
    if not any(kept) or not fits(plant.batches_for(utmost)):
        utmost = plant.largest
    batches = _most_batches(plant, shape, utmost, fits, _LONG_PRECISION)
    return plant.long_design(batches, units)


def _most_batches(
    plant: Plant,
    shape: Sequence[float],
    utmost: Sequence[float],
    fits: Callable[[list[float]], bool],
    precision: float,
) -> list[float]:
    """Bisect on a factor for all volumes, each of which stops at its `utmost`."""
    best = fewest = plant.batches_for(utmost)
    low, high = -_SCALE_RANGE, _SCALE_RANGE
    while high - low > precision:
        middle = (low + high) / 2
        wished = (min(math.exp(middle) * shape[k], utmost[k]) for k in plant.stages)
        batches = plant.batches_for([plant.on_offer(*pair) for pair in enumerate(wished)])
        if batches == fewest or fits(batches):
            best, high = batches, middle
        else:
            low = middle
    return best


def _even_shape(plant: Plant, units: Sequence[int]) -> list[float]:
    """The volume that each stage would need if it alone limited the batches."""
    cycles = plant.cycles(units)
    return [
        sum(plant.load[i][k] * cycles[i] for i in plant.products) / plant.horizon
        for k in plant.stages
    ]


def _insertion_tour(plant: Plant, rng: Random) -> list[int]:
    """Take the products in random order, and put each where it adds least time."""
    delay, tour = plant.delay, [plant.ends, plant.ends]
    for new in rng.sample(plant.products, plant.ends):
        added = [
            delay[tour[at]][new] + delay[new][tour[at + 1]] - delay[tour[at]][tour[at + 1]]
            for at in range(len(tour) - 1)
        ]
        tour.insert(added.index(min(added)) + 1, new)
    return tour[1:-1]


def _choose_units(plant: Plant, rng: Random) -> Design:
    """Try a ladder of cycle times, each with the units that it takes, and keep the cheapest."""
    longest = [max(row[k] for row in plant.held) for k in plant.stages]
    pace = max(hours / most for hours, most in zip(longest, plant.most_units, strict=True))
    choices = {tuple(plant.most_units): None}
    while pace < 2 * max(longest):
        needed = (max(1, math.ceil(hours / pace)) for hours in longest)
        choices[tuple(map(min, needed, plant.most_units))] = None
        pace *= rng.uniform(1.1, 1.5)

    def rank(design: Design) -> tuple[float, float]:
        hours = plant.long_hours(plant.batches_of(design), plant.units_of(design))
        cost = sum(row.count * plant.price(k, row.volume) for k, row in enumerate(design.units))
        return max(hours - plant.horizon, SPARE_HOURS), cost

    return min((fit_long(plant, units, _even_shape(plant, units)) for units in choices), key=rank)
