"""An operation's earliest times on its machine, and how it puts off an earlier one."""

from typing import Any

from schedkit.compiled import inline, lean, unlikely
from schedkit_jobs.data import INSTANT, NOISE, NONE
from schedkit_jobs.lookups import worked_at, worked_to_end_at
from schedkit_jobs.search.schedule import (
    Schedule,
    clock_end,
    clock_start,
    finish_of,
    free_after,
    is_operation,
    leaver_of,
)

Retry = tuple[int, float]
"""An earlier node that must be timed again, with its new floor. NONE if there is none."""


@inline
def ready_after(schedule: Schedule, node: Any, calendar: int, hours: float) -> float:
    """When a successor of so many hours may start, in the working hours of that calendar."""
    if node.calendar == calendar and node.wait == 0:
        return float(node.end)
    if unlikely(node.wait < 0):
        return _ready_beside(schedule, node, calendar, hours)
    return worked_at(schedule.data, calendar, finish_of(schedule, node))


@lean
def _ready_beside(schedule: Schedule, node: Any, calendar: int, hours: float) -> float:
    start, end = clock_start(schedule, node), clock_end(schedule, node)
    ready = worked_at(schedule.data, calendar, max(end + node.wait, start))
    return max(ready, start_to_end_at(schedule, calendar, hours, end))


@inline
def start_to_end_at(schedule: Schedule, calendar: int, hours: float, time: float) -> float:
    """The working hours at which a run must start, to end at that time or later."""
    if unlikely(hours < INSTANT):
        return worked_at(schedule.data, calendar, max(time, 0.0))
    return worked_to_end_at(schedule.data, calendar, time) - hours


@inline
def arrival(schedule: Schedule, number: int, calendar: int, hours: float) -> tuple[float, int]:
    """When release and time lags let the operation start, in working hours; and which lag last."""
    data, operation = schedule.data, schedule.data.operations[number]
    time, cause = 0.0, NONE
    if operation.release > 0:
        time = worked_at(data, calendar, operation.release)
    if unlikely(operation.least_end > 0):
        time = max(time, _to_end_in_time(schedule, operation, calendar, hours))
    for lag in range(operation.first_predecessor, operation.last_predecessor):
        other = data.predecessors[lag]
        own = ready_after(schedule, schedule.nodes[other], calendar, hours)
        cause, time = other if own > time else cause, max(own, time)
    return time, cause


@lean
def _to_end_in_time(schedule: Schedule, operation: Any, calendar: int, hours: float) -> float:
    return start_to_end_at(schedule, calendar, hours, operation.least_end)


@lean
def ready_at(schedule: Schedule, number: int) -> float:
    """About when its release and its time lags let the operation start, on the clock."""
    data, operation = schedule.data, schedule.data.operations[number]
    time: float = operation.release
    for lag in range(operation.first_predecessor, operation.last_predecessor):
        time = max(time, finish_of(schedule, schedule.nodes[data.predecessors[lag]]))
    return time


@inline
def time_alone(schedule: Schedule, number: int, floor: float) -> None:
    """Time the operation as if it held no resource, to start at `floor` working hours or later."""
    node, stops = schedule.nodes[number], schedule.data.stops
    before = schedule.nodes[node.before]
    start, cause = arrival(schedule, number, node.calendar, node.hours)
    free, stop = free_after(before) + node.setup, before.stop
    cause, start = ahead_of(schedule, node) if free >= start else cause, max(free, start)
    if floor > start:
        start, cause = floor, number + 1 if holds_up(schedule, number + 1) else NONE
    while stops[stop].start < start + node.hours - NOISE:
        start = max(start, stops[stop].end + node.setup)
        stop += 1
    node.end, node.stop, node.cause = start + node.hours, stop, cause


@inline
def ahead_of(schedule: Schedule, node: Any) -> int:
    """The node that frees this one's machine."""
    before = schedule.nodes[node.before]
    return (
        leaver_of(schedule, node.before) if unlikely(before.free > before.end) else int(node.before)
    )


@inline
def holds_up(schedule: Schedule, number: int) -> bool:
    """Whether the node is tied to the one before it, and so can put that off."""
    return is_operation(schedule, number) and schedule.data.operations[number].tied != NONE


@inline
def may_put_off(schedule: Schedule, other: int, floor: float) -> bool:
    """One that is put off again and again is in a circle of waits."""
    if not is_operation(schedule, other):
        return False
    own, tally = schedule.nodes[other], schedule.tally
    is_in_time = floor < worked_at(schedule.data, own.calendar, schedule.data.latest_floor)
    return bool(is_in_time and own.raised < tally.patience and own.key >= tally.lowest)


@lean
def put_off(schedule: Schedule, number: int, other: int, floor: float) -> Retry:
    """The node clashes if the other cannot make way for it."""
    if may_put_off(schedule, other, floor):
        return other, floor
    schedule.nodes[number].clashes = 1
    return NONE, 0.0
