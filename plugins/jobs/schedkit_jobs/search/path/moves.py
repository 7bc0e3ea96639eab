"""Makes a move of the tabu search, and works out earliest and latest times anew."""

import math

from schedkit.compiled import (
    below,
    lean,
)
from schedkit_jobs.data import NOISE, NONE
from schedkit_jobs.lookups import first_moment, worked_at
from schedkit_jobs.search.append import time_in_turn, withdraw
from schedkit_jobs.search.path.state import PathSearch, ban_of
from schedkit_jobs.search.schedule import (
    Schedule,
    assign,
    finish_of,
    is_late,
    is_operation,
    link,
)
from schedkit_jobs.search.timing import price


@lean
def move(search: PathSearch, tenure: int) -> None:
    schedule, status, nodes = search.schedule, search.status, search.schedule.nodes
    number, before, until = status.number, status.before, status.turn + tenure
    node, after = nodes[number], nodes[status.before].after
    if node.machine != nodes[before].machine:
        search.bans[ban_of(number, len(search.block) + node.machine)] = until + tenure
    elif nodes[before].key > node.key:
        other = node.after
        while other != after:
            search.bans[ban_of(number, other)], other = until, nodes[other].after
    else:
        other = after
        while other != number:
            search.bans[ban_of(other, number)], other = until, nodes[other].after
    first = int(min(node.key, nodes[after].key)) - 1
    _join(schedule, node.before, node.after)
    assign(schedule, number, status.mode)
    _join(schedule, before, number)
    _join(schedule, number, after)
    if nodes[before].key > node.key:
        _reorder(search, int(node.key) - 1, int(nodes[before].key) - 1, 1)
    elif nodes[after].key < node.key:
        _reorder(search, int(node.key) - 1, int(nodes[after].key) - 1, -1)
    time_from(search, first)


@lean
def _join(schedule: Schedule, before: int, after: int) -> None:
    schedule.nodes[before].after = after
    if is_operation(schedule, after):
        link(schedule, before, after)


@lean
def _reorder(search: PathSearch, source: int, target: int, direction: int) -> None:
    """Move an operation along the sequence to that place, with what must stay behind it."""
    schedule, data, slacks = search.schedule, search.schedule.data, search.slacks
    nodes, sequence, count, at = schedule.nodes, schedule.sequence, 0, source
    slacks[sequence[source]].marked = turn = search.status.turn
    for place in range(source, target + direction, direction):
        number = sequence[place]
        if slacks[number].marked != turn:
            sequence[at], nodes[number].key, at = number, at + 1, at + direction
            continue
        search.block[count], count, own = number, count + 1, data.operations[number]
        if direction > 0:
            slacks[nodes[number].after].marked = turn
            for lag in range(own.first_successor, own.last_successor):
                slacks[data.successors[lag]].marked = turn
        else:
            slacks[nodes[number].before].marked = turn
            for lag in range(own.first_predecessor, own.last_predecessor):
                slacks[data.predecessors[lag]].marked = turn
    for entry in range(count):
        sequence[at], nodes[search.block[entry]].key, at = (
            search.block[entry],
            at + 1,
            at + direction,
        )


@lean
def time_from(search: PathSearch, first: int) -> None:
    """Time the sequence from that place on. Then price all, and work out the latest starts."""
    schedule, data, status = search.schedule, search.schedule.data, search.status
    nodes, sequence, slacks = schedule.nodes, schedule.sequence, search.slacks
    for place in range(first, len(sequence) if search.status.withdraws else 0):
        withdraw(schedule, sequence[place])
    status.timings += time_in_turn(schedule, first, len(sequence))
    makespan, target, seen = data.least_makespan, NONE, 0
    for job in range(len(data.jobs)):
        last = data.jobs[job].last - 1
        finish = price(schedule, last)
        is_last = data.makespan_rate > 0 and finish > makespan - NOISE
        seen = 0 if is_last and finish > makespan + NOISE else seen
        makespan = max(makespan, finish)
        if is_last or is_late(schedule, last) or nodes[last].excess > 0:
            seen += 1
            target = last if below(search.walker, seen) == 0 else target
    cost, excess = data.fixed_cost + data.makespan_rate * makespan, 0.0
    slacks[len(nodes) - 1].latest, never = math.inf, makespan + status.span * len(nodes)
    for place in range(len(sequence) - 1, -1, -1):
        number = sequence[place]
        node, operation, due = nodes[number], data.operations[number], math.inf
        if operation.is_last:
            due = makespan if data.makespan_rate > 0 else never
            due = min(due, operation.deadline, max(operation.due, finish_of(schedule, node)))
            due = worked_at(data, node.calendar, due - node.wait)
        else:
            price(schedule, number)
        cost, excess, node.raised = cost + node.cost + node.late, excess + node.excess, 0
        node.floor = 0.0
        slacks[number].due = due = min(due, _due(search, number, node.calendar, node.wait))
        latest = slacks[node.after].latest - nodes[node.after].setup
        slacks[number].latest = min(due, latest) - node.hours
    status.cost, status.excess, status.makespan, status.target = cost, excess, makespan, target


@lean
def _due(search: PathSearch, number: int, calendar: int, wait: float) -> float:
    """When its successors want the operation to end, in the working hours of that calendar."""
    data, due = search.schedule.data, math.inf
    for lag in range(
        data.operations[number].first_successor, data.operations[number].last_successor
    ):
        other = data.successors[lag]
        latest, own = search.slacks[other].latest, search.schedule.nodes[other].calendar
        if own != calendar or wait != 0:
            latest = worked_at(data, calendar, first_moment(data, own, latest) - wait)
        due = min(due, latest)
    return due
