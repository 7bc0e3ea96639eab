"""What compiled code asks of the tables: ways, set-ups and calendars.

A calendar is read forwards, from a `stretch` that is known to be no later than the answer.
"""

from typing import Any

from schedkit.compiled import lean
from schedkit_jobs.tables import NOISE, NONE, Tables

# Work that must end after a pause, to keep a `max_wait`, leaves this much for afterwards.
_A_MINUTE = 1 / 60


@lean
def way_on(tables: Tables, step: int, machine: int) -> int:
    """The step's way on that machine, or NONE."""
    low: int = tables.steps[step].first_way
    high = tables.steps[step].last_way - 1
    while low < high:
        middle = (low + high) // 2
        if tables.ways[middle].machine < machine:
            low = middle + 1
        else:
            high = middle
    return low if tables.ways[low].machine == machine else NONE


@lean
def setup_after(tables: Tables, before: Any, way: Any) -> tuple[float, float, int]:
    """Hours, cost, and 1 if it is forbidden. `before` has a `product`, a `kind` and a `slot`."""
    goes_on = before.product == way.product if before.kind == NONE else before.kind == way.kind
    hours, cost = (0.0, 0.0) if goes_on else (way.setup_time, way.setup_cost)
    machine = tables.machines[way.machine]
    if machine.changes == NONE:
        return hours, cost, 0
    change = tables.changes[machine.changes + before.slot * machine.width + way.slot]
    if change.listed:
        hours = cost = 0.0
    cost += change.cost + change.unpriced * way.run_cost
    return hours + change.time, cost, int(change.forbidden)


@lean
def worked_at(tables: Tables, stretch: int, time: float) -> float:
    """The working hours up to that time, or up to the stretch if that is later."""
    while tables.stretches[stretch].closes < time:
        stretch += 1
    return float(max(time, tables.stretches[stretch].opens) - tables.stretches[stretch].lag)


@lean
def worked_to_end_at(tables: Tables, stretch: int, time: float) -> float:
    """The working hours at which work must end, for its last moment to be at that time or later."""
    while tables.stretches[stretch].closes < time - NOISE:
        stretch += 1
    own = tables.stretches[stretch]
    return float((time if time > own.opens + 10 * NOISE else own.opens + _A_MINUTE) - own.lag)


@lean
def first_moment(tables: Tables, stretch: int, worked: float) -> tuple[float, int]:
    """Of work that starts after so many working hours; and its stretch."""
    while tables.stretches[stretch].closes - tables.stretches[stretch].lag <= worked + NOISE:
        stretch += 1
    own = tables.stretches[stretch]
    return max(worked + own.lag, own.opens), stretch


@lean
def last_moment(tables: Tables, stretch: int, worked: float) -> tuple[float, int]:
    """Of work that ends after so many working hours; and its stretch."""
    while tables.stretches[stretch].closes - tables.stretches[stretch].lag < worked - NOISE:
        stretch += 1
    own = tables.stretches[stretch]
    return min(worked + own.lag, own.closes), stretch


@lean
def clear_of_stops(tables: Tables, machine: Any, worked: float, hours: float) -> float:
    """The first time from `worked` on with so many hours before the next stop."""
    low, high = machine.first_stop, machine.last_stop
    while low < high:
        middle = (low + high) // 2
        if tables.stops[middle].end <= worked:
            low = middle + 1
        else:
            high = middle
    while low < machine.last_stop and tables.stops[low].start < worked + hours - NOISE:
        worked = tables.stops[low].end
        low += 1
    return worked
