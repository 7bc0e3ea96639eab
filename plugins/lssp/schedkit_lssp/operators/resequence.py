"""Blocks of runs whose order changes no stock that counts get their cheapest order."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

from schedkit import Run
from schedkit.compiled import Floats, new_walker
from schedkit_lssp.line import Line, Lot
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.operators.tours import Tour, improve
from schedkit_lssp.plant import Plant, plant_of
from schedkit_lssp.stock import Stock

_LEAST_RUNS, _MOST_RUNS = 4, 1000
_SUCCESSORS = 10
_KICKS_PER_RUN, _MOST_KICKS = 1000, 40_000
_MOVES_PER_KICK = 5
# Of what a good changeover costs beyond the best.
_HEAT = 2.0


def resequence(run: Run[Lssp, LsspPlan], solution: LsspPlan, size: float) -> LsspPlan | None:
    plant = plant_of(run.problem)
    lanes = plant.lanes(solution)
    stock, changed = Stock(plant, lanes), False
    for machine, (line, lots) in enumerate(zip(plant.lines, lanes, strict=True)):
        for block in list(_blocks(plant, stock, line, lots)) if line.changeovers else ():
            if len(block) >= _LEAST_RUNS and not run.done:
                kicks = min(int(_KICKS_PER_RUN * size * len(block) ** 2 / 100), _MOST_KICKS)
                order = _best_order(_costs(line, lots, block), kicks, run.rng.getrandbits(63))
                run.spend(_MOVES_PER_KICK * kicks)
                changed |= order != sorted(order)
                lots[block.start : block.stop] = _laid_out(line, lots, block, order)
        lanes[machine] = plant.mended(line, lots)
    return plant.plan(lanes) if changed else None


def _blocks(plant: Plant, stock: Stock, line: Line, lots: Sequence[Lot]) -> Iterator[range]:
    """Each as long as it can be, with no stop in it and no checkpoint that minds."""
    first, closes = 0, math.inf
    for number, lot in enumerate(lots):
        points, levels = plant.checkpoints[lot.product], stock.levels[lot.product]
        minded = [
            time
            for time, point, level in zip(line.due_times[lot.product], points, levels, strict=True)
            if point.quantity or point.holding_cost or level < point.aim
        ]
        for _ in range(2):
            opens = lots[first].start + plant.instant
            due = next(iter(minded[bisect_right(minded, opens) :]), math.inf)
            closes = min(closes, due, line.stretch(opens)[1])
            if first == number or (
                lot.end <= closes + plant.instant and number - first < _MOST_RUNS
            ):
                break
            yield range(first, number)
            first, closes = number, math.inf
    yield range(first, len(lots))


def _costs(line: Line, lots: Sequence[Lot], block: range) -> Floats:
    """Less what each node pays to be entered and left in any order."""
    assert line.changeovers is not None
    slots, times, prices = line.changeovers
    inner = [slots[lots[number].product] for number in block]
    before = slots.get(line.product_before(lots, block.start), -1)
    is_last = block.stop == len(lots)
    pairs = np.ix_([before, *inner], [0 if is_last else slots[lots[block.stop].product], *inner])
    costs: Floats = prices[pairs] + 1e-6 * times[pairs]
    if is_last:
        costs[:, 0] = 0
    np.fill_diagonal(costs, np.inf)
    finite = costs[np.isfinite(costs)]
    costs = np.minimum(costs, len(costs) * (finite.max(initial=0) + 1))
    costs -= costs.min(axis=0)
    reduced: Floats = costs - costs.min(axis=1, keepdims=True)
    return reduced


def _best_order(costs: Floats, kicks: int, seed: int) -> list[int]:
    count, walker = len(costs), new_walker([1])
    walker.status["random"] = seed
    ranked = np.argsort(costs + np.diag(np.full(count, np.inf)), kind="stable")
    successors = np.ascontiguousarray(ranked[:, : min(_SUCCESSORS, count - 1)])
    spread = np.median(costs[np.arange(count), successors[:, 2]]) or np.median(costs)
    work = (np.zeros(count + extra, np.int64) for extra in (0, 0, 0, 1, 1, 0))
    tour = Tour(walker, costs, successors, np.arange(count), *work)
    improve(tour, kicks, _HEAT * float(spread))
    order: list[int] = (np.roll(tour.best, -int(tour.best.argmin()))[1:] - 1).tolist()
    return order


def _laid_out(line: Line, lots: Sequence[Lot], block: range, order: list[int]) -> list[Lot]:
    """Ending where the block does."""
    if order == sorted(order):
        return list(lots[block.start : block.stop])
    end, following = lots[block.stop - 1].end, None
    laid: list[Lot] = []
    for lot in (lots[block.start + number] for number in reversed(order)):
        end -= 0.0 if following is None else line.setup(lot.product, following).time
        laid.append(Lot(lot.product, end - lot.length, end))
        end, following = end - lot.length, lot.product
    return laid[::-1]
