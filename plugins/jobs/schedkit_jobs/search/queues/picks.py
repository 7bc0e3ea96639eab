"""Draws what a move works on: operations, blocks, places and times."""

import math

from schedkit.compiled import below, chance, few, lean, set_keys, uniform
from schedkit_jobs.data import NONE
from schedkit_jobs.lookups import worked_at
from schedkit_jobs.search.queues.edits import (
    seat,
)
from schedkit_jobs.search.queues.state import Queues
from schedkit_jobs.search.schedule import clock_start, is_late, is_operation
from schedkit_jobs.search.timing.earliest import ahead_of

LONGEST_BLOCK = 40
_JOBS_TO_SEARCH = 30


@lean
def any_operation(queues: Queues) -> int:
    window = queues.window
    number: int = queues.schedule.sequence[window.first + below(queues.walker, window.width)]
    set_keys(queues.walker, number, number)
    return number


@lean
def some_hours(queues: Queues) -> float:
    """Of either sign: from a part of an operation to the whole window, on a logarithmic scale."""
    draw, data = 2 * uniform(queues.walker) - 1, queues.schedule.data
    in_turn = 2 + queues.window.width / len(data.machines)
    return math.copysign(queues.scales.span * 0.3 * (3 * in_turn) ** abs(draw), draw)


@lean
def any_seat(queues: Queues, number: int, hours: float) -> int:
    """A node on any machine of the operation, so many hours from its start."""
    data, node = queues.schedule.data, queues.schedule.nodes[number]
    first, last = data.operations[number].first_mode, data.operations[number].last_mode
    mode = data.modes[first + below(queues.walker, last - first)]
    time = clock_start(queues.schedule, node) + hours
    return seat(queues, mode.machine, worked_at(data, mode.calendar, time))


@lean
def any_kin(queues: Queues, number: int) -> int:
    """Of a few operations with the same tool or kind, the nearest in time. It may be this one."""
    first, last, nodes = (
        queues.kin_ranges[number, 0],
        queues.kin_ranges[number, 1],
        queues.schedule.nodes,
    )
    chosen, least = number, float(queues.window.width)
    for _ in range(1 + few(queues.walker, 0.7)):
        other = queues.kin[first + below(queues.walker, last - first)]
        distance = abs(nodes[other].key - nodes[number].key)
        if 0 < distance < least:
            chosen, least = other, distance
    return chosen


@lean
def walk_along(queues: Queues, number: int, places: int) -> int:
    """The node so many places later in the queue, or earlier, as far as that goes."""
    schedule = queues.schedule
    for _ in range(abs(places)):
        if places > 0 and is_operation(schedule, schedule.nodes[number].after):
            number = schedule.nodes[number].after
        elif places < 0 and is_operation(schedule, number):
            number = schedule.nodes[number].before
    return number


@lean
def block_around(queues: Queues, number: int, as_block: bool) -> tuple[int, int]:
    """The first and last of some operations around this one: often, those with slight set-ups."""
    walker, nodes, first, last = queues.walker, queues.schedule.nodes, number, number
    if not as_block:
        return first, last
    if queues.scales.setup_effort == 0 or chance(walker, 0.3):
        return first, walk_along(queues, number, 1 + few(walker, 0.6))
    slight, length = 1.5 * uniform(walker) * queues.scales.setup_effort, 1
    # Sometimes only the part before or after, which is how a family is split.
    sides = below(walker, 6)
    while sides != 0 and length < LONGEST_BLOCK and _belongs(queues, first, slight):
        first, length = nodes[first].before, length + 1
    while sides != 1 and length < LONGEST_BLOCK and _belongs(queues, nodes[last].after, slight):
        last, length = nodes[last].after, length + 1
    return first, last


@lean
def _belongs(queues: Queues, number: int, slight: float) -> bool:
    """Whether the node is of one family with the node before it."""
    schedule, modes, node = (
        queues.schedule,
        queues.schedule.data.modes,
        queues.schedule.nodes[number],
    )
    if not is_operation(schedule, number) or not is_operation(schedule, node.before):
        return False
    mode = modes[node.mode]
    effort = node.cost - node.hours * mode.run_cost + queues.scales.hour_price * node.setup
    same_tool = mode.tool != NONE and mode.tool == modes[schedule.nodes[node.before].mode].tool
    return bool(same_tool or effort < slight)


@lean
def any_critical(queues: Queues) -> int:
    """A node on the chain behind a late order that waits for a machine or a resource; or NONE.

    The nearer ones are drawn more often.
    """
    schedule, nodes, walker = queues.schedule, queues.schedule.nodes, queues.walker
    number, chosen, seen = _in_trouble(queues), NONE, 0
    for _ in range(int(3 * 30 ** uniform(walker))):
        if not is_operation(schedule, number):
            break
        node = nodes[number]
        queues_up = node.cause == ahead_of(schedule, node) and is_operation(schedule, node.before)
        if queues_up or node.blocked or node.forbidden or node.clashes:
            seen += 1
            chosen = number if below(walker, seen) == 0 else chosen
        number = node.cause
    return chosen


@lean
def _in_trouble(queues: Queues) -> int:
    """The last operation of a late order or of the last order, or one that breaks a rule."""
    schedule, jobs, walker = queues.schedule, queues.schedule.data.jobs, queues.walker
    is_feasible, last = walker.status.excess == 0, int(schedule.tally.last)
    if is_feasible and last != NONE and chance(walker, 0.5):
        return last
    for _ in range(_JOBS_TO_SEARCH * is_feasible):
        job = schedule.data.operations[any_operation(queues)].job
        if is_late(schedule, jobs[job].last - 1):
            return int(jobs[job].last - 1)
    job = below(walker, len(jobs))
    for _ in range(0 if is_feasible else len(jobs)):
        for number in range(jobs[job].first, jobs[job].last if walker.excess[job] > 0 else 0):
            if schedule.nodes[number].excess > 0:
                return number
        job = job + 1 if job + 1 < len(jobs) else 0
    return last
