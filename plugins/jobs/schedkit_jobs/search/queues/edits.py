"""Takes operations out of their queues and puts them back, keeping the keys topological."""

import math

from schedkit.compiled import below, lean, uniform, unlikely
from schedkit_jobs.data import NOISE, NONE
from schedkit_jobs.lookups import cleaning, hours_in, last_moment, setup_between, worked_at
from schedkit_jobs.search.journal import touch
from schedkit_jobs.search.queues.state import Queues
from schedkit_jobs.search.schedule import (
    Schedule,
    assign,
    clock_start,
    finish_of,
    free_after,
    is_operation,
    link,
    needs_cleaning,
    start_of,
)
from schedkit_jobs.search.settle import edit
from schedkit_jobs.search.timing.earliest import ready_at, time_alone

_MOST_MODES = _MOST_PLACES = 6
_MOST_DRAGS = 60
_SHUNNED = 100  # typical moves


@lean
def lift(schedule: Schedule, number: int) -> None:
    """Take an operation out of its queue. It keeps its mode and its times, but has no machine."""
    node = schedule.nodes[number]
    edit(schedule, number)
    if unlikely(node.cleans) and is_operation(schedule, node.after):
        touch(schedule, node.after).cleans = 1
    _join(schedule, node.before, node.after)
    node.machine = NONE


@lean
def _join(schedule: Schedule, before: int, after: int) -> None:
    touch(schedule, before).after = after
    if is_operation(schedule, after):
        edit(schedule, after)
        link(schedule, before, after)


@lean
def put(schedule: Schedule, number: int, mode: int, before: int) -> None:
    """Put a lifted operation after a node, but leave its key as it is."""
    after = schedule.nodes[before].after
    assign(schedule, number, mode)
    _join(schedule, before, number)
    _join(schedule, number, after)


@lean
def insert(
    schedule: Schedule, number: int, mode: int, before: int, low: float, high: float
) -> bool:
    """As `put`, with times and a key to suit. The key is between `low` and `high` if it can be."""
    node, other = schedule.nodes[number], schedule.nodes[before]
    least, most = other.key, schedule.nodes[other.after].key
    put(schedule, number, mode, before)
    time_alone(schedule, number, 0.0)
    if max(low, least) < min(high, most):
        least, most = max(low, least), min(high, most)
    room = min(most - least, 1.0)
    key = place_of(schedule, clock_start(schedule, node)) + 0.01 + 0.98 * uniform(schedule.walker)
    if not least < key < most:
        share = (0.05 + 0.1 * (key % 1)) * room
        key = least + share if key <= least else most - room + share
    node.key = key
    return bool(least < key < most)


@lean
def place_of(schedule: Schedule, time: float) -> int:
    """How many operations started before that time, when they were last ranked."""
    low, count = 0, len(schedule.starts)
    while count > 1:
        half = count // 2
        low, count = low + half * (schedule.starts[low + half - 1] < time), count - half
    return int(low + (schedule.starts[low] < time))


@lean
def key_limits(schedule: Schedule, number: int) -> tuple[float, float]:
    """The keys between which the operation's time lags want it. Lifted nodes do not count."""
    data, nodes, operation = schedule.data, schedule.nodes, schedule.data.operations[number]
    low, high = 0.0, math.inf
    for lag in range(operation.first_predecessor, operation.last_predecessor):
        other = nodes[data.predecessors[lag]]
        low = max(low, other.key) if other.machine != NONE else low
    for lag in range(operation.first_successor, operation.last_successor):
        other = nodes[data.successors[lag]]
        high = min(high, other.key) if other.machine != NONE else high
    return low, high


@lean
def seat(queues: Queues, machine: int, worked: float) -> int:
    """The last node on the machine that is half done after so many working hours."""
    schedule, nodes, at = queues.schedule, queues.schedule.nodes, queues.near[machine]
    if nodes[at].machine != machine:
        at = len(schedule.sequence) + machine
    while is_operation(schedule, at) and nodes[at].end - 0.5 * nodes[at].hours > worked:
        at = nodes[at].before
    while nodes[nodes[at].after].end - 0.5 * nodes[nodes[at].after].hours <= worked:
        at = nodes[at].after
    queues.near[machine] = at
    return int(at)


@lean
def insert_best(
    queues: Queues, number: int, time: float, due: float, rate: float, low: float, high: float
) -> bool:
    """Insert a lifted operation at the place around that time that looks cheapest.

    Its key will be between `low` and `high`, and each hour that it ends after `due` costs `rate`.
    """
    schedule, data, nodes = queues.schedule, queues.schedule.data, queues.schedule.nodes
    operation, walker, scales = data.operations[number], queues.walker, queues.scales
    count = operation.last_mode - operation.first_mode
    offset, reach = below(walker, count), 1 + int(_MOST_PLACES * uniform(walker) ** 2)
    earliest, chosen, least = ready_at(schedule, number), (NONE, NONE), math.inf
    earliest = earliest if high == math.inf else min(earliest, time)
    calendar, ready, wanted, limit = NONE, 0.0, 0.0, 0.0
    for turn in range(min(count, _MOST_MODES)):
        own = operation.first_mode + (offset + turn) % count
        mode = data.modes[own]
        if mode.calendar != calendar:
            calendar = mode.calendar
            ready, wanted = worked_at(data, calendar, earliest), worked_at(data, calendar, time)
            limit = worked_at(data, calendar, due)
        hours, stretching = hours_in(operation, mode), data.calendars[calendar].stretching
        at = seat(queues, mode.machine, wanted)
        for _ in range(reach // 2):
            at = nodes[at].before if is_operation(schedule, at) and nodes[at].end > ready else at
        while nodes[at].key >= high:
            at = nodes[at].before
        while nodes[nodes[at].after].key <= low:
            at = nodes[at].after
        for _ in range(reach):
            before, after = nodes[at], nodes[nodes[at].after]
            setup, effort, forbidden = setup_between(data, data.modes[before.mode], mode)
            end, delay = max(free_after(before) + setup, ready) + hours, 0.0
            if needs_cleaning(schedule, before, mode, end):
                effort += scales.cleaning_effort * uniform(walker)
            if is_operation(schedule, before.after):
                theirs = data.modes[after.mode]
                then, cost, banned = setup_between(data, mode, theirs)
                if unlikely(after.cleans):
                    then, cost = cleaning(data, theirs)
                effort += cost + after.hours * theirs.run_cost - after.cost
                forbidden += banned - after.forbidden
                push = max(end + then - start_of(after), 0.0)
                delay = push * (0.5 * schedule.duals[before.after].price + 0.8 * scales.hour_price)
            delay += rate * max(end - limit, 0.0)
            effort += hours * mode.run_cost + stretching * delay
            effort += scales.move * (_SHUNNED * forbidden + 0.05 * uniform(walker))
            is_new = at != nodes[number].before or own != nodes[number].mode
            # One that is due at once is part of a larger move, and may stay where it is.
            if effort < least and (is_new or time == due):
                chosen, least = (own, at), effort
            at = before.after
            if not is_operation(schedule, at) or after.key >= high:
                break
    lowest, highest = key_limits(schedule, number)
    if max(low, lowest) < min(high, highest) and chosen[0] != NONE:
        at = chosen[1]
        if max(low, lowest, nodes[at].key) < min(high, highest, nodes[nodes[at].after].key):
            low, high = max(low, lowest), min(high, highest)
    return chosen[0] != NONE and insert(schedule, number, chosen[0], chosen[1], low, high)


@lean
def urgency(queues: Queues, number: int) -> float:
    """A random price for an hour's delay of the operation."""
    data = queues.schedule.data
    last = data.operations[data.jobs[data.operations[number].job].last - 1]
    rate = max(last.late_rate, 0.3 * queues.scales.hour_price)
    return float(rate * math.exp(3 * (uniform(queues.walker) - 0.5)))


@lean
def drag(queues: Queues, count: int, by_time: bool) -> bool:
    """Move along the operations whose time lags the first `count` of the `stack` now break.

    With `by_time`, also a successor that would push its queue.
    """
    schedule, data, nodes = queues.schedule, queues.schedule.data, queues.schedule.nodes
    drags = 0
    while count > 0:
        count -= 1
        number = queues.stack[count]
        node, operation = nodes[number], data.operations[number]
        for lag in range(operation.first_predecessor, operation.last_predecessor):
            other = data.predecessors[lag]
            if nodes[other].key >= node.key:
                own, start = nodes[other], clock_start(schedule, nodes[node.before])
                due = (
                    last_moment(data, node.calendar, nodes[node.before].end + node.setup) - own.wait
                )
                start = due - own.hours * data.calendars[own.calendar].stretching
                rate = urgency(queues, other) + schedule.duals[node.after].price
                lift(schedule, other)
                drags += 1
                if drags > _MOST_DRAGS or not insert_best(
                    queues, other, start, due, rate, 0.0, node.key
                ):
                    return False
                queues.stack[count], queues.stack[count + 1], count = number, other, count + 2
                break
        else:
            if drags:
                time_alone(schedule, number, 0.0)
            for lag in range(operation.first_successor, operation.last_successor):
                other, finish = data.successors[lag], finish_of(schedule, node)
                is_pushed = by_time and clock_start(schedule, nodes[other]) < finish - NOISE
                if nodes[other].key <= node.key or (is_pushed and not nodes[other].edited):
                    lift(schedule, other)
                    drags += 1
                    low, rate = key_limits(schedule, other)[0], urgency(queues, other)
                    if drags > _MOST_DRAGS or not insert_best(
                        queues, other, finish, finish, rate, low, math.inf
                    ):
                        return False
                    queues.stack[count], count = other, count + 1
    return True
