"""Takes a job out and puts it back whole, so that no batches wait for each other's machines.

With blocking, an operation that goes after u on its machine waits until u has left, and holds up
the next one, v, until it has left itself. That is a deadlock if v leads to the leaving of a u of
the same job's next step, or of an earlier one. The operation then goes after v as well. This is
the closure of Gröflin and Klinkert.
"""

import math

from schedkit.compiled import below, chance, few, lean
from schedkit_jobs.data import NONE
from schedkit_jobs.lookups import hours_in, last_moment, worked_at
from schedkit_jobs.search.journal import as_it_was
from schedkit_jobs.search.queues.edits import drag, insert, key_limits, lift, seat
from schedkit_jobs.search.queues.picks import any_critical, some_hours, walk_along
from schedkit_jobs.search.queues.state import Queues
from schedkit_jobs.search.schedule import clock_start, free_after, is_operation, leaver_of
from schedkit_jobs.search.timing.earliest import ready_at

_KEEPS_ITS_PLACES, _IS_CRITICAL = 0.3, 0.7
_MOST_MODES = 6


@lean
def reinsert(queues: Queues, number: int) -> bool:
    """One step goes a few places later, or the whole job to another time."""
    schedule, data, nodes = queues.schedule, queues.schedule.data, queues.schedule.nodes
    keeps_places = chance(queues.walker, _KEEPS_ITS_PLACES)
    waiting = any_critical(queues) if chance(queues.walker, _IS_CRITICAL) else NONE
    if waiting != NONE:
        ahead = nodes[waiting].before
        number = ahead if keeps_places and is_operation(schedule, ahead) else waiting
    job = data.jobs[data.operations[number].job]
    for own in range(job.last - 1, job.first - 1, -1):
        lift(schedule, own)
    for own in range(job.first, job.last):
        while nodes[nodes[own].before].machine == NONE:
            nodes[own].before = nodes[nodes[own].before].before
    if keeps_places:
        place = walk_along(queues, nodes[number].before, 1 + few(queues.walker, 0.5))
        if place == nodes[number].before:
            return False
        nodes[number].before = place
    else:
        _seat_by_time(queues, job.first, job.last)
    _close(queues, job.first, job.last)
    if not _has_changed(queues, job.first, job.last):
        return False
    for own in range(job.first, job.last):
        before, (low, high) = nodes[own].before, key_limits(schedule, own)
        while nodes[nodes[before].after].key <= low:
            before = nodes[before].after
        if not insert(schedule, own, nodes[own].mode, before, low, high):
            return False
    queues.stack[0] = job.last - 1
    return drag(queues, 1, False)


@lean
def _has_changed(queues: Queues, first: int, last: int) -> bool:
    for number in range(first, last):
        node = queues.schedule.nodes[number]
        old = as_it_was(queues.schedule, node)
        if node.before != old.before or node.mode != old.mode:
            return True
    return False


@lean
def _seat_by_time(queues: Queues, first: int, last: int) -> None:
    """Each step gets the machine that can take it soonest, and is `before` the place there."""
    schedule, data, nodes = queues.schedule, queues.schedule.data, queues.schedule.nodes
    time = max(clock_start(schedule, nodes[first]) + some_hours(queues), ready_at(schedule, first))
    for number in range(first, last):
        node, operation, least = nodes[number], data.operations[number], math.inf
        count, time = operation.last_mode - operation.first_mode, max(time, operation.release)
        offset = below(queues.walker, count)
        for turn in range(min(count, _MOST_MODES)):
            own = operation.first_mode + (offset + turn) % count
            mode = data.modes[own]
            worked = worked_at(data, mode.calendar, time)
            at = seat(queues, mode.machine, worked)
            worked = max(worked, free_after(nodes[at])) + hours_in(operation, mode)
            end = last_moment(data, mode.calendar, worked)
            if end < least:
                least, node.mode, node.before = end, own, at
        time = least + data.modes[node.mode].min_wait


@lean
def _close(queues: Queues, first: int, last: int) -> None:
    """Move the lifted steps' places later, until there is no deadlock."""
    schedule, nodes = queues.schedule, queues.schedule.nodes
    # Marks of earlier moves are higher than any of this one's.
    queues.cuts[len(queues.best)] -= last - first + 1
    base, lowest = queues.cuts[len(queues.best)] + 1 - first, nodes[nodes[first].before].key
    number = first
    while number < last:
        node = nodes[number]
        earlier = nodes[nodes[max(number - 1, first)].before]
        # Keys must rise along the job, too.
        while _is_cut(queues, nodes[node.before].after, base + number) or (
            number > first and nodes[nodes[node.before].after].key <= earlier.key
        ):
            node.before = nodes[node.before].after
        _mark(queues, leaver_of(schedule, node.before), base + number, lowest)
        number += -1 if number > first and _is_cut(queues, earlier.after, base + number - 1) else 1


@lean
def _is_cut(queues: Queues, number: int, step: int) -> bool:
    return is_operation(queues.schedule, number) and queues.cuts[number] <= step


@lean
def _mark(queues: Queues, leaver: int, step: int, lowest: float) -> None:
    """The step must follow all that leads to the leaver, and so must the step before it.

    Only those that start at the very same moment are spared the second: they can swap machines.
    """
    schedule, data, nodes = queues.schedule, queues.schedule.data, queues.schedule.nodes
    count = 0
    while _cut(queues, leaver, step, lowest):
        operation, before = data.operations[leaver], nodes[leaver].before
        for lag in range(operation.first_predecessor, operation.last_predecessor):
            count = _push(queues, data.predecessors[lag], step - 1, lowest, count)
        leaver = leaver_of(schedule, before)
        if leaver == before or nodes[leaver].machine == NONE:
            count = _push(queues, before, step - 1, lowest, count)
            break
    while count:
        count -= 1
        number = queues.stack[count]
        operation = data.operations[number]
        count = _push(queues, leaver_of(schedule, nodes[number].before), step - 1, lowest, count)
        for lag in range(operation.first_predecessor, operation.last_predecessor):
            count = _push(queues, data.predecessors[lag], step - 1, lowest, count)


@lean
def _cut(queues: Queues, number: int, step: int, lowest: float) -> bool:
    """Mark an operation, unless it is marked, lifted, or too early to matter."""
    if not is_operation(queues.schedule, number) or queues.cuts[number] <= step:
        return False
    if queues.schedule.nodes[number].machine == NONE or queues.schedule.nodes[number].key < lowest:
        return False
    queues.cuts[number] = step
    return True


@lean
def _push(queues: Queues, number: int, step: int, lowest: float, count: int) -> int:
    if not _cut(queues, number, step, lowest):
        return count
    queues.stack[count] = number
    return count + 1
