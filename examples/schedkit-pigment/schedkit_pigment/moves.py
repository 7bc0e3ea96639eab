"""Compiled moves on the sequence of units, each of which is made as late as it can be.

Every move trades the places of two blocks of units. Its changeover delta takes a few look-ups, and
its stocking delta a pass backwards from the later block until the periods are as they were.
"""

from typing import Any, NamedTuple

import numpy as np

from schedkit.compiled import (
    NO_MOVE,
    Floats,
    Ints,
    Orders,
    Walker,
    below,
    inner,
    kernel,
    priced,
    set_keys,
    take_steps,
    uniform,
)

SHARES = {"relocate": 3.0, "exchange": 1.0}
_RELOCATE = 0
_SHORT = 2
# The chance that a cut is pushed on to where the item changes.
_WHOLE_RUNS = 0.35

# A proposal rewrites the units from `start` to `end`, and retimes those from `retimed` to `end`.
EDIT = np.dtype([("retimed", "i8"), ("start", "i8"), ("end", "i8")])


class Units(NamedTuple):
    """By position, from 1. Item 0, which costs nothing to change to or from, pads both ends."""

    item: Ints
    order: Ints
    period: Ints


class Line(NamedTuple):
    walker: Walker
    units: int
    reach: int
    """The most units that a block jumps over."""
    stocking_cost: float
    changeover: Floats
    due: Ints
    """By order. An item's orders are numbered consecutively, the earliest first."""
    now: Units
    draft: Units
    best_item: Ints
    last_order: Ints
    edit: Any


@inner
def _first_cut(line: Line) -> int:
    item, cut = line.now.item, 1 + below(line.walker, line.units)
    if uniform(line.walker) < _WHOLE_RUNS:
        while item[cut - 1] == item[cut]:
            cut -= 1
    return cut


@inner
def _cut_after(line: Line, start: int, longest: int) -> int:
    """Where a block from `start` ends. Short blocks are the likeliest."""
    item, cut = line.now.item, start + 1 + int(uniform(line.walker) ** 2 * longest)
    if uniform(line.walker) < _WHOLE_RUNS:
        while cut <= line.units and item[cut - 1] == item[cut]:
            cut += 1
    return cut


@inner
def _relocate(line: Line, limit: float) -> float:
    """A short block jumps over a long one, forwards or backwards."""
    lengths = (_SHORT, line.reach) if below(line.walker, 2) else (line.reach, _SHORT)
    start = _first_cut(line)
    middle = _cut_after(line, start, lengths[0])
    return _trade(line, start, middle, middle, _cut_after(line, middle, lengths[1]), limit)


@inner
def _exchange(line: Line, limit: float) -> float:
    """Two short blocks swap, and what lies between them stays."""
    start = _first_cut(line)
    gap = _cut_after(line, start, _SHORT)
    second = _cut_after(line, gap, line.reach)
    return _trade(line, start, gap, second, _cut_after(line, second, _SHORT), limit)


@inner
def _trade(line: Line, start: int, gap: int, second: int, end: int, limit: float) -> float:
    """Propose that the blocks [start, gap) and [second, end) trade places."""
    if end > line.units + 1:
        return NO_MOVE
    at = _copy_items(line, second, end, start)
    at = _copy_items(line, gap, second, at)
    _copy_items(line, start, gap, at)
    line.edit.start, line.edit.end = start, end
    set_keys(line.walker, line.now.order[start], line.now.order[second])
    return _retime(line, _changeover_delta(line, start, gap, second, end), limit)


@inner
def _changeover_delta(line: Line, start: int, gap: int, second: int, end: int) -> float:
    delta = _link(line, start - 1, second) + _link(line, gap - 1, end)
    delta -= _link(line, start - 1, start) + _link(line, end - 1, end) + _link(line, gap - 1, gap)
    if gap == second:
        return delta + _link(line, end - 1, start)
    delta += _link(line, end - 1, gap) + _link(line, second - 1, start)
    return delta - _link(line, second - 1, second)


@inner
def _link(line: Line, earlier: int, later: int) -> float:
    return float(line.changeover[line.now.item[earlier], line.now.item[later]])


@inner
def _copy_items(line: Line, start: int, end: int, to: int) -> int:
    for position in range(start, end):
        line.draft.item[to] = line.now.item[position]
        to += 1
    return to


@inner
def _retime(line: Line, cost: float, limit: float) -> float:
    """Add the change in stocking cost to `cost`, and price the proposal."""
    now, draft, start, end = line.now, line.draft, line.edit.start, line.edit.end
    for position in range(start, end):
        line.last_order[now.item[position]] = now.order[position]
    period = now.period[end]
    for position in range(end - 1, start - 1, -1):
        # The units of an item keep serving its orders in turn, whichever of them moved.
        order = draft.order[position] = line.last_order[draft.item[position]]
        line.last_order[draft.item[position]] -= 1
        period = draft.period[position] = min(period - 1, line.due[order])
        cost += line.stocking_cost * (now.period[position] - period)
    while start > 1:
        period = min(period - 1, line.due[now.order[start - 1]])
        earlier_by = now.period[start - 1] - period
        if earlier_by == 0:
            break
        if earlier_by > 0 and cost > limit:
            return NO_MOVE  # From here on, units can only get earlier and dearer.
        start -= 1
        draft.period[start] = period
        cost += line.stocking_cost * earlier_by
    line.edit.retimed = start
    overflow = max(0, 1 - draft.period[1]) - line.walker.excess[0] if start == 1 else 0.0
    return priced(line.walker, cost, overflow, line.walker.weights[0] * overflow)


@inner
def _propose(line: Line, kind: int, limit: float) -> float:
    if line.units < 2:
        return NO_MOVE
    return _relocate(line, limit) if kind == _RELOCATE else _exchange(line, limit)


@inner
def _commit(line: Line) -> None:
    now, draft, edit = line.now, line.draft, line.edit
    for position in range(edit.start, edit.end):
        now.item[position], now.order[position] = draft.item[position], draft.order[position]
    for position in range(edit.retimed, edit.end):
        now.period[position] = draft.period[position]
    line.walker.excess[0] = max(0, 1 - now.period[1])


@inner
def _undo(line: Line) -> None:
    """Proposals only write to the draft."""


@inner
def _save(line: Line) -> None:
    for position in range(1, line.units + 1):
        line.best_item[position] = line.now.item[position]


@kernel
def steps(line: Line, orders: Orders) -> None:
    take_steps(line, orders, _propose, _commit, _undo, _save)
