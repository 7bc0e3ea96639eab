"""Stock by alloy and day, priced only where a move changes it.

A batch's own cost includes holding its metal to the horizon, as if stock could go negative. What is
left for the ledger is the days on which it does.
"""

from schedkit.compiled import NO_MOVE, lean, priced
from schedkit_casting.model import DAY
from schedkit_casting.moves.drafts import recipe_for
from schedkit_casting.moves.state import Record, State


@lean
def price(state: State, limit: float) -> float:
    """The delta of the drafts, or NO_MOVE as soon as it is sure to exceed `limit`."""
    cost = 0.0
    for number in range(state.counts.drafts):
        draft = state.drafts[number]
        for index in range(draft.head, draft.tail):
            cost += state.batches[index].cost
        for index in range(draft.first, draft.stop):
            cost -= state.batches[index].cost
    if cost - state.counts.owed > limit:
        return NO_MOVE
    for number in range(state.counts.drafts):
        _book_draft(state, state.drafts[number])
    # At best the move mends every shortage of the alloys that it touches.
    room = limit - cost
    for number in range(state.counts.touched):
        room += state.alloys[state.touched[number]].owed
    excess = penalty = 0.0
    for number in range(state.counts.touched):
        alloy = state.alloys[state.touched[number]]
        short, more_excess, more_penalty = _shortage_change(state, state.touched[number], room)
        alloy.owed_change = alloy.short_cost * short + more_penalty
        room -= alloy.owed + alloy.owed_change
        if room < 0:
            return NO_MOVE
        cost += alloy.short_cost * short
        excess += more_excess
        penalty += more_penalty
    return priced(state.walker, cost, excess, penalty)


@lean
def _book_draft(state: State, draft: Record) -> None:
    """Batches that were only shifted match up at either end, and most stay within their day."""
    batches, furnace = state.batches, state.furnaces[draft.furnace]
    first, stop, head, tail = draft.first, draft.stop, draft.head, draft.tail
    while first < stop and head < tail and _same_output(batches[first], batches[head]):
        first, head = first + 1, head + 1
    while first < stop and head < tail and batches[stop - 1].alloy == batches[tail - 1].alloy:
        stop, tail = stop - 1, tail - 1
        if not _same_output(batches[stop], batches[tail]):
            _book(state, furnace, batches[stop], -1.0)
            _book(state, furnace, batches[tail], 1.0)
    for index in range(first, stop):
        _book(state, furnace, batches[index], -1.0)
    for index in range(head, tail):
        _book(state, furnace, batches[index], 1.0)


@lean
def _same_output(old: Record, new: Record) -> bool:
    if old.alloy != new.alloy:
        return False
    within_a_day = min(old.start, new.start) // DAY == (max(old.end, new.end) - 1) // DAY
    return bool(within_a_day or old.start == new.start)


@lean
def _book(state: State, furnace: Record, batch: Record, sign: float) -> None:
    alloy = state.alloys[batch.alloy]
    rate = sign * recipe_for(state, furnace, batch.alloy, batch.alloy).rate
    hour, day = batch.start, batch.start // DAY
    if alloy.last_day < 0:
        state.touched[state.counts.touched] = batch.alloy
        state.counts.touched += 1
        alloy.first_day = day
    alloy.first_day = min(alloy.first_day, day)
    row = batch.alloy * state.days
    while batch.end > DAY * (day + 1):
        state.cells[row + day].change += rate * (DAY * (day + 1) - hour)
        day += 1
        hour = DAY * day
    state.cells[row + day].change += rate * (batch.end - hour)
    alloy.last_day = max(alloy.last_day, day)


@lean
def _shortage_change(state: State, number: int, room: float) -> tuple[float, float, float]:
    """In tonne-days, in excess and in penalty. The penalty is NO_MOVE once it outgrows `room`."""
    alloy, row = state.alloys[number], number * state.days
    more = short = excess = penalty = 0.0
    for day in range(alloy.first_day, state.days):
        carries_on = more < -state.speck or (more > state.speck and alloy.short_days > 0)
        if day > alloy.last_day and not carries_on:
            break
        cell = state.cells[row + day]
        more += cell.change
        old, new = max(-cell.stock, 0.0), max(-cell.stock - more, 0.0)
        if old != new:
            short += new - old
            if alloy.is_hard:
                change = _excess(cell, new) - _excess(cell, old)
                excess += change
                penalty += change * state.walker.weights[row + day]
            if alloy.short_cost * short + penalty > room:
                return 0.0, 0.0, NO_MOVE
    return short, excess, penalty


@lean
def _excess(cell: Record, short: float) -> float:
    return short if short > cell.forgiven else 0.0


@lean
def post(state: State) -> None:
    """Make the booked changes to the stock."""
    for number in range(state.counts.touched):
        alloy, row = state.alloys[state.touched[number]], state.touched[number] * state.days
        alloy.owed += alloy.owed_change
        state.counts.owed += alloy.owed_change
        more = 0.0
        for day in range(alloy.first_day, state.days):
            if day > alloy.last_day and abs(more) < state.speck:
                break
            cell = state.cells[row + day]
            more += cell.change
            alloy.short_days -= cell.stock < -state.speck
            cell.stock += more
            alloy.short_days += cell.stock < -state.speck
            if alloy.is_hard:
                state.walker.excess[row + day] = _excess(cell, -cell.stock)


@lean
def clear(state: State) -> None:
    for number in range(state.counts.touched):
        alloy, row = state.alloys[state.touched[number]], state.touched[number] * state.days
        for day in range(alloy.first_day, alloy.last_day + 1):
            state.cells[row + day].change = 0.0
        alloy.last_day = -1
    state.counts.touched = state.counts.drafts = 0
