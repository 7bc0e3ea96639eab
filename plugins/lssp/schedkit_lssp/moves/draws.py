"""The random choices that moves share."""

import math

from schedkit.compiled import below, few, lean, set_keys, uniform
from schedkit_lssp.moves.layout import NOWHERE, State
from schedkit_lssp.moves.ledger import point_after, point_of


@lean
def any_run(state: State) -> int:
    """A run of the plan, which must have one. Its product and time become the tabu key."""
    run = int(state.runs.live[below(state.walker, state.pending.live)])
    key = point_of(state, run)
    set_keys(state.walker, key, key)
    return run


@lean
def any_maker(state: State, product: int) -> int:
    account = state.ledger.products[product]
    count = account.last_maker - account.first_maker
    return int(state.shop.makers[account.first_maker + below(state.walker, count)])


@lean
def any_product(state: State, machine: int) -> int:
    line = state.runs.machines[machine]
    count = line.last_product - line.first_product
    return int(state.shop.repertoire[line.first_product + below(state.walker, count)])


@lean
def sibling(state: State, run: int, product: int, offset: int) -> int:
    """The product's run that many places later, or NOWHERE. `run` was the product's at first."""
    rank = state.runs.all[run].rank + offset
    if not 0 <= rank < state.ledger.products[product].runs:
        return NOWHERE
    other = int(state.runs.of_product[product, rank])
    entry = state.runs.all[other]
    return other if entry.machine != NOWHERE and entry.product == product else NOWHERE


@lean
def some_hours(state: State, product: int) -> float:
    """Of either sign, from a sliver to the time between the product's orders."""
    draw = 2 * uniform(state.walker) - 1
    return math.copysign(state.ledger.products[product].period * math.exp(-6 * abs(draw)), draw)


@lean
def some_stock(state: State, run: int, time: float) -> float:
    """The stock at one of the next checkpoints of the run's product, skipping empty ones."""
    entry = state.runs.all[run]
    points, last = state.ledger.points, state.ledger.products[entry.product].last
    first = point_after(state, entry.machine, entry.product, time) + few(state.walker, 0.5)
    for point in range(first, min(first + 3, last)):
        if abs(points[point].stock) > points[point].slack:
            return float(points[point].stock)
    return 0.0


@lean
def some_lots(state: State, machine: int, product: int, hours: float) -> float:
    """The hours, if need be rounded up or down to whole lots. Only 0 comes to none."""
    lot = state.shop.recipes[machine, product].lot
    if lot == 0 or hours == 0:
        return hours
    count = math.floor(abs(hours) / lot + 1e-6 + (1 - 2e-6) * uniform(state.walker))
    return math.copysign(lot * max(count, 1), hours)
