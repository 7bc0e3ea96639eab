"""The inner loops of annealing and tabu search, written once for every compiled plugin."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedkit.compiled.jit import inlined, lean
from schedkit.compiled.pointer import borrow

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

NO_MOVE = math.inf
TABU_SLOTS = 1 << 14
_MIX_SLOTS = 1024

_STATUS = np.dtype(
    [
        ("random", "u8"),
        ("cost", "f8"),
        ("excess", "f8"),
        ("best_cost", "f8"),
        ("best_excess", "f8"),
        ("next_cost", "f8"),
        ("next_excess", "f8"),
        ("delta", "f8"),
        ("kind", "i8"),
        ("first_key", "i8"),
        ("second_key", "i8"),
        ("step", "i8"),
    ],
    align=True,
)


class Walker(NamedTuple):
    """The engine's part of a compiled state, which must hold it in a field named `walker`."""

    status: Any
    excess: Floats
    weights: Floats
    tolerance: float
    mix: Ints
    tried: Ints
    taken: Ints
    tabu_until: Ints
    uses: Ints


class Orders(NamedTuple):
    """What one call is to do: a walk if `candidates` is 0, else tabu steps."""

    thresholds: Floats
    steps: int
    candidates: int
    tenure: int
    wear: float


def fields(floats: str, ints: str = "", flags: str = "") -> np.dtype[np.void]:
    """A record's type, from the names of its 64-bit floats, 32-bit integers and 8-bit flags."""
    kinds = (floats, "f8"), (ints, "i4"), (flags, "i1")
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def record(dtype: np.dtype[np.void]) -> Any:
    """Named scalars that compiled code can change in place. Python reads them as `it["name"]`."""
    return np.zeros(1, dtype)[0]


def new_walker(
    shares: Sequence[float], weights: Sequence[float] | Floats = (), tolerance: float = 1e-9
) -> Walker:
    """`shares` says how often to draw each kind of move. An excess below `tolerance` is none."""
    edges = np.cumsum(shares) / np.sum(shares)
    mix = np.searchsorted(edges, (np.arange(_MIX_SLOTS) + 0.5) / _MIX_SLOTS).astype(np.int64)
    return Walker(
        status=record(_STATUS),
        excess=np.zeros(len(weights)),
        weights=np.array(weights, np.float64),
        tolerance=float(tolerance),
        mix=mix,
        tried=np.zeros(len(shares), np.int64),
        taken=np.zeros(len(shares), np.int64),
        tabu_until=np.zeros(TABU_SLOTS, np.int64),
        uses=np.zeros(TABU_SLOTS, np.int64),
    )


@lean
def uniform(walker: Walker) -> float:
    """A random number in [0, 1), by SplitMix64."""
    walker.status.random += np.uint64(0x9E3779B97F4A7C15)
    bits = walker.status.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@lean
def below(walker: Walker, count: int) -> int:
    """A random whole number from 0 to `count` - 1."""
    return int(uniform(walker) * count)


@lean
def chance(walker: Walker, probability: float) -> bool:
    return uniform(walker) < probability


@lean
def few(walker: Walker, more: float) -> int:
    """0, 1, 2 and so on up to 12, each `more` times as likely as the one before."""
    count, draw = 0, uniform(walker)
    while draw < more and count < 12:
        count, draw = count + 1, draw / more
    return count


@lean
def set_keys(walker: Walker, first: int, second: int) -> None:
    """Give the move being proposed its two tabu keys, which may be the same."""
    walker.status.first_key = (first * 0x9E3779B1 >> 7) & (TABU_SLOTS - 1)
    walker.status.second_key = (second * 0x9E3779B1 >> 7) & (TABU_SLOTS - 1)


@lean
def priced(walker: Walker, cost: float, excess: float, penalty: float) -> float:
    """End a proposal with its changes in cost, in total excess and in weighted excess."""
    status = walker.status
    status.next_cost = status.cost + cost
    total = status.excess + excess
    status.next_excess = total if total > walker.tolerance else 0.0
    status.delta = cost + penalty
    return cost + penalty


@inlined
def take_steps(
    whole_state: Any,
    orders: Orders,
    propose: Callable[[Any, int, float], float],
    commit: Callable[[Any], None],
    undo: Callable[[Any], None],
    save: Callable[[Any], None],
) -> None:
    """The body of a plugin's one search kernel.

    `propose(state, kind, limit)` draws a move from the walker's random stream alone and returns
    `priced(...)`, or NO_MOVE if there is none or its delta is sure to exceed `limit`. Either
    `commit` or `undo` follows. `save` copies the current plan aside as the best.
    """
    state = borrow(whole_state)
    walker = state.walker
    status = walker.status
    for step in range(orders.steps):
        limit = NO_MOVE
        if orders.candidates == 0:
            limit = orders.thresholds[step]
        # A tabu step weighs its candidates, then rewinds the random stream to redraw the best.
        least, chosen, resume = NO_MOVE, status.random, status.random
        for candidate in range(orders.candidates + 1):
            final = candidate == orders.candidates
            if final and candidate > 0:
                if least == NO_MOVE:
                    break
                resume, status.random = status.random, chosen
            drawn_from = status.random
            kind = _draw_kind(walker)
            delta = propose(state, kind, limit if final else max(least, 0.0))
            if final and delta <= limit and delta < NO_MOVE:
                commit(state)
                if _advance(walker):
                    save(state)
            else:
                undo(state)
            if not final or candidate == 0:
                walker.tried[kind] += 1
            if not final:
                score = _tabu_score(walker, delta, orders.wear)
                if score < least:
                    least, chosen = score, drawn_from
            elif candidate > 0:
                status.random = resume
                _forbid(walker, orders.tenure)
        if orders.candidates > 0:
            status.step += 1


@lean
def _draw_kind(walker: Walker) -> int:
    kind: int = walker.mix[below(walker, _MIX_SLOTS)]
    walker.status.kind = kind
    return kind


@lean
def _leads_to_best(walker: Walker) -> bool:
    status = walker.status
    if abs(status.next_excess - status.best_excess) > walker.tolerance:
        return bool(status.next_excess < status.best_excess)
    return bool(status.next_cost < status.best_cost - 1e-10 * abs(status.best_cost))


@lean
def _advance(walker: Walker) -> bool:
    status = walker.status
    walker.taken[status.kind] += 1
    status.cost, status.excess = status.next_cost, status.next_excess
    if not _leads_to_best(walker):
        return False
    status.best_cost, status.best_excess = status.cost, status.excess
    return True


@lean
def _tabu_score(walker: Walker, delta: float, wear: float) -> float:
    status = walker.status
    # A move that changes nothing would win every step at a local optimum.
    if delta == NO_MOVE or abs(delta) <= 1e-10 * abs(status.cost):
        return NO_MOVE
    if _leads_to_best(walker):
        return delta
    first, second = status.first_key, status.second_key
    if max(walker.tabu_until[first], walker.tabu_until[second]) > status.step:
        return NO_MOVE
    if delta < 0:
        return delta
    return float(delta + wear * (walker.uses[first] + walker.uses[second]) / (2 * status.step + 2))


@lean
def _forbid(walker: Walker, tenure: int) -> None:
    status = walker.status
    until = status.step + 1 + tenure + below(walker, tenure + 1)
    for key in (status.first_key, status.second_key):
        walker.tabu_until[key] = until
        walker.uses[key] += 1
