"""The moves. Each changes the trial plan around one job, and returns False if it cannot."""

import math

from schedkit.compiled import below, inner, uniform
from schedkit_batchdesign.multipurpose.moves.layout import State
from schedkit_batchdesign.multipurpose.moves.placing import (
    any_job,
    any_unit,
    choose_units,
    crowding,
    place,
)
from schedkit_batchdesign.multipurpose.moves.sizing import misfit, resize, room
from schedkit_batchdesign.multipurpose.moves.timing import wrapped

SHARES = {
    "shift": 1.5,
    "exchange": 0.7,
    "reinsert": 1.5,
    "reassign": 3.0,
    "swap": 1.0,
    "refit": 5.0,
    "open": 1.0,
    "close": 0.3,
    "resize": 0.2,
    "squeeze": 0.5,
}
SHIFT, EXCHANGE, REINSERT, REASSIGN, SWAP, REFIT, OPEN, CLOSE, RESIZE, SQUEEZE = range(len(SHARES))
# Caps the greedy work within one move, which would else grow with the square of the products.
_MOST_TRIES = 16


@inner
def change(state: State, kind: int, job: int) -> bool:
    if kind == SHIFT:
        return _shift(state, state.data.product[job])
    if kind == EXCHANGE:
        return _exchange(state, job)
    if kind == REINSERT:
        return _reinsert(state, state.data.product[job])
    if kind == REASSIGN:
        return _reassign(state, job)
    if kind == SWAP:
        return _swap(state, job)
    if kind == REFIT:
        return _refit(state, job)
    if kind == OPEN:
        return _open(state, job)
    if kind == CLOSE:
        return _close(state, job)
    if kind == RESIZE:
        return _resize(state, state.data.pool[job])
    return _squeeze(state)


@inner
def untangle(state: State, cycle: float) -> None:
    """At that cycle time, move crowded products until none is left or patience ends."""
    products = len(state.trial.start)
    _stretch(state, cycle / state.trial.timing.cycle)
    patience = tries = min(products, _MOST_TRIES)
    product, clear = below(state.walker, products), 0
    while patience > 0 and clear < products:
        product = (product + 1) % products
        clear += 1
        if crowding(state, product, False) > 0:
            place(state, product, tries, below(state.walker, 4) > 0, False)
            patience, clear = patience - 1, 0


@inner
def _stretch(state: State, factor: float) -> None:
    state.trial.timing.cycle *= factor
    for product in range(len(state.trial.start)):
        state.trial.start[product] *= factor


@inner
def _tries(state: State) -> int:
    return 1 + below(state.walker, min(len(state.trial.start), _MOST_TRIES))


@inner
def _shift(state: State, product: int) -> bool:
    """Start a product elsewhere in the cycle, on the same units."""
    place(state, product, _tries(state), False, False)
    return True


@inner
def _exchange(state: State, job: int) -> bool:
    """Two jobs of a type trade places in time, and take their batches along."""
    data, start = state.data, state.trial.start
    other = any_job(state, data.pool[job])
    mine, theirs = data.product[job], data.product[other]
    apart = start[theirs] + data.offset[other] - start[mine] - data.offset[job]
    apart += (data.hold[other] - data.hold[job]) / 2
    start[mine] = wrapped(start[mine] + apart, state.trial.timing.cycle)
    start[theirs] = wrapped(start[theirs] - apart, state.trial.timing.cycle)
    if below(state.walker, 2):
        _switch_units(state, mine)
        _switch_units(state, theirs)
    return bool(mine != theirs)


@inner
def _reinsert(state: State, product: int) -> bool:
    """Start a product elsewhere, on the units that are free then."""
    place(state, product, _tries(state), False, True)
    _switch_units(state, product)
    return True


@inner
def _switch_units(state: State, product: int) -> None:
    for step in range(state.data.first_step[product], state.data.first_step[product + 1]):
        job = state.data.route[step]
        state.trial.uses[job] = choose_units(state, job)[1]


@inner
def _reassign(state: State, job: int) -> bool:
    """A job gains a unit, loses one, or both."""
    uses, pool = state.trial.uses, state.data.pool[job]
    units = uses[job]
    if below(state.walker, 2):
        units ^= 1 << any_unit(state, pool, units)
    unit = below(state.walker, state.data.slots[pool])
    units ^= 1 << unit
    if state.trial.volume[pool, unit] == 0:
        state.trial.volume[pool, unit] = uniform(state.walker) * state.data.need[job]
    changed = units != 0 and units != uses[job]
    uses[job] = units
    return bool(changed)


@inner
def _swap(state: State, job: int) -> bool:
    """Two jobs trade units."""
    uses, other = state.trial.uses, any_job(state, state.data.pool[job])
    uses[job], uses[other] = uses[other], uses[job]
    return bool(uses[job] != uses[other])


@inner
def _refit(state: State, job: int) -> bool:
    """A unit takes the volume that suits a job, alone or with another unit; the rest adapt."""
    walker, pool, volume = state.walker, state.data.pool[job], state.trial.volume
    unit = any_unit(state, pool, state.trial.uses[any_job(state, pool)])
    partner = below(walker, state.data.slots[pool])
    beside = volume[pool, partner] if partner != unit and below(walker, 2) else 0.0
    growth = _suitable_room(state, job) - beside - volume[pool, unit]
    volume[pool, unit] += growth
    if volume[pool, unit] <= 0:
        return False
    if beside == 0 and partner != unit and volume[pool, partner] > max(growth, 0.0):
        volume[pool, partner] -= growth * below(walker, 2)
    _adapt(state, pool, below(walker, 2) * (1 << unit))
    return True


@inner
def _open(state: State, job: int) -> bool:
    """A new unit takes over a job, or the part of it that one of its units gives up."""
    walker, pool, volume = state.walker, state.data.pool[job], state.trial.volume
    new = 0
    while volume[pool, new] > 0:
        new += 1
        if new == state.data.slots[pool]:
            return False
    if below(walker, 2):
        volume[pool, new] = _suitable_room(state, job)
        state.trial.uses[job] = 1 << new
    else:
        old = any_unit(state, pool, state.trial.uses[job])
        rest = _suitable_room(state, any_job(state, pool))
        rest = rest if rest < volume[pool, old] else uniform(walker) * volume[pool, old]
        volume[pool, new], volume[pool, old] = volume[pool, old] - rest, rest
    _adapt(state, pool, -1)
    return True


@inner
def _close(state: State, job: int) -> bool:
    """One of a job's units goes, and another may inherit its volume."""
    pool, volume = state.data.pool[job], state.trial.volume
    unit = any_unit(state, pool, state.trial.uses[job])
    heir = any_unit(state, pool, state.trial.uses[any_job(state, pool)])
    volume[pool, heir] += below(state.walker, 2) * volume[pool, unit]
    volume[pool, unit] = 0.0
    if room(state, pool, -1) == 0:
        return False
    _adapt(state, pool, 1 << unit)
    return True


@inner
def _resize(state: State, pool: int) -> bool:
    """Look for another corner among the volumes that suit the same jobs."""
    for unit in range(state.data.slots[pool]):
        state.trial.volume[pool, unit] *= math.exp(6 * uniform(state.walker) - 3)
    resize(state, pool)
    return True


@inner
def _squeeze(state: State) -> bool:
    """Shrink the cycle, and let a few products find room in it."""
    trial, walker = state.trial, state.walker
    _stretch(state, 1 - min(0.25, 1.5 / len(trial.start)) * uniform(walker))
    for _ in range(2 + below(walker, 3)):
        product = below(walker, len(trial.start))
        place(state, product, _tries(state), True, True)
        _switch_units(state, product)
    return True


@inner
def _suitable_room(state: State, job: int) -> float:
    """A volume that the job fills to the brim, or anywhere down to the least fill."""
    fill = 1.0
    if below(state.walker, 2):
        fill -= uniform(state.walker) * (1 - max(state.data.min_fill, 0.5))
    return float(state.data.need[job] / fill)


@inner
def _adapt(state: State, pool: int, evicted: int) -> None:
    """The jobs that no longer fit, and those on the `evicted` units, choose again."""
    uses = state.trial.uses
    first = state.data.first_job[pool]
    count = state.data.first_job[pool + 1] - first
    lead = below(state.walker, count)
    for number in range(count):
        job = first + (lead + number) % count
        if uses[job] & evicted or misfit(state, job, uses[job]) > 0:
            uses[job] = choose_units(state, job)[1]
