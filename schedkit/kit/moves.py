"""The kit's moves. Each starts from a random item, and edits at most two lanes."""

import math
from enum import IntEnum

from schedkit.compiled import below, chance, few, lean, set_keys, uniform
from schedkit.kit.lanes import Lanes, place_of, set_value, touch, trade


class Kind(IntEnum):
    RELOCATE = 0
    SWAP = 1
    SEGMENT = 2
    EXCHANGE = 3
    REVERSE = 4
    TAILS = 5
    CHOICE = 6
    AMOUNT = 7


# A good plan is mostly improved nearby.
_NEAR, _FARTHER = 0.6, 0.7
# What suits an item in one place seldom does in the next, so its choices may change with it.
_RECHOOSE = 0.3


@lean
def draw(lanes: Lanes, kind: int) -> bool:
    walker, count = lanes.walker, lanes.now.lengths
    if len(lanes.lane_of) == 0:
        return False
    item = below(walker, len(lanes.lane_of))
    set_keys(walker, item, item)
    if kind == Kind.CHOICE:
        return len(lanes.now.choices) > 0 and _rechoose(lanes, item)
    if kind == Kind.AMOUNT:
        return len(lanes.now.amounts) > 0 and _resize(lanes, item)
    lane, at, other = int(lanes.lane_of[item]), place_of(lanes, item), _any_home(lanes, item)
    to = _place_like(lanes, lane, at, other)
    length, width = 1, 0
    if kind == Kind.REVERSE:
        return _reverse(lanes, lane, at, min(2 + _some(lanes, count[lane]), count[lane] - at))
    if kind == Kind.TAILS:
        return trade(lanes, lane, at, count[lane] - at, other, to, count[other] - to)
    if kind == Kind.SEGMENT:
        length = 2 + _some(lanes, count[lane])
    elif kind == Kind.EXCHANGE:
        length, width = 1 + _some(lanes, count[lane]), 1 + _some(lanes, count[other])
    elif kind == Kind.SWAP:
        width = 1
    length, width = min(length, count[lane] - at), min(width, count[other] - to)
    partner = lanes.now.order[other, to] if to < count[other] else item
    behind = lanes.now.order[lane, at + length] if at + length < count[lane] else item
    if not trade(lanes, lane, at, length, other, to, width):
        return False
    if width:
        set_keys(walker, item, partner)
    if len(lanes.now.choices):
        _adapt_choices(lanes, item, partner, behind, width > 0)
    return True


@lean
def _any_home(lanes: Lanes, item: int) -> int:
    first, last = lanes.limits.first_home[item], lanes.limits.first_home[item + 1]
    if first == last or chance(lanes.walker, 0.25):
        return int(lanes.lane_of[item])
    return int(lanes.limits.homes[first + below(lanes.walker, last - first)])


@lean
def _place_like(lanes: Lanes, lane: int, at: int, other: int) -> int:
    """A place in the other lane: about as far along it as `at` is in this one, or any."""
    walker, room = lanes.walker, lanes.now.lengths[other]
    if chance(walker, _NEAR):
        level = int((at + uniform(walker)) * room / lanes.now.lengths[lane])
        steps = few(walker, _FARTHER)
        place = level + 1 + steps if chance(walker, 0.5) else level - steps
        if 0 <= place <= room:
            return place
    return below(walker, room + 1)


@lean
def _some(lanes: Lanes, most: int) -> int:
    return below(lanes.walker, most) if chance(lanes.walker, 0.15) else few(lanes.walker, 0.6)


@lean
def _reverse(lanes: Lanes, lane: int, at: int, length: int) -> bool:
    touch(lanes, lane)
    order = lanes.now.order
    for step in range(length // 2):
        one, other = at + step, at + length - 1 - step
        order[lane, one], order[lane, other] = order[lane, other], order[lane, one]
    return length > 1


@lean
def _adapt_choices(lanes: Lanes, item: int, partner: int, behind: int, traded: bool) -> None:
    """Of the items at the seams. In a trade, the choices may also stay with the places."""
    walker, choices = lanes.walker, lanes.now.choices
    column = below(walker, len(choices))
    mine, theirs = choices[column, item], choices[column, partner]
    if traded and chance(walker, 0.5):
        if _is_option(lanes, column, item, theirs) and _is_option(lanes, column, partner, mine):
            set_value(lanes, False, column, item, float(theirs))
            set_value(lanes, False, column, partner, float(mine))
        return
    for one in (int(item), int(partner), int(behind)):
        if chance(walker, _RECHOOSE):
            _choose(lanes, column, one)


@lean
def _rechoose(lanes: Lanes, item: int) -> bool:
    """Perhaps with the next item, which moves a boundary that a choice marks."""
    lane, column = lanes.lane_of[item], below(lanes.walker, len(lanes.now.choices))
    touch(lanes, lane)
    following = place_of(lanes, item) + 1
    if following < lanes.now.lengths[lane] and chance(lanes.walker, _RECHOOSE):
        _choose(lanes, column, lanes.now.order[lane, following])
    return _choose(lanes, column, item)


@lean
def option_range(lanes: Lanes, column: int, item: int) -> tuple[int, int]:
    at = column * len(lanes.lane_of) + item
    return int(lanes.limits.first_option[at]), int(lanes.limits.first_option[at + 1])


@lean
def _is_option(lanes: Lanes, column: int, item: int, value: int) -> bool:
    first, last = option_range(lanes, column, item)
    while first < last and lanes.limits.options[first] != value:
        first += 1
    return first < last


@lean
def _choose(lanes: Lanes, column: int, item: int) -> bool:
    first, last = option_range(lanes, column, item)
    if last - first < 2:
        return False
    value = lanes.limits.options[first + below(lanes.walker, last - first - 1)]
    if value == lanes.now.choices[column, item]:
        value = lanes.limits.options[last - 1]
    set_value(lanes, False, column, item, float(value))
    return True


@lean
def _resize(lanes: Lanes, item: int) -> bool:
    """By a sliver or by the whole range. Another item may give what this one takes."""
    walker, limits, amounts = lanes.walker, lanes.limits, lanes.now.amounts
    column, partner = below(walker, len(amounts)), below(walker, len(lanes.lane_of))
    low, high, old = limits.low[column, item], limits.high[column, item], amounts[column, item]
    step = (high - low) * math.exp(-9 * uniform(walker) ** 2)
    step = math.ceil(step) if limits.whole[column] else step
    step = min(step, high - old) if chance(walker, 0.5) else max(-step, low - old)
    touch(lanes, lanes.lane_of[item])
    if partner != item and chance(walker, 0.4):
        has = amounts[column, partner]
        step = max(min(step, has - limits.low[column, partner]), has - limits.high[column, partner])
        touch(lanes, lanes.lane_of[partner])
        set_value(lanes, True, column, partner, has - step)
    set_value(lanes, True, column, item, min(max(old + step, low), high))
    return bool(step != 0)
