"""A child takes the early part of each lane, or some whole lanes, from its father."""

from random import Random

from schedkit.kit.rows import Draft


def crossover(mother: Draft, father: Draft, rng: Random) -> Draft:
    share = rng.uniform(0.2, 0.8)
    if len(father.lanes) > 2 and rng.random() < 0.5:
        heads = [items if rng.random() < share else [] for items in father.lanes]
    else:
        heads = [items[: round(share * len(items))] for items in father.lanes]
    taken = {item for items in heads for item in items}
    lanes = [
        head + [item for item in items if item not in taken]
        for head, items in zip(heads, mother.lanes, strict=True)
    ]
    values = {
        name: [father.values[name][at] if at in taken else value for at, value in enumerate(own)]
        for name, own in mother.values.items()
    }
    return Draft(lanes, values)
