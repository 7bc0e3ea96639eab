"""From one machine's working hours to another's, by way of the clock."""

from schedkit.compiled import lean
from schedkit_lssp.moves.layout import State


@lean
def to_shared(state: State, machine: int, worked: float) -> float:
    """A time that means the same on every machine."""
    if state.shop.one_clock:
        return worked
    pauses, own = state.shop.pauses, state.runs.machines[machine]
    low, high = int(own.first_pause), int(own.last_pause)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if pauses[middle].mark <= worked else (low, middle)
    if low == own.first_pause:
        return worked
    return float(worked + pauses[low - 1].resumes - pauses[low - 1].mark)


@lean
def to_worked(state: State, machine: int, shared: float) -> float:
    if state.shop.one_clock:
        return shared
    pauses, own = state.shop.pauses, state.runs.machines[machine]
    low, high = int(own.first_pause), int(own.last_pause)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if pauses[middle].resumes <= shared else (low, middle)
    if low > own.first_pause:
        shared -= pauses[low - 1].resumes - pauses[low - 1].mark
    return float(min(shared, pauses[low].mark)) if low < own.last_pause else shared


@lean
def start_on(state: State, run: int, machine: int) -> float:
    """When the run starts, in that machine's working hours."""
    entry = state.runs.all[run]
    if state.shop.one_clock or entry.machine == machine:
        return float(entry.start)
    return to_worked(state, machine, to_shared(state, entry.machine, entry.start))
