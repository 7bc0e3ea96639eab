"""Stock at the checkpoints, priced only where the pending move changes it."""

import math

from schedkit.compiled import inner, priced
from schedkit_lssp.moves.layout import State


@inner
def point_after(state: State, product: int, time: float) -> int:
    ledger = state.ledger
    piece = min(max(int(time * ledger.slices_per_hour), 0), ledger.lookup.shape[1] - 1)
    point = int(ledger.lookup[product, piece])
    while ledger.points[point].time <= time:
        point += 1
    return point


@inner
def book(state: State, product: int, start: float, end: float, rate: float) -> None:
    """Add production to the pending move; a negative rate takes it out."""
    ledger = state.ledger
    account = ledger.products[product]
    point = point_after(state, product, start)
    if account.high < 0:
        ledger.touched[state.pending.products] = product
        state.pending.products += 1
        account.low = point
    account.low = min(account.low, point)
    while ledger.points[point].time < end:
        ledger.points[point].change += rate * (ledger.points[point].time - start)
        start = ledger.points[point].time
        point += 1
    ledger.points[point].change += rate * (end - start)
    account.high = max(account.high, point)


@inner
def pending_before(state: State, product: int, point: int) -> float:
    """What the pending move adds to the stock at the checkpoint before `point`."""
    account = state.ledger.products[product]
    total = 0.0
    for earlier in range(account.low, min(point, account.high + 1)):
        total += state.ledger.points[earlier].change
    return total


@inner
def latest_start(state: State, product: int, since: float, quantity: float, rate: float) -> float:
    """The last start at which a run not yet booked covers all it can of the shortages from `since`.

    Infinite if nothing is short.
    """
    points, account = state.ledger.points, state.ledger.products[product]
    first = point_after(state, product, since)
    added = pending_before(state, product, first)
    latest = math.inf
    for point in range(first, account.last):
        added += points[point].change
        short = -points[point].stock - added
        if short > points[point].slack:
            latest = min(latest, points[point].time - min(short, quantity) / rate)
        if points[point].time >= latest + quantity / rate:
            break
    return latest


@inner
def price(state: State, cost: float) -> float:
    """End the proposal, given its change in the runs' own costs."""
    ledger, walker = state.ledger, state.walker
    excess = penalty = 0.0
    for number in range(state.pending.products):
        account = ledger.products[ledger.touched[number]]
        added = 0.0
        for index in range(account.low, account.last):
            point = ledger.points[index]
            added += point.change
            if index >= account.high and abs(added) < 1e-4 * point.slack:
                break
            old, new = point.stock, point.stock + added
            kept = max(new, 0.0) - max(old, 0.0)
            cost += point.holding_cost * kept
            if point.late_cost >= 0:
                cost += point.late_cost * (kept - added)
            elif min(old, new) < -point.slack:
                worse = _past(-new, point.slack) - _past(-old, point.slack)
                excess += worse
                penalty += walker.weights[index] * worse
            if point.pool >= 0:
                ledger.pools[point.pool].change += kept
                state.pending.low_pool = min(state.pending.low_pool, point.pool)
                state.pending.high_pool = max(state.pending.high_pool, point.pool)
    for index in range(state.pending.low_pool, state.pending.high_pool + 1):
        over = ledger.pools[index].stored - ledger.storage
        slack = ledger.storage_slack
        worse = _past(over + ledger.pools[index].change, slack) - _past(over, slack)
        excess += worse
        penalty += walker.weights[len(ledger.points) + index] * worse
    return priced(walker, cost, excess, penalty)


@inner
def post(state: State) -> None:
    """Make the priced changes real."""
    ledger, excess = state.ledger, state.walker.excess
    for number in range(state.pending.products):
        account = ledger.products[ledger.touched[number]]
        added = 0.0
        for index in range(account.low, account.last):
            point = ledger.points[index]
            added += point.change
            if index >= account.high and abs(added) < 1e-4 * point.slack:
                break
            point.stock += added
            if point.late_cost < 0:
                excess[index] = _past(-point.stock, point.slack)
    for index in range(state.pending.low_pool, state.pending.high_pool + 1):
        pool = ledger.pools[index]
        pool.stored += pool.change
        excess[len(ledger.points) + index] = _past(
            pool.stored - ledger.storage, ledger.storage_slack
        )


@inner
def forget(state: State) -> None:
    ledger, pending = state.ledger, state.pending
    for number in range(pending.products):
        account = ledger.products[ledger.touched[number]]
        for index in range(account.low, account.high + 1):
            ledger.points[index].change = 0.0
        account.high = -1
    for index in range(pending.low_pool, pending.high_pool + 1):
        ledger.pools[index].change = 0.0
    pending.products, pending.low_pool, pending.high_pool = 0, len(ledger.pools), -1


@inner
def _past(amount: float, slack: float) -> float:
    return amount if amount > slack else 0.0
