"""Which batch waits for which, by a link or as a material, and an order in which to take them."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from schedkit_jobs.allocation import Batch
from schedkit_jobs.index import InstanceIndex


def batches_of(index: InstanceIndex, name: str) -> Iterator[Batch]:
    return ((name, number + 1) for number in range(len(index.batches[name])))


def parts_first(index: InstanceIndex) -> tuple[list[Batch], list[Batch]]:
    """All batches, each after those that it waits for; and a circle, if that cannot be.

    In a circle each waits for the one before, and the first and the last are the same. So that
    even such an instance has a plan to show, the order then breaks one wait of each circle.
    """
    awaited = {
        batch: [own for part in index.parts.get(name, ()) for own in batches_of(index, part)]
        for name in index.batches
        for batch in batches_of(index, name)
    }
    for (name, number, step), draws in index.allocation.draws.items():
        if step is not None:
            awaited[name, number] += filter(None, (draw.supply.batch for draw in draws))
    first: list[Batch] = []
    while True:
        try:
            return list(TopologicalSorter(awaited).static_order()), first
        except CycleError as error:
            first, ((part, _), (name, _), *_) = first or error.args[1], error.args[1]
        for batch in batches_of(index, name):
            awaited[batch] = [other for other in awaited[batch] if other[0] != part]
