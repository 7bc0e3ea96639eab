"""Take some runs out, and put each back where it adds the least cost."""

import functools
import math
from collections.abc import Callable, Iterator
from random import Random

from schedkit import Operator, Run
from schedkit_lssp.line import Lanes, Line, Lot
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.plant import Plant, plant_of
from schedkit_lssp.stock import Stock

Place = tuple[int, int]
"""A machine, and the number of a run on it."""

_MOST_REMOVED = 20
_GAPS_PER_MACHINE = 12
_MOVES_PER_GAP = 20
# The chance of passing over a gap, so that the same runs do not always go back the same way.
_BLINK = 0.1


def reinsertions() -> dict[str, Operator[LsspPlan]]:
    picks = {"reinsert a window": _window, "reinsert products": _products}
    return {name: functools.partial(_reinsert, pick) for name, pick in picks.items()}


def _window(plant: Plant, lanes: Lanes, places: list[Place], rng: Random) -> list[Place]:
    moment = rng.uniform(0, plant.horizon)

    def distance(place: Place) -> float:
        return abs(plant.lines[place[0]].calendar.begins(lanes[place[0]][place[1]].start) - moment)

    return sorted(places, key=distance)


def _products(plant: Plant, lanes: Lanes, places: list[Place], rng: Random) -> list[Place]:
    turns = [rng.random() for _ in plant.products]
    nearest = _window(plant, lanes, places, rng)
    return sorted(nearest, key=lambda place: turns[lanes[place[0]][place[1]].product])


def _reinsert(
    pick: Callable[[Plant, Lanes, list[Place], Random], list[Place]],
    run: Run[Lssp, LsspPlan],
    solution: LsspPlan,
    size: float,
) -> LsspPlan | None:
    plant, rng = plant_of(run.problem), run.rng
    lanes = plant.lanes(solution)
    places = [
        (machine, number) for machine, lots in enumerate(lanes) for number in range(len(lots))
    ]
    chosen = pick(plant, lanes, places, rng)[: min(2 + int(size * len(places)), _MOST_REMOVED)]
    removed = [(plant.lines[m], lanes[m].pop(number)) for m, number in sorted(chosen, reverse=True)]
    rng.shuffle(removed)
    stock = Stock(plant, lanes)
    for home, lot in removed:
        options = [
            (cost, machine, number, placed)
            for machine in plant.makers[lot.product]
            for cost, number, placed in _options(
                stock, plant.lines[machine], lanes[machine], home, lot
            )
            if rng.random() > _BLINK
        ]
        run.spend(_MOVES_PER_GAP * len(options))
        if options:
            _, machine, number, placed = min(options)
            lanes[machine].insert(number, placed)
            stock.trade(plant.lines[machine], [], [placed], math.inf, forced=True)
    return plant.plan([plant.mended(*pair) for pair in zip(plant.lines, lanes, strict=True)])


def _options(
    stock: Stock, line: Line, lots: list[Lot], home: Line, lot: Lot
) -> Iterator[tuple[tuple[float, float], int, Lot]]:
    """The nearest gaps that hold the run, each with the change in excess and in cost."""
    product, recipe = lot.product, line.recipes[lot.product]
    length = recipe.lots_up(lot.length * home.recipes[product].rate / recipe.rate)
    near = line.calendar.worked(home.calendar.begins(lot.start))
    centre = sum(other.start < near for other in lots)
    for number in range(
        max(centre - _GAPS_PER_MACHINE // 2, 0), min(centre + _GAPS_PER_MACHINE // 2, len(lots)) + 1
    ):
        previous = line.product_before(lots, number)
        if not line.allows(previous, product) or length > recipe.max_run * (1 + 1e-9):
            continue
        setup, hours = line.setup(previous, product), max(length, line.min_run(previous, product))
        free, limit, cost = lots[number - 1].end if number else line.ready, line.horizon, setup.cost
        if number < len(lots):
            following = lots[number]
            onward, old = (line.setup(one, following.product) for one in (product, previous))
            limit, cost = following.start - onward.time, cost + onward.cost - min(old.cost, 1e30)
        latest = line.closing(limit, setup.time + hours)
        wished = line.closing(min(max(near, free + setup.time) + hours, latest), setup.time + hours)
        for end in dict.fromkeys((latest, wished)) if cost < math.inf else ():
            if end - hours - setup.time >= free - 1e-9:
                placed = Lot(product, end - hours, end)
                excess, dearer = stock.change(line, [], [placed])
                yield (round(excess, 6), cost + recipe.run_cost * hours + dearer), number, placed
