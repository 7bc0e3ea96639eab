"""What a step asks of the one before it: a longest wait, and a vessel to be emptied."""

from typing import Any

from schedkit.compiled import lean, unlikely
from schedkit_jobs.data import NOISE, NONE
from schedkit_jobs.lookups import first_moment, last_moment, worked_at
from schedkit_jobs.search.schedule import (
    Schedule,
    clock_end,
    clock_start,
    free_after,
    is_operation,
    start_of,
)
from schedkit_jobs.search.timing.earliest import (
    Retry,
    ahead_of,
    holds_up,
    put_off,
    start_to_end_at,
)

# A floor is lowered only so often in one move, since each time may gain very little.
_MOST_LOWERINGS = 4


@lean
def keep_wait(schedule: Schedule, number: int, tied: int) -> Retry:
    """An operation that cannot start within `max_wait` puts off the one before, for as long."""
    node, earlier = schedule.nodes[number], schedule.nodes[tied]
    limit, start = schedule.data.modes[earlier.mode].max_wait, clock_start(schedule, node)
    is_over = start - clock_end(schedule, earlier) > limit + 10 * NOISE
    if is_over and unlikely(limit < 0):
        is_over = _lead(schedule, earlier, node) > 10 * NOISE
    if not is_over:
        if earlier.cause != number:
            return NONE, 0.0
        if node.cause == tied:
            free = free_after(schedule.nodes[node.before]) + node.setup
            node.cause = ahead_of(schedule, node)
            if node.floor > free:
                node.cause = number + 1 if holds_up(schedule, number + 1) else NONE
            start = first_moment(schedule.data, node.calendar, max(free, node.floor))
        if earlier.raised or earlier.visits >= _MOST_LOWERINGS:
            return NONE, 0.0
    floor = start_to_end_at(schedule, earlier.calendar, earlier.hours, start - limit)
    if unlikely(limit < 0):
        floor = min(floor, _level_with(schedule, earlier, node, start))
    if is_over:
        return put_off(schedule, number, tied, floor)
    return (tied, floor) if floor < earlier.floor - 10 * NOISE else (NONE, 0.0)


@lean
def _lead(schedule: Schedule, earlier: Any, node: Any) -> float:
    """By how much the node could be sooner, and neither start nor end before the earlier one."""
    starts = clock_start(schedule, node) - clock_start(schedule, earlier)
    return min(starts, clock_end(schedule, node) - clock_end(schedule, earlier))


@lean
def _level_with(schedule: Schedule, earlier: Any, node: Any, start: float) -> float:
    """The floor from which the earlier one starts or ends with a node that starts at that time."""
    data, worked = schedule.data, worked_at(schedule.data, node.calendar, start)
    end = max(last_moment(data, node.calendar, worked + node.hours), start)
    ends_level = start_to_end_at(schedule, earlier.calendar, earlier.hours, end)
    return min(worked_at(data, earlier.calendar, start), ends_level)


@lean
def empty_vessel(schedule: Schedule, number: int, holder: int) -> Retry:
    """Say when the holder's machine is free. What follows there may have been timed too soon."""
    data, node, held = schedule.data, schedule.nodes[number], schedule.nodes[holder]
    if not data.modes[held.mode].blocks or held.after == number:
        return NONE, 0.0
    emptied = clock_start(schedule, node) + data.modes[held.mode].overlap
    held.free, after = worked_at(data, held.calendar, emptied), schedule.nodes[held.after]
    is_timed = is_operation(schedule, held.after) and after.key < node.key
    if is_timed and start_of(after) - after.setup < held.free - NOISE:
        # It needs no floor, since it reads that time.
        is_in_time = emptied < data.latest_floor
        return put_off(schedule, number, held.after if is_in_time else NONE, after.floor)
    return NONE, 0.0
