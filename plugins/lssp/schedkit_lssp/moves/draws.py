"""The random choices that moves share."""

import math

from schedkit.compiled import below, inner, set_keys, uniform
from schedkit_lssp.moves.layout import NOWHERE, State
from schedkit_lssp.moves.ledger import point_after


@inner
def chance(state: State, probability: float) -> bool:
    return uniform(state.walker) < probability


@inner
def few(state: State, more: float) -> int:
    """0, 1, 2 and so on, each `more` times as likely as the one before."""
    count, draw = 0, uniform(state.walker)
    while draw < more and count < 12:
        count, draw = count + 1, draw / more
    return count


@inner
def any_run(state: State) -> int:
    """A run of the plan, which must have one. Its product and time become the tabu key."""
    run = int(state.runs.live[below(state.walker, state.pending.live)])
    key = point_after(state, state.runs.all[run].product, state.runs.all[run].start)
    set_keys(state.walker, key, key)
    return run


@inner
def any_maker(state: State, product: int) -> int:
    account = state.ledger.products[product]
    count = account.last_maker - account.first_maker
    return int(state.shop.makers[account.first_maker + below(state.walker, count)])


@inner
def any_product(state: State, machine: int) -> int:
    line = state.runs.machines[machine]
    count = line.last_product - line.first_product
    return int(state.shop.repertoire[line.first_product + below(state.walker, count)])


@inner
def sibling(state: State, run: int, product: int, offset: int) -> int:
    """The product's run that many places later, or NOWHERE. `run` was the product's at first."""
    rank = state.runs.all[run].rank + offset
    if not 0 <= rank < state.ledger.products[product].runs:
        return NOWHERE
    other = int(state.runs.of_product[product, rank])
    it = state.runs.all[other]
    return other if it.machine != NOWHERE and it.product == product else NOWHERE


@inner
def some_hours(state: State, product: int) -> float:
    """Of either sign, from a sliver to the time between the product's orders."""
    draw = 2 * uniform(state.walker) - 1
    return math.copysign(state.ledger.products[product].period * math.exp(-6 * abs(draw)), draw)


@inner
def some_stock(state: State, product: int, time: float) -> float:
    """The stock at one of the product's next checkpoints, skipping one or two that are empty."""
    points, last = state.ledger.points, state.ledger.products[product].last
    first = point_after(state, product, time) + few(state, 0.5)
    for point in range(first, min(first + 3, last)):
        if abs(points[point].stock) > points[point].slack:
            return float(points[point].stock)
    return 0.0
