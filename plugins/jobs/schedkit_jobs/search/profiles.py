"""Resource profiles: how much of each resource is held over time."""

import math

from schedkit.compiled import inline, lean
from schedkit_jobs.data import END, INSTANT, MOUNT, NOISE, NONE, SLIVER, START
from schedkit_jobs.lookups import first_moment, keeps_tool
from schedkit_jobs.search.schedule import Schedule, clock_end, is_operation, own_setup, start_of


@inline
def stays_mounted(schedule: Schedule, number: int) -> bool:
    node, modes = schedule.nodes[number], schedule.data.modes
    return keeps_tool(modes[schedule.nodes[node.before].mode], modes[node.mode]) and not node.cleans


@inline
def time_of(schedule: Schedule, number: int, event: int) -> float:
    """When one of an operation's events is, on the clock."""
    data, node = schedule.data, schedule.nodes[number]
    if event == MOUNT and stays_mounted(schedule, number):
        if not is_operation(schedule, node.before):
            return float(data.machines[node.machine].mounted)
        node, event = schedule.nodes[node.before], END
    if event == END:
        return clock_end(schedule, node)
    return first_moment(
        data, node.calendar, start_of(node) - own_setup(schedule, node) * (event < START)
    )


@inline
def is_void(schedule: Schedule, number: int, hold: int) -> bool:
    """Whether it lasts no time, since the set-up or the run takes none. No tool stays mounted."""
    own, node = schedule.data.holds[hold], schedule.nodes[number]
    has_setup = own.begins < START <= own.ends and own_setup(schedule, node) > 0
    return not (has_setup or (own.ends == END and node.hours >= INSTANT))


@lean
def book(schedule: Schedule, number: int) -> None:
    """Hold what the operation's mode holds, at its times."""
    data, node = schedule.data, schedule.nodes[number]
    for hold in range(data.modes[node.mode].first_hold, data.modes[node.mode].last_hold):
        own = data.holds[hold]
        start, end = time_of(schedule, number, own.begins), time_of(schedule, number, own.ends)
        if end - start > NOISE:
            first = 2 * (data.operations[number].first_booking + node.booked)
            _add(schedule, first, number, own.resource, own.amount, start, end)
            node.booked += 1


@lean
def unbook(schedule: Schedule, number: int) -> None:
    events, node = schedule.events, schedule.nodes[number]
    while node.booked:
        node.booked -= 1
        at = first = 2 * (schedule.data.operations[number].first_booking + node.booked)
        while at != first + 1:
            events[at].level -= events[first].amount
            at = events[at].next
        for own in (events[first + 1], events[first]):
            events[own.previous].next, events[own.next].previous = own.next, own.previous
        schedule.fingers[events[first].resource] = events[first].previous


@lean
def reset_profiles(schedule: Schedule) -> None:
    """Only frozen work holds anything afterwards."""
    data, events, first = schedule.data, schedule.events, len(schedule.events)
    for resource in range(len(data.capacities)):
        schedule.fingers[resource] = first = first - 2
        for side in range(2):
            own = events[first + side]
            own.time, own.level, own.owner = math.inf if side else -math.inf, 0.0, NONE
            own.previous = own.next = first + 1 - side
    for number in range(len(data.fixed_holds)):
        held, first = data.fixed_holds[number], first - 2
        _add(schedule, first, NONE, held.resource, held.amount, held.start, held.end)


@inline
def _add(
    schedule: Schedule,
    first: int,
    owner: int,
    resource: int,
    amount: float,
    start: float,
    end: float,
) -> None:
    events = schedule.events
    events[first].amount, events[first].resource = amount, resource
    _insert(schedule, first, event_at(schedule, resource, start), owner, start)
    at = first
    while events[events[at].next].time < end:
        events[at].level += amount
        at = events[at].next
    _insert(schedule, first + 1, at, owner, end)
    events[at].level += amount


@inline
def _insert(schedule: Schedule, number: int, previous: int, owner: int, time: float) -> None:
    event, before = schedule.events[number], schedule.events[previous]
    event.time, event.level, event.owner = time, before.level, owner
    event.previous, event.next = previous, before.next
    schedule.events[before.next].previous = before.next = number


@inline
def event_at(schedule: Schedule, resource: int, time: float) -> int:
    """The last event at or before that time."""
    events = schedule.events
    at: int = schedule.fingers[resource]
    while events[at].time > time:
        at = events[at].previous
    while events[events[at].next].time <= time:
        at = events[at].next
    schedule.fingers[resource] = at
    return at


@inline
def last_full(schedule: Schedule, hold: int, start: float, end: float) -> int:
    """The last event from which the hold finds no room for some of that time; or NONE."""
    own, events = schedule.data.holds[hold], schedule.events
    room = schedule.data.capacities[own.resource] - own.amount + SLIVER
    at, until = event_at(schedule, own.resource, end), end
    while until - start > NOISE:
        if events[at].level > room and until - events[at].time > NOISE:
            return at
        at, until = events[at].previous, events[at].time
    return NONE


@lean
def last_holder(schedule: Schedule, at: int) -> int:
    """Of the operations that hold the resource from that event on, the one with the highest key."""
    events, nodes = schedule.events, schedule.nodes
    left, until, found = events[at].level, events[events[at].next].time, NONE
    while left > SLIVER and events[at].time > -math.inf:
        if at % 2 == 0 and events[at + 1].time >= until:
            left, owner = left - events[at].amount, events[at].owner
            if owner != NONE and (found == NONE or nodes[owner].key > nodes[found].key):
                found = owner
        at = events[at].previous
    return found
