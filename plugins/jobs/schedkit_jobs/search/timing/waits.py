"""What a step asks of the one before it: a longest wait, and a vessel to be emptied."""

from typing import Any

from schedkit.compiled import lean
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
    if is_over and (limit >= 0 or _lead(schedule, earlier, node) > 10 * NOISE):
        return put_off(schedule, number, tied, _floor(schedule, earlier, node, start_of(node)))
    if earlier.cause != number:
        return NONE, 0.0
    start = start_of(node)
    if node.cause == tied:
        free = free_after(schedule.nodes[node.before]) + node.setup
        node.cause, start = ahead_of(schedule, node), max(free, node.floor)
        if node.floor > free:
            node.cause = number + 1 if holds_up(schedule, number + 1) else NONE
    floor = _floor(schedule, earlier, node, start)
    may_sink = earlier.raised == 0 and earlier.visits < _MOST_LOWERINGS
    return (tied, floor) if may_sink and floor < earlier.floor - 10 * NOISE else (NONE, 0.0)


@lean
def _lead(schedule: Schedule, earlier: Any, node: Any) -> float:
    """By how much the node could be sooner, and neither start nor end before the earlier one."""
    starts = clock_start(schedule, node) - clock_start(schedule, earlier)
    return min(starts, clock_end(schedule, node) - clock_end(schedule, earlier))


@lean
def _floor(schedule: Schedule, earlier: Any, node: Any, worked: float) -> float:
    """The earlier one's least start, if the node starts after so many working hours."""
    data, calendar, hours = schedule.data, earlier.calendar, earlier.hours
    limit, start = data.modes[earlier.mode].max_wait, first_moment(data, node.calendar, worked)
    floor = start_to_end_at(schedule, calendar, hours, start - limit)
    if limit >= 0:
        return floor
    end = max(last_moment(data, node.calendar, worked + node.hours), start)
    return min(
        floor, worked_at(data, calendar, start), start_to_end_at(schedule, calendar, hours, end)
    )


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
