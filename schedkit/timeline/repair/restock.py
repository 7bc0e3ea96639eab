"""The stock side of a repair: what the jobs that may change have made by each due time."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from schedkit.core.capabilities import RepairModel
from schedkit.timeline.repair.floor import Floor, Lanes, stock_levels

_NOISE = 1e-7
# Covers what scaling a row may round away, relative to the most that its terms add up to.
_MARGIN = 4e-6
# Shortages and surpluses are counted in this many parts of what one tick makes.
_PARTS = 10
# One part of a broken rule costs as much as the dearest job and the holding of its output, twice.
_PENALTY = 2


class Output(NamedTuple):
    """A job's variables `start` and `length`, their current values, and its latest end in ticks."""

    item: int
    rate: float
    start: Any
    length: Any
    begins: int
    lasts: int
    latest: int


class _Stock(NamedTuple):
    """`fixed` + Σ coefficient × variable, which is `now` at present and at most `most`."""

    terms: list[tuple[float, Any]]
    fixed: float
    now: float
    most: float
    part: float

    @property
    def margin(self) -> float:
        return _MARGIN * (self.most - self.fixed)


def price_stock(
    shop: Floor[Any],
    model: RepairModel,
    kept: Lanes,
    outputs: list[Output],
    strict: bool,
    dearest_job: float,
) -> None:
    levels = stock_levels(shop, kept)
    by_item: dict[int, list[Output]] = defaultdict(list)
    for output in outputs:
        by_item[output.item].append(output)
    holding = [
        sum(need.holding_cost for need in shop.needs[one.item]) * one.rate * one.length.domain.max()
        for one in outputs
    ]
    penalty = _PENALTY * (dearest_job + shop.tick * max(holding, default=0.0)) or 1.0
    stocks: dict[int, list[_Stock]] = {}
    for item, own in by_item.items():
        needs = shop.needs[item]
        stocks[item] = [
            _stock_at(model, own, need.time, level, shop.tick)
            for need, level in zip(needs, levels[item], strict=True)
        ]
        for need, stock in zip(needs, stocks[item], strict=True):
            if stock.terms:
                _price(model, need, stock, None if strict else penalty)
    for index in range(len(levels[0]) if shop.storage is not None and stocks else 0):
        others = sum(max(own[index], 0) for item, own in enumerate(levels) if item not in stocks)
        room = (shop.storage or 0.0) - others
        _limit_storage(model, [own[index] for own in stocks.values()], room, strict, penalty)


def _stock_at(
    model: RepairModel, outputs: list[Output], time: float, level: float, tick: float
) -> _Stock:
    due, terms, now, most = math.floor(time / tick + _NOISE), [], level, level
    for output in outputs:
        earliest, longest = output.start.domain.min(), output.length.domain.max()
        if earliest >= due:
            continue
        made, so_far = output.length, output.lasts
        if output.latest > due:
            lead = model.integer(0, due - earliest, due - output.begins)
            so_far = min(so_far, max(due - output.begins, 0))
            made = model.integer(0, min(longest, due - earliest), so_far)
            model.cp.add_max_equality(lead, [due - output.start, 0])
            model.cp.add_min_equality(made, [lead, output.length])
        terms.append((output.rate * tick, made))
        now, most = now + output.rate * tick * so_far, most + output.rate * tick * longest
    return _Stock(terms, level, now, most, tick * min(one.rate for one in outputs) / _PARTS)


def _price(model: RepairModel, need: Floor.Need, stock: _Stock, penalty: float | None) -> None:
    """Without a penalty, a forbidden shortage may not grow."""
    if need.holding_cost:
        model.charge((need.holding_cost * weight, held) for weight, held in _surplus(model, stock))
    if stock.fixed >= 0 or need.late_cost == 0:
        return
    price = penalty if need.late_cost is None else need.late_cost * stock.part
    if price is None:
        model.at_least(stock.terms, min(stock.now, 0) - stock.fixed - stock.margin)
    else:
        short = _parts(model, -stock.fixed, -stock.now, stock.part)
        model.at_least([*stock.terms, (stock.part, short)], -stock.fixed - stock.margin)
        model.charge([(price, short)])


def _surplus(model: RepairModel, stock: _Stock) -> list[tuple[float, Any]]:
    """The positive stock, less any that is fixed.

    As a variable of its own it cannot fall below zero, which gives the search its bound.
    """
    if stock.fixed >= 0:
        return stock.terms
    held = _parts(model, stock.most, stock.now, stock.part)
    model.at_most([*stock.terms, (-stock.part, held)], stock.margin - stock.fixed)
    return [(stock.part, held)]


def _limit_storage(
    model: RepairModel, stocks: list[_Stock], room: float, strict: bool, penalty: float
) -> None:
    most, now = (sum(max(s.most, 0.0) for s in stocks), sum(max(s.now, 0.0) for s in stocks))
    if most <= room:
        return
    terms = [term for stock in stocks if stock.terms for term in _surplus(model, stock)]
    slack = sum(stock.part + stock.margin for stock in stocks)
    if strict and now + slack > room:
        room = now + slack
    elif not strict:
        part = min(stock.part for stock in stocks)
        over = _parts(model, most + slack - room, now + slack - room, part)
        terms.append((-part, over))
        model.charge([(penalty, over)])
    model.at_most(terms, room - sum(max(stock.fixed, 0.0) for stock in stocks))


def _parts(model: RepairModel, most: float, now: float, part: float) -> Any:
    return model.integer(0, max(0, math.ceil(most / part)) + 1, math.ceil(now / part - _NOISE))
