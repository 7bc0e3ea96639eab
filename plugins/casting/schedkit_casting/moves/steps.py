"""The search kernel: draws a move, prices it, and takes or forgets it."""

from schedkit.compiled import NO_MOVE, Orders, kernel, lean, take_steps
from schedkit_casting.model import DAY
from schedkit_casting.moves import kinds
from schedkit_casting.moves.drafts import apply_draft
from schedkit_casting.moves.layout import lay_out
from schedkit_casting.moves.ledger import clear, post, price
from schedkit_casting.moves.picks import NONE, batch_to_change, name_batches
from schedkit_casting.moves.state import FURNACE_SLOTS, SHORT_SLOTS, State

SHARES = {
    "swap": 23,
    "relocate": 18,
    "join": 22,
    "recast": 6,
    "reverse": 3,
    "shift": 8,
    "glue": 5,
    "trade": 5,
    "delete": 4,
    "insert": 3,
    "change alloy": 3,
}
SWAP, RELOCATE, JOIN, RECAST, REVERSE, SHIFT, GLUE, TRADE, DELETE, INSERT, CHANGE = range(
    len(SHARES)
)


@lean
def _write_drafts(state: State, kind: int) -> bool:
    if kind >= INSERT:
        return kinds.insert(state, kind == CHANGE)
    number, index = batch_to_change(state)
    if index == NONE:
        return False
    name_batches(state, index, index)
    state.counts.hour = state.batches[index].start
    if kind == SWAP:
        return kinds.swap(state, number, index)
    if kind == RELOCATE:
        return kinds.relocate(state, number, index)
    if kind == JOIN:
        return kinds.join(state, number, index)
    if kind == RECAST:
        return kinds.recast(state, number, index)
    if kind == REVERSE:
        return kinds.reverse(state, number, index)
    if kind == SHIFT:
        return kinds.shift(state, number, index)
    if kind == GLUE:
        return kinds.glue(state, number, index)
    if kind == TRADE:
        return kinds.trade(state, number, index)
    return kinds.delete(state, number, index)


@lean
def _propose(state: State, kind: int, limit: float) -> float:
    if not _write_drafts(state, kind):
        return NO_MOVE
    for number in range(state.counts.drafts):
        if not lay_out(state, state.drafts[number]):
            return NO_MOVE
    return price(state, limit)


@lean
def _commit(state: State) -> None:
    for number in range(state.counts.drafts):
        draft = state.drafts[number]
        for index in range(draft.first, draft.stop):
            batch = state.batches[index]
            cell = state.cells[batch.alloy * state.days + batch.start // DAY]
            cell.seen_on = NONE if cell.seen_on == draft.furnace else cell.seen_on
        for index in range(draft.head, draft.tail):
            batch = state.batches[index]
            state.cells[batch.alloy * state.days + batch.start // DAY].seen_on = draft.furnace
        apply_draft(state, draft)
    post(state)
    clear(state)


@lean
def _save(state: State) -> None:
    for number in range(len(state.furnaces)):
        furnace = state.furnaces[number]
        if furnace.changed:
            for index in range(furnace.first, furnace.stop):
                state.best[index] = state.batches[index]
            furnace.best_stop, furnace.changed = furnace.stop, False


@lean
def _survey_shortages(state: State) -> None:
    """The engine has changed the weights since the last call."""
    counts, walker = state.counts, state.walker
    counts.short_cells, counts.owed = 0, 0.0
    for number in range(len(state.alloys)):
        alloy, row = state.alloys[number], number * state.days
        alloy.owed = 0.0
        for cell in range(row, row + state.days if alloy.short_days else row):
            short = -state.cells[cell].stock
            if short > state.speck:
                alloy.owed += alloy.short_cost * short + walker.weights[cell] * walker.excess[cell]
                if counts.short_cells < SHORT_SLOTS:
                    state.short_cells[counts.short_cells] = cell
                    counts.short_cells += 1
        counts.owed += alloy.owed


@lean
def _survey_furnaces(state: State) -> None:
    """An empty furnace counts as half a batch, so that it is still drawn."""
    total = reached = 0.0
    for number in range(len(state.furnaces)):
        total += state.furnaces[number].stop - state.furnaces[number].first + 0.5
    slot = 0
    for number in range(len(state.furnaces)):
        reached += state.furnaces[number].stop - state.furnaces[number].first + 0.5
        while slot < FURNACE_SLOTS and slot < FURNACE_SLOTS * reached / total:
            state.busy_furnaces[slot] = number
            slot += 1


@kernel
def steps(state: State, orders: Orders) -> None:
    _survey_shortages(state)
    _survey_furnaces(state)
    take_steps(state, orders, _propose, _commit, clear, _save)
