"""The paper's constructive heuristic (3.1): orders in turn, each on the cheapest machine."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from schedkit_lssp.checkpoints import Checkpoint
from schedkit_lssp.line import Lanes, Line, Lot
from schedkit_lssp.plant import Plant
from schedkit_lssp.tidy import delayed

Priority = Sequence[tuple[int, int]]
"""Orders as (product, number of its checkpoint)."""

# Keeps a plan finite where tiny runs face huge orders.
_MOST_RUNS = 50_000


class _Offer(NamedTuple):
    """What one machine can make of an order by its due time. Lower is better."""

    falls_short: bool
    cost: float
    machine: int
    lots: list[Lot]


def first_lanes(plant: Plant) -> Lanes:
    lanes = construct(plant, by_due_time(plant))
    # The paper starts everything at once. With a storage limit, that would fill the store.
    return delayed(plant, lanes) if any(_lacks_room(plant, p) for p in plant.wanted) else lanes


def _lacks_room(plant: Plant, product: int) -> bool:
    return plant.storage is not None or plant.checkpoints[product][-1].ceiling < math.inf


def by_due_time(plant: Plant) -> list[tuple[int, int]]:
    orders = [
        (point.time, point.late_cost is not None, product, number)
        for product, points in enumerate(plant.checkpoints)
        for number, point in enumerate(points)
        if point.demanded > 0 or point.aim > 0
    ]
    return [(product, number) for _, _, product, number in sorted(orders)]


def construct(plant: Plant, priority: Priority) -> Lanes:
    """What cannot be made in time is left to the product's next order."""
    lanes: Lanes = [[] for _ in plant.lines]
    made = [0.0] * len(plant.products)
    room, makers = _MOST_RUNS, _cheapest_first(plant)
    for product, number in priority:
        points = plant.checkpoints[product]
        point = points[number]
        # Where room is short and lateness only costs money, nothing is made ahead.
        waits = number > 0 and point.least == -math.inf and _lacks_room(plant, product)
        release = points[number - 1].time if waits else 0.0
        while (missing := point.need + point.aim - made[product]) > point.slack / 10 and room > 0:
            chosen = None
            for setup_cost, unit_cost, machine in makers[product]:
                if (
                    chosen
                    and not chosen.falls_short
                    and chosen.cost <= setup_cost + unit_cost * missing
                ):
                    continue
                offer = _offer(
                    plant, machine, lanes[machine], product, missing, release, point, room
                )
                if offer.lots and (chosen is None or offer < chosen):
                    chosen = offer
            if chosen is None:
                break
            lanes[chosen.machine] += chosen.lots
            room -= len(chosen.lots)
            rate = plant.lines[chosen.machine].recipes[product].rate
            made[product] += rate * math.fsum(lot.length for lot in chosen.lots)
        if point.loses:
            made[product] = max(made[product], point.need)
    return lanes


def _cheapest_first(plant: Plant) -> list[list[tuple[float, float, int]]]:
    """By product, each machine's least set-up cost and unit cost, which rule most machines out."""
    makers: list[list[tuple[float, float, int]]] = [[] for _ in plant.products]
    for machine, line in enumerate(plant.lines):
        for product, recipe in line.recipes.items():
            makers[product].append((recipe.setup.cost, recipe.run_cost / recipe.rate, machine))
    return [sorted(own) for own in makers]


def _offer(
    plant: Plant,
    machine: int,
    booked: list[Lot],
    product: int,
    missing: float,
    release: float,
    point: Checkpoint,
    room: int,
) -> _Offer:
    line = plant.lines[machine]
    recipe = line.recipes[product]
    free, previous = (booked[-1].end, booked[-1].product) if booked else (line.ready, line.product)
    hours, cost, lots = missing / recipe.rate, 0.0, list[Lot]()
    release, due = line.calendar.worked(release), line.calendar.worked(point.time)
    while hours > plant.instant / 100 and len(lots) < min(line.runs_left - len(booked), room):
        lot = _next_lot(plant, line, previous, product, max(free, release), hours, due)
        if lot is None:
            break
        lots.append(lot)
        cost += line.setup(previous, product).cost + recipe.run_cost * lot.length
        hours -= lot.hours_by(due)
        free, previous = lot.end, product
    return _Offer(hours > plant.instant / 100, cost, machine, lots)


def _next_lot(
    plant: Plant, line: Line, previous: int, product: int, free: float, hours: float, due: float
) -> Lot | None:
    if not line.allows(previous, product):
        return None
    recipe, setup = line.recipes[product], line.setup(previous, product).time
    least = max(line.min_run(previous, product), plant.instant)
    begins, stops = line.opening(free, setup + max(least, 100 * plant.instant))
    start = begins + setup
    fits = recipe.lots_down(min(recipe.max_run, stops - start))
    length = max(least, min(recipe.lots_up(min(hours, due - start)), fits))
    if due - start < plant.instant or start + length > line.horizon + plant.instant / 100:
        return None
    return Lot(product, start, start + length)
