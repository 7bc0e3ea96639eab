"""Times again what a move has edited, and what that touches in turn, and prices the change.

Each node waits for one other, so the plan is a forest, and a node's dual price is the late rate of
its subtree. The shifts so far, at the prices of the subtrees that are still to be timed, estimate
the rest. Lateness is convex, so but for pauses and resources that estimate errs on the low side.
"""

import math
from typing import Any

from schedkit.compiled import NO_MOVE, lean, priced, unlikely
from schedkit_jobs.data import NOISE, NONE
from schedkit_jobs.lookups import last_moment
from schedkit_jobs.search.journal import as_it_was, commit, pop, touch, wake
from schedkit_jobs.search.profiles import stays_mounted, unbook
from schedkit_jobs.search.schedule import Schedule, finish_of, is_operation, leaver_of, start_of
from schedkit_jobs.search.timing import price, time_operation
from schedkit_jobs.search.timing.earliest import holds_up, ready_after, time_alone


@lean
def edit(schedule: Schedule, number: int) -> None:
    """Mark an operation whose mode, place or set-up the move changes."""
    node = touch(schedule, number)
    schedule.tally.edited += 1 - node.edited
    node.edited = 1


@lean
def settle(schedule: Schedule, limit: float) -> float:
    """The move's delta, or NO_MOVE as soon as its estimate exceeds `limit`."""
    nodes, tally = schedule.nodes, schedule.tally
    tally.cost = tally.excess = tally.penalty = tally.estimate = tally.recleaning = 0.0
    tally.next_makespan, tally.next_last = tally.makespan, tally.last
    for entry in range(tally.journaled):
        tally.cost += nodes[schedule.journal[entry]].cost - schedule.copies[entry].cost
    if limit < math.inf and _forecast(schedule) > limit:
        return NO_MOVE
    for entry in range(tally.journaled):
        number = schedule.journal[entry]
        nodes[number].forecast = nodes[number].shift * nodes[number].open
        nodes[number].shift, nodes[number].open = 0.0, schedule.duals[number].onward
        if nodes[number].edited:
            _let_go(schedule, number)
            wake(schedule, number)
    is_retried = tally.clashes == 0
    while tally.queued:
        _retime(schedule, pop(schedule))
        # A cleaning that was added may yet spare a later one.
        if tally.cost + tally.penalty + tally.estimate - max(tally.recleaning, 0.0) > limit:
            return NO_MOVE
        if not tally.queued and not is_retried:
            is_retried = True
            _retry_clashes(schedule)
    if tally.next_last == NONE and schedule.data.makespan_rate > 0:
        _find_makespan(schedule)
    cost = tally.cost + schedule.data.makespan_rate * (tally.next_makespan - tally.makespan)
    return priced(schedule.walker, cost, tally.excess, tally.penalty)


@lean
def take(schedule: Schedule) -> None:
    """Keep a settled move that the engine has not drawn."""
    status = schedule.walker.status
    commit(schedule)
    status.cost, status.excess = status.next_cost, status.next_excess


@lean
def _forecast(schedule: Schedule) -> float:
    """The estimate from the edited nodes alone."""
    nodes, tally, by_key, count = schedule.nodes, schedule.tally, schedule.by_key, 0
    for entry in range(tally.journaled):
        number, at = schedule.journal[entry], count
        if nodes[number].edited:
            while at > 0 and by_key[at - 1].key > nodes[number].key:
                by_key[at] = by_key[at - 1]
                at -= 1
            by_key[at].key, by_key[at].node, count = nodes[number].key, number, count + 1
    for at in range(count):
        time_alone(schedule, by_key[at].node, nodes[by_key[at].node].floor)
        _reprice(schedule, by_key[at].node, True)
    return float(tally.cost + tally.penalty + tally.estimate)


@lean
def _retry_clashes(schedule: Schedule) -> None:
    """A node that clashes holds nothing, so no change of a resource would wake it."""
    for number in range(len(schedule.sequence)):
        if schedule.nodes[number].clashes:
            wake(schedule, number)


@lean
def _retime(schedule: Schedule, number: int) -> None:
    node, tally = schedule.nodes[number], schedule.tally
    is_first, was, booked = node.visits == 0, node.end, node.booked
    holder, was_free = schedule.data.operations[number].holder, 0.0
    if unlikely(holder != NONE):
        if is_first and _lets_go_first(schedule, number, holder):
            return
        was_free = touch(schedule, holder).free
    if is_first and unlikely(schedule.nodes[node.before].free > 0):
        _forget_later_leaver(schedule, node)
    cost, clean_until = node.cost, node.clean_until
    if is_first and node.raised == 0 and not holds_up(schedule, number + 1):
        node.floor = 0.0
    node.visits += 1
    if node.edited and is_first:
        tally.edited, tally.estimate = tally.edited - 1, tally.estimate - node.forecast
    if booked:
        _let_go(schedule, number)
    back, floor = time_operation(schedule, number)
    if unlikely(node.cost != cost):
        tally.cost += node.cost - cost
        tally.recleaning += node.cost - cost
    if unlikely(node.clean_until != clean_until) and is_operation(schedule, node.after):
        wake(schedule, node.after)
    if unlikely(holder != NONE) and schedule.nodes[holder].free != was_free:
        _wake_next_in_vessel(schedule, number, holder)
    finish = _reprice(schedule, number, is_first)
    if finish > tally.next_makespan and tally.next_last != NONE:
        tally.next_makespan, tally.next_last = finish, number
    elif number == tally.next_last and finish < tally.next_makespan:
        tally.next_last = NONE
    if back != NONE:
        other = touch(schedule, back)
        other.raised += floor >= other.floor
        other.floor = floor
        wake(schedule, back)
        wake(schedule, number)
    if node.end != was or (node.edited and is_first):
        _wake_followers(schedule, number)


@lean
def _forget_later_leaver(schedule: Schedule, node: Any) -> None:
    """Batches that swap machines wait for each other, so neither would ever start sooner."""
    leaver = leaver_of(schedule, node.before)
    if schedule.nodes[leaver].key > node.key:
        touch(schedule, node.before).free = 0.0
        wake(schedule, leaver)


@lean
def _lets_go_first(schedule: Schedule, number: int, holder: int) -> bool:
    """For the same reason, what follows the holder is timed afresh first, if its key is lower."""
    held = schedule.nodes[holder]
    after = schedule.nodes[held.after]
    if held.free <= held.end or after.key >= schedule.nodes[number].key or after.visits:
        return False
    wake(schedule, held.after)
    wake(schedule, number)
    return True


@lean
def _wake_next_in_vessel(schedule: Schedule, number: int, holder: int) -> None:
    held = schedule.nodes[holder]
    after = schedule.nodes[held.after]
    is_bound = after.cause == number or start_of(after) - after.setup < held.free
    if is_bound and is_operation(schedule, held.after) and after.key > schedule.nodes[number].key:
        wake(schedule, held.after)


@lean
def _reprice(schedule: Schedule, number: int, is_first: bool) -> float:
    nodes, tally, data = schedule.nodes, schedule.tally, schedule.data
    node, dual = nodes[number], schedule.duals[number]
    late, excess, old = node.late, node.excess, as_it_was(schedule, node)
    finish = price(schedule, number)
    tally.cost += node.late - late
    if node.excess != excess:
        tally.excess += node.excess - excess
        tally.penalty += schedule.walker.weights[data.operations[number].job] * (
            node.excess - excess
        )
    if dual.price > 0:
        if is_first and dual.parent != NONE:
            parent = nodes[dual.parent]
            if parent.entry or parent.key > node.key:
                touch(schedule, dual.parent).open -= dual.price
                tally.estimate -= parent.shift * dual.price
        # Among many orders, pauses average out.
        shift = (node.end - old.end) * data.calendars[node.calendar].stretching
        if node.calendar != old.calendar:
            shift = last_moment(data, node.calendar, node.end)
            shift -= last_moment(data, old.calendar, old.end)
        tally.estimate += (shift - node.shift) * node.open
        node.shift = shift
    return finish


@lean
def _let_go(schedule: Schedule, number: int) -> None:
    """Unbook the node. If it is edited or may end sooner, wake what waited for its holds."""
    node, events = schedule.nodes[number], schedule.events
    for booking in range(node.booked):
        at = 2 * (schedule.data.operations[number].first_booking + booking) + 1
        until = events[at].time + NOISE
        while events[at].time <= until:
            at = events[at].next
            owner = events[at].owner
            if at % 2 == 0 and owner != NONE:
                other = schedule.nodes[owner]
                if other.blocked and other.key > node.key:
                    wake(schedule, owner)
    unbook(schedule, number)


@lean
def _wake_followers(schedule: Schedule, number: int) -> None:
    """Those that now overlap the node, and those that waited for it."""
    data, nodes, node = schedule.data, schedule.nodes, schedule.nodes[number]
    if is_operation(schedule, node.after):
        after = nodes[node.after]
        is_pushed = start_of(after) - after.setup < node.end
        if (
            is_pushed
            or after.cause == number
            or (after.booked and stays_mounted(schedule, node.after))
        ):
            wake(schedule, node.after)
    for lag in range(
        data.operations[number].first_successor, data.operations[number].last_successor
    ):
        other = data.successors[lag]
        after = nodes[other]
        is_bound = after.cause == number or data.operations[other].tied == number
        if is_bound or start_of(after) < ready_after(schedule, node, after.calendar, after.hours):
            wake(schedule, other)


@lean
def _find_makespan(schedule: Schedule) -> None:
    data, tally = schedule.data, schedule.tally
    tally.next_makespan = data.least_makespan
    for job in range(len(data.jobs)):
        last = data.jobs[job].last - 1
        finish = finish_of(schedule, schedule.nodes[last])
        if finish > tally.next_makespan:
            tally.next_makespan, tally.next_last = finish, last
