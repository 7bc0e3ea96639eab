"""Writing drafts: which batches a move takes out of a furnace, and what it puts in their place."""

from schedkit.compiled import below, lean, uniform
from schedkit_casting.moves.state import DRAFT_ROOM, LONGEST_CHAIN, Record, State
from schedkit_casting.plant import OFF, ON

AS_IT_IS = -1


@lean
def recipe_for(state: State, furnace: Record, alloy: int, heel: int) -> Record:
    return state.recipes[furnace.recipes + 2 * alloy + (alloy == heel)]


@lean
def open_draft(state: State, furnace: int, index: int) -> Record:
    """An empty draft that replaces nothing yet, just ahead of the batch at `index`."""
    number = state.counts.drafts
    state.counts.drafts += 1
    draft = state.drafts[number]
    draft.furnace, draft.first, draft.stop = furnace, index, index
    draft.head = draft.tail = len(state.best) + number * DRAFT_ROOM + LONGEST_CHAIN
    draft.reach, draft.next_after = LONGEST_CHAIN, AS_IT_IS
    # Long shifts of long blocks are slow to price and seldom taken, so few moves may try them.
    draft.give = 0.5 * state.span / (1.0 - uniform(state.walker))
    return draft


@lean
def append(state: State, draft: Record, source: int) -> Record:
    """Copy any batch to the draft's end."""
    state.batches[draft.tail] = state.batches[source]
    draft.tail += 1
    return state.batches[draft.tail - 1]


@lean
def keep_next(state: State, draft: Record) -> Record:
    """Widen the draft by the furnace's next batch."""
    batch = append(state, draft, draft.stop)
    draft.stop += 1
    if draft.next_after != AS_IT_IS:
        batch.after, draft.next_after = draft.next_after, AS_IT_IS
    return batch


@lean
def keep_previous(state: State, draft: Record) -> None:
    draft.first -= 1
    draft.head -= 1
    state.batches[draft.head] = state.batches[draft.first]


@lean
def replace(state: State, draft: Record, replaced: int, source: int, count: int, step: int) -> None:
    """Put `count` batches, glued together, in place of the furnace's next `replaced`.

    They are copied from `source` on, `step` apart.
    """
    slot = state.batches[draft.stop]
    lead = state.batches[draft.tail]
    for number in range(count):
        append(state, draft, source + number * step).after = ON
    if count == 0:
        if slot.after != ON:
            draft.next_after = OFF
    elif replaced or (slot.after == ON and draft.stop < state.furnaces[draft.furnace].stop):
        lead.after, lead.start = slot.after, slot.start
    else:
        _enter_gap(state, draft, count)
    draft.stop += replaced


@lean
def _enter_gap(state: State, draft: Record, count: int) -> None:
    """The last `count` batches join the work before a gap or after it, or stand alone."""
    batches, furnace = state.batches, state.furnaces[draft.furnace]
    lead = batches[draft.tail - count]
    lead.after, lead.start = OFF, state.counts.hour
    choice = below(state.walker, 5)
    if choice < 2 and lead.start - batches[draft.stop - 1].end < state.span:
        lead.after = ON
    if (
        choice > 2
        and draft.stop < furnace.stop
        and batches[draft.stop].start - lead.start < state.span
    ):
        draft.next_after = ON
        start, alloy = batches[draft.stop].start, batches[draft.stop].alloy
        for index in range(draft.tail - 1, draft.tail - count - 1, -1):
            heel = batches[index].alloy
            start -= recipe_for(state, furnace, alloy, heel).on_hours
            start -= recipe_for(state, furnace, heel, heel).hours
            alloy = heel
        lead.start = start


@lean
def apply_draft(state: State, draft: Record) -> None:
    batches, furnace = state.batches, state.furnaces[draft.furnace]
    growth = (draft.tail - draft.head) - (draft.stop - draft.first)
    if growth > 0:
        for index in range(furnace.stop - 1, draft.stop - 1, -1):
            batches[index + growth] = batches[index]
    elif growth < 0:
        for index in range(draft.stop, furnace.stop):
            batches[index + growth] = batches[index]
    for offset in range(draft.tail - draft.head):
        batches[draft.first + offset] = batches[draft.head + offset]
    furnace.stop += growth
    furnace.changed = True
