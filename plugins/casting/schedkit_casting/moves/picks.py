"""Random choices of batches, furnaces and places."""

from schedkit.compiled import below, chance, lean, set_keys, uniform
from schedkit_casting.model import DAY
from schedkit_casting.moves.state import FURNACE_SLOTS, LONGEST_CHAIN, Record, State
from schedkit_casting.plant import ON

NONE = -1
_DAYS_AHEAD = 40


@lean
def any_furnace(state: State) -> int:
    """Busy ones more often."""
    return int(state.busy_furnaces[below(state.walker, FURNACE_SLOTS)])


@lean
def hour_near(state: State, hour: int) -> int:
    """Mostly within a span, now and then within many."""
    span = state.span << (1 + below(state.walker, 3)) if chance(state.walker, 0.1) else state.span
    return hour + int(span * (uniform(state.walker) - uniform(state.walker)))


@lean
def hour_needed(state: State, batch: Record, tonnes: float) -> int:
    """The midnight at which the batch's alloy would first run out, with that much less of it."""
    day = batch.start // DAY
    last, least = min(state.days - 1, day + _DAYS_AHEAD), tonnes - state.speck
    while day < last and state.cells[batch.alloy * state.days + day].stock > least:
        day += 1
    return int(DAY * (day + 1))


@lean
def index_at(state: State, furnace: Record, hour: int) -> int:
    """The furnace's first batch that ends after `hour`, or its `stop`."""
    low, count = furnace.first - 1, furnace.stop - furnace.first + 1
    while count > 1:
        half = count >> 1
        low += half if state.batches[low + half].end <= hour else 0
        count -= half
    return int(low + 1)


@lean
def same_alloy_near(state: State, alloy: int, hour: int) -> tuple[int, int]:
    """The furnace and index of a batch of the alloy around that hour; NONE for a miss."""
    for _ in range(3):
        day = min(max(hour_near(state, hour) // DAY, 0), state.days - 1)
        number = state.cells[alloy * state.days + day].seen_on
        if number == NONE:
            continue
        furnace = state.furnaces[number]
        for index in range(index_at(state, furnace, DAY * day), furnace.stop):
            if state.batches[index].start >= DAY * (day + 1):
                break
            if state.batches[index].alloy == alloy:
                return number, index
    return NONE, NONE


@lean
def batch_to_change(state: State) -> tuple[int, int]:
    """A furnace and an index, or NONE. In a large plan, chance alone seldom hits a shortage."""
    if state.counts.short_cells and chance(state.walker, state.focus):
        cell = state.short_cells[below(state.walker, state.counts.short_cells)]
        if state.walker.excess[cell] > 0:
            return same_alloy_near(state, cell // state.days, DAY * (cell % state.days + 2))
    number = any_furnace(state)
    furnace = state.furnaces[number]
    if furnace.first == furnace.stop:
        return NONE, NONE
    return number, furnace.first + below(state.walker, furnace.stop - furnace.first)


@lean
def run_around(state: State, furnace: Record, index: int) -> tuple[int, int]:
    """The first and the stop of the few neighbours that cast the same alloy."""
    batches, first, stop = state.batches, index, index + 1
    alloy = batches[index].alloy
    while first > max(furnace.first, index - 4) and batches[first - 1].alloy == alloy:
        first -= 1
    while stop < min(furnace.stop, index + 5) and batches[stop].alloy == alloy:
        stop += 1
    return first, stop


@lean
def block_start(state: State, furnace: Record, index: int) -> int:
    """The first of the batches that are glued up to this one."""
    lowest = max(furnace.first, index - LONGEST_CHAIN)
    while index > lowest and state.batches[index].after == ON:
        index -= 1
    return index


@lean
def block_stop(state: State, furnace: Record, index: int) -> int:
    """One past the last of the batches that are glued on to this one."""
    highest = min(furnace.stop, index + LONGEST_CHAIN)
    index += 1
    while index < highest and state.batches[index].after == ON:
        index += 1
    return index


@lean
def name_batches(state: State, first: int, second: int) -> None:
    """Tabu search forbids touching the same alloy on the same day again."""
    one, other = state.batches[first], state.batches[second]
    set_keys(
        state.walker,
        one.alloy * state.days + one.start // DAY,
        other.alloy * state.days + other.start // DAY,
    )
