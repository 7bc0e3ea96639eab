"""The best run lengths and times for a fixed sequence, as a linear program.

Stock is linear in the times as long as each start and end stays between the same two due times.
"""

import math
import time
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain

from schedkit.solvers import LinearModel
from schedkit_lssp.flows import Flows
from schedkit_lssp.line import Lanes, Line, Lot
from schedkit_lssp.plant import Plant
from schedkit_lssp.stock import Stock
from schedkit_lssp.tidy import tidy

_MOST_ROUNDS = 8
# About how much longer a round takes than tidying alone.
_ROUND_PER_TIDY = 4
_WORTHWHILE = 1e-7


def polish(plant: Plant, lanes: Lanes, seconds: float) -> Lanes:
    """Solve again while that pays: a run that reaches a due time may cross it next round."""
    opened = time.monotonic()
    deadline = opened + seconds
    lanes = tidy(plant, lanes)
    rank = _rank(plant, lanes)
    longest_round = _ROUND_PER_TIDY * (time.monotonic() - opened)
    for _ in range(_MOST_ROUNDS):
        began = time.monotonic()
        if began + longest_round > deadline:
            break
        cut = [list(_with_pauses(plant, *pair)) for pair in zip(plant.lines, lanes, strict=True)]
        retimed = retime(plant, cut, (deadline - began) / 2)
        if retimed is None:
            break
        retimed = tidy(plant, retimed)
        before, rank = rank, _rank(plant, retimed)
        if rank <= (before[0], before[1] * (1 + 1e-10)):
            lanes = retimed
        if rank >= (before[0], before[1] * (1 - _WORTHWHILE)):
            break
        longest_round = max(longest_round, time.monotonic() - began)
    return lanes


def retime(
    plant: Plant, lanes: Lanes, seconds: float = math.inf, reach: float = math.inf
) -> Lanes | None:
    """No rule ends up more broken than it was, and no time moves by more than `reach`.

    Resumed pieces may vanish, and whole lots stay as they are.
    """
    model, stock = LinearModel(), Stock(plant, lanes)
    flows = Flows(plant)
    variables = [
        _add_machine(model, plant, line, lots, flows)
        for line, lots in zip(plant.lines, lanes, strict=True)
    ]
    for lot, (start, end) in zip(chain(*lanes), chain(*variables), strict=True):
        for variable, now in ((start, lot.start), (end, lot.end)) if reach < math.inf else ():
            model.require([(1, variable)], now - reach, now + reach)
    flows.add_to(model, stock)
    values = model.solve_lp(seconds).values
    if values is None:
        return None
    retimed = [
        [
            Lot(lot.product, values[start], values[end])
            for lot, (start, end) in zip(*pair, strict=True)
        ]
        for pair in zip(lanes, variables, strict=True)
    ]
    return [
        plant.mended(line, [lot for lot in lots if lot.length > plant.instant / 10])
        for line, lots in zip(plant.lines, retimed, strict=True)
    ]


def _add_machine(
    model: LinearModel,
    plant: Plant,
    line: Line,
    lots: Sequence[Lot],
    flows: Flows,
) -> list[tuple[int, int]]:
    variables: list[tuple[int, int]] = []
    for number, lot in enumerate(lots):
        product, previous = lot.product, line.product_before(lots, number)
        recipe, setup, times = (
            line.recipes[product],
            line.setup(previous, product).time,
            line.due_times[product],
        )
        # A run that only touches a due time is free to straddle it; a piece of one is not.
        reach = (
            -plant.instant
            if line.resumes(product, product) and _is_cut(lots, number)
            else plant.instant
        )
        first = bisect_left(times, lot.start - reach)
        last = max(first, bisect_right(times, lot.end + reach))
        opens, closes = line.stretch((lot.start + lot.end) / 2)
        low, high = max(opens, line.ready) + setup, min(closes, line.horizon)
        edges = [0.0, *times, line.horizon]
        start = model.variable(
            *_around(lot.start, max(low, edges[first]), edges[first + 1]), -recipe.run_cost
        )
        end = model.variable(
            *_around(lot.end, edges[last], min(high, edges[last + 1])), recipe.run_cost
        )
        least = 0.0 if line.resumes(previous, product) else max(recipe.min_run, plant.instant / 2)
        lengths = (lot.length, lot.length) if recipe.lot else (least, recipe.max_run)
        model.require([(1, end), (-1, start)], *lengths)
        if variables:
            model.require([(1, start), (-1, variables[-1][1])], setup)
        flows.add(product, first, 0.0, (-recipe.rate, start))
        flows.add(product, last, 0.0, (recipe.rate, end))
        for crossed in range(first, last):
            flows.add(product, crossed, recipe.rate * times[crossed])
            flows.add(product, crossed + 1, -recipe.rate * times[crossed])
        variables.append((start, end))
    return variables


def _is_cut(lots: Sequence[Lot], number: int) -> bool:
    around = lots[max(number - 1, 0) : number + 2]
    return sum(lot.product == lots[number].product for lot in around) > 1


def _around(value: float, low: float, high: float) -> tuple[float, float]:
    """Bounds that rounding cannot have turned inside out."""
    return (low, high) if low <= high else (value, value)


def _with_pauses(plant: Plant, line: Line, lots: Sequence[Lot]) -> Iterator[Lot]:
    """Cut resumable lots at due times, and add empty pieces in the idle time behind them."""
    spare_runs = line.runs_left - len(lots)
    for number, lot in enumerate(lots):
        product, start = lot.product, lot.start
        free_until = min(line.free_until(lots, number), line.stretch((lot.start + lot.end) / 2)[1])
        least = max(line.min_run(line.product_before(lots, number), product), plant.instant)
        pauses = line.resumes(product, product) and not line.recipes[product].lot
        for due in dict.fromkeys(line.due_times[product]) if pauses else ():
            if spare_runs > 0 and lot.start + least <= due < free_until - 4 * plant.instant:
                yield Lot(product, start, max(start, min(due, lot.end)))
                start, spare_runs = due, spare_runs - 1
        yield Lot(product, start, max(start, lot.end))


def _rank(plant: Plant, lanes: Lanes) -> tuple[float, float]:
    stock = Stock(plant, lanes)
    return stock.excess(), stock.cost() + plant.run_costs(lanes)
