"""Prices a move: new volumes where jobs changed units, then the shortest cycle for the order."""

import math

from schedkit.compiled import (
    NO_MOVE,
    Orders,
    below,
    inner,
    kernel,
    priced,
    set_keys,
    take_steps,
)
from schedkit_batchdesign.multipurpose.moves.changes import change, untangle
from schedkit_batchdesign.multipurpose.moves.layout import (
    CLASH,
    MISFIT,
    OVERRUN,
    State,
    copy_layout,
)
from schedkit_batchdesign.multipurpose.moves.sizing import measure, resize
from schedkit_batchdesign.multipurpose.moves.timing import line_up, retime, workload

# A cycle that grows by more than this after a move is worth untangling.
_LEEWAY = 1.15


@kernel
def steps(state: State, orders: Orders) -> None:
    take_steps(state, orders, _propose, _commit, _undo, _save)


@inner
def _propose(state: State, kind: int, limit: float) -> float:
    walker, trial = state.walker, state.trial
    copy_layout(state.now, trial)
    if state.now.timing.fresh:
        return _adopt(state)
    job = below(walker, len(trial.uses))
    set_keys(walker, 2 * job, 2 * state.data.product[job] + 1)
    if not change(state, kind, job):
        return NO_MOVE
    resized = False
    for pool in range(len(trial.size)):
        if _differs(state, pool):
            resize(state, pool)
            resized = True
    _, penalty = _penalty(state)
    mending = walker.excess[MISFIT] + walker.excess[CLASH] > 0
    if trial.timing.stuck or (mending and state.scratch.excess[CLASH]):
        _retime_somehow(state)
    else:
        # At best a move also ends the overrun, and its penalty.
        relief = walker.weights[OVERRUN] * state.scratch.excess[OVERRUN]
        longest = _affordable_cycle(state, walker.status.cost + limit - penalty + relief)
        if state.scratch.excess[CLASH] or not _fit_in(state, longest, resized):
            return NO_MOVE
    return _price(state)


@inner
def _adopt(state: State) -> float:
    """Mend and price a plan that was just loaded, and make it the best."""
    state.now.timing.fresh = False
    for pool in range(len(state.trial.size)):
        measure(state, pool)
    _retime_somehow(state)
    copy_layout(state.trial, state.best)
    return _price(state)


@inner
def _price(state: State) -> float:
    excess, penalty = _penalty(state)
    cost = _cost(state, state.trial.timing.cycle)
    return priced(state.walker, cost - state.walker.status.cost, excess, penalty)


@inner
def _commit(state: State) -> None:
    copy_layout(state.trial, state.now)
    for rule in range(len(state.walker.excess)):
        state.walker.excess[rule] = state.scratch.excess[rule]


@inner
def _undo(state: State) -> None:
    """A move works on a copy."""


@inner
def _save(state: State) -> None:
    copy_layout(state.now, state.best)


@inner
def _differs(state: State, pool: int) -> bool:
    for job in range(state.data.first_job[pool], state.data.first_job[pool + 1]):
        if state.trial.uses[job] != state.now.uses[job]:
            return True
    for unit in range(state.data.slots[pool]):
        if state.trial.volume[pool, unit] != state.now.volume[pool, unit]:
            return True
    return False


@inner
def _fit_in(state: State, longest: float, resized: bool) -> bool:
    """Time the trial. New units often upset the order, so they get a second chance."""
    if not resized:
        return retime(state, longest)
    needed = workload(state)
    if needed > longest:
        return False
    aim = min(longest, _LEEWAY * max(state.now.timing.cycle, needed))
    if retime(state, aim):
        return True
    untangle(state, aim)
    return retime(state, longest)


@inner
def _retime_somehow(state: State) -> None:
    state.trial.timing.stuck = 0
    if not retime(state, math.inf):
        line_up(state)
        state.trial.timing.stuck = not retime(state, math.inf)


@inner
def _cost(state: State, cycle: float) -> float:
    data, total = state.data, 0.0
    for pool in range(len(data.factor)):
        total += data.factor[pool] * cycle ** data.exponent[pool] * state.trial.size[pool]
    return total


@inner
def _affordable_cycle(state: State, budget: float) -> float:
    """A cycle time beyond which the trial's units are sure to cost more than the budget."""
    cycle: float = state.trial.timing.cycle
    cost = _cost(state, cycle)
    if cost == 0 or budget <= 0:
        return math.inf if budget >= cost else 0.0
    longest = 0.0
    for exponent in state.data.exponent:
        longest = max(longest, cycle * (budget / cost) ** (1 / exponent))
    return longest * (1 + 1e-9)


@inner
def _penalty(state: State) -> tuple[float, float]:
    """Note the trial's excesses, and return the change in their sum and in their price."""
    trial, excess, walker = state.trial, state.scratch.excess, state.walker
    excess[MISFIT], excess[CLASH], excess[OVERRUN] = 0.0, trial.timing.stuck, 0.0
    for pool in range(len(trial.size)):
        excess[MISFIT] += trial.misfit[pool]
        excess[CLASH] += trial.clashes[pool]
    if state.data.held and trial.timing.cycle > state.data.shortest * (1 + 1e-10):
        excess[OVERRUN] = 1e-6 + trial.timing.cycle / state.data.shortest - 1
    total = price = 0.0
    for rule in range(len(excess)):
        total += excess[rule] - walker.excess[rule]
        price += (excess[rule] - walker.excess[rule]) * walker.weights[rule]
    return total, price
