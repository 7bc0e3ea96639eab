"""What compiled code asks of the data: modes, set-ups and calendars."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedkit.compiled import Floats, Ints, borrow, inline, kernel, lean, unlikely
from schedkit_jobs.data import NOISE, NONE, Data
from schedkit_jobs.tables import REMAINDER

# Work that must end after a pause, to keep a `max_wait`, leaves this much for afterwards.
_A_MINUTE = 1 / 60
# Steps that take no time are kept in their order by this, which no plan shows.
_NEXT_TO_NOTHING = 1e-11


@inline
def hours_in(operation: Any, mode: Any) -> float:
    """The working hours of the run."""
    hours = mode.hours
    if unlikely(mode.load_size > 0):
        hours *= max(np.ceil(operation.quantity / mode.load_size - REMAINDER), 1.0)
    return float(max(hours + mode.pace * operation.quantity, _NEXT_TO_NOTHING))


def hours_of(operations: Any, modes: Any) -> Floats:
    """`hours_in` for each row of the one with that of the other."""
    found = np.zeros(len(modes))
    _hours_of(np.ascontiguousarray(operations), np.ascontiguousarray(modes), found)
    return found


def run_cost(hours: Floats, modes: Any) -> Any:
    """For `Shop.least`."""
    return hours * modes["run_cost"]


@kernel
def _hours_of(operations: Any, modes: Any, found: Floats) -> None:
    for number in range(len(found)):
        found[number] = hours_in(operations[number], modes[number])


@lean
def mode_on(data: Data, number: int, machine: int, tool: int) -> int:
    """The operation's mode on that machine, with that tool if it has the choice; or NONE."""
    low: int = data.operations[number].first_mode
    high = last = data.operations[number].last_mode - 1
    while low < high:
        middle = (low + high) // 2
        if data.modes[middle].machine < machine:
            low = middle + 1
        else:
            high = middle
    while low < last and data.modes[low].tool != tool and data.modes[low + 1].machine == machine:
        low += 1
    return low if data.modes[low].machine == machine else NONE


def modes_on(data: Data, machines: Any, tools: Any) -> Ints:
    """`mode_on` for every operation."""
    found = np.zeros(len(machines), np.int64)
    _modes_on(data, np.array(machines, np.int64), np.array(tools, np.int64), found)
    return found


@kernel
def _modes_on(data: Data, machines: Ints, tools: Ints, found: Ints) -> None:
    for number in range(len(found)):
        found[number] = mode_on(borrow(data), number, machines[number], tools[number])


@inline
def setup_between(data: Data, before: Any, mode: Any) -> tuple[float, float, int]:
    """The `changeover`, or a `cleaning` in its place where that pays."""
    hours, cost, forbidden = changeover(data, before, mode)
    if unlikely(mode.is_cleaned) and cleaning_pays(data, mode, hours, cost, forbidden):
        (hours, cost), forbidden = cleaning(data, mode), 0
    return hours, cost, forbidden


@inline
def cleaning(data: Data, mode: Any) -> tuple[float, float]:
    """The hours and cost of a cleaning, with the mode's own set-up after it."""
    own = data.machines[mode.machine]
    cost = own.clean_cost + own.clean_unpriced * mode.run_cost
    return own.clean_time + mode.setup_time, cost + mode.setup_cost


@lean
def cleaning_pays(data: Data, mode: Any, hours: float, cost: float, forbidden: int) -> bool:
    """Whether it beats a changeover with those terms in every respect."""
    own_hours, own_cost = cleaning(data, mode)
    is_no_worse = own_hours <= hours and own_cost <= cost
    return bool(forbidden or (is_no_worse and own_hours + own_cost < hours + cost))


@inline
def changeover(data: Data, before: Any, mode: Any) -> tuple[float, float, int]:
    """The hours and cost of the set-up between two modes, and 1 if the pair is forbidden."""
    change = data.changeovers[before.row + mode.column]
    goes_on = before.kind == mode.kind or _is_initial(before, mode)
    if before.kind == mode.kind and before.tool != mode.tool:
        return mode.setup_time, mode.setup_cost, int(change.forbidden)
    hours, cost = change.time, change.cost + change.unpriced * mode.run_cost
    if not goes_on and not change.listed:
        hours, cost = hours + mode.setup_time, cost + mode.setup_cost
    return hours, cost, int(change.forbidden)


@inline
def keeps_tool(before: Any, mode: Any) -> bool:
    """Whether the mode's tool stays mounted from the mode before."""
    return bool(mode.tool != NONE and (before.tool == mode.tool or _is_initial(before, mode)))


@inline
def _is_initial(before: Any, mode: Any) -> bool:
    return bool(before.kind == NONE and before.product == mode.product)


def setups(data: Data, befores: Any, modes: Any) -> tuple[Floats, Floats, Any, Any]:
    """For modes by number, which broadcast: hours, costs, if forbidden, and if the tool stays.

    After NONE comes a cleaning.
    """
    pairs = np.array(np.broadcast_arrays(befores, modes), np.int64, order="C")
    found = np.zeros((4, *pairs.shape[1:]))
    _setups(data, pairs.reshape(2, -1), found.reshape(4, -1))
    return found[0], found[1], found[2] > 0, found[3] > 0


@kernel
def _setups(whole: Data, pairs: Ints, found: NDArray[np.float64]) -> None:
    data = borrow(whole)
    for at in range(pairs.shape[1]):
        mode = data.modes[pairs[1, at]]
        if pairs[0, at] == NONE:
            found[0, at], found[1, at] = cleaning(data, mode)
        else:
            before = data.modes[pairs[0, at]]
            found[0, at], found[1, at], found[2, at] = changeover(data, before, mode)
            found[3, at] = keeps_tool(before, mode)


@inline
def worked_at(data: Data, calendar: int, time: float) -> float:
    """The working hours up to that time."""
    own = data.stretches[_stretch_at(data, calendar, time)]
    return float(max(time, own.opens) - own.lag)


@inline
def worked_to_end_at(data: Data, calendar: int, time: float) -> float:
    """The working hours at which work must end, for its last moment to be at that time or later."""
    own = data.stretches[_stretch_at(data, calendar, time - NOISE)]
    if time <= 0:
        return 0.0
    return float((time if time > own.opens + 10 * NOISE else own.opens + _A_MINUTE) - own.lag)


@inline
def first_moment(data: Data, calendar: int, worked: float) -> float:
    """When work starts that starts after so many working hours."""
    own = data.stretches[_stretch_after(data, calendar, worked + NOISE)]
    return float(max(worked + own.lag, own.opens))


@inline
def last_moment(data: Data, calendar: int, worked: float) -> float:
    """When work ends that ends after so many working hours."""
    own = data.stretches[_stretch_after(data, calendar, worked - NOISE)]
    return float(min(worked + own.lag, own.closes))


@inline
def next_pause(data: Data, calendar: int, worked: float) -> float:
    """The working hours at the first pause that work meets from then on."""
    own = data.stretches[_stretch_after(data, calendar, worked + NOISE)]
    return float(own.closes - own.lag)


@inline
def _stretch_at(data: Data, calendar: int, time: float) -> int:
    own = data.calendars[calendar]
    stretch: int = _bucket(data, own, time * own.per_hour).by_clock
    while data.stretches[stretch].closes < time:
        stretch += 1
    return stretch


@inline
def _stretch_after(data: Data, calendar: int, worked: float) -> int:
    own = data.calendars[calendar]
    stretch: int = _bucket(data, own, worked * own.per_worked).by_work
    while data.stretches[stretch].closes - data.stretches[stretch].lag < worked:
        stretch += 1
    return stretch


@inline
def _bucket(data: Data, calendar: Any, place: float) -> Any:
    return data.buckets[calendar.first_bucket + int(max(min(place, calendar.buckets - 1.0), 0.0))]
