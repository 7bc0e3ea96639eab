"""The kit's kernels, compiled around a plugin's own pricing function.

numba caches no function that takes another as an argument or holds one in a closure. So the
functions here are patterns: each plugin gets copies whose globals name its own `price`.
"""

import functools
import hashlib
import inspect
import math
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

from numba.core import types
from numba.extending import intrinsic

from schedkit.compiled import NO_MOVE, Ints, Orders, borrow, chance, inner, priced, take_steps
from schedkit.compiled.jit import kernel_beside
from schedkit.kit.lanes import (
    State,
    commit,
    place_of,
    save,
    set_value,
    touch,
    trade,
    undo,
    unit,
    units,
    weigh,
)
from schedkit.kit.moves import draw, option_range

# The chance of passing over a place, so that the same items do not always go back the same way.
_BLINK = 0.05
_MOST_PLACES, _MOST_OPTIONS = 200, 3

price: Any = None


class Kernels(NamedTuple):
    steps: Callable[[State, Orders], None]
    reinsert: Callable[[State, Ints], int]


@functools.cache
def kernels_for(function: Callable[..., Any], by_lane: bool) -> Kernels:
    scope = globals() | {"price": _compiled(function, {})}
    own = f"{function.__module__} {function.__qualname__} {function.__code__.co_firstlineno}"
    own += repr([cell.cell_contents for cell in function.__closure__ or ()])
    sources = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    mark = hashlib.sha256(own.encode() + sources).hexdigest()[:12]

    def copy(pattern: Any) -> Any:
        made = FunctionType(pattern.__code__, scope)
        made.__qualname__ = f"{pattern.__name__}_{mark}"
        return made

    scope["_price_unit"] = inner(copy(_price_unit if by_lane else _price_plan))
    for pattern in (_reprice, _propose, _try_place, _put_back):
        scope[pattern.__name__] = inner(copy(pattern))
    return Kernels(*(kernel_beside(copy(pattern), function) for pattern in (_steps, _reinsert)))


def _compiled(function: Any, done: dict[Any, Any]) -> Any:
    """With the plain functions that it calls, and the originals left as they are."""
    if function not in done:
        scope = dict(function.__globals__)
        copy = FunctionType(
            function.__code__, scope, None, function.__defaults__, function.__closure__
        )
        done[function] = inner(copy)
        for name in function.__code__.co_names:
            if inspect.isfunction(scope.get(name)):
                scope[name] = _compiled(scope[name], done)
    return done[function]


@intrinsic  # type: ignore[untyped-decorator]
def _store(_typing: Any, answer: Any, row: Any) -> Any:
    """Put a number, or a tuple of any numbers, in an array of floats."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first = context.make_array(row)(context, builder, arguments[1]).data
        is_tuple = isinstance(answer, types.BaseTuple)
        for at, kind in enumerate(answer if is_tuple else [answer]):
            value = builder.extract_value(arguments[0], at) if is_tuple else arguments[0]
            place = builder.gep(first, [context.get_constant(types.intp, at)])
            builder.store(context.cast(builder, value, kind, types.float64), place)
        return context.get_dummy_value()

    return types.none(answer, row), generate


def _price_unit(state: State, lane: int, row: Any) -> None:
    now = state.lanes.now
    is_left_out = lane == len(now.lengths) - 1
    if is_left_out and not state.lanes.limits.optional:
        row[:] = 0.0
    else:
        items = now.order[lane][: now.lengths[lane]]
        _store(price(state.data, -1 if is_left_out else lane, items, state.plan), row)


def _price_plan(state: State, lane: int, row: Any) -> None:
    now = state.lanes.now
    _store(price(state.data, now.order[:-1], now.lengths[:-1], state.plan), row)


def _reprice(state: State) -> float:
    """The pending move's delta."""
    lanes = state.lanes
    for slot in range(units(lanes)):
        row = lanes.trials[slot]
        _price_unit(state, unit(lanes, slot), row)
        row[-1] = 0.0
        if not math.isfinite(row[0]):
            row[:] = 0.0
            row[-1] = 1.0
    excess, penalty = weigh(lanes)
    if lanes.change[-1] > 0:
        return NO_MOVE
    return priced(state.walker, lanes.change[0], excess, penalty)


def _propose(state: State, kind: int, limit: float) -> float:
    return _reprice(state) if draw(state.lanes, kind) else NO_MOVE


def _steps(state: State, orders: Orders) -> None:
    take_steps(state, orders, _propose, commit, undo, save)


def _reinsert(whole: State, items: Ints) -> int:
    """Take the items out, and put each back where it costs least. Returns the places tried."""
    state, tried = borrow(whole), 0
    lanes = state.lanes
    # A whole plan may have no price while items are missing, so there they leave one by one.
    for item in items[: len(items) if lanes.limits.by_lane else 0]:
        _try_place(state, item, len(lanes.now.lengths) - 1, 0, -1)
        commit(state)
    for item in items:
        tried += _put_back(state, item)
    return tried


def _put_back(state: State, item: int) -> int:
    lanes, limits = state.lanes, state.lanes.limits
    first, last = option_range(lanes, 0, item) if len(lanes.now.choices) else (-1, 0)
    first, last = (first, last) if last - first <= _MOST_OPTIONS else (-1, 0)
    least, best, tried = math.inf, (-1, 0, 0), 0
    for lane in limits.homes[limits.first_home[item] : limits.first_home[item + 1]]:
        room = lanes.now.lengths[lane] + 1
        for place in range(room):
            if not chance(state.walker, (1 - _BLINK) * min(1.0, _MOST_PLACES / room)):
                continue
            for option in range(first, last):
                delta, tried = _try_place(state, item, lane, place, option), tried + 1
                undo(state)
                if best[0] < 0 or delta < least:
                    least, best = delta, (lane, place, option)
    if best[0] >= 0:
        _try_place(state, item, best[0], best[1], best[2])
        commit(state)
    return tried


def _try_place(state: State, item: int, lane: int, place: int, option: int) -> float:
    lanes = state.lanes
    touch(lanes, lanes.lane_of[item])
    trade(lanes, lanes.lane_of[item], place_of(lanes, item), 1, lane, place, 0)
    if option >= 0:
        set_value(lanes, False, 0, item, float(lanes.limits.options[option]))
    return _reprice(state)
