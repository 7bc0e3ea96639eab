"""The best run lengths and times for a fixed sequence, as a linear program.

Stock is linear in the times as long as each start and end stays between the same two due times.
"""

import math
import time
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

from schedkit.solvers import LinearModel
from schedkit_lssp.plant import Lanes, Line, Lot, Plant
from schedkit_lssp.stock import Stock
from schedkit_lssp.tidy import tidy

_MOST_ROUNDS = 8
# About how much longer a round takes than tidying alone.
_ROUND_PER_TIDY = 4
_WORTHWHILE = 1e-7
# How much dearer than anything else a unit of a broken rule is.
_PENALTY = 1e3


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


def retime(plant: Plant, lanes: Lanes, seconds: float = math.inf) -> Lanes | None:
    """No rule ends up more broken than it was. Resumed pieces may vanish."""
    model, stock = LinearModel(), Stock(plant, lanes)
    flows = Flows(plant)
    variables = [
        _add_machine(model, plant, line, lots, stock.times, flows)
        for line, lots in zip(plant.lines, lanes, strict=True)
    ]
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


class Flows:
    """What is made between one checkpoint and the next, and the stock that follows from it."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._terms: list[list[list[tuple[float, int]]]] = [
            [[] for _ in range(len(own) + 1)] for own in plant.checkpoints
        ]
        self._constants = [[0.0] * (len(own) + 1) for own in plant.checkpoints]

    def add(self, product: int, number: int, constant: float, *terms: tuple[float, int]) -> None:
        self._constants[product][number] += constant
        self._terms[product][number] += terms

    def add_to(self, model: LinearModel, stock: Stock) -> None:
        plant, penalty = self._plant, _PENALTY * self._dearest_unit()
        stored: list[list[tuple[float, int]]] = [[] for _ in stock.stored]
        for product, points in enumerate(plant.checkpoints):
            carried, needed = list[tuple[float, int]](), 0.0
            for number, point in enumerate(points):
                kept = model.variable(cost=point.holding_cost)
                level = [(1.0, kept)]
                if point.late_cost is not None:
                    level.append((-1.0, model.variable(cost=point.late_cost)))
                elif (short := -stock.levels[product][number]) > 1e-11 * point.demanded:
                    level.append((-1.0, model.variable(high=short, cost=penalty)))
                net = point.need - needed - self._constants[product][number]
                inflow = [*self._terms[product][number], *carried]
                model.require([*inflow, *((-sign, part) for sign, part in level)], net, net)
                carried, needed = level, point.need
                if stored:
                    stored[number].append((1.0, kept))
        for terms, total in zip(stored, stock.stored, strict=True):
            limit = plant.storage or 0.0
            if total > limit * (1 + 1e-11):
                terms.append((-1.0, model.variable(high=total - limit, cost=penalty)))
            model.require(terms, high=limit)

    def _dearest_unit(self) -> float:
        recipes = (recipe for line in self._plant.lines for recipe in line.recipes.values())
        points = (point for own in self._plant.checkpoints for point in own)
        making = max((recipe.run_cost / recipe.rate for recipe in recipes), default=0.0)
        return making + max((p.holding_cost + (p.late_cost or 0) for p in points), default=0) or 1.0


def _add_machine(
    model: LinearModel,
    plant: Plant,
    line: Line,
    lots: Sequence[Lot],
    due_times: Sequence[Sequence[float]],
    flows: Flows,
) -> list[tuple[int, int]]:
    variables: list[tuple[int, int]] = []
    for number, lot in enumerate(lots):
        product, previous = lot.product, line.product_before(lots, number)
        recipe, setup, times = (
            line.recipes[product],
            line.setup(previous, product).time,
            due_times[product],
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
        low, high = max(opens, line.ready) + setup, min(closes, plant.horizon)
        edges = [0.0, *times, plant.horizon]
        start = model.variable(
            *_around(lot.start, max(low, edges[first]), edges[first + 1]), -recipe.run_cost
        )
        end = model.variable(
            *_around(lot.end, edges[last], min(high, edges[last + 1])), recipe.run_cost
        )
        least = 0.0 if line.resumes(previous, product) else max(recipe.min_run, plant.instant / 2)
        model.require([(1, end), (-1, start)], least, recipe.max_run)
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
        free_until = min(plant.horizon, line.stretch((lot.start + lot.end) / 2)[1])
        if number + 1 < len(lots):
            following = lots[number + 1]
            free_until = min(
                free_until, following.start - line.setup(product, following.product).time
            )
        least = max(line.min_run(line.product_before(lots, number), product), plant.instant)
        for point in plant.checkpoints[product] if line.resumes(product, product) else ():
            if spare_runs > 0 and lot.start + least <= point.time < free_until - 4 * plant.instant:
                yield Lot(product, start, max(start, min(point.time, lot.end)))
                start, spare_runs = point.time, spare_runs - 1
        yield Lot(product, start, max(start, lot.end))


def _rank(plant: Plant, lanes: Lanes) -> tuple[float, float]:
    stock = Stock(plant, lanes)
    return stock.excess(), stock.cost() + plant.run_costs(lanes)
