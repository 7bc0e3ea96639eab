"""The order in which linked orders can be taken."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter


def circle_in(parts: Mapping[str, Sequence[str]]) -> list[str]:
    """Orders that each wait for the one before, the first and the last being the same; or none."""
    try:
        TopologicalSorter(parts).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def without_circles(parts: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """So that even an impossible instance has a plan to show."""
    kept = {name: list(own) for name, own in parts.items()}
    while circle := circle_in(kept):
        kept[circle[1]].remove(circle[0])
    return kept


def parts_first(orders: Sequence[str], parts: Mapping[str, Sequence[str]]) -> list[str]:
    return list(TopologicalSorter({name: parts.get(name, ()) for name in orders}).static_order())
