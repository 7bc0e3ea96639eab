"""Gives up on a re-lotting move once its set-ups cost more than it could hope to save."""

import math

from schedkit.compiled import lean
from schedkit_lssp.moves.journal import is_sentinel
from schedkit_lssp.moves.layout import State
from schedkit_lssp.moves.ledger import point_of, time_of

_POINTS_NEARBY = 5


@lean
def of_lifting(state: State, run: int) -> float:
    """The most that is likely to be saved, beyond making the quantity at the cheapest rate."""
    runs, recipes = state.runs, state.shop.recipes
    entry = runs.all[run]
    recipe = recipes[entry.machine, entry.product]
    cheapest = state.ledger.products[entry.product].least_unit_cost * recipe.rate
    saving = entry.setup_cost + (recipe.run_cost - cheapest) * (entry.end - entry.start)
    saving += _stock_costs_near(state, run)
    pushed = runs.all[entry.before].end > entry.setup_start - state.shop.instant
    if pushed and not is_sentinel(state, entry.before):
        saving += 2 * _stock_costs_near(state, entry.before)
    if state.shop.has_changeovers and not is_sentinel(state, entry.after):
        following = runs.all[entry.after]
        saving += following.setup_cost - recipes[entry.machine, following.product].setup_cost
    return float(saving)


@lean
def affords(state: State, machine: int, product: int, quantity: float, reserve: float) -> bool:
    """Charge a new run to the move's allowance, of which `reserve` must remain."""
    recipe = state.shop.recipes[machine, product]
    dearer = recipe.run_cost / recipe.rate - state.ledger.products[product].least_unit_cost
    state.pending.allowance -= recipe.setup_cost + dearer * quantity
    return bool(state.pending.allowance >= reserve * (1 - 1e-9))


@lean
def _stock_costs_near(state: State, run: int) -> float:
    entry = state.runs.all[run]
    account = state.ledger.products[entry.product]
    first = point_of(state, run)
    total = 0.0
    for index in range(max(first - 1, account.first), min(first + _POINTS_NEARBY, account.last)):
        point = state.ledger.points[index]
        if point.stock < -point.slack:
            return math.inf
        total += point.holding_cost * point.stock
        if point.stock <= point.slack and time_of(state, entry.machine, index) >= entry.end:
            break
    return total
