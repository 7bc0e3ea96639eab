"""The one timing code: an operation's earliest times, given those of the nodes with lower keys.

Every search builds or changes its plan through `time_operation` and `price`.
"""

import math
from typing import Any

from schedkit.compiled import inline, lean
from schedkit_jobs.data import END, MOUNT, NOISE, NONE, SETUP_START, SLIVER, START
from schedkit_jobs.lookups import first_moment, last_moment, worked_at, worked_to_end_at
from schedkit_jobs.search.journal import wake
from schedkit_jobs.search.profiles import (
    book,
    is_void,
    last_full,
    last_holder,
    stays_mounted,
    time_of,
    unbook,
)
from schedkit_jobs.search.schedule import (
    Schedule,
    clock_start,
    finish_of,
    is_operation,
)

Retry = tuple[int, float]
"""An earlier node that must be timed again, with its new floor. NONE if there is none."""

# A floor is lowered only so often in one move, since each time may gain very little.
_MOST_LOWERINGS = 4


@inline
def ready_after(schedule: Schedule, node: Any, calendar: int) -> float:
    """When the node is finished, in the working hours of that calendar."""
    if node.calendar == calendar and node.wait == 0:
        return float(node.end)
    return worked_at(schedule.data, calendar, finish_of(schedule, node))


@inline
def arrival(schedule: Schedule, number: int, calendar: int) -> tuple[float, int]:
    """When release and time lags let the operation start, in working hours; and which lag last."""
    data, operation = schedule.data, schedule.data.operations[number]
    time = worked_at(data, calendar, operation.release) if operation.release > 0 else 0.0
    cause = NONE
    for lag in range(operation.first_predecessor, operation.last_predecessor):
        other = data.predecessors[lag]
        own = ready_after(schedule, schedule.nodes[other], calendar)
        cause, time = other if own > time else cause, max(own, time)
    return time, cause


@lean
def ready_at(schedule: Schedule, number: int) -> float:
    """When its release and its time lags let the operation start, on the clock."""
    data, operation = schedule.data, schedule.data.operations[number]
    time: float = operation.release
    for lag in range(operation.first_predecessor, operation.last_predecessor):
        time = max(time, finish_of(schedule, schedule.nodes[data.predecessors[lag]]))
    return time


@inline
def time_alone(schedule: Schedule, number: int, floor: float) -> None:
    """Time the operation as if it held no resource, to start at `floor` working hours or later."""
    node, stops = schedule.nodes[number], schedule.data.stops
    before = schedule.nodes[node.before]
    start, cause = arrival(schedule, number, node.calendar)
    free, stop = before.end + node.setup, before.stop
    cause, start = node.before if free >= start else cause, max(free, start)
    if floor > start:
        start, cause = floor, number + 1 if holds_up(schedule, number + 1) else NONE
    while stops[stop].start < start + node.hours - NOISE:
        start = max(start, stops[stop].end + node.setup)
        stop += 1
    node.end, node.stop, node.cause = start + node.hours, stop, cause


@inline
def holds_up(schedule: Schedule, number: int) -> bool:
    """Whether the node is tied to the one before it, and so can put that off."""
    return is_operation(schedule, number) and schedule.data.operations[number].tied != NONE


@inline
def time_operation(schedule: Schedule, number: int) -> Retry:
    """Time an operation that has booked nothing, and book its holds."""
    node = schedule.nodes[number]
    mode, tied = schedule.data.modes[node.mode], schedule.data.operations[number].tied
    node.clashes = node.blocked = 0
    time_alone(schedule, number, node.floor)
    if mode.first_hold < mode.last_hold:
        back, floor = _find_room(schedule, number)
        if back != NONE:
            return back, floor
    if tied != NONE:
        back, floor = _keep_wait(schedule, number, tied)
        if back != NONE:
            return back, floor
    if mode.first_hold < mode.last_hold and not node.clashes:
        book(schedule, number)
    return NONE, 0.0


@inline
def price(schedule: Schedule, number: int) -> float:
    """Set a timed node's lateness and excess. Returns its finish if that counts, and else 0."""
    node, operation = schedule.nodes[number], schedule.data.operations[number]
    excess = node.forbidden + _beyond(node.end, schedule.data.calendars[node.calendar].closes)
    finish = late = 0.0
    if operation.is_last:
        finish = finish_of(schedule, node)
        late = operation.late_rate * max(finish - operation.due, 0.0)
        excess += _beyond(finish, operation.deadline)
    if operation.latest < math.inf:
        excess += _beyond(clock_start(schedule, node), operation.latest)
    if node.clashes:
        excess += node.setup + node.hours
    node.late, node.excess = late, excess
    return finish


@inline
def _beyond(time: float, limit: float) -> float:
    return time - limit if time - limit > 10 * NOISE else 0.0


@lean
def _keep_wait(schedule: Schedule, number: int, tied: int) -> Retry:
    """An operation that cannot start within `max_wait` puts off the one before, for as long."""
    data, node, earlier = schedule.data, schedule.nodes[number], schedule.nodes[tied]
    limit, start = data.modes[earlier.mode].max_wait, clock_start(schedule, node)
    if start - last_moment(data, earlier.calendar, earlier.end) > limit + 10 * NOISE:
        floor = worked_to_end_at(data, earlier.calendar, start - limit) - earlier.hours
        return _put_off(schedule, number, tied, floor)
    if earlier.cause != number:
        return NONE, 0.0
    if node.cause == tied:
        free = schedule.nodes[node.before].end + node.setup
        node.cause = node.before
        if node.floor > free:
            node.cause = number + 1 if holds_up(schedule, number + 1) else NONE
        start = first_moment(data, node.calendar, max(free, node.floor))
    floor = worked_to_end_at(data, earlier.calendar, start - limit) - earlier.hours
    may_sink = earlier.raised == 0 and earlier.visits < _MOST_LOWERINGS
    return (tied, floor) if may_sink and floor < earlier.floor - 10 * NOISE else (NONE, 0.0)


@lean
def _put_off(schedule: Schedule, number: int, other: int, floor: float) -> Retry:
    """One that is put off again and again is in a circle of waits. The node then clashes."""
    if is_operation(schedule, other):
        own, tally = schedule.nodes[other], schedule.tally
        is_in_time = floor < worked_at(schedule.data, own.calendar, schedule.data.latest_floor)
        if is_in_time and own.raised < tally.patience and own.key >= tally.lowest:
            return other, floor
    schedule.nodes[number].clashes = 1
    return NONE, 0.0


@lean
def _find_room(schedule: Schedule, number: int) -> Retry:
    """Put the node off until all its holds fit."""
    data, node = schedule.data, schedule.nodes[number]
    first, last = data.modes[node.mode].first_hold, data.modes[node.mode].last_hold
    hold, fitting, mounted = first, 0, NONE
    while fitting < last - first:
        own, full = data.holds[hold], NONE
        if own.begins == MOUNT and stays_mounted(schedule, number):
            mounted = hold
        elif is_void(schedule, number, hold):
            pass
        elif own.amount > data.capacities[own.resource] + SLIVER:
            if own.ends > SETUP_START:
                return _put_off(schedule, number, NONE, 0.0)
        else:
            full = _conflict(schedule, number, hold)
        if full == NONE:
            hold, fitting = hold + 1 if hold + 1 < last else first, fitting + 1
            continue
        freed = schedule.events[schedule.events[full].next]
        lead = node.setup * (own.begins < START)
        time_alone(schedule, number, worked_at(data, node.calendar, freed.time) + lead)
        node.cause, node.blocked, fitting = freed.owner, 1, 0
    full = NONE if mounted == NONE else _conflict(schedule, number, mounted)
    return (NONE, 0.0) if full == NONE else _free_the_tool(schedule, number, full)


@lean
def _conflict(schedule: Schedule, number: int, hold: int) -> int:
    """Take the resource from nodes with higher keys. Then the last event where it is too little."""
    own, nodes = schedule.data.holds[hold], schedule.nodes
    start, end = time_of(schedule, number, own.begins), time_of(schedule, number, own.ends)
    while True:
        full = last_full(schedule, hold, start, end)
        other = last_holder(schedule, full) if full != NONE and schedule.tally.may_bump else NONE
        if other == NONE or nodes[other].key <= nodes[number].key:
            return full
        # To wait for a gap between set-ups leaves the other machines as they are.
        is_settled = nodes[other].machine != nodes[number].machine and not nodes[other].queued
        if own.ends <= START and is_settled and schedule.tally.fills_gaps:
            return full
        wake(schedule, other)
        unbook(schedule, other)


@lean
def _free_the_tool(schedule: Schedule, number: int, full: int) -> Retry:
    """A mounted tool cannot be waited for: of the two runs that want it, the later one waits."""
    data, nodes, other = schedule.data, schedule.nodes, last_holder(schedule, full)
    ours = waiting = _mounter(schedule, number)
    until = schedule.events[schedule.events[full].next].time
    if other != NONE:
        theirs = _mounter(schedule, other)
        if nodes[theirs].key > nodes[ours].key:
            waiting, until = theirs, time_of(schedule, number, END)
    own = nodes[waiting]
    return _put_off(schedule, number, waiting, worked_at(data, own.calendar, until) + own.setup)


@lean
def _mounter(schedule: Schedule, number: int) -> int:
    """The node that mounts this one's tool. It is the machine's own if that is past changing."""
    while is_operation(schedule, number) and stays_mounted(schedule, number):
        number = schedule.nodes[number].before
    return number
