"""A plan as a queue on each machine, with every time worked out. All searches hold one.

Each operation is a *node*. After those comes a node that starts each machine's queue, and one that
ends them all. A node's `key` is its place in a topological order: keys rise along every queue and
time lag, and where two nodes want a resource the lower key gets it.
"""

from typing import Any, NamedTuple

import numpy as np

from schedkit.compiled import Floats, Ints, Walker, fields, inline, record, unlikely
from schedkit_jobs.data import INSTANT, NOISE, NONE, Data
from schedkit_jobs.lookups import cleaning, first_moment, hours_in, last_moment, setup_between

# `end` and `floor`, which is a least start, are in working hours. `cost` is of set-up and run.
# `cause` is the node that it waits for, `stop` the first one after it, and `booked` the number of
# its holds that are booked. If it `clashes` it breaks a rule by its timing, and holds nothing.
# If it `cleans`, its `setup` includes that, and work after it must end by `clean_until`. If it
# blocks, its next step says when the machine is `free`, in working hours. `finish` is as it was
# last priced. The fields from `shift`, `entry` and `edited` on are for the move at hand.
NODE = fields(
    "key end free hours setup cost wait floor late excess finish clean_until shift open forecast",
    "mode machine calendar before after stop cause booked entry next_queued visits raised",
    "forbidden blocked clashes cleans edited queued",
)
# The start or end of a booking, in its resource's list by time. `level` is held until the next.
EVENT = fields("time level amount", "previous next owner resource")
# The `price` of delaying a node by an hour, with all that waits for it; and `onward`, less its own.
DUAL = fields("price onward", "parent children")
# The `makespan`, the `last` node and the `clashes` are of the current plan, the rest of the move.
# A node may be put off `patience` times, if its key is `lowest` or higher. With `may_bump` it takes
# resources from nodes with higher keys, but with `fills_gaps` not for a set-up. With
# `keeps_cleanings` they stay where they are if they can. `recleaning` is what their changes cost.
TALLY = fields(
    "makespan cost excess penalty next_makespan estimate recleaning",
    "last clashes patience may_bump fills_gaps keeps_cleanings lowest next_last journaled edited "
    "queued cursor",
)


class Schedule(NamedTuple):
    walker: Walker
    data: Data
    nodes: Any
    tails: Ints
    """By machine, the last node. It is kept only while a plan is built by appending."""
    events: Any
    """Two for each booking, then for each fixed hold, and two that enclose each resource's."""
    fingers: Ints
    """By resource, the event that was looked at last."""
    duals: Any
    tally: Any
    journal: Ints
    """The nodes that the move has touched, and in `copies` how they were."""
    copies: Any
    by_key: Any
    """Room to sort the edited nodes in."""
    first_queued: Ints
    """By the whole part of their keys, the nodes to be timed, with a bit for each in `flags`."""
    flags: Any
    sequence: Ints
    """The operations by key, when that was last a whole number; and their `starts` then."""
    starts: Floats


def new_schedule(data: Data, walker: Walker) -> Schedule:
    count, rows = len(data.operations), data.operations
    size = count + len(data.machines) + 1
    most = (data.modes["last_hold"] - data.modes["first_hold"]).max()
    bookings = rows["first_booking"].max(initial=0) + most + len(data.fixed_holds)
    return Schedule(
        walker,
        data,
        nodes=np.zeros(size, NODE),
        tails=np.zeros(len(data.machines), np.int64),
        events=np.zeros(2 * (bookings + len(data.capacities)), EVENT),
        fingers=np.zeros(len(data.capacities), np.int64),
        duals=np.zeros(size, DUAL),
        tally=record(TALLY),
        journal=np.zeros(size, np.int64),
        copies=np.zeros(size, NODE),
        by_key=np.zeros(size, fields("key", "node")),
        first_queued=np.full(count + 2, NONE, np.int64),
        flags=np.zeros(count // 64 + 2, np.uint64),
        sequence=np.arange(count),
        starts=np.zeros(count),
    )


@inline
def is_operation(schedule: Schedule, number: int) -> bool:
    return 0 <= number < len(schedule.sequence)


@inline
def start_of(node: Any) -> float:
    """In working hours."""
    return float(node.end - node.hours)


@inline
def clock_start(schedule: Schedule, node: Any) -> float:
    return first_moment(schedule.data, node.calendar, start_of(node))


@inline
def clock_end(schedule: Schedule, node: Any) -> float:
    # A step that takes no time would otherwise end before a pause, and start after it.
    nudge = 2 * NOISE if node.hours < INSTANT else 0.0
    return float(last_moment(schedule.data, node.calendar, node.end + nudge) - nudge)


@inline
def finish_of(schedule: Schedule, node: Any) -> float:
    """On the clock."""
    return float(clock_end(schedule, node) + node.wait)


@inline
def free_after(node: Any) -> float:
    """When its machine may take the next, in working hours."""
    return float(max(node.end, node.free))


@inline
def leaver_of(schedule: Schedule, number: int) -> int:
    """The operation whose start empties the node's machine: the node itself, unless it blocks."""
    node = schedule.nodes[number]
    if not schedule.data.modes[node.mode].blocks:
        return number
    if is_operation(schedule, number):
        return number + 1
    leaver: int = schedule.data.machines[node.machine].leaver
    return number if leaver == NONE else leaver


@inline
def needs_cleaning(schedule: Schedule, before: Any, mode: Any, end: float) -> bool:
    """Whether work in that mode after a node, up to so many working hours, would end too late."""
    if not unlikely(mode.is_cleaned):
        return False
    return bool(last_moment(schedule.data, mode.calendar, end) > before.clean_until + NOISE)


@inline
def is_late(schedule: Schedule, number: int) -> bool:
    operation = schedule.data.operations[number]
    return bool(schedule.nodes[number].finish > operation.due and operation.late_rate > 0)


@inline
def assign(schedule: Schedule, number: int, mode: int) -> None:
    """Give the node a mode."""
    node, own = schedule.nodes[number], schedule.data.modes[mode]
    node.mode, node.machine, node.calendar = mode, own.machine, own.calendar
    node.hours, node.wait = hours_in(schedule.data.operations[number], own), own.min_wait
    node.floor = node.free = 0.0
    node.cleans = 0


@inline
def link(schedule: Schedule, before: int, number: int) -> None:
    """Have an operation follow a node on its machine, with the set-up that this takes."""
    node, other, modes = schedule.nodes[number], schedule.nodes[before], schedule.data.modes
    node.before, other.after = before, number
    hours, cost, forbidden = setup_between(schedule.data, modes[other.mode], modes[node.mode])
    if unlikely(node.cleans):
        hours, cost = cleaning(schedule.data, modes[node.mode])
    set_up(schedule, node, hours, cost, forbidden)
    if unlikely(other.free > 0) and schedule.data.operations[number].holder == before:
        other.free = 0.0


@inline
def set_up(schedule: Schedule, node: Any, hours: float, cost: float, forbidden: int) -> None:
    node.setup, node.forbidden = hours, forbidden
    node.cost = cost + node.hours * schedule.data.modes[node.mode].run_cost


@inline
def own_setup(schedule: Schedule, node: Any) -> float:
    """The hours of its set-up, less a cleaning."""
    return float(schedule.data.modes[node.mode].setup_time if unlikely(node.cleans) else node.setup)
