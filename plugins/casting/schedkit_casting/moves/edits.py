"""The edits that several moves share, and the choice of who gives way to them."""

from schedkit.compiled import below, chance, lean
from schedkit_casting.moves.drafts import (
    AS_IT_IS,
    append,
    keep_next,
    open_draft,
    replace,
)
from schedkit_casting.moves.layout import lean_back
from schedkit_casting.moves.picks import (
    name_batches,
)
from schedkit_casting.moves.state import LONGEST_CHAIN, Record, State
from schedkit_casting.plant import OFF, ON


@lean
def exchange(
    state: State, number: int, first: int, count: int, other: int, place: int, taken: int
) -> bool:
    """`count` batches from `first` change places with `taken` from `place`, which may be none."""
    name_batches(state, first, place if taken else first)
    if place < first:
        number, first, count, other, place, taken = other, place, taken, number, first, count
    if number == other and not first + count <= place <= first + LONGEST_CHAIN:
        return False
    if number == other and first + count == place and min(count, taken) == 0:
        return False
    if count == taken == 1 and _interchangeable(state, number, first, other, place):
        return False
    draft = open_draft(state, number, first)
    _move_in(state, draft, count, place, taken)
    if number == other:
        while draft.stop < place:
            keep_next(state, draft)
    elif make_room(state, draft):
        draft = open_draft(state, other, place)
    else:
        return False
    _move_in(state, draft, taken, first, count)
    return make_room(state, draft)


@lean
def _interchangeable(state: State, number: int, first: int, other: int, place: int) -> bool:
    alike = state.furnaces[number].recipes == state.furnaces[other].recipes
    return bool(alike and state.batches[first].alloy == state.batches[place].alloy)


@lean
def _move_in(state: State, draft: Record, replaced: int, source: int, count: int) -> None:
    backwards = count > 1 and chance(state.walker, 0.25)
    first, step = (source + count - 1, -1) if backwards else (source, 1)
    replace(state, draft, replaced, first, count, step)


@lean
def take_over(state: State, draft: Record, stop: int, source: int, until: int) -> None:
    """Replace the batches up to `stop` by another furnace's, at about their own times."""
    for index in range(source, until):
        append(state, draft, index)
    draft.stop = stop
    if source == until or chance(state.walker, 0.5):
        draft.next_after = OFF
    if source < until and chance(state.walker, 0.5):
        state.batches[draft.head].after = OFF


@lean
def any_reach(state: State) -> int:
    """How many glued neighbours follow a change, before one stays put if it can."""
    if chance(state.walker, 0.75):
        return LONGEST_CHAIN
    return 0 if chance(state.walker, 0.5) else 1 + below(state.walker, 6)


@lean
def make_room(state: State, draft: Record) -> bool:
    """Choose who gives way if the draft's length has changed: later batches or earlier ones."""
    draft.reach = any_reach(state)
    if chance(state.walker, 0.5):
        return True
    if draft.stop < state.furnaces[draft.furnace].stop:
        link = draft.next_after
        if link == ON or (link == AS_IT_IS and state.batches[draft.stop].after == ON):
            keep_next(state, draft)
    if draft.tail == draft.head:
        return True
    end = state.batches[draft.stop - 1].end
    if chance(state.walker, 0.15):
        end += below(state.walker, 9) - 4
    return lean_back(state, draft, end)
