"""Gives a draft's batches their times and states, shifting the neighbours that must give way."""

from schedkit.compiled import lean
from schedkit_casting.moves.drafts import keep_next, keep_previous, recipe_for
from schedkit_casting.moves.state import LONGEST_CHAIN, Record, State
from schedkit_casting.plant import IDLE, OFF, ON

NEVER = 1 << 30


@lean
def lay_out(state: State, draft: Record) -> bool:
    """Place the draft from left to right, and go on until a later batch stays where it was."""
    batches, furnace = state.batches, state.furnaces[draft.furnace]
    before = batches[draft.first - 1]
    index, followers = draft.head, 0
    while index < draft.tail or draft.stop < furnace.stop:
        batch = batches[index]
        if index == draft.tail:
            keep_next(state, draft)
            followers += 1
            if followers > draft.reach:
                batch.after = OFF
        was = batch.start
        if followers > LONGEST_CHAIN or not _place(state, furnace, before, batch):
            return False
        if followers:
            if batch.start == was:
                break
            draft.give -= abs(batch.start - was)
            if draft.give < 0:
                return False
        before = batch
        index += 1
    return True


@lean
def lean_back(state: State, draft: Record, end: int) -> bool:
    """Have the draft finish at `end`, by moving its start and the batches glued ahead of it.

    This only sets the times wanted: `lay_out` has the last word.
    """
    batches, furnace = state.batches, state.furnaces[draft.furnace]
    index, leaders = draft.tail - 1, 0
    while leaders < LONGEST_CHAIN:
        batch = batches[index]
        at_head = index == draft.head
        before = batches[draft.first - 1 if at_head else index - 1]
        recipe = recipe_for(state, furnace, batch.alloy, before.alloy)
        batch.start = end - recipe.hours
        end = batch.start - recipe.on_hours
        if at_head and draft.first == furnace.first:
            batch.after = OFF
            return True
        if batch.after != ON or (at_head and leaders >= draft.reach):
            if before.end + min(recipe.idle_hours, recipe.off_hours) < batch.start:
                batch.after = OFF
                return True
            batch.after = ON
        if at_head:
            if before.end == end:
                return True
            draft.give -= abs(before.end - end)
            if draft.give < 0:
                return False
            keep_previous(state, draft)
            leaders += 1
        index -= 1
    return False


@lean
def _place(state: State, furnace: Record, before: Record, batch: Record) -> bool:
    """Glue the batch to the one before, or start it as near to its wanted time as the rules let."""
    recipe = recipe_for(state, furnace, batch.alloy, before.alloy)
    if recipe.hours == 0:
        return False
    start = before.end + recipe.on_hours
    if start + recipe.hours > state.up_until[furnace.clock + before.end]:
        start = NEVER
    if before.end == furnace.free_since and (furnace.state != ON or furnace.ready > before.end):
        start = NEVER
    cost = recipe.on_cost
    if batch.after != ON or start == NEVER:
        start, cost = _choose_state(state, furnace, recipe, before.end, batch, start)
        if start == NEVER:
            return False
    batch.start, batch.end = start, start + recipe.hours
    batch.cost = cost + recipe.holding * (state.days_held[batch.end] - state.days_held[start])
    return True


@lean
def _choose_state(
    state: State, furnace: Record, recipe: Record, free: int, batch: Record, glued: int
) -> tuple[int, float]:
    """Set `batch.after`, and return its start and cost. `glued` is its start with no gap."""
    left = furnace.state if free == furnace.free_since else ON
    opens = max(free + (left != OFF), furnace.ready, batch.start - recipe.off_hours)
    start = _first_room(state, furnace, opens, recipe.off_hours + recipe.hours) + recipe.off_hours
    start, cost, batch.after = min(start, NEVER), recipe.off_cost, OFF
    opens = max(free + (left != IDLE), furnace.ready, batch.start - recipe.idle_hours)
    idled = opens + recipe.idle_hours
    if left != OFF and idled + recipe.hours <= state.up_until[furnace.clock + free]:
        idle_cost = recipe.idle_cost + furnace.idle_cost * (opens - free)
        if idled < start or (idled == start and idle_cost < cost):
            start, cost, batch.after = idled, idle_cost, IDLE
    too_close = batch.start < start and glued < start
    if too_close or (glued == start and recipe.on_cost <= cost):
        start, cost, batch.after = glued, recipe.on_cost, ON
    return start, cost


@lean
def _first_room(state: State, furnace: Record, hour: int, length: int) -> int:
    while hour + length <= state.horizon:
        if hour + length <= state.up_until[furnace.clock + hour]:
            return hour
        hour = state.up_again[furnace.clock + hour]
    return NEVER
