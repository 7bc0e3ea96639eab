"""Builds a plan from nothing, by appending operations to the ends of the queues."""

import math
from typing import Any

from schedkit.compiled import inline, lean, unlikely
from schedkit_jobs.data import END, MOUNT, NOISE, NONE, SLIVER
from schedkit_jobs.lookups import (
    cleaning,
    hours_in,
    keeps_tool,
    last_moment,
    setup_between,
    worked_at,
)
from schedkit_jobs.search.profiles import last_full, time_of, unbook
from schedkit_jobs.search.schedule import Schedule, free_after, is_operation, needs_cleaning
from schedkit_jobs.search.timing import price, time_operation
from schedkit_jobs.search.timing.earliest import arrival, holds_up
from schedkit_jobs.search.whole import enqueue

SHUNNED = 1e12
FAR = 1e300
# For each operation. After that none is put off again, since circles of waits have no end.
_MOST_TIMINGS = 20


@lean
def append(
    schedule: Schedule,
    number: int,
    place: int,
    thrift: float,
    rate: float,
    given: int,
    floor: float,
) -> int:
    """Plan an operation, and those tied to it, from that place of the sequence on.

    Each takes the `given` mode if that is one of its own, and else the one that `best_mode` finds.
    The first starts no sooner than `floor`, on the clock. Returns how many they are.
    """
    count = 0
    while count == 0 or holds_up(schedule, number + count):
        own = schedule.data.operations[number + count]
        mode = own.first_mode
        if own.last_mode > mode + 1:
            is_given = mode <= given < own.last_mode
            mode = given if is_given else best_mode(schedule, number + count, thrift, rate)
        enqueue(schedule, number + count, mode, place + count)
        if unlikely(floor > 0) and count == 0:
            node = schedule.nodes[number]
            node.floor = worked_at(schedule.data, node.calendar, floor)
        count += 1
        time_in_turn(schedule, place + count - 1, place + count)
    return count


@inline
def time_in_turn(schedule: Schedule, place: int, last: int) -> int:
    """Time the sequence from that place up to the `last`, and return how many timings that took.

    Nothing after that place may be booked.
    """
    nodes, sequence, tally = schedule.nodes, schedule.sequence, schedule.tally
    timings, patience, most = 0, tally.patience, _MOST_TIMINGS * (last - place + 100)
    while place < last:
        back, floor = time_operation(schedule, sequence[place])
        timings += 1
        if back == NONE:
            place += 1
            continue
        nodes[back].floor = floor
        nodes[back].raised += 1
        tally.patience *= timings < most
        while sequence[place] != back:
            place -= 1
            unbook(schedule, sequence[place])
    tally.patience = patience
    return timings


@lean
def add_up(schedule: Schedule, first: int, last: int, sums: Any) -> None:
    """Price those places of the sequence, and add them to a record of sums."""
    cost = excess = finish = 0.0
    for place in range(first, last):
        finish = max(finish, price(schedule, schedule.sequence[place]))
        node = schedule.nodes[schedule.sequence[place]]
        cost, excess = cost + node.cost + node.late, excess + node.excess
    sums.cost, sums.excess, sums.finish = sums.cost + cost, sums.excess + excess, finish
    sums.makespan, sums.planned = max(sums.makespan, finish), last


@lean
def take_back(schedule: Schedule, place: int, last: int) -> None:
    """Take the end of the sequence, from that place up to the `last`, out of the plan."""
    for at in range(last - 1, place - 1, -1):
        node = schedule.nodes[schedule.sequence[at]]
        schedule.tails[node.machine], node.late, node.finish = node.before, 0.0, -math.inf
        schedule.nodes[node.before].after = len(schedule.nodes) - 1
        withdraw(schedule, schedule.sequence[at])


@inline
def withdraw(schedule: Schedule, number: int) -> None:
    """Take back what timing the operation has done to resources, and to other nodes."""
    if schedule.nodes[number].booked:
        unbook(schedule, number)
    if unlikely(schedule.data.operations[number].holder != NONE):
        schedule.nodes[schedule.data.operations[number].holder].free = 0.0


@inline
def best_mode(schedule: Schedule, number: int, thrift: float, rate: float) -> int:
    """The one that ends first, where `thrift` weighs in its hours, and its cost at that rate."""
    data, operation = schedule.data, schedule.data.operations[number]
    calendar = home = data.modes[operation.first_mode].calendar
    ready, chosen, least = arrival(schedule, number, home, FAR)[0], operation.first_mode, math.inf
    for own in range(operation.first_mode, operation.last_mode):
        mode = data.modes[own]
        if mode.calendar != calendar:
            calendar, ready = mode.calendar, arrival(schedule, number, mode.calendar, FAR)[0]
        tail = schedule.nodes[schedule.tails[mode.machine]]
        hours = hours_in(operation, mode)
        if calendar == home and max(ready, tail.end) + hours >= least:
            continue
        setup, cost, is_shunned = setup_between(data, data.modes[tail.mode], mode)
        end = max(ready, free_after(tail) + setup) + hours
        if needs_cleaning(schedule, tail, mode, end):
            setup, cost = cleaning(data, mode)
            end = max(ready, free_after(tail) + setup) + hours
            is_shunned = mode.setup_time + hours > data.machines[mode.machine].clean_every + NOISE
        if mode.first_hold < mode.last_hold:
            wait = room_from(schedule, own)
            is_shunned += wait == math.inf
            end = (
                max(end, worked_at(data, calendar, wait) + setup + hours)
                if wait < math.inf
                else end
            )
        if calendar != home:
            end = worked_at(data, home, last_moment(data, calendar, end))
        # Its own hours count again, since they keep the machine from other work.
        value = end + SHUNNED * is_shunned
        if thrift:
            value += thrift * ((cost + hours * mode.run_cost) / rate + setup + hours)
        chosen, least = own if value < least else chosen, min(value, least)
    return int(chosen)


@lean
def room_from(schedule: Schedule, own: int) -> float:
    """When the mode's tool is free for good, if it went next on its machine.

    Infinity if the tool would have had to stay there and has not, or if a hold can never fit.
    """
    data, mode, time = schedule.data, schedule.data.modes[own], 0.0
    tail = schedule.tails[mode.machine]
    for hold in range(mode.first_hold, mode.last_hold):
        if data.holds[hold].amount > data.capacities[data.holds[hold].resource] + SLIVER:
            return math.inf
        if data.holds[hold].begins == MOUNT:
            since = data.machines[mode.machine].mounted
            since = time_of(schedule, tail, END) if is_operation(schedule, tail) else since
            full = last_full(schedule, hold, since, FAR)
            if full != NONE:
                if keeps_tool(data.modes[schedule.nodes[tail].mode], mode):
                    return math.inf
                time = schedule.events[schedule.events[full].next].time
    return time
