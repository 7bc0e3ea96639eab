"""The one timing code: an operation's earliest times, given those of the nodes with lower keys.

Every search builds or changes its plan through `time_operation` and `price`.
"""

import math

from schedkit.compiled import inline, lean, unlikely
from schedkit_jobs.data import NOISE, NONE
from schedkit_jobs.search.profiles import book
from schedkit_jobs.search.schedule import Schedule, clock_end, clock_start, finish_of
from schedkit_jobs.search.timing.cleaning import time_with_cleaning
from schedkit_jobs.search.timing.earliest import Retry, time_alone
from schedkit_jobs.search.timing.resources import find_room
from schedkit_jobs.search.timing.waits import empty_vessel, keep_wait

# In hours, so that a clash shows even for a step that takes no time.
_LEAST_CLASH = 0.01


@inline
def time_operation(schedule: Schedule, number: int) -> Retry:
    """Time an operation that has booked nothing, and book its holds."""
    node, operation = schedule.nodes[number], schedule.data.operations[number]
    mode, back, floor = schedule.data.modes[node.mode], NONE, 0.0
    node.clashes = node.blocked = 0
    if unlikely(mode.is_cleaned):
        back, floor = time_with_cleaning(schedule, number)
    else:
        time_alone(schedule, number, node.floor)
        if mode.first_hold < mode.last_hold:
            back, floor = find_room(schedule, number)
    if operation.tied != NONE and back == NONE:
        back, floor = keep_wait(schedule, number, operation.tied)
    if unlikely(operation.holder != NONE) and back == NONE:
        back, floor = empty_vessel(schedule, number, operation.holder)
    if mode.first_hold < mode.last_hold and back == NONE and not node.clashes:
        book(schedule, number)
    return back, floor


@inline
def price(schedule: Schedule, number: int) -> float:
    """Set a timed node's lateness and excess. Returns its finish if that counts, and else 0."""
    node, operation = schedule.nodes[number], schedule.data.operations[number]
    excess = node.forbidden + _beyond(node.end, schedule.data.calendars[node.calendar].closes)
    finish = 0.0
    if operation.is_last:
        finish = finish_of(schedule, node)
        if unlikely(operation.first_share < operation.last_share):
            node.late += _shared_lateness(schedule, number, finish)
        else:
            node.late = operation.late_rate * max(finish - operation.due, 0.0)
        node.finish = finish
        excess += _beyond(finish, operation.deadline)
    if (
        unlikely(operation.latest < math.inf)
        and _beyond(clock_end(schedule, node), operation.least_end) > 0
    ):
        excess += _beyond(clock_start(schedule, node), operation.latest)
    if node.clashes:
        excess += node.setup + max(node.hours, _LEAST_CLASH)
    node.excess = excess
    return finish


@lean
def _shared_lateness(schedule: Schedule, number: int, finish: float) -> float:
    """What a new finish adds to the cost of the operation's promises.

    So the `late` of a promise's members add up to its cost, though one alone means nothing.
    """
    data, was, change = schedule.data, schedule.nodes[number].finish, 0.0
    if finish == was:
        return change
    for share in range(data.operations[number].first_share, data.operations[number].last_share):
        promise = data.promises[data.shares[share]]
        others, member = promise.due, promise.last_member - 1
        while others < max(was, finish) and member >= promise.first_member:
            if data.members[member] != number:
                others = max(others, schedule.nodes[data.members[member]].finish)
            member -= 1
        if others < max(was, finish):
            change += promise.late_rate * (max(finish, others) - max(was, others))
    return change


@inline
def _beyond(time: float, limit: float) -> float:
    return time - limit if time - limit > 10 * NOISE else 0.0
