"""Finds an operation the first time at which its holds fit."""

from schedkit.compiled import inline, lean
from schedkit_jobs.data import END, MOUNT, NONE, SLIVER, START
from schedkit_jobs.lookups import worked_at
from schedkit_jobs.search.journal import wake
from schedkit_jobs.search.profiles import (
    is_void,
    last_full,
    last_holder,
    stays_mounted,
    time_of,
    unbook,
)
from schedkit_jobs.search.schedule import Schedule, is_operation, own_setup
from schedkit_jobs.search.timing.earliest import Retry, put_off, time_alone


@lean
def find_room(schedule: Schedule, number: int) -> Retry:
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
            return put_off(schedule, number, NONE, 0.0)
        else:
            full = _conflict(schedule, number, hold)
        if full == NONE:
            hold, fitting = hold + 1 if hold + 1 < last else first, fitting + 1
            continue
        freed = schedule.events[schedule.events[full].next]
        lead = own_setup(schedule, node) * (own.begins < START)
        time_alone(schedule, number, worked_at(data, node.calendar, freed.time) + lead)
        node.cause, node.blocked, fitting = freed.owner, 1, 0
    full = NONE if mounted == NONE else _conflict(schedule, number, mounted)
    return (NONE, 0.0) if full == NONE else _free_the_tool(schedule, number, full)


@inline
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
    return put_off(
        schedule, number, waiting, worked_at(data, own.calendar, until) + own_setup(schedule, own)
    )


@lean
def _mounter(schedule: Schedule, number: int) -> int:
    """The node that mounts this one's tool. It is the machine's own if that is past changing."""
    while is_operation(schedule, number) and stays_mounted(schedule, number):
        number = schedule.nodes[number].before
    return number
