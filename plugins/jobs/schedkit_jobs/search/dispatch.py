"""Dispatching: whenever a machine is free, it takes the most urgent operation that waits.

Operations that may go on the same machines wait in one *pool*.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from schedkit.compiled import Floats, Ints, borrow, fields, kernel, lean, new_walker
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import NONE, TIMES
from schedkit_jobs.lookups import first_moment, setup_between
from schedkit_jobs.search.append import SHUNNED, append, best_mode, room_from, time_in_turn
from schedkit_jobs.search.rules import Rule, Terms, rule_of
from schedkit_jobs.search.scales import scales_of
from schedkit_jobs.search.schedule import Schedule, finish_of, free_after, new_schedule
from schedkit_jobs.search.timing.earliest import holds_up, ready_at
from schedkit_jobs.search.whole import clear, enqueue, read_times

_WAITING = fields("arrival worth wished", "operation")
_POOL = fields("", "first last")
# A machine's place among the modes of the operations in a pool.
_SEAT = fields("", "pool offset")


class _Dispatch(NamedTuple):
    schedule: Schedule
    rule: Rule
    hour_price: float
    pool_of: Ints
    pools: Any
    waiting: Any
    first_seat: Ints
    seats: Any
    heads: Ints
    awaited: Ints
    """By head, how many lags to it and to those tied to it are open. Never 0 for any other."""
    wakes: Floats
    """By machine, when to look at it next."""


def dispatch(shop: Shop, terms: Terms) -> Any:
    """The plan that the rule gives, as `data.TIMES`."""
    data, (examples, pool_of) = shop.data, shop.pools
    rows, sizes, rule = data.operations, np.bincount(pool_of), rule_of(shop, terms)
    lags = rows["last_predecessor"] - rows["first_predecessor"] - (rows["tied"] != NONE)
    awaited = np.bincount(shop.heads, lags, len(rows)).astype(np.int64)
    awaited[rows["tied"] != NONE] = awaited[rule.follower[rule.follower != NONE]] = NONE
    pools = np.zeros(len(sizes), _POOL)
    pools["first"] = pools["last"] = np.cumsum(sizes) - sizes
    seats = sorted(
        (machine, pool, offset)
        for pool, example in enumerate(examples)
        for offset, machine in enumerate(shop.modes_of(example)["machine"].tolist())
    )
    state = _Dispatch(
        new_schedule(data, new_walker([1.0])),
        rule,
        scales_of(shop).hour_price,
        pool_of,
        pools,
        np.zeros(len(rows), _WAITING),
        np.searchsorted([seat[0] for seat in seats], np.arange(len(data.machines) + 1)),
        np.array([seat[1:] for seat in seats], _SEAT),
        heads=shop.heads,
        awaited=awaited,
        wakes=np.full(len(data.machines), np.inf),
    )
    times = np.zeros(len(rows), TIMES)
    _dispatch(state, times)
    return times


@kernel
def _dispatch(whole: _Dispatch, times: Any) -> None:
    state, planned = borrow(whole), 0
    clear(state.schedule)
    for number in range(len(times)):
        if state.awaited[number] == 0:
            _enter(state, number)
    while planned < len(times):
        now = math.inf
        for machine in range(len(state.wakes)):
            now = min(now, state.wakes[machine])
        for machine in range(len(state.wakes)):
            number = _choose(state, machine, now) if state.wakes[machine] <= now else NONE
            if number != NONE:
                planned += _plan(state, number, planned)
    for number in range(len(times)):
        read_times(state.schedule, number, times)


@lean
def _free_at(schedule: Schedule, machine: int) -> float:
    tail = schedule.nodes[schedule.tails[machine]]
    return first_moment(schedule.data, tail.calendar, free_after(tail))


@lean
def _arrival(state: _Dispatch, number: int) -> float:
    """When a head can start, if those tied to it are not to wait for their materials."""
    schedule, data = state.schedule, state.schedule.data
    time, lead = ready_at(schedule, number), 0.0
    while holds_up(schedule, number + 1):
        number, lead = number + 1, lead + state.rule.spans[number]
        operation = data.operations[number]
        time = max(time, operation.release - lead)
        for lag in range(operation.first_predecessor, operation.last_predecessor):
            if data.predecessors[lag] != number - 1:
                time = max(time, finish_of(schedule, schedule.nodes[data.predecessors[lag]]) - lead)
    return time


@lean
def _enter(state: _Dispatch, number: int) -> None:
    data, pool = state.schedule.data, state.pools[state.pool_of[number]]
    entry, operation = state.waiting[pool.last], data.operations[number]
    pool.last += 1
    entry.operation, entry.arrival = number, _arrival(state, number)
    entry.worth, entry.wished = state.rule.worth[number], state.rule.wished[number]
    # A campaign starts when its machine will not have to wait for any of it.
    member, lead = number, 0.0
    while state.rule.follower[member] != NONE:
        member, lead = state.rule.follower[member], lead + state.rule.spans[member]
        entry.arrival = max(entry.arrival, _arrival(state, member) - lead)
    for mode in range(operation.first_mode, operation.last_mode):
        machine = data.modes[mode].machine
        if state.wakes[machine] > entry.arrival:
            state.wakes[machine] = max(entry.arrival, _free_at(state.schedule, machine))


@lean
def _choose(state: _Dispatch, machine: int, now: float) -> int:
    """The most urgent operation that could start on the machine, out of its pool.

    If there is none, the machine sleeps until there may be one.
    """
    schedule, rule, data = state.schedule, state.rule, state.schedule.data
    free = _free_at(schedule, machine)
    if free > now:
        state.wakes[machine] = free
        return NONE
    last = data.modes[schedule.nodes[schedule.tails[machine]].mode]
    chosen, highest, wakes = NONE, -math.inf, math.inf
    for seat in range(state.first_seat[machine], state.first_seat[machine + 1]):
        pool = state.pools[state.seats[seat].pool]
        for place in range(pool.first, pool.last):
            entry = state.waiting[place]
            urgency = entry.worth - rule.per_slack * max(entry.wished - now, 0.0)
            if urgency <= highest:
                continue
            ready = entry.arrival
            if ready <= now:
                mode = data.operations[entry.operation].first_mode + state.seats[seat].offset
                hours, cost, is_shunned = setup_between(data, last, data.modes[mode])
                ready = room_from(schedule, mode)
                if ready == math.inf:
                    ready, is_shunned = now, 1
                urgency -= rule.per_setup * (cost + state.hour_price * hours) + SHUNNED * is_shunned
            if ready > now:
                wakes = min(wakes, ready)
            elif urgency > highest:
                chosen, highest = place, urgency
    if chosen == NONE:
        state.wakes[machine] = wakes
        return NONE
    number: int = state.waiting[chosen].operation
    pool = state.pools[state.pool_of[number]]
    pool.last -= 1
    state.waiting[chosen] = state.waiting[pool.last]
    return number


@lean
def _plan(state: _Dispatch, number: int, place: int) -> int:
    """With its campaign. Returns how many operations that makes."""
    schedule, data, member = state.schedule, state.schedule.data, state.rule.follower[number]
    planned = count = append(
        schedule, number, place, state.rule.thrift, state.hour_price, NONE, 0.0
    )
    while member != NONE:
        for step in range(count):
            mode = schedule.nodes[number + step].mode
            own = data.modes[mode]
            # To stay on the leader's machine pays only where that spares a set-up.
            if own.blocks or own.row + own.setup_time + own.setup_cost == 0:
                mode = best_mode(schedule, member + step, state.rule.thrift, state.hour_price)
            enqueue(schedule, member + step, mode, place + planned)
            planned += 1
            time_in_turn(schedule, place + planned - 1, place + planned)
        member = state.rule.follower[member]
    last = data.operations[number + count - 1]
    for lag in range(last.first_successor, last.last_successor):
        head = state.heads[data.successors[lag]]
        state.awaited[head] -= 1
        if state.awaited[head] == 0:
            _enter(state, head)
    return planned
