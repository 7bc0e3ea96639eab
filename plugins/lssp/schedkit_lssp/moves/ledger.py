"""Stock at the checkpoints, priced only where the pending move changes it."""

import math

from schedkit.compiled import lean, priced
from schedkit_lssp.moves.layout import State


@lean
def point_after(state: State, machine: int, product: int, time: float) -> int:
    """The product's first checkpoint after that time in the machine's working hours."""
    ledger, clock = state.ledger, state.runs.machines[machine].clock
    piece = min(max(int(time * ledger.slices_per_hour), 0), ledger.lookup.shape[2] - 1)
    point = int(ledger.lookup[clock, product, piece])
    while ledger.times[clock, point] <= time:
        point += 1
    return point


@lean
def point_of(state: State, run: int) -> int:
    """The first checkpoint that gets any of the run."""
    entry = state.runs.all[run]
    return point_after(state, entry.machine, entry.product, entry.start)


@lean
def time_of(state: State, machine: int, point: int) -> float:
    return float(state.ledger.times[state.runs.machines[machine].clock, point])


@lean
def book(state: State, run: int, sign: float) -> None:
    """Add a run's production to the pending move; a negative sign takes it out."""
    ledger, entry = state.ledger, state.runs.all[run]
    product, start, end, clock = (
        entry.product,
        entry.start,
        entry.end,
        state.runs.machines[entry.machine].clock,
    )
    account, rate = ledger.products[product], sign * state.shop.recipes[entry.machine, product].rate
    point = point_of(state, run)
    if account.high < 0:
        ledger.touched[state.pending.products] = product
        state.pending.products += 1
        account.low = point
    account.low = min(account.low, point)
    while ledger.times[clock, point] < end:
        ledger.points[point].change += rate * (ledger.times[clock, point] - start)
        start = ledger.times[clock, point]
        point += 1
    ledger.points[point].change += rate * (end - start)
    account.high = max(account.high, point)


@lean
def pending_before(state: State, product: int, point: int) -> float:
    """What the pending move adds to the stock at the checkpoint before `point`."""
    account = state.ledger.products[product]
    total = 0.0
    for earlier in range(account.low, min(point, account.high + 1)):
        total += state.ledger.points[earlier].change
    return total


@lean
def latest_start(state: State, machine: int, product: int, since: float, quantity: float) -> float:
    """The last start at which a run not yet booked covers all it can of the shortages from `since`.

    Infinite if nothing is short.
    """
    points, account = state.ledger.points, state.ledger.products[product]
    first, rate = (
        point_after(state, machine, product, since),
        state.shop.recipes[machine, product].rate,
    )
    added = pending_before(state, product, first)
    latest = math.inf
    for point in range(first, account.last):
        added += points[point].change
        short, time = -points[point].stock - added, time_of(state, machine, point)
        if short > points[point].slack:
            latest = min(latest, time - min(short, quantity) / rate)
        if time >= latest + quantity / rate:
            break
        if account.loses:
            added += min(points[point].stock + state.ledger.rules[point].aim, 0.0)
    return latest


@lean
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
            if account.has_rules:
                kept, dearer, worse = _by_rules(state, index, added, account.loses)
                cost, excess = cost + dearer, excess + worse
                penalty += walker.weights[index] * worse
                added = kept if account.loses else added
            elif point.late_cost >= 0:
                cost += point.late_cost * (kept - added)
            elif min(old, new) < -point.slack:
                worse = _past(-new, point.slack) - _past(-old, point.slack)
                excess += worse
                penalty += walker.weights[index] * worse
            cost += point.holding_cost * kept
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


@lean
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
            if account.has_rules:
                level = point.stock + ledger.rules[index].aim
                excess[index] = _outside(state, index, level, account.loses)
                added = max(level, 0.0) - max(level - added, 0.0) if account.loses else added
            elif point.late_cost < 0:
                excess[index] = _past(-point.stock, point.slack)
    for index in range(state.pending.low_pool, state.pending.high_pool + 1):
        pool = ledger.pools[index]
        pool.stored += pool.change
        excess[len(ledger.points) + index] = _past(
            pool.stored - ledger.storage, ledger.storage_slack
        )


@lean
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


@lean
def _by_rules(state: State, index: int, added: float, loses: int) -> tuple[float, float, float]:
    """How `added` changes the stock that is kept, the cost of any lack, and the excess."""
    point, rules = state.ledger.points[index], state.ledger.rules[index]
    old = point.stock + rules.aim
    new = old + added
    kept = max(new, 0.0) - max(old, 0.0)
    cost = max(point.late_cost, 0.0) * (kept - added)
    if rules.safety_cost > 0:
        lowest = 0.0 if loses else -math.inf
        more = min(max(new, lowest), rules.safety) - min(max(old, lowest), rules.safety)
        cost -= rules.safety_cost * more
    return kept, cost, _outside(state, index, new, loses) - _outside(state, index, old, loses)


@lean
def _outside(state: State, index: int, level: float, loses: int) -> float:
    rules = state.ledger.rules[index]
    left = max(level, 0.0) if loses else level
    return _past(max(rules.least - left, level - rules.ceiling), state.ledger.points[index].slack)


@lean
def _past(amount: float, slack: float) -> float:
    return amount if amount > slack else 0.0
