"""The moves on queues. Letters are operations, and each move says whether it made a change.

shift       a X b c      -> a b c X        X is one operation, or a block
relocate    a X b | c d  -> a b | c X d    where it looks cheapest, at about the same time
swap        a X b | c Y  -> a Y b | c X
splice      a X b | c Y  -> a Y b | c X    X and Y are long, and start and end at about one time
join        a X b .. X'  -> a b .. X' X    X' has the same tool or kind
order       all operations of a job go earlier or later, each where it looks cheapest
follow      all operations of a job go next to those of another, or trade places with them
critical    an operation on the chain behind a late order overtakes what it waits for
refresh     an operation is timed again, since a gap may have opened before it
clean       an operation gets a cleaning or loses it, or hands it to its neighbour
"""

import math

from schedkit.compiled import below, chance, few, lean, set_keys, uniform
from schedkit_jobs.data import NONE
from schedkit_jobs.lookups import mode_on, setup_between
from schedkit_jobs.search.queues.edits import (
    drag,
    insert,
    insert_best,
    key_limits,
    lift,
    urgency,
)
from schedkit_jobs.search.queues.picks import (
    LONGEST_BLOCK,
    any_critical,
    any_kin,
    any_seat,
    block_around,
    some_hours,
    walk_along,
)
from schedkit_jobs.search.queues.state import Queues
from schedkit_jobs.search.schedule import clock_start, is_operation, link
from schedkit_jobs.search.settle import edit
from schedkit_jobs.search.timing.earliest import ready_at

_PLACES_TO_FIT = 12


@lean
def _lift_block(queues: Queues, first: int, last: int, at: int) -> int:
    """Into the `stack` from `at` on. Returns where it stopped."""
    while True:
        queues.stack[at], after = first, queues.schedule.nodes[first].after
        lift(queues.schedule, first)
        at += 1
        if first == last:
            return at
        first = after


@lean
def _insert_block(queues: Queues, first: int, last: int, before: int) -> bool:
    """Those places of the `stack`, after a node."""
    schedule, data = queues.schedule, queues.schedule.data
    machine = schedule.nodes[before].machine
    for entry in range(first, last):
        number = queues.stack[entry]
        tool = data.modes[schedule.nodes[number].mode].tool
        mode, (low, high) = mode_on(data, number, machine, tool), key_limits(schedule, number)
        if mode == NONE or not insert(schedule, number, mode, before, low, high):
            return False
        before = number
    return True


@lean
def _drag(queues: Queues, count: int) -> bool:
    return count > 0 and drag(queues, count, chance(queues.walker, 0.5))


@lean
def _best_fit(queues: Queues, first: int, last: int, near: int) -> int:
    """The node around `near` that a lifted block, `first` to `last`, follows with least set-up."""
    schedule, data, nodes = queues.schedule, queues.schedule.data, queues.schedule.nodes
    machine, scales = nodes[near].machine, queues.scales
    mode_in = mode_on(data, first, machine, data.modes[nodes[first].mode].tool)
    mode_out = mode_on(data, last, machine, data.modes[nodes[last].mode].tool)
    if mode_in == NONE or mode_out == NONE or scales.setup_effort == 0:
        return near
    places = 1 + below(queues.walker, _PLACES_TO_FIT)
    at, chosen, least = walk_along(queues, near, -(places // 2)), near, math.inf
    for _ in range(places):
        effort, after = _effort(queues, nodes[at].mode, mode_in), nodes[at].after
        if is_operation(schedule, after):
            effort += _effort(queues, mode_out, nodes[after].mode)
            effort -= _effort(queues, nodes[at].mode, nodes[after].mode)
        effort += 0.2 * scales.setup_effort * uniform(queues.walker)
        # Where it came from would nearly always win.
        if effort < least and at != nodes[first].before:
            chosen, least = at, effort
        if not is_operation(schedule, after):
            break
        at = after
    return chosen


@lean
def _effort(queues: Queues, before: int, mode: int) -> float:
    data, scales = queues.schedule.data, queues.scales
    hours, cost, forbidden = setup_between(data, data.modes[before], data.modes[mode])
    return cost + scales.hour_price * hours + 100 * scales.setup_effort * forbidden


@lean
def _move_block(queues: Queues, first: int, last: int, near: int, places: int, fit: bool) -> bool:
    """To so many places from a node, which may be in the block, or to the best fit there."""
    nodes, before = queues.schedule.nodes, queues.schedule.nodes[first].before
    count = _lift_block(queues, first, last, 0)
    place = walk_along(queues, before if nodes[near].machine == NONE else near, places)
    place = _best_fit(queues, first, last, place) if fit else place
    return place != before and _insert_block(queues, 0, count, place) and _drag(queues, count)


@lean
def shift(queues: Queues, number: int, as_block: bool) -> bool:
    (first, last), places = block_around(queues, number, as_block), 1 + few(queues.walker, 0.7)
    places = places if chance(queues.walker, 0.5) else -places
    return _move_block(queues, first, last, first, places, chance(queues.walker, 0.5))


@lean
def relocate_block(queues: Queues, number: int) -> bool:
    first, last = block_around(queues, number, True)
    near = any_seat(queues, first, some_hours(queues) * chance(queues.walker, 0.5))
    return _move_block(queues, first, last, near, 0, True)


@lean
def relocate(queues: Queues, number: int) -> bool:
    schedule, data, node = queues.schedule, queues.schedule.data, queues.schedule.nodes[number]
    operation, time = data.operations[number], clock_start(schedule, node)
    due = min(operation.due, operation.deadline, 1e9)
    for lag in range(operation.first_successor, operation.last_successor):
        due = min(due, clock_start(schedule, schedule.nodes[data.successors[lag]]))
    time += some_hours(queues) * chance(queues.walker, 0.5)
    time = max(time, ready_at(schedule, number))
    rate = urgency(queues, number)
    lift(schedule, number)
    queues.stack[0], low = number, key_limits(schedule, number)[0]
    return insert_best(queues, number, time, due - node.wait, rate, low, math.inf) and _drag(
        queues, 1
    )


@lean
def swap(queues: Queues, number: int, as_block: bool) -> bool:
    near = 2 * queues.scales.span * uniform(queues.walker)
    other = any_seat(queues, number, some_hours(queues) if chance(queues.walker, 0.35) else near)
    if not is_operation(queues.schedule, other):
        return False
    set_keys(queues.walker, number, other)
    return _exchange(
        queues, block_around(queues, number, as_block), block_around(queues, other, as_block)
    )


@lean
def splice(queues: Queues, number: int) -> bool:
    schedule, nodes = queues.schedule, queues.schedule.nodes
    other = nodes[any_seat(queues, number, 0.0)].after
    if not is_operation(schedule, other):
        return False
    last = walk_along(queues, number, 1 + int(LONGEST_BLOCK * uniform(queues.walker) ** 2))
    theirs = other
    for _ in range(LONGEST_BLOCK):
        if nodes[nodes[theirs].after].key < nodes[last].key:
            theirs = nodes[theirs].after
    return _exchange(queues, (number, last), (other, theirs))


@lean
def _exchange(queues: Queues, ours: tuple[int, int], theirs: tuple[int, int]) -> bool:
    nodes = queues.schedule.nodes
    here, there = nodes[ours[0]], nodes[theirs[0]]
    are_apart = (
        nodes[nodes[ours[1]].after].key < there.key or nodes[nodes[theirs[1]].after].key < here.key
    )
    if here.machine == there.machine and not are_apart:
        return False
    places = there.before, here.before
    middle = _lift_block(queues, ours[0], ours[1], 0)
    count = _lift_block(queues, theirs[0], theirs[1], middle)
    moved = _insert_block(queues, 0, middle, places[0])
    return moved and _insert_block(queues, middle, count, places[1]) and _drag(queues, count)


@lean
def join(queues: Queues, number: int) -> bool:
    other, (first, last) = (
        any_kin(queues, number),
        block_around(queues, number, chance(queues.walker, 0.5)),
    )
    places = -int(chance(queues.walker, 0.5))
    return other != number and _move_block(
        queues, first, last, other, places, chance(queues.walker, 0.5)
    )


@lean
def move_job(queues: Queues, number: int, time: float) -> bool:
    """The operation and those after it in its job, from that time on."""
    schedule, data = queues.schedule, queues.schedule.data
    last, rate = data.jobs[data.operations[number].job].last, urgency(queues, number)
    for own in range(number, last):
        lift(schedule, own)
    for own in range(number, last):
        time = max(time, ready_at(schedule, own))
        if not insert_best(queues, own, time, time, rate, key_limits(schedule, own)[0], math.inf):
            return False
    queues.stack[0] = last - 1
    return _drag(queues, 1)


@lean
def order(queues: Queues, number: int) -> bool:
    data = queues.schedule.data
    if chance(queues.walker, 0.85):
        number = data.jobs[data.operations[number].job].first
    time = clock_start(queues.schedule, queues.schedule.nodes[number])
    return move_job(queues, number, time + some_hours(queues))


@lean
def follow(queues: Queues, number: int) -> bool:
    schedule, data, nodes = queues.schedule, queues.schedule.data, queues.schedule.nodes
    other = any_kin(queues, number)
    if other == number or chance(queues.walker, 0.5):
        other = any_seat(queues, number, some_hours(queues))
    if (
        not is_operation(schedule, other)
        or data.operations[other].job == data.operations[number].job
    ):
        return False
    set_keys(queues.walker, number, other)
    ours, theirs = data.jobs[data.operations[number].job], data.jobs[data.operations[other].job]
    style, count = below(queues.walker, 3), 0
    back = min(number - ours.first, other - theirs.first)
    for offset in range(-back, min(ours.last - number, theirs.last - other, LONGEST_BLOCK)):
        mine, yours = nodes[number + offset], nodes[other + offset]
        if mode_on(data, number + offset, yours.machine, NONE) == NONE:
            continue
        place, machine = mine.before, mine.machine
        count = _lift_block(queues, number + offset, number + offset, count)
        goes_first = style == 0 or (style == 2 and place == other + offset)
        is_trade = style == 2 and place != other + offset and place != yours.before
        if not _insert_block(
            queues, count - 1, count, yours.before if goes_first else other + offset
        ):
            return False
        if is_trade and mode_on(data, other + offset, machine, NONE) != NONE:
            count = _lift_block(queues, other + offset, other + offset, count)
            if not _insert_block(queues, count - 1, count, place):
                return False
    return _drag(queues, count)


@lean
def critical(queues: Queues) -> bool:
    schedule, nodes, walker = queues.schedule, queues.schedule.nodes, queues.walker
    chosen = any_critical(queues)
    if chosen == NONE:
        return False
    set_keys(walker, chosen, chosen)
    draw, ahead = uniform(walker), nodes[chosen].cause
    if draw >= 0.4 or not is_operation(schedule, ahead):
        return relocate(queues, ahead if draw > 0.7 and is_operation(schedule, ahead) else chosen)
    if not nodes[chosen].blocked:
        return _move_block(queues, chosen, chosen, chosen, -1 - few(walker, 0.6), False)
    time, key = clock_start(schedule, nodes[ahead]), nodes[ahead].key
    lift(schedule, chosen)
    queues.stack[0], rate = chosen, urgency(queues, chosen)
    return insert_best(queues, chosen, time, time, rate, 0.0, key) and _drag(queues, 1)


@lean
def refresh(queues: Queues, number: int) -> bool:
    edit(queues.schedule, number)
    return True


@lean
def clean(queues: Queues, number: int) -> bool:
    schedule, nodes = queues.schedule, queues.schedule.nodes
    if not schedule.data.modes[nodes[number].mode].is_cleaned:
        return False
    schedule.tally.keeps_cleanings = 1
    if chance(queues.walker, 0.2):
        return _toggle_cleaning(queues, number)
    while is_operation(schedule, number) and not nodes[number].cleans:
        number = nodes[number].before
    if not is_operation(schedule, number):
        return False
    other = walk_along(queues, number, below(queues.walker, 5) - 2)
    if other != number and is_operation(schedule, other):
        _toggle_cleaning(queues, other)
    return _toggle_cleaning(queues, number)


@lean
def _toggle_cleaning(queues: Queues, number: int) -> bool:
    node = queues.schedule.nodes[number]
    edit(queues.schedule, number)
    node.cleans = 1 - node.cleans
    link(queues.schedule, node.before, number)
    return True
