"""Greedy choices within a move: units for a job, and a start for a product."""

import math

from schedkit.compiled import below, inner, uniform
from schedkit_batchdesign.multipurpose.moves.layout import State
from schedkit_batchdesign.multipurpose.moves.sizing import misfit
from schedkit_batchdesign.multipurpose.moves.timing import wrapped

# Choices are scored in hours of overlap. These are in multiples of the job's own hours.
_MISFIT, _ANY_MISFIT, _PER_UNIT, _WHIM = 10.0, 0.5, 0.05, 0.1
_ALL_SETS_UP_TO, _SAMPLED_SETS = 4, 12


@inner
def any_job(state: State, pool: int) -> int:
    first: int = state.data.first_job[pool]
    return first + below(state.walker, state.data.first_job[pool + 1] - first)


@inner
def any_unit(state: State, pool: int, units: int) -> int:
    """One of a set of units, which must not be empty."""
    unit = below(state.walker, state.data.slots[pool])
    while not units >> unit & 1:
        unit = below(state.walker, state.data.slots[pool])
    return unit


@inner
def choose_units(state: State, job: int) -> tuple[float, int]:
    """The score and the set of the built units that suit the job best, where it now lies."""
    data, pool = state.data, state.data.pool[job]
    slots = data.slots[pool]
    built = 0
    for unit in range(slots):
        built |= (state.trial.volume[pool, unit] > 0) << unit
    _overlaps(state, job)
    least, best = math.inf, state.trial.uses[job]
    for number in range((1 << slots) - 1 if slots <= _ALL_SETS_UP_TO else slots + _SAMPLED_SETS):
        units = number + 1
        if slots > _ALL_SETS_UP_TO:
            units = 1 << number if number < slots else _any_set(state, slots) & built
        if units == 0 or units & ~built:
            continue
        miss = misfit(state, job, units)
        score = _MISFIT * miss + _ANY_MISFIT * (miss > 0) + _WHIM * uniform(state.walker)
        score *= data.hold[job]
        if score < least:
            score += _overlap_on(state, job, units)
        if score < least:
            least, best = score, units
    return least, best


@inner
def place(state: State, product: int, tries: int, may_stay: bool, switching: bool) -> None:
    """Take the best of some starts that abut another job. If `switching`, on any units."""
    start = state.trial.start
    best = start[product]
    least = crowding(state, product, switching) if may_stay else math.inf
    for _ in range(tries):
        if least <= 0:
            break
        start[product] = _abutting_start(state, product)
        score = crowding(state, product, switching)
        if score < least:
            least, best = score, start[product]
    start[product] = best


@inner
def _any_set(state: State, slots: int) -> int:
    units = 0
    for _ in range(2 + below(state.walker, 3)):
        units |= 1 << below(state.walker, slots)
    return units


@inner
def _abutting_start(state: State, product: int) -> float:
    data, trial, walker = state.data, state.trial, state.walker
    first = data.first_step[product]
    job = data.route[first + below(walker, data.first_step[product + 1] - first)]
    other = any_job(state, data.pool[job])
    if data.product[other] == product:
        return float(uniform(walker) * trial.timing.cycle)
    fills = trial.start[data.product[other]] + data.offset[other]
    if below(walker, 2):
        fills += data.hold[other] + data.cleanup[other, job]
    else:
        fills -= data.hold[job] + data.cleanup[job, other]
    return wrapped(fills - data.offset[job], trial.timing.cycle)


@inner
def crowding(state: State, product: int, switching: bool) -> float:
    """The hours by which a product overlaps others, on its units or on the best ones."""
    data, uses, total = state.data, state.trial.uses, 0.0
    for step in range(data.first_step[product], data.first_step[product + 1]):
        job = data.route[step]
        if switching:
            total += choose_units(state, job)[0]
        else:
            for other in range(data.first_job[data.pool[job]], data.first_job[data.pool[job] + 1]):
                if uses[job] & uses[other]:
                    total += _overlap(state, job, other)
    return total


@inner
def _overlap(state: State, job: int, other: int) -> float:
    """How long two jobs and their clean-ups would overlap, were they on the same unit."""
    data, start, cycle = state.data, state.trial.start, state.trial.timing.cycle
    fills = start[data.product[job]] + data.offset[job]
    later = wrapped(start[data.product[other]] + data.offset[other] - fills, cycle)
    hours: float = max(data.hold[job] + data.cleanup[job, other] - later, 0.0)
    hours += max(later + data.hold[other] + data.cleanup[other, job] - cycle, 0.0)
    return hours if other != job and hours > 1e-9 * cycle else 0.0


@inner
def _overlaps(state: State, job: int) -> None:
    """Note for each unit by how much the job would overlap the others there."""
    data, overlap, pool = state.data, state.scratch.overlap, state.data.pool[job]
    for unit in range(data.slots[pool]):
        overlap[unit] = 0.0
    for other in range(data.first_job[pool], data.first_job[pool + 1]):
        hours = _overlap(state, job, other) + data.clash[job, other] * state.trial.timing.cycle
        if hours > 0:
            for unit in range(data.slots[pool]):
                overlap[unit] += hours * (state.trial.uses[other] >> unit & 1)


@inner
def _overlap_on(state: State, job: int, units: int) -> float:
    extra: float = _PER_UNIT * state.data.hold[job]
    total = -extra
    for unit in range(state.data.slots[state.data.pool[job]]):
        if units >> unit & 1:
            total += state.scratch.overlap[unit] + extra
    return total
