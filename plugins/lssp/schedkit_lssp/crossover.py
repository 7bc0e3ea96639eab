"""A child takes a window of time, some machines or some products from its father."""

from collections.abc import Callable
from random import Random

from schedkit_lssp.line import Lanes, Line, Lot
from schedkit_lssp.plant import Plant


def crossover(plant: Plant, mother: Lanes, father: Lanes, rng: Random) -> Lanes:
    paternal = rng.choices([_window, _machines, _products], [3, 1, 3])[0](plant, rng)
    child = []
    for machine, line in enumerate(plant.lines):
        lots = [lot for lot in mother[machine] if not paternal(machine, lot)]
        lots += [lot for lot in father[machine] if paternal(machine, lot)]
        lots.sort(key=lambda lot: lot.start)
        child.append(plant.mended(line, _made_earlier(line, lots)))
    return child


def _window(plant: Plant, rng: Random) -> Callable[[int, Lot], bool]:
    opens, closes = sorted(rng.uniform(-0.2, 1.0) * plant.horizon for _ in range(2))
    clocks = [line.calendar.begins for line in plant.lines]
    return lambda machine, lot: opens <= clocks[machine](lot.start) < closes


def _machines(plant: Plant, rng: Random) -> Callable[[int, Lot], bool]:
    chosen = _some(len(plant.lines), rng)
    return lambda machine, _: machine in chosen


def _products(plant: Plant, rng: Random) -> Callable[[int, Lot], bool]:
    chosen = _some(len(plant.products), rng)
    return lambda _, lot: lot.product in chosen


def _some(count: int, rng: Random) -> set[int]:
    return set(rng.sample(range(count), rng.randint(1, max(1, count // 2))))


def _made_earlier(line: Line, lots: list[Lot]) -> list[Lot]:
    """Overlaps are best resolved backwards, since early is only dear but late may be forbidden."""
    for number in range(len(lots) - 2, -1, -1):
        lot, following = lots[number : number + 2]
        overlap = lot.end + line.setup(lot.product, following.product).time - following.start
        if overlap > 0:
            lots[number] = Lot(lot.product, lot.start - overlap, lot.end - overlap)
    return lots
