"""What is done to a whole schedule: emptying, loading, ranking and reading it."""

import math
from typing import Any

from schedkit.compiled import NO_MOVE, Ints, inline, lean
from schedkit_jobs.data import END, NOISE, NONE, SETUP_START, START
from schedkit_jobs.lookups import first_moment, worked_at
from schedkit_jobs.search.journal import undo
from schedkit_jobs.search.profiles import reset_profiles, time_of
from schedkit_jobs.search.schedule import (
    Schedule,
    assign,
    clock_start,
    is_operation,
    link,
    start_of,
)
from schedkit_jobs.search.settle import edit, settle, take

# How often a node may be put off while a plan is built. Two calendars may never let a wait be kept.
PATIENCE = 60


@lean
def clear(schedule: Schedule) -> None:
    """No operation is on a machine afterwards."""
    data, nodes, tally, count = (
        schedule.data,
        schedule.nodes,
        schedule.tally,
        len(schedule.sequence),
    )
    for number in range(len(nodes)):
        node = nodes[number]
        node.mode = node.cause = node.machine = NONE
        node.booked = node.clashes = node.raised = 0
        node.cost = node.late = node.excess = node.free = schedule.duals[number].price = 0.0
        node.finish = -math.inf
    for machine in range(len(data.machines)):
        node, own = nodes[count + machine], data.machines[machine]
        node.machine, node.calendar, node.mode = machine, own.calendar, own.mode
        node.end, node.stop, node.after = own.ready, own.first_stop, len(nodes) - 1
        node.clean_until, schedule.tails[machine] = own.clean_until, count + machine
    nodes[len(nodes) - 1].key, nodes[len(nodes) - 1].end = count + 1, math.inf
    reset_profiles(schedule)
    tally.makespan, tally.last, tally.clashes = data.least_makespan, NONE, 0
    tally.patience, tally.may_bump, tally.lowest, tally.keeps_cleanings = PATIENCE, 0, 0, 0


@inline
def enqueue(schedule: Schedule, number: int, mode: int, place: int) -> None:
    """Put an operation at the end of its machine's queue, and at that place in the sequence."""
    node = schedule.nodes[number]
    assign(schedule, number, mode)
    link(schedule, schedule.tails[node.machine], number)
    node.key, node.after, node.raised, node.cause = place + 1, len(schedule.nodes) - 1, 0, NONE
    schedule.tails[node.machine] = schedule.sequence[place] = number


@lean
def load(schedule: Schedule, sequence: Ints, times: Any, pull: bool) -> None:
    """Queue the operations in that order, and time them, none earlier than in `times`.

    That keeps what a plan has made of its tools, waits and cleanings. With `pull` they then close
    up, unless that turns out worse.
    """
    data, status, tally = schedule.data, schedule.walker.status, schedule.tally
    clear(schedule)
    status.cost, status.excess = data.fixed_cost + data.makespan_rate * data.least_makespan, 0.0
    for job in range(len(schedule.walker.excess)):
        schedule.walker.excess[job] = 0.0
    for place in range(len(sequence)):
        number = sequence[place]
        node = schedule.nodes[number]
        enqueue(schedule, number, times[number].mode, place)
        node.floor, node.raised = worked_at(data, node.calendar, times[number].start), 1
        node.cleans = times[number].clean_start < math.inf and data.modes[node.mode].is_cleaned > 0
        status.cost += node.cost
    tally.may_bump, tally.fills_gaps, tally.keeps_cleanings = 1, 0, 1
    for number in range(len(sequence)):
        edit(schedule, number)
    settle(schedule, NO_MOVE)
    take(schedule)
    if pull:
        _close_up(schedule)
    rank(schedule)


@lean
def _close_up(schedule: Schedule) -> None:
    """Have every operation as early as it can be, unless that turns out worse."""
    for number in range(len(schedule.sequence)):
        edit(schedule, number)
        schedule.nodes[number].floor = 0.0
    schedule.tally.keeps_cleanings = 1
    if settle(schedule, NO_MOVE) <= NOISE and schedule.tally.excess <= NOISE:
        take(schedule)
    else:
        undo(schedule)


@lean
def rank(schedule: Schedule) -> None:
    """Sort the `sequence` by start, and make the keys whole numbers in that order."""
    nodes, sequence, starts = schedule.nodes, schedule.sequence, schedule.starts
    for place in range(len(sequence)):
        number, at = sequence[place], place
        start, key = clock_start(schedule, nodes[number]), nodes[number].key
        while at > 0 and starts[at - 1] > start - NOISE:
            # Of two that start at once, one may well wait for the other.
            if starts[at - 1] < start + NOISE and nodes[sequence[at - 1]].key <= key:
                break
            sequence[at], starts[at] = sequence[at - 1], starts[at - 1]
            at -= 1
        sequence[at], starts[at] = number, start
    for place in range(len(sequence)):
        nodes[sequence[place]].key = place + 1


@lean
def sum_duals(schedule: Schedule) -> None:
    """A node's price is its own rate, if it is late, and the prices of those that wait for it."""
    data, nodes, duals = schedule.data, schedule.nodes, schedule.duals
    for number in range(len(schedule.sequence)):
        dual, node, operation = duals[number], nodes[number], data.operations[number]
        is_alone = operation.first_share == operation.last_share
        dual.price = operation.late_rate * (is_alone and node.late > 0)
        if node.excess > 0 and not node.forbidden and not node.clashes:
            dual.price += schedule.walker.weights[operation.job]
        dual.onward = data.makespan_rate * (number == schedule.tally.last)
        dual.price += dual.onward
        dual.parent, dual.children = node.cause if is_operation(schedule, node.cause) else NONE, 0
    for promise in range(len(data.promises) if len(data.shares) else 0):
        _charge_last_member(schedule, data.promises[promise])
    for number in range(len(schedule.sequence)):
        if duals[number].parent != NONE:
            duals[duals[number].parent].children += 1
    for leaf in range(len(schedule.sequence)):
        dual = duals[leaf]
        while dual.children == 0 and dual.parent != NONE:
            parent, dual.children = duals[dual.parent], NONE
            parent.price, parent.onward = parent.price + dual.price, parent.onward + dual.price
            parent.children -= 1
            dual = parent


@lean
def _charge_last_member(schedule: Schedule, promise: Any) -> None:
    data, last, finish = schedule.data, NONE, promise.due
    for member in range(promise.first_member, promise.last_member):
        if schedule.nodes[data.members[member]].finish > finish:
            last, finish = data.members[member], schedule.nodes[data.members[member]].finish
    if last != NONE and data.operations[last].first_share < data.operations[last].last_share:
        schedule.duals[last].price += promise.late_rate


@lean
def read_times(schedule: Schedule, number: int, times: Any) -> None:
    """Write one operation into an array of `data.TIMES`."""
    own, node = times[number], schedule.nodes[number]
    own.clean_start = math.inf
    if node.cleans:
        own.clean_start = first_moment(schedule.data, node.calendar, start_of(node) - node.setup)
    own.mode, own.setup_start = node.mode, time_of(schedule, number, SETUP_START)
    own.start, own.end = time_of(schedule, number, START), time_of(schedule, number, END)
