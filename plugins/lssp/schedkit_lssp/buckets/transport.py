"""The cheapest flow from buckets to orders, kept up as set-ups open and close.

Every order stays with the open buckets that are cheapest for it at their duals, and successive
shortest paths then mend the capacities. The Lagrangian `bound` only rises on the way, so most
changes are refused before any path is sought, and the rest as soon as they pass their limit.

The last bucket takes what is never made, and the last order is idle time. Together they balance
the problem.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from schedkit.compiled import Floats, Ints, Walker, fields, inline, lean

STATUS = fields("bound noise best searches", "logged")
ENTRY = fields("flow", "order bucket")
"""A flow before a change, to undo it."""


class Transport(NamedTuple):
    walker: Walker
    status: Any
    capacities: Floats
    setup_times: Floats
    setup_costs: Floats
    amounts: Floats
    costs: Floats
    """By order and bucket."""
    firm: Any
    """By order, whether it breaks a rule to leave it unmade."""
    products: Ints
    first_orders: Ints
    pattern: Any
    """By product and bucket, whether there is a set-up."""
    best_pattern: Any
    opened: Ints
    """By product, a list of its open buckets. `opened_counts` has the lengths."""
    opened_counts: Ints
    flows: Floats
    served: Ints
    """By bucket, a list of the orders with a flow. `slots` finds them in it."""
    served_counts: Ints
    slots: Ints
    homes: Ints
    """By order, one of the buckets that serve it."""
    duals: Floats
    overloads: Floats
    saved: Floats
    """The duals and overloads before a change."""
    log: Any
    distances: Floats
    reached: Any
    scanned: Floats
    """By order, the number of the last search that came to it."""
    paths: Ints
    """By bucket, the order and the bucket from which the shortest path comes."""


@lean
def reset(net: Transport) -> None:
    """Solve for the `pattern` from nothing."""
    spare = len(net.capacities)
    net.status.bound = 0.0
    for bucket in range(spare + 1):
        while net.served_counts[bucket]:
            _set_flow(net, net.served[bucket, 0], bucket, 0.0)
        net.duals[bucket] = net.overloads[bucket] = 0.0
    for bucket in range(spare):
        _load(net, bucket, -net.capacities[bucket])
    for product in range(len(net.pattern)):
        net.opened[product, 0], net.opened_counts[product] = spare, 1
        for bucket in range(spare):
            if net.pattern[product, bucket]:
                net.pattern[product, bucket] = False
                _toggle(net, product, bucket)
                _load(net, bucket, net.setup_times[product, bucket])
                net.status.bound += net.setup_costs[product, bucket]
    for order in range(len(net.amounts)):
        bucket = _cheapest(net, order)
        _set_flow(net, order, bucket, net.amounts[order])
        _load(net, bucket, net.amounts[order])
        net.status.bound += net.amounts[order] * net.costs[order, bucket]
    net.status.logged = len(net.log)
    balance(net, math.inf)


@inline
def begin(net: Transport) -> None:
    net.status.logged = 0
    for bucket in range(len(net.duals)):
        net.saved[0, bucket], net.saved[1, bucket] = net.duals[bucket], net.overloads[bucket]


@lean
def undo(net: Transport, flips: Ints, count: int, bound: float) -> None:
    """Go back to `begin`, before so many flips of a product and a bucket."""
    for number in range(count):
        _toggle(net, flips[number, 0], flips[number, 1])
    for number in range(net.status.logged - 1, -1, -1):
        entry = net.log[number]
        _set_flow(net, entry.order, entry.bucket, entry.flow)
    for bucket in range(len(net.duals)):
        net.duals[bucket], net.overloads[bucket] = net.saved[0, bucket], net.saved[1, bucket]
    net.status.bound = bound


@lean
def flip(net: Transport, product: int, bucket: int) -> None:
    """Open or close a set-up, and move the orders that then have a cheaper bucket."""
    _toggle(net, product, bucket)
    opens, spare = net.pattern[product, bucket], len(net.capacities)
    sign, hours = 1.0 if opens else -1.0, net.setup_times[product, bucket]
    price = net.duals[bucket] - net.duals[spare]
    net.status.bound += sign * (net.setup_costs[product, bucket] + price * hours)
    _load(net, bucket, sign * hours)
    for order in range(net.first_orders[product], net.first_orders[product + 1]):
        if not opens:
            if net.flows[order, bucket] > 0:
                _reassign(net, order, bucket, _cheapest(net, order))
        elif _price(net, order, bucket) < _price(net, order, net.homes[order]):
            for number in range(net.opened_counts[product]):
                other = net.opened[product, number]
                if other != bucket and net.flows[order, other] > 0:
                    _reassign(net, order, other, bucket)


@lean
def balance(net: Transport, limit: float) -> bool:
    """Mend the capacities, unless the cost would pass the limit. The `bound` is then the cost."""
    # Far more paths than ever needed: compiled code cannot be interrupted, so it must end.
    for _ in range(len(net.log)):
        if net.status.bound > limit:
            return False
        source = 0
        for bucket in range(len(net.duals)):
            if net.overloads[bucket] > net.overloads[source]:
                source = bucket
        if net.overloads[source] <= net.status.noise:
            return True
        # A change so long that the log might not hold it is refused.
        if limit < math.inf and net.status.logged > len(net.log) - 2 * len(net.duals):
            return False
        sink = _shortest_path(net, source, limit)
        if sink < 0:
            return False
        amount, bucket = min(net.overloads[source], -net.overloads[sink]), sink
        while bucket != source:
            order, bucket = net.paths[bucket, 0], net.paths[bucket, 1]
            amount = min(amount, net.flows[order, bucket])
        bucket = sink
        while bucket != source:
            _move(net, net.paths[bucket, 0], net.paths[bucket, 1], bucket, amount)
            bucket = net.paths[bucket, 1]
    return False


@lean
def is_feasible(net: Transport) -> bool:
    spare = len(net.capacities)
    for number in range(net.served_counts[spare]):
        order = net.served[spare, number]
        if net.firm[order] and net.flows[order, spare] > net.status.noise:
            return False
    return True


@lean
def _shortest_path(net: Transport, source: int, limit: float) -> int:
    """Dijkstra to the nearest bucket with room, which it returns, or -1. It raises the duals."""
    count = len(net.duals)
    for bucket in range(count):
        net.distances[bucket], net.reached[bucket] = np.inf, False
    net.distances[source] = distance = overload = 0.0
    at = source
    net.status.searches += 1
    while net.overloads[at] >= -net.status.noise / count:
        net.reached[at] = True
        overload += net.overloads[at]
        for number in range(net.served_counts[at]):
            order = net.served[at, number]
            # Only rounding can make a second visit shorter, and such a path may never fill up.
            if net.scanned[order] == net.status.searches:
                continue
            net.scanned[order] = net.status.searches
            product, base = net.products[order], distance - _price(net, order, at)
            for slot in range(net.opened_counts[product]):
                other = net.opened[product, slot]
                length = base + _price(net, order, other)
                if length < net.distances[other] and not net.reached[other]:
                    net.distances[other] = length
                    net.paths[other, 0], net.paths[other, 1] = order, at
        nearest = np.inf
        for bucket in range(count):
            if net.distances[bucket] < nearest and not net.reached[bucket]:
                nearest, at = net.distances[bucket], bucket
        net.status.bound += overload * (nearest - distance)
        if nearest == np.inf or net.status.bound > limit:
            return -1
        distance = nearest
    for bucket in range(count):
        if net.reached[bucket]:
            net.duals[bucket] += distance - net.distances[bucket]
    return at


@inline
def _price(net: Transport, order: int, bucket: int) -> float:
    price: float = net.costs[order, bucket] + net.duals[bucket]
    return price


@lean
def _cheapest(net: Transport, order: int) -> int:
    product, best = net.products[order], len(net.capacities)
    least = _price(net, order, best)
    for number in range(net.opened_counts[product]):
        bucket = net.opened[product, number]
        if _price(net, order, bucket) < least:
            best, least = bucket, _price(net, order, bucket)
    return best


@inline
def _load(net: Transport, bucket: int, hours: float) -> None:
    net.overloads[bucket] += hours
    net.overloads[len(net.capacities)] -= hours


@inline
def _reassign(net: Transport, order: int, old: int, new: int) -> None:
    amount = net.flows[order, old]
    net.status.bound += amount * (_price(net, order, new) - _price(net, order, old))
    _move(net, order, old, new, amount)


@lean
def _move(net: Transport, order: int, old: int, new: int, amount: float) -> None:
    for bucket, change in ((old, -amount), (new, amount)):
        if net.status.logged < len(net.log):
            entry = net.log[net.status.logged]
            entry.order, entry.bucket, entry.flow = order, bucket, net.flows[order, bucket]
            net.status.logged += 1
        _set_flow(net, order, bucket, net.flows[order, bucket] + change)
        net.overloads[bucket] += change


@inline
def _set_flow(net: Transport, order: int, bucket: int, flow: float) -> None:
    if flow > 0:
        net.homes[order] = bucket
        if net.flows[order, bucket] <= 0:
            net.slots[order, bucket] = net.served_counts[bucket]
            net.served[bucket, net.served_counts[bucket]] = order
            net.served_counts[bucket] += 1
    elif net.flows[order, bucket] > 0:
        net.served_counts[bucket] -= 1
        last = net.served[bucket, net.served_counts[bucket]]
        net.served[bucket, net.slots[order, bucket]] = last
        net.slots[last, bucket] = net.slots[order, bucket]
    net.flows[order, bucket] = flow


@inline
def _toggle(net: Transport, product: int, bucket: int) -> None:
    net.pattern[product, bucket] = not net.pattern[product, bucket]
    count = net.opened_counts[product]
    if net.pattern[product, bucket]:
        net.opened[product, count], net.opened_counts[product] = bucket, count + 1
        return
    net.opened_counts[product] = count - 1
    for number in range(count - 1):
        if net.opened[product, number] == bucket:
            net.opened[product, number] = net.opened[product, count - 1]
