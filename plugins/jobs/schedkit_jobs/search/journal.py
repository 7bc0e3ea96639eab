"""Keeps the nodes that a move touches, to take it back; and those still to be timed, by key."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from schedkit.compiled import inline, lean
from schedkit_jobs.data import NONE
from schedkit_jobs.search.profiles import book, unbook
from schedkit_jobs.search.schedule import Schedule, is_operation


@inline
def touch(schedule: Schedule, number: int) -> Any:
    """The node, to be changed."""
    node, tally = schedule.nodes[number], schedule.tally
    if node.entry == 0:
        schedule.journal[tally.journaled], schedule.copies[tally.journaled] = number, node
        tally.journaled += 1
        node.entry, node.shift, node.open = tally.journaled, 0.0, schedule.duals[number].onward
    return node


@inline
def as_it_was(schedule: Schedule, node: Any) -> Any:
    """A touched node, before the move."""
    return schedule.copies[node.entry - 1]


@lean
def wake(schedule: Schedule, number: int) -> None:
    """Have the node timed again."""
    nodes, tally, node = schedule.nodes, schedule.tally, touch(schedule, number)
    if node.queued:
        return
    slot, previous = int(node.key), NONE
    at = schedule.first_queued[slot]
    while at != NONE and nodes[at].key < node.key:
        previous, at = at, nodes[at].next_queued
    node.queued, node.next_queued = 1, at
    if previous == NONE:
        schedule.first_queued[slot] = number
    else:
        nodes[previous].next_queued = number
    schedule.flags[slot >> 6] |= np.uint64(1) << np.uint64(slot & 63)
    tally.cursor = min(tally.cursor, slot >> 6) if tally.queued else slot >> 6
    tally.queued += 1


@lean
def pop(schedule: Schedule) -> int:
    """Of the woken nodes, the one with the lowest key."""
    flags, tally = schedule.flags, schedule.tally
    while flags[tally.cursor] == 0:
        tally.cursor += 1
    slot = 64 * tally.cursor + np.int64(trailing_zeros(flags[tally.cursor]))
    number: int = schedule.first_queued[slot]
    node = schedule.nodes[number]
    schedule.first_queued[slot], node.queued = node.next_queued, 0
    if node.next_queued == NONE:
        flags[tally.cursor] &= flags[tally.cursor] - np.uint64(1)
    tally.queued -= 1
    return number


@lean
def commit(schedule: Schedule) -> None:
    """Keep the move, which has been settled."""
    tally, excess = schedule.tally, schedule.walker.excess
    for entry in range(tally.journaled):
        number, old = schedule.journal[entry], schedule.copies[entry]
        node = schedule.nodes[number]
        if node.excess != old.excess:
            job = schedule.data.operations[number].job
            total = excess[job] + node.excess - old.excess
            excess[job] = total if total > schedule.walker.tolerance else 0.0
        tally.clashes += node.clashes - old.clashes
        node.entry = node.edited = node.visits = node.raised = 0
    tally.makespan, tally.last = tally.next_makespan, tally.next_last
    tally.journaled = tally.edited = 0


@lean
def undo(schedule: Schedule) -> None:
    nodes, tally, rebooked = schedule.nodes, schedule.tally, 0
    while tally.queued:
        pop(schedule)
    for entry in range(tally.journaled):
        number, old = schedule.journal[entry], schedule.copies[entry]
        is_kept = nodes[number].visits == 0 and nodes[number].booked == old.booked
        if not is_kept and nodes[number].booked:
            unbook(schedule, number)
        nodes[number] = old
        if not is_kept and old.booked and is_operation(schedule, number):
            schedule.journal[rebooked], nodes[number].booked = number, 0
            rebooked += 1
    # A mounted tool is held from the end of another node, so all must be as they were first.
    for entry in range(rebooked):
        book(schedule, schedule.journal[entry])
    tally.journaled = tally.edited = 0
