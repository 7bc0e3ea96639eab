"""Small changes to a plan. Neighbours give way, and a `Draft` judges what comes of it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from schedkit_lssp.line import Lanes, Line, Lot
from schedkit_lssp.plant import Plant

Edit = dict[int, list[Lot]]
"""The new lots of each machine that changes."""

_NOISE = 1e-10


class Place(NamedTuple):
    machine: int
    number: int


def edited(lanes: Lanes, edit: Edit) -> Lanes:
    return [edit.get(machine, lots) for machine, lots in enumerate(lanes)]


def resizings(plant: Plant, lanes: Lanes, place: Place, quantity: float) -> Iterator[Edit]:
    """The run makes that much more, or less, at its end or at its start. If nothing, it goes."""
    line, lots, number = plant.lines[place.machine], lanes[place.machine], place.number
    product, start, end = lots[number]
    hours = quantity / line.recipes[product].rate
    if end - start + hours < _NOISE:
        yield {place.machine: _without(line, lots, number)}
        return
    resized = [Lot(product, start, end + hours), Lot(product, start - hours, end)]
    # Where it can, a run shrinks so that the rest is made later.
    for lot in resized if hours > 0 else reversed(resized):
        yield {place.machine: settled(line, [*lots[:number], lot, *lots[number + 1 :]], number)}


def transfers(
    plant: Plant, lanes: Lanes, giver: Place, taker: Place, quantity: float
) -> Iterator[Edit]:
    """One run makes that much less, and another of its product that much more."""
    for shrunk in resizings(plant, lanes, giver, -quantity):
        between = edited(lanes, shrunk)
        has_gone = len(between[taker.machine]) < len(lanes[taker.machine])
        place = Place(taker.machine, taker.number - (has_gone and giver.number < taker.number))
        for grown in resizings(plant, between, place, quantity):
            yield shrunk | grown


def _without(line: Line, lots: Sequence[Lot], number: int) -> list[Lot]:
    rest = [*lots[:number], *lots[number + 1 :]]
    return settled(line, rest, number) if number < len(rest) else rest


def settled(line: Line, lots: list[Lot], number: int) -> list[Lot]:
    """The same list, with the lots before and after that one pushed out of its way."""

    def setup(at: int) -> float:
        return line.setup(line.product_before(lots, at), lots[at].product).time

    for at in range(number - 1, -1, -1):
        lot, limit = lots[at], lots[at + 1].start - setup(at + 1)
        if lot.end <= limit + _NOISE:
            break
        end = line.closing(limit, setup(at) + lot.length)
        lots[at] = Lot(lot.product, end - lot.length, end)
    for at in range(number + 1, len(lots)):
        lot, free, hours = lots[at], lots[at - 1].end, setup(at)
        if lot.start - hours >= free - _NOISE:
            break
        start = line.opening(free, hours + lot.length)[0] + hours
        lots[at] = Lot(lot.product, start, start + lot.length)
    return lots
