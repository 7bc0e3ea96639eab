"""The paper's constructive heuristic (3.1): orders in turn, each on the cheapest machine."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from schedkit_lssp.plant import Checkpoint, Lanes, Line, Lot, Plant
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
    return lanes if plant.storage is None else delayed(plant, lanes)


def by_due_time(plant: Plant) -> list[tuple[int, int]]:
    orders = [
        (point.time, point.late_cost is not None, product, number)
        for product, points in enumerate(plant.checkpoints)
        for number, point in enumerate(points)
        if point.demanded > 0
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
        waits = plant.storage is not None and number > 0 and point.late_cost is not None
        release = points[number - 1].time if waits else 0.0
        while (missing := point.need - made[product]) > 1e-9 * point.demanded and room > 0:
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
    return lanes


def _cheapest_first(plant: Plant) -> list[list[tuple[float, float, int]]]:
    """By product, each machine's least set-up cost and unit cost, which rule most machines out."""
    makers: list[list[tuple[float, float, int]]] = [[] for _ in plant.products]
    for machine, line in enumerate(plant.lines):
        least = {product: recipe.setup.cost for product, recipe in line.recipes.items()}
        for (_, product), setup in line.changeovers.items():
            least[product] = min(least[product], setup.cost)
        for product, recipe in line.recipes.items():
            makers[product].append((least[product], recipe.run_cost / recipe.rate, machine))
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
    while hours > plant.instant and len(lots) < min(line.runs_left - len(booked), room):
        lot = _next_lot(plant, line, previous, product, max(free, release), hours, point.time)
        if lot is None:
            break
        lots.append(lot)
        cost += line.setup(previous, product).cost + recipe.run_cost * lot.length
        hours -= lot.hours_by(point.time)
        free, previous = lot.end, product
    return _Offer(hours > plant.instant, cost, machine, lots)


def _next_lot(
    plant: Plant, line: Line, previous: int, product: int, free: float, hours: float, due: float
) -> Lot | None:
    setup, least = line.setup(previous, product).time, line.min_run(previous, product)
    begins, stops = line.opening(free, setup + max(least, 100 * plant.instant))
    start = begins + setup
    length = max(least, min(hours, line.recipes[product].max_run, due - start, stops - start))
    if min(due - start, length) < plant.instant or start + length > plant.horizon:
        return None
    return Lot(product, start, start + length)
