"""The moves. Each writes one or two drafts, and says whether it found something to do."""

from schedkit.compiled import below, chance, lean, uniform
from schedkit_casting.model import DAY
from schedkit_casting.moves.drafts import (
    keep_next,
    open_draft,
    recipe_for,
    replace,
)
from schedkit_casting.moves.edits import any_reach, exchange, make_room, take_over
from schedkit_casting.moves.layout import lean_back
from schedkit_casting.moves.picks import (
    NONE,
    any_furnace,
    block_start,
    block_stop,
    hour_near,
    hour_needed,
    index_at,
    name_batches,
    run_around,
    same_alloy_near,
)
from schedkit_casting.moves.state import LONGEST_CHAIN, LONGEST_EDIT, Record, State
from schedkit_casting.plant import OFF, ON


@lean
def shift(state: State, number: int, index: int) -> bool:
    """Move a block of glued batches, or its front or back part, by some hours."""
    walker, furnace = state.walker, state.furnaces[number]
    hours = 1 + below(walker, 1 << below(walker, 7))
    hours = hours if chance(state.walker, 0.5) else -hours
    whole = chance(state.walker, 0.5)
    if chance(state.walker, 0.5):
        draft = open_draft(state, number, block_start(state, furnace, index) if whole else index)
        draft.reach = any_reach(state)
        batch = keep_next(state, draft)
        batch.after, batch.start = OFF, batch.start + hours
        return True
    draft = open_draft(state, number, block_stop(state, furnace, index) - 1 if whole else index)
    draft.reach = any_reach(state)
    end = keep_next(state, draft).end + hours
    leans = lean_back(state, draft, end)
    draft.reach = 0
    return leans


@lean
def glue(state: State, number: int, index: int) -> bool:
    """Close a gap from either side, or move it along by taking only a few batches across."""
    furnace = state.furnaces[number]
    forwards = chance(state.walker, 0.5)
    head = block_start(state, furnace, index) if forwards else block_stop(state, furnace, index)
    if head == furnace.stop:
        return False
    draft = open_draft(state, number, head)
    draft.reach = (
        LONGEST_CHAIN if chance(state.walker, 0.3) else below(state.walker, 4) + (not forwards)
    )
    batch = keep_next(state, draft)
    batch.after = ON
    return forwards or lean_back(state, draft, batch.end)


@lean
def swap(state: State, number: int, index: int) -> bool:
    """Exchange a few batches with a few that are near in time, on any furnace."""
    first, count = _few_at(state, state.furnaces[number], index)
    other = any_furnace(state) if chance(state.walker, 0.7) else number
    furnace = state.furnaces[other]
    place = index_at(state, furnace, hour_near(state, state.batches[index].start))
    if place == furnace.stop:
        return False
    if chance(state.walker, 0.6):
        taken = min(count, furnace.stop - place)
    else:
        place, taken = _few_at(state, furnace, place)
    return exchange(state, number, first, count, other, place, taken)


@lean
def relocate(state: State, number: int, index: int) -> bool:
    """Move a few batches to a place near in time, on any furnace."""
    first, count = _few_at(state, state.furnaces[number], index)
    other = any_furnace(state) if chance(state.walker, 0.3) else number
    state.counts.hour = hour_near(state, state.batches[index].start)
    place = index_at(state, state.furnaces[other], state.counts.hour)
    return exchange(state, number, first, count, other, place, 0)


@lean
def recast(state: State, number: int, index: int) -> bool:
    """Cast about the same tonnes of an alloy on any furnace, often just before they are needed."""
    walker, own = state.walker, state.furnaces[number]
    batch, other = state.batches[index], below(walker, len(state.furnaces))
    first, stop = run_around(state, own, index)
    first = index if chance(state.walker, 0.5) else first
    old = recipe_for(state, own, batch.alloy, batch.alloy)
    new = recipe_for(state, state.furnaces[other], batch.alloy, batch.alloy)
    if new.hours == 0:
        return False
    tonnes = (stop - first) * old.rate * old.hours
    count = int(min(tonnes / (new.rate * new.hours) + uniform(walker), LONGEST_CHAIN))
    if chance(state.walker, 0.6):
        length = count * (new.hours + new.on_hours)
        state.counts.hour = hour_needed(state, batch, tonnes) - below(walker, DAY + length)
    place = index_at(state, state.furnaces[other], state.counts.hour)
    if other == number:
        return exchange(state, number, first, stop - first, other, place, 0)
    leaving, arriving = open_draft(state, number, first), open_draft(state, other, place)
    replace(state, leaving, stop - first, index, 0, 0)
    if count:
        replace(state, arriving, 0, index, count, 0)
    return make_room(state, leaving) and make_room(state, arriving)


@lean
def join(state: State, number: int, index: int) -> bool:
    """Bring a few batches next to another of their alloy, in place of as many or in between."""
    batch = state.batches[index]
    other, twin = same_alloy_near(state, batch.alloy, batch.start)
    if twin == NONE:
        return False
    own, furnace = state.furnaces[number], state.furnaces[other]
    low, high = run_around(state, furnace, twin)
    if low <= index < high:
        return False
    count = 1 if chance(state.walker, 0.6) else 2 + below(state.walker, 2)
    taken = count if chance(state.walker, 0.4 if other == number else 0.8) else 0
    first, place = (index, high) if chance(state.walker, 0.5) else (index + 1 - count, low - taken)
    if first < own.first or first + count > own.stop:
        return False
    if place < furnace.first or place + taken > furnace.stop:
        return False
    return exchange(state, number, first, count, other, place, taken)


@lean
def reverse(state: State, number: int, index: int) -> bool:
    """Cast a few batches in the opposite order."""
    count = 2 + below(state.walker, 5)
    if index + count > state.furnaces[number].stop:
        return False
    draft = open_draft(state, number, index)
    for offset in range(count):
        keep_next(state, draft).alloy = state.batches[index + count - 1 - offset].alloy
    return make_room(state, draft)


@lean
def trade(state: State, number: int, index: int) -> bool:
    """Exchange all that two furnaces do in a stretch of time, such as a block or the rest."""
    other = (
        any_furnace(state)
        if chance(state.walker, 0.6)
        else below(state.walker, len(state.furnaces))
    )
    own, furnace, batches = state.furnaces[number], state.furnaces[other], state.batches
    if other == number:
        return False
    first = block_start(state, own, index) if chance(state.walker, 0.4) else index
    place = index_at(state, furnace, batches[first].start + below(state.walker, 9) - 4)
    if chance(state.walker, 0.3):
        stop, until = own.stop, furnace.stop
    else:
        stop = min(index + 1 + below(state.walker, 8), own.stop)
        stop = block_stop(state, own, index) if chance(state.walker, 0.5) else stop
        until = max(place, index_at(state, furnace, batches[stop - 1].end + below(state.walker, 5)))
    length = max(stop - first, until - place)
    # The longer it is, the longer it takes to price, so the less often it is tried.
    if length > LONGEST_EDIT or not chance(state.walker, 5 / length):
        return False
    take_over(state, open_draft(state, number, first), stop, place, until)
    take_over(state, open_draft(state, other, place), until, first, stop)
    return True


@lean
def insert(state: State, in_place: bool) -> bool:
    """Cast one more batch of an alloy, between others or in place of one."""
    walker = state.walker
    if state.counts.short_cells and chance(state.walker, 0.7):
        cell = state.short_cells[below(walker, state.counts.short_cells)]
        alloy, hour = cell // state.days, hour_near(state, DAY * (cell % state.days))
    else:
        alloy, hour = below(walker, len(state.alloys)), below(walker, state.horizon)
        hour = hour_near(state, state.horizon - DAY) if chance(state.walker, 0.5) else hour
    number = any_furnace(state) if chance(state.walker, 0.7) else below(walker, len(state.furnaces))
    index = index_at(state, state.furnaces[number], hour)
    if in_place and index == state.furnaces[number].stop:
        return False
    spare = len(state.batches) - 1
    state.batches[spare].alloy, state.batches[spare].start = alloy, hour
    state.counts.hour = hour
    name_batches(state, spare, index if in_place else spare)
    draft = open_draft(state, number, index)
    replace(state, draft, int(in_place), spare, 1 + chance(state.walker, 0.15), 0)
    return make_room(state, draft)


@lean
def delete(state: State, number: int, index: int) -> bool:
    """Drop a batch or two, often near the horizon, where a surplus ends up."""
    furnace = state.furnaces[number]
    if chance(state.walker, 0.5):
        index = max(furnace.first, furnace.stop - 1 - below(state.walker, 6))
        name_batches(state, index, index)
    draft = open_draft(state, number, index)
    replace(state, draft, min(1 + chance(state.walker, 0.15), furnace.stop - index), index, 0, 0)
    return make_room(state, draft)


@lean
def _few_at(state: State, furnace: Record, index: int) -> tuple[int, int]:
    """The first and the number of some batches: this one, its alloy's run, or up to four."""
    choice = below(state.walker, 8)
    if choice < 3:
        return index, 1
    if choice < 6:
        first, stop = run_around(state, furnace, index)
        return first, stop - first
    return index, min(2 + below(state.walker, 3), furnace.stop - index)
