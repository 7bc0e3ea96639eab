"""Annealing on the pattern of set-ups, each priced with its best quantities."""

import math

import numpy as np

from schedkit.compiled import Ints, below, borrow, chance, kernel, lean, uniform
from schedkit_lssp.buckets.transport import (
    Transport,
    balance,
    begin,
    flip,
    is_feasible,
    reset,
    undo,
)

MOST_FLIPS = 16
# The chances that a move is a single flip, a merge or a split; else it shifts set-ups.
_FLIP, _MERGE, _SPLIT = 0.1, 0.15, 0.15
# That a shift takes the product's next set-up along, and that a second product answers a move.
_ALONG, _ANSWER = 0.4, 0.5


@kernel
def solve(transport: Transport) -> bool:
    """Find the flows for the pattern, and whether they meet all firm orders."""
    net = borrow(transport)
    reset(net)
    _keep_if_best(net)
    return is_feasible(net)


@kernel
def walk(transport: Transport, moves: int, temperature: float, reach: int) -> int:
    """Metropolis steps that move set-ups by about `reach` buckets. It counts the feasible ones."""
    net = borrow(transport)
    flips = np.empty((MOST_FLIPS, 2), np.int64)
    feasible, count = is_feasible(net), 0
    for _ in range(moves):
        if _step(net, flips, temperature, reach):
            feasible = is_feasible(net)
            _keep_if_best(net)
        count += feasible
    return count


@lean
def _keep_if_best(net: Transport) -> None:
    if net.status.bound < net.status.best and is_feasible(net):
        net.status.best = net.status.bound
        for product in range(len(net.pattern) - len(net.duals)):
            for bucket in range(len(net.capacities)):
                net.best_pattern[product, bucket] = net.pattern[product, bucket]


@lean
def _step(net: Transport, flips: Ints, temperature: float, reach: int) -> bool:
    walker, cost = net.walker, net.status.bound
    limit = cost - temperature * math.log(1 - uniform(walker))
    begin(net)
    product = _some_product(net)
    count = _change(net, flips, 0, product, below(walker, len(net.capacities)), reach)
    # The bound hardly falls by a second change, so one that is too dear already gets no answer.
    if count and net.status.bound <= limit and chance(walker, _ANSWER):
        bucket = flips[below(walker, count), 1]
        other = _some_product(net)
        for _ in range(4):
            if other == product or net.pattern[other, bucket] != net.pattern[product, bucket]:
                other = _some_product(net)
        if other != product:
            count = _change(net, flips, count, other, bucket, reach)
    if count and balance(net, limit):
        return True
    undo(net, flips, count, cost)
    return False


@lean
def _some_product(net: Transport) -> int:
    """That of a real order."""
    product: int = net.products[below(net.walker, len(net.amounts) - len(net.duals))]
    return product


@lean
def _change(net: Transport, flips: Ints, count: int, product: int, bucket: int, reach: int) -> int:
    """Flip that set-up, and mostly some near it. Returns the new count of flips."""
    walker, draw = net.walker, uniform(net.walker)
    way = 1 if chance(walker, 0.5) else -1
    step = way * (1 + below(walker, reach) + reach * chance(walker, 0.15))
    is_open = net.pattern[product, bucket]
    if draw < _FLIP:
        return _flip(net, flips, count, product, bucket, not is_open)
    if draw < _FLIP + _MERGE + _SPLIT:
        # One set-up takes the place of those on both sides of it, or the reverse.
        if is_open:
            early, late = bucket - abs(step), bucket + 1 + below(walker, 2 * reach)
        else:
            early, late = _next_open(net, product, bucket, -1), _next_open(net, product, bucket, 1)
        count = _flip(net, flips, count, product, bucket, not is_open)
        count = _flip(net, flips, count, product, early, is_open)
        return _flip(net, flips, count, product, late, is_open)
    if not is_open:
        target, bucket = bucket, _next_open(net, product, bucket, way)
        step = target - bucket
    way = 1 if chance(walker, 0.5) else -1
    while (
        count < MOST_FLIPS // 2 + 2 and _is_bucket(net, bucket) and _is_bucket(net, bucket + step)
    ):
        following = _next_open(net, product, bucket, way)
        count = _flip(net, flips, count, product, bucket + step, True)
        count = _flip(net, flips, count, product, bucket, False)
        if not chance(walker, _ALONG):
            break
        bucket = following
    return count


@lean
def _is_bucket(net: Transport, bucket: int) -> bool:
    return 0 <= bucket < len(net.capacities)


@lean
def _next_open(net: Transport, product: int, bucket: int, way: int) -> int:
    """Or the first number past that end."""
    bucket += way
    while _is_bucket(net, bucket) and not net.pattern[product, bucket]:
        bucket += way
    return bucket


@lean
def _flip(net: Transport, flips: Ints, count: int, product: int, bucket: int, opens: bool) -> int:
    """Unless it is so already, or cannot be."""
    if not _is_bucket(net, bucket) or net.pattern[product, bucket] == opens:
        return count
    if net.setup_costs[product, bucket] == np.inf:
        return count
    flip(net, product, bucket)
    flips[count, 0], flips[count, 1] = product, bucket
    return count + 1
