"""A first plan, the child of two, and the last touches to one."""

from collections.abc import Sequence
from random import Random

from schedkit_batchdesign.multipurpose.cycle import scheduled, tightened
from schedkit_batchdesign.multipurpose.fitting import Fitter, OutOfBudget, banded
from schedkit_batchdesign.multipurpose.plant import Design, Draft, Plant, Pool
from schedkit_batchdesign.multipurpose.volumes import resized

_ORDERS = 4


def construct(plant: Plant, rng: Random) -> Draft:
    """Few units that suit the tasks, then a copy of each bottleneck for as long as that pays."""
    designs = [resized(pool, _first_design(pool)) for pool in plant.pools]
    products = range(len(plant.products))
    orders = [rng.sample(products, len(products)) for _ in range(_ORDERS)]
    drafts = [scheduled(plant, designs, orders[0])]
    while relieved := _relieved(plant, designs):
        designs = relieved
        drafts.append(scheduled(plant, designs, orders[0]))

    def rank(draft: Draft) -> tuple[float, float]:
        return draft.cycle if plant.problem.held_cycle else 0.0, plant.cost(draft)

    designs = list(min(drafts, key=rank).designs)
    return min((scheduled(plant, designs, order) for order in orders), key=rank)


def crossover(plant: Plant, mother: Draft, father: Draft, rng: Random) -> Draft:
    """Each type's units from either parent, and the mother's order if that still works."""
    designs = [rng.choice(pair) for pair in zip(mother.designs, father.designs, strict=True)]
    leader = rng.choice((mother, father))
    order = sorted(range(len(plant.products)), key=leader.starts.__getitem__)
    drafts = [tightened(plant, mother._replace(designs=designs)), scheduled(plant, designs, order)]
    return min(filter(None, drafts), key=lambda draft: draft.cycle)


def polish(plant: Plant, draft: Draft) -> Draft:
    """The best volumes and the shortest cycle for the draft's use and order of units."""
    pairs = zip(plant.pools, draft.designs, strict=True)
    sized = draft._replace(designs=[_halved(pool, resized(pool, one)) for pool, one in pairs])
    return tightened(plant, sized) or sized


def _first_design(pool: Pool) -> Design:
    try:
        if design := Fitter(pool, pool.cleanups).design():
            return design
    except OutOfBudget:
        pass
    # Too many bands for the units: the small jobs go into the smallest, and underfill it.
    uses, volumes = banded(pool, pool.cleanups)
    return Design([min(units, 1 << pool.slots - 1) for units in uses], volumes[: pool.slots])


def _relieved(plant: Plant, designs: Sequence[Design]) -> list[Design] | None:
    """With a copy of the plant's busiest unit taking half its work, if there is room for one."""

    def busy(pool: Pool, crew: int) -> float:
        return sum(job.hold for number, job in enumerate(pool.jobs) if crew >> number & 1)

    _, place, unit = max(
        (busy(pool, crew), place, unit)
        for place, pool in enumerate(plant.pools)
        for unit, crew in enumerate(designs[place].crews())
    )
    uses, volumes = list(designs[place].uses), list(designs[place].volumes)
    moving = [job for job, units in enumerate(uses) if units >> unit & 1][1::2]
    if not moving or all(volumes):
        return None
    copy = volumes.index(0.0)
    volumes[copy] = volumes[unit]
    for job in moving:
        uses[job] ^= 1 << unit | 1 << copy
    design = resized(plant.pools[place], Design(uses, volumes))
    if design.volumes.count(0.0) >= designs[place].volumes.count(0.0):
        return None
    return [*designs[:place], design, *designs[place + 1 :]]


def _halved(pool: Pool, design: Design) -> Design:
    """Where the price outgrows the volume, two halves side by side are cheaper than the whole."""
    if pool.kind.cost_exponent <= 1 or all(design.volumes):
        return design
    uses, volumes = list(design.uses), list(design.volumes)
    for twin in [unit for unit, volume in enumerate(volumes) if not volume]:
        largest = volumes.index(max(volumes))
        volumes[largest] = volumes[twin] = volumes[largest] / 2
        uses = [units | (units >> largest & 1) << twin for units in uses]
    return resized(pool, Design(uses, volumes))
