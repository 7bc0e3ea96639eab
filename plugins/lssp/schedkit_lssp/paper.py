"""The paper's improvement procedure (3.2)."""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from random import Random
from typing import Annotated

from pydantic import PositiveInt

from schedkit import Column, Rank, Run, Settings
from schedkit.solvers import LinearModel
from schedkit_lssp.construct import Priority, by_due_time, construct
from schedkit_lssp.flows import Flows
from schedkit_lssp.line import Lanes, Line, Lot
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.plant import Plant, plant_of
from schedkit_lssp.polish import retime
from schedkit_lssp.stock import Stock
from schedkit_lssp.tidy import delayed

# What one priority list counts against an iteration budget.
_LIST_EFFORT = 1000
_SHARE_BEFORE_R2 = 0.95
_SHARE_OF_ONE_R1 = 0.25


class PaperSettings(Settings):
    memory: Annotated[PositiveInt, Column("How many recent priority lists are not repeated.")] = 30


def improve(run: Run[Lssp, LsspPlan], settings: PaperSettings) -> None:
    plant = plant_of(run.problem)
    priority: Priority | None = by_due_time(plant)
    recent: deque[Priority] = deque(maxlen=settings.memory)
    best: tuple[Rank, Lanes] | None = None
    with run.portion(_SHARE_BEFORE_R2):
        while priority is not None and (best is None or not run.done):
            recent.append(priority)
            lanes = construct(plant, priority)
            lanes = [_merged(line, lots) for line, lots in zip(plant.lines, lanes, strict=True)]
            with run.portion(_SHARE_OF_ONE_R1):
                lanes = _best_starts(run, plant, lanes)
            rank = run.offer(plant.plan(lanes)).rank
            if best is None or rank < best[0]:
                best = rank, lanes
            run.spend(_LIST_EFFORT)
            lists = _next_lists(plant, priority, Stock(plant, lanes), run.rng)
            priority = next((one for one in lists if one not in recent), None)
    if best is not None and (retimed := retime(plant, best[1], run.seconds_left + 0.3)):
        run.offer(plant.plan(retimed))
    if run.best_rank.excess > 0:
        run.warn("The paper's method found no feasible plan; the engine's searches may.")


def _merged(line: Line, lots: Sequence[Lot]) -> list[Lot]:
    """Step 1: two runs of a product in a row become one, if one may be that long."""
    merged: list[Lot] = []
    for lot in lots:
        if merged and (last := merged[-1]).product == lot.product:
            longest = min(
                line.recipes[lot.product].max_run, line.stretch(last.start)[1] - last.start
            )
            if last.length + lot.length <= longest and not line.resumes(lot.product, lot.product):
                merged[-1] = Lot(lot.product, last.start, last.end + lot.length)
                continue
        merged.append(lot)
    return merged


def _best_starts(run: Run[Lssp, LsspPlan], plant: Plant, earliest: Lanes) -> Lanes:
    """Step 2, model R1: the start times that hold least stock, for fixed sequences and lengths."""
    late, stock = delayed(plant, earliest), Stock(plant, earliest)
    if run.done:
        return late
    model, flows = LinearModel(), Flows(plant)
    starts: list[list[int]] = []
    for line, early_lots, lots in zip(plant.lines, earliest, late, strict=True):
        starts.append([])
        for number, (early, lot) in enumerate(zip(early_lots, lots, strict=True)):
            rate = line.recipes[lot.product].rate
            setup = line.setup(line.product_before(lots, number), lot.product).time
            opens, closes = line.stretch((lot.start + lot.end) / 2)
            low = min(max(early.start, opens + setup), lot.start)
            high = min(
                early.start + stock.slack(line, early), min(closes, line.horizon) - lot.length
            )
            start = model.variable(low, max(high, lot.start))
            model.hint[start] = lot.start
            if number:
                model.require([(1, start), (-1, starts[-1][-1])], lots[number - 1].length + setup)
            _add_production(model, flows, line.due_times[lot.product], lot, rate, start)
            starts[-1].append(start)
    flows.add_to(model, Stock(plant, late))
    values = model.solve(run).values
    if values is None:
        return late
    timed = [
        plant.mended(
            line,
            [
                Lot(lot.product, values[s], values[s] + lot.length)
                for lot, s in zip(lots, own, strict=True)
            ],
        )
        for line, lots, own in zip(plant.lines, late, starts, strict=True)
    ]
    return min(late, timed, key=lambda lanes: run.evaluate(plant.plan(lanes)).rank)


def _add_production(
    model: LinearModel, flows: Flows, times: Sequence[float], lot: Lot, rate: float, start: int
) -> None:
    """The paper's u and w: whether the run has started or ended by a due time, and its hours."""
    low, high, length = model.low[start], model.high[start], lot.length
    first, last = bisect_right(times, low), bisect_left(times, high + length)
    for number in range(first, last):
        due = times[number]
        hours, started, ended = model.variable(0, length), model.flag(), model.flag()
        model.hint |= {started: lot.start < due, ended: lot.end <= due}
        model.require([(1, hours), (-length, started)], high=0)
        model.require([(1, hours), (-length, ended)], low=0)
        model.require([(1, hours), (1, start), (max(due - low - length, 0), ended)], low=due)
        model.require([(1, hours), (1, start), (max(high - due, 0), started)], high=max(high, due))
        flows.add(lot.product, number, 0.0, (rate, hours))
        flows.add(lot.product, number + 1, 0.0, (-rate, hours))
    flows.add(lot.product, max(first, last), rate * length)


def _next_lists(plant: Plant, priority: Priority, stock: Stock, rng: Random) -> Iterator[Priority]:
    """Step 3: put off the order whose stock costs most; failing that, bring any order forward."""

    def holding(place: int) -> float:
        product, number = priority[place]
        point, level = plant.checkpoints[product][number], stock.levels[product][number]
        return point.holding_cost * level if level > 1e-7 * point.demanded else 0.0

    places = range(len(priority))
    for place in sorted(filter(holding, places), key=holding, reverse=True):
        others = [*priority[:place], *priority[place + 1 :]]
        for later in range(place + 1, len(priority)):
            yield [*others[:later], priority[place], *others[later:]]
    for place in rng.sample(places[1:], len(places[1:])):
        yield [*priority[: place - 1], priority[place], priority[place - 1], *priority[place + 1 :]]
