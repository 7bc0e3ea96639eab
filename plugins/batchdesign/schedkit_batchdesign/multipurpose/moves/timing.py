"""The trial plan's shortest cycle. A move leaves rough starts, which only say in what order."""

import math

from schedkit.compiled import inner
from schedkit_batchdesign.multipurpose.moves.layout import State

_ROUNDING = 1e-11
_NO_LOOP = -1


@inner
def retime(state: State, longest: float) -> bool:
    """False, with the trial as it was, if no cycle up to `longest` keeps its order on each unit."""
    trial, scratch = state.trial, state.scratch
    arcs, cycle = 0, state.data.shortest
    for pool in range(len(trial.size)):
        _sort_by_phase(state, pool)
        for unit in range(state.data.slots[pool]):
            arcs, busy = _link_neighbours(state, pool, unit, arcs)
            cycle = max(cycle, busy)
        if cycle > longest:
            return False
    while cycle <= longest:
        for product in range(len(trial.start)):
            scratch.guess[product] = trial.start[product] * cycle / trial.timing.cycle
        looped = _push(state, arcs, cycle)
        if looped == _NO_LOOP:
            for product in range(len(trial.start)):
                trial.start[product] = wrapped(scratch.guess[product], cycle)
            trial.timing.cycle = cycle
            return True
        cycle = max(_cycle_of_loop(state, looped), cycle * (1 + _ROUNDING))
        if cycle == math.inf:
            break
    return False


@inner
def workload(state: State) -> float:
    """The hours of the busiest unit, with the shortest clean-ups."""
    data, most = state.data, state.data.shortest
    for pool in range(len(data.slots)):
        for unit in range(data.slots[pool]):
            hours = 0.0
            for job in range(data.first_job[pool], data.first_job[pool + 1]):
                hours += data.busy[job] * (state.trial.uses[job] >> unit & 1)
            most = max(most, hours)
    return most


@inner
def line_up(state: State) -> None:
    """Let each batch begin only when the one before has left the plant."""
    moment = 0.0
    for product in range(len(state.trial.start)):
        state.trial.start[product] = moment
        moment += state.data.span[product]
    state.trial.timing.cycle = max(moment, state.data.shortest)


@inner
def wrapped(moment: float, cycle: float) -> float:
    return moment - math.floor(moment / cycle) * cycle


@inner
def _sort_by_phase(state: State, pool: int) -> None:
    data, trial, scratch = state.data, state.trial, state.scratch
    first = data.first_job[pool]
    for job in range(first, data.first_job[pool + 1]):
        middle = trial.start[data.product[job]] + data.offset[job] + data.hold[job] / 2
        scratch.turn[job] = math.floor(middle / trial.timing.cycle)
        scratch.phase[job] = middle - scratch.turn[job] * trial.timing.cycle
        place = job
        while place > first and scratch.phase[scratch.order[place - 1]] > scratch.phase[job]:
            scratch.order[place] = scratch.order[place - 1]
            place -= 1
        scratch.order[place] = job


@inner
def _link_neighbours(state: State, pool: int, unit: int, arcs: int) -> tuple[int, float]:
    """Add a unit's arcs. Returns the new number of arcs, and the hours that the unit is busy."""
    first, last, busy = -1, -1, 0.0
    for place in range(state.data.first_job[pool], state.data.first_job[pool + 1]):
        job = state.scratch.order[place]
        if state.trial.uses[job] >> unit & 1:
            if last < 0:
                first = job
            else:
                busy += _link(state, arcs, last, job, 0)
                arcs += 1
            last = job
    if last < 0:
        return arcs, 0.0
    return arcs + 1, busy + _link(state, arcs, last, first, 1)


@inner
def _link(state: State, number: int, before: int, after: int, wraps: int) -> float:
    data, arc = state.data, state.scratch.arcs[number]
    busy: float = data.hold[before] + data.cleanup[before, after]
    arc.tail, arc.head = data.product[before], data.product[after]
    arc.lag = data.offset[before] + busy - data.offset[after]
    arc.turns = state.scratch.turn[before] - state.scratch.turn[after] + wraps
    return busy


@inner
def _push(state: State, arcs: int, cycle: float) -> int:
    """Bellman–Ford: delay the guesses until all arcs hold, or name a product on a loop of them."""
    scratch = state.scratch
    guess, pushed_by = scratch.guess, scratch.pushed_by
    for product in range(len(guess)):
        pushed_by[product] = -1
    while True:
        last = -1
        for number in range(arcs):
            arc = scratch.arcs[number]
            earliest = guess[arc.tail] + arc.lag - arc.turns * cycle
            if earliest > guess[arc.head] + _ROUNDING * cycle + 1e-14 * abs(arc.lag):
                guess[arc.head], pushed_by[arc.head], last = earliest, number, arc.head
        if last < 0:
            return _NO_LOOP
        steps = 0
        while pushed_by[last] >= 0 and steps <= len(guess):
            last = scratch.arcs[pushed_by[last]].tail
            steps += 1
        if steps > len(guess):
            return last


@inner
def _cycle_of_loop(state: State, looped: int) -> float:
    lag, turns, product = 0.0, 0, looped
    while True:
        arc = state.scratch.arcs[state.scratch.pushed_by[product]]
        lag, turns, product = lag + arc.lag, turns + arc.turns, arc.tail
        if product == looped:
            return lag / turns if turns > 0 else math.inf
