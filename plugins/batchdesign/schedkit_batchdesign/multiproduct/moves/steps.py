"""Draws, prices and commits moves for the engine's compiled loop."""

from schedkit.compiled import NO_MOVE, Orders, below, inner, kernel, priced, set_keys, take_steps
from schedkit_batchdesign.multiproduct.moves.graph import (
    add_batches,
    connected,
    drop_batches,
    take_back,
    trade_successors,
)
from schedkit_batchdesign.multiproduct.moves.sizing import (
    change_units,
    copy_sizing,
    enlarge_batches,
    fill_horizon,
    fit_volumes,
    follow_volumes,
    grow_stage,
    scale_plant,
    shrink_stage,
)
from schedkit_batchdesign.multiproduct.moves.state import LONG, MIXED, SINGLE, State
from schedkit_batchdesign.multiproduct.plant import SPARE_HOURS
from schedkit_batchdesign.multiproduct.sequence import MOST_CAMPAIGNS

MOVES = ("shrink", "grow", "trade", "scale", "units", "batch", "swap", "relocate")
SHRINK, GROW, TRADE, SCALE, UNITS, BATCH, SWAP, RELOCATE = range(len(MOVES))


@inner
def _overrun(state: State, hours: float) -> float:
    late = hours - state.data.horizon
    return late if late > SPARE_HOURS else 0.0


@inner
def _wish(state: State, kind: int) -> None:
    walker, products, stages = state.walker, len(state.now.batches), len(state.now.volumes)
    product, stage = below(walker, products), below(walker, stages)
    set_keys(walker, stage, stage)
    if kind == BATCH:
        batches = state.now.batches[product] + 2 * below(walker, 2) - 1
        state.next.batches[product] = max(batches, state.data.fewest[product])
        return
    if kind in (GROW, TRADE):
        if below(walker, 2):
            enlarge_batches(state, product)
        else:
            grow_stage(state, below(walker, stages) if kind == TRADE else stage)
    if kind in (SHRINK, TRADE):
        shrink_stage(state, stage)
    if kind == SCALE:
        scale_plant(state)
    if kind == UNITS:
        change_units(state, stage)
    follow_volumes(state)


@inner
def _reschedule(state: State) -> bool:
    """Bring the order in line with the new batch counts. False if they are the old ones."""
    old, new, changed = state.now.batches, state.next.batches, False
    for product in range(len(old)):
        more = new[product] - old[product]
        changed |= more != 0
        if state.data.campaign == SINGLE:
            state.totals.next_hours += more * state.data.delay[product, product]
        elif more < 0 and not drop_batches(state, product, -more):
            return False
    for product in range(len(old) if state.data.campaign == MIXED else 0):
        more = new[product] - old[product]
        if more > 0 and not add_batches(state, product, more):
            return False
    return changed


@inner
def _propose(state: State, kind: int, limit: float) -> float:
    walker, totals = state.walker, state.totals
    totals.next_hours, totals.arc_lost, totals.resized = totals.hours, 0, kind < SWAP
    weight, late, dearer = walker.weights[0], walker.excess[0], 0.0
    campaigns = totals.campaigns
    if totals.resized:
        copy_sizing(state.now, state.next)
        _wish(state, kind)
        if state.data.campaign == LONG:
            fill_horizon(state)
        dearer = fit_volumes(state) - walker.status.cost
        if dearer - weight * late > limit:
            return NO_MOVE
        if state.data.campaign != LONG:
            if not _reschedule(state):
                return NO_MOVE
            # Stages are too few to forbid, so only the way back is: it has the same price.
            key = int(1e9 * abs(dearer) / (2 * walker.status.cost + dearer + 1e-300))
            set_keys(walker, key, key)
    # Spare hours are charged too: an order that idled them away would block a smaller plant.
    elif not trade_successors(state, kind == RELOCATE, max(limit, 0.0) / weight):
        return NO_MOVE
    later = _overrun(state, totals.next_hours) - late
    if dearer + weight * later > limit or totals.campaigns > max(MOST_CAMPAIGNS, campaigns):
        return NO_MOVE
    if totals.arc_lost and not connected(state.graph):
        return NO_MOVE
    return priced(walker, dearer, later, weight * later)


@inner
def _commit(state: State) -> None:
    totals = state.totals
    totals.hours, totals.changes = totals.next_hours, 0
    state.walker.excess[0] = _overrun(state, totals.hours)
    if totals.resized:
        copy_sizing(state.next, state.now)


@inner
def _save(state: State) -> None:
    copy_sizing(state.now, state.best)
    follows = state.graph.follows
    for before in range(len(follows)):
        for after in range(len(follows)):
            state.best_follows[before, after] = follows[before, after]


@kernel
def steps(state: State, orders: Orders) -> None:
    take_steps(state, orders, _propose, _commit, take_back, _save)
