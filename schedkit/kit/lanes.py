"""The compiled plan: items in lanes, edited in place and then kept or undone."""

from typing import Any, NamedTuple

from schedkit.compiled import Floats, Ints, Walker, fields, lean

MOST_EDITS = 8
# What the pending move has touched: up to two lanes, and a few values.
PENDING = fields("", "lanes edits")
EDIT = fields("old", "is_amount column item")


class Arrangement(NamedTuple):
    """The last lane holds what is left out."""

    order: Ints
    lengths: Ints
    choices: Ints
    """By column and item, as are the amounts."""
    amounts: Floats


class Limits(NamedTuple):
    """What never changes. `first_…` give where each item's part of the next array begins."""

    first_home: Ints
    homes: Ints
    allowed: Any
    first_option: Ints
    options: Ints
    low: Floats
    high: Floats
    whole: Any
    by_lane: bool
    optional: bool


class Lanes(NamedTuple):
    walker: Walker
    limits: Limits
    now: Arrangement
    best: Arrangement
    lane_of: Ints
    totals: Floats
    """By lane: the cost, each rule's excess, and 1 if the cost is infinite."""
    trials: Floats
    """The same for the touched lanes, as the pending move leaves them."""
    change: Floats
    pending: Any
    touched: Ints
    old_order: Ints
    old_count: Ints
    edits: Any
    spare: Ints


class State(NamedTuple):
    walker: Walker
    lanes: Lanes
    data: Any
    plan: Any


@lean
def touch(lanes: Lanes, lane: int) -> None:
    """Call this before changing a lane."""
    slot = lanes.pending.lanes
    if slot == 0 or (slot == 1 and lanes.touched[0] != lane):
        lanes.touched[slot], lanes.old_count[slot] = lane, lanes.now.lengths[lane]
        lanes.pending.lanes += 1
        for place in range(lanes.now.lengths[lane]):
            lanes.old_order[slot, place] = lanes.now.order[lane, place]


@lean
def set_value(lanes: Lanes, is_amount: bool, column: int, item: int, value: float) -> None:
    """The item's lane must have been touched."""
    edit = lanes.edits[lanes.pending.edits]
    lanes.pending.edits += 1
    edit.is_amount, edit.column, edit.item = is_amount, column, item
    if is_amount:
        edit.old, lanes.now.amounts[column, item] = lanes.now.amounts[column, item], value
    else:
        edit.old, lanes.now.choices[column, item] = lanes.now.choices[column, item], int(value)


@lean
def place_of(lanes: Lanes, item: int) -> int:
    place = 0
    while lanes.now.order[lanes.lane_of[item], place] != item:
        place += 1
    return place


@lean
def splice(lanes: Lanes, lane: int, at: int, length: int, first: int, last: int) -> None:
    """Replace `length` items from `at` by those of `spare` from `first` to before `last`."""
    order, count, more = lanes.now.order, lanes.now.lengths[lane], last - first - length
    if more > 0:
        for place in range(count - 1, at + length - 1, -1):
            order[lane, place + more] = order[lane, place]
    elif more < 0:
        for place in range(at + length, count):
            order[lane, place + more] = order[lane, place]
    for step in range(last - first):
        order[lane, at + step] = lanes.spare[first + step]
    lanes.now.lengths[lane] = count + more


@lean
def trade(lanes: Lanes, lane: int, at: int, length: int, other: int, to: int, width: int) -> bool:
    """Two segments trade places. Either may be empty."""
    order = lanes.now.order
    overlap = lane == other and at < to + width and to < at + length
    stays = lane == other and min(length, width) == 0 and (at + length == to or to + width == at)
    if overlap or stays or length + width == 0:
        return False
    for step in range(length + width):
        is_first = step < length
        item = order[lane, at + step] if is_first else order[other, to + step - length]
        if not lanes.limits.allowed[item, other if is_first else lane]:
            return False
        lanes.spare[step] = item
    touch(lanes, lane)
    touch(lanes, other)
    if lane != other:
        splice(lanes, lane, at, length, length, length + width)
        splice(lanes, other, to, width, 0, length)
        return True
    # Taking both out first keeps the lane within its room.
    early, late = min(at, to), max(at, to)
    first, second = (length, width) if at < to else (width, length)
    splice(lanes, lane, late, second, 0, 0)
    splice(lanes, lane, early, first, 0, 0)
    begin = 0 if at < to else length
    splice(lanes, lane, late - first, 0, begin, begin + first)
    splice(lanes, lane, early, 0, length - begin, length - begin + second)
    return True


@lean
def units(lanes: Lanes) -> int:
    """How many things are to be priced: the touched lanes, or the one plan."""
    return int(lanes.pending.lanes) if lanes.limits.by_lane else 1


@lean
def unit(lanes: Lanes, slot: int) -> int:
    return int(lanes.touched[slot]) if lanes.limits.by_lane else 0


@lean
def weigh(lanes: Lanes) -> tuple[float, float]:
    """From `trials`, fill `change`. Returns the change in total excess, and in weighted excess."""
    excess = penalty = 0.0
    for column in range(len(lanes.change)):
        change = 0.0
        for slot in range(units(lanes)):
            change += lanes.trials[slot, column] - lanes.totals[unit(lanes, slot), column]
        lanes.change[column] = change
        if column:
            excess += change
            penalty += lanes.walker.weights[column - 1] * change
    return excess, penalty


@lean
def commit(state: State) -> None:
    lanes = state.lanes
    for slot in range(lanes.pending.lanes):
        lane = lanes.touched[slot]
        for place in range(lanes.now.lengths[lane]):
            lanes.lane_of[lanes.now.order[lane, place]] = lane
    for column in range(len(lanes.change)):
        for slot in range(units(lanes)):
            lanes.totals[unit(lanes, slot), column] = lanes.trials[slot, column]
        if column and lanes.change[column]:  # Summed afresh, so that a kept rule is at 0.
            lanes.walker.excess[column - 1] = 0.0
            for lane in range(len(lanes.totals)):
                lanes.walker.excess[column - 1] += lanes.totals[lane, column]
    lanes.pending.lanes = lanes.pending.edits = 0


@lean
def undo(state: State) -> None:
    lanes = state.lanes
    for slot in range(lanes.pending.lanes):
        lane = lanes.touched[slot]
        lanes.now.lengths[lane] = lanes.old_count[slot]
        for place in range(lanes.old_count[slot]):
            lanes.now.order[lane, place] = lanes.old_order[slot, place]
    for number in range(lanes.pending.edits - 1, -1, -1):
        edit = lanes.edits[number]
        if edit.is_amount:
            lanes.now.amounts[edit.column, edit.item] = edit.old
        else:
            lanes.now.choices[edit.column, edit.item] = int(edit.old)
    lanes.pending.lanes = lanes.pending.edits = 0


@lean
def save(state: State) -> None:
    now, best = state.lanes.now, state.lanes.best
    for lane in range(len(now.lengths)):
        best.lengths[lane] = now.lengths[lane]
        for place in range(now.lengths[lane]):
            item = best.order[lane, place] = now.order[lane, place]
            for column in range(len(now.choices)):
                best.choices[column, item] = now.choices[column, item]
            for column in range(len(now.amounts)):
                best.amounts[column, item] = now.amounts[column, item]
