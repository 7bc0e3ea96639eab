"""The dynamic program behind `LotSizing`: the cheapest lots that cover one item's due times.

The state is the amount in all lots begun so far, in grid steps. A lot belongs to the first due
time after its start, and *straddles* it if only a part is made by then.
"""

from typing import Any

import numpy as np

from schedkit.compiled import Floats, inner, kernel

Records = Any

OFFER = np.dtype(
    [(name, "i4") for name in ("due", "total", "early", "machine")]
    + [(name, "f8") for name in ("cost", "hours", "earliest", "latest")]
)
# The offers `first` to `last`, alike in due time and amounts; and the cheapest at today's prices.
SHAPE = np.dtype(
    [(name, "i4") for name in ("first", "last", "total", "early", "machine")]
    + [(name, "f8") for name in ("cost", "hours", "start")],
    align=True,
)
# The shapes `first` to `last`, alike in due time and total. The rest name the best shape among
# them: made in full, straddling, when stock is held, and when it is owed. -1 stands for none.
GROUP = np.dtype(
    [(name, "i4") for name in ("first", "last", "total", "whole", "split", "held", "owed")]
)
# Stock costs nothing from `floor` up to `linear`. No state below `lowest` can be reached.
DUE = np.dtype(
    [(name, "f8") for name in ("need", "holding", "late")]
    + [(name, "i8") for name in ("first", "last", "floor", "linear", "lowest")]
)
# From state `top` on, all of an item's due times are covered.
ITEM = np.dtype([(name, "i8") for name in ("first", "last", "top")])
_CHOICE = np.dtype([("shape", "i4"), ("second", "i4"), ("then", "i4")])

# The layers of one due time. In the three after OPEN, several lots straddle it and at least that
# many are still to come. Their stock at that due time is not followed, and costs nothing.
OPEN, NONE_MORE, ONE_MORE, TWO_MORE, NEXT = range(5)


@kernel
def price_shapes(
    offers: Records, shapes: Records, paid: Floats, width: float, per_lot: Floats
) -> None:
    """Find each shape's cheapest offer. `paid` is each machine's price, summed over buckets."""
    for shape in shapes:
        shape.cost = np.inf
        for index in range(shape.first, shape.last):
            offer = offers[index]
            own = offer.cost + per_lot[offer.machine]
            if own < shape.cost:
                rent, start = _cheapest_start(offer, paid, 1 / width)
                if own + rent < shape.cost:
                    shape.cost, shape.start = own + rent, start
                    shape.machine, shape.hours = offer.machine, offer.hours


@inner
def _paid_by(paid: Floats, machine: int, moment: float) -> float:
    bucket = max(0, min(int(moment), paid.shape[1] - 2))
    before, after = paid[machine, bucket], paid[machine, bucket + 1]
    return float(before + (moment - bucket) * (after - before))


@inner
def _cheapest_start(offer: Records, paid: Floats, scale: float) -> tuple[float, float]:
    """The rent is linear in the start until either end of the lot meets a bucket's edge."""
    start, latest, length = offer.earliest * scale, offer.latest * scale, offer.hours * scale
    least, best = np.inf, start
    while True:
        rent = _paid_by(paid, offer.machine, start + length) - _paid_by(paid, offer.machine, start)
        if rent < least:
            least, best = rent, start
        if start >= latest:
            return least, best / scale
        start = min(latest, int(start + 1e-7) + 1.0, int(start + length + 1e-7) + 1.0 - length)


@kernel
def cover(
    item: Records,
    dues: Records,
    groups: Records,
    shapes: Records,
    exact_pairs: bool,
    taken: Floats,
) -> float:
    """The item's least cost. Counts the shapes that reach it in `taken`."""
    top = item.top
    choices = np.empty((item.last - item.first, NEXT, top + 1), _CHOICE)
    # The entry past `top` is the slope at which the cost goes on from there.
    values = np.zeros((NEXT + 1, top + 2))
    for index in range(item.last - 1, item.first - 1, -1):
        due = dues[index]
        own, choice = groups[due.first : due.last], choices[index - item.first]
        _rank_shapes(due, own, shapes)
        _fill_straddling(due, own, shapes, values, choice, top)
        _fill_open(due, own, shapes, values, choice, top, exact_pairs)
        for state in range(top + 2):
            values[NEXT, state] = values[OPEN, state]
    cost: float = values[NEXT, 0]
    if cost < np.inf:
        _retrace(choices, shapes, top, taken)
    return cost


@inner
def _stock_cost(due: Records, made: int) -> float:
    cost: float = 0.0
    if made >= due.linear:
        cost = due.holding * (made - due.need)
    elif made < due.floor:
        cost = due.late * (due.need - made)
    return cost


@inner
def _value(values: Floats, layer: int, state: int) -> float:
    top = values.shape[1] - 2
    value: float = values[layer, min(state, top)] + max(state - top, 0) * values[layer, top + 1]
    return value


@inner
def _rank_shapes(due: Records, groups: Records, shapes: Records) -> None:
    for group in groups:
        group.whole = group.split = group.held = group.owed = -1
        split = held = owed = np.inf
        for index in range(group.first, group.last):
            shape = shapes[index]
            if shape.early == shape.total:
                group.whole = index
            elif shape.cost < split:
                split, group.split = shape.cost, index
            if shape.cost + due.holding * shape.early < held:
                held, group.held = shape.cost + due.holding * shape.early, index
            if due.late < np.inf and shape.cost - due.late * shape.early < owed:
                owed, group.owed = shape.cost - due.late * shape.early, index


@inner
def _choose(choice: Records, shape: int, second: int, then: int) -> None:
    choice.shape, choice.second, choice.then = shape, second, then


@inner
def _fill_straddling(
    due: Records, groups: Records, shapes: Records, values: Floats, choices: Records, top: int
) -> None:
    for layer in range(NONE_MORE, TWO_MORE + 1):
        values[layer, top + 1] = values[NEXT, top + 1]
        then = max(NONE_MORE, layer - 1)
        # No state past this one is asked for, as each straddling lot comes from a short state.
        reach = due.linear + (3 - layer + NONE_MORE) * (groups[-1].total if len(groups) else 0)
        for state in range(top if layer == NONE_MORE else min(top, reach), due.lowest - 1, -1):
            best, shape = np.inf, -1
            if layer == NONE_MORE:
                best = values[NEXT, state] + (_stock_cost(due, state) if state < due.floor else 0)
            if layer != NONE_MORE or state < top:
                for group in groups:
                    if group.split >= 0:
                        cost = shapes[group.split].cost + _value(values, then, state + group.total)
                        if cost < best:
                            best, shape = cost, group.split
            values[layer, state] = best
            _choose(choices[layer, state], shape, -1, then if shape >= 0 else NEXT)


@inner
def _fill_open(
    due: Records,
    groups: Records,
    shapes: Records,
    values: Floats,
    choices: Records,
    top: int,
    exact_pairs: bool,
) -> None:
    values[OPEN, top + 1] = values[NEXT, top + 1] + due.holding
    for state in range(top, due.lowest - 1, -1):
        choice = choices[OPEN, state]
        best = _stock_cost(due, state) + values[NEXT, state]
        _choose(choice, -1, -1, NEXT)
        if state < top:
            best = _add_lot(due, groups, shapes, values, state, best, choice)
        if state < due.linear:
            cost, last = _last_lot(due, groups, shapes, values, state, state, best)
            if last >= 0:
                best = cost
                _choose(choice, last, -1, NEXT)
            best = _straddle_twice(due, groups, shapes, values, state, best, choice, exact_pairs)
        values[OPEN, state] = best


@inner
def _add_lot(
    due: Records,
    groups: Records,
    shapes: Records,
    values: Floats,
    state: int,
    best: float,
    choice: Records,
) -> float:
    """A lot made in full; or, once the need is met, any lot, less the holding of its rest."""
    for group in groups:
        index = group.held if state >= due.linear else group.whole
        if index >= 0:
            shape = shapes[index]
            cost = shape.cost - due.holding * (shape.total - shape.early)
            cost += _value(values, OPEN, state + shape.total)
            if cost < best:
                best = cost
                _choose(choice, index, -1, OPEN)
    return best


@inner
def _last_lot(
    due: Records,
    groups: Records,
    shapes: Records,
    values: Floats,
    made: int,
    begun: int,
    best: float,
) -> tuple[float, int]:
    """The best way to close the due time with one more lot, if any costs less than `best`."""
    last = -1
    for group in groups:
        first, stop = group.first, group.last
        if made + group.total < due.floor:
            first, stop = max(group.owed, 0), group.owed + 1
        later = _value(values, NEXT, begun + group.total)
        if group.split >= 0 and later + min(shapes[group.split].cost, shapes[stop - 1].cost) < best:
            for index in range(first, stop):
                cost = shapes[index].cost + later + _stock_cost(due, made + shapes[index].early)
                if cost < best:
                    best, last = cost, index
    return best, last


@inner
def _straddle_twice(
    due: Records,
    groups: Records,
    shapes: Records,
    values: Floats,
    state: int,
    best: float,
    choice: Records,
    exact_pairs: bool,
) -> float:
    then = TWO_MORE if exact_pairs else ONE_MORE
    for group in groups:
        if group.split < 0:
            continue
        begun = state + group.total
        cost = shapes[group.split].cost + _value(values, then, begun)
        if cost < best:
            best = cost
            _choose(choice, group.split, -1, then)
        at_least = _value(values, ONE_MORE, begun)
        for index in range(group.first, group.last if exact_pairs else 0):
            shape = shapes[index]
            if shape.cost + at_least < best:
                made, room = state + shape.early, best - shape.cost
                cost, last = _last_lot(due, groups, shapes, values, made, begun, room)
                if last >= 0:
                    best = shape.cost + cost
                    _choose(choice, index, last, NEXT)
    return best


@inner
def _retrace(choices: Records, shapes: Records, top: int, taken: Floats) -> None:
    state = 0
    for index in range(len(choices)):
        layer = OPEN
        while layer != NEXT:
            choice = choices[index, layer, state]
            for shape in (choice.shape, choice.second):
                if shape >= 0:
                    taken[shape] += 1
                    state = min(top, state + shapes[shape].total)
            layer = choice.then
