"""Weighs the moves on a critical path, in working hours."""

import math
from typing import Any

from schedkit.compiled import (
    chance,
    lean,
    uniform,
)
from schedkit_jobs.data import NOISE, NONE
from schedkit_jobs.lookups import first_moment, hours_in, last_moment, setup_between, worked_at
from schedkit_jobs.search.path.state import SHAKES, PathSearch, ban_of
from schedkit_jobs.search.schedule import (
    is_operation,
    start_of,
)
from schedkit_jobs.search.timing.earliest import arrival

# Of two places that promise much the same, the one with less work leaves more room.
_THRIFT = 0.5


@lean
def choose(search: PathSearch) -> int:
    """Weigh the moves on a random critical path, from its end, and return its length."""
    schedule, nodes, block = search.schedule, search.schedule.nodes, search.block
    number, length, size = search.status.target, 0, 0
    search.status.least = math.inf
    while is_operation(schedule, number) and length < len(block):
        node, length, size = nodes[number], length + 1, size + 1
        block[len(block) - size] = number
        search.slacks[number].ready, lag = arrival(schedule, number, node.calendar, node.hours)
        _weigh_modes(search, number)
        by_lag = lag != NONE and search.slacks[number].ready > start_of(node) - NOISE
        number = lag if by_lag and chance(search.walker, 0.5) else node.cause
        if number == node.before and is_operation(schedule, number) and length < len(block):
            continue
        first, last, size = len(block) - size, len(block) - 1, 0
        for place in range(first, last):
            _weigh_shift(search, place, last)
            _weigh_shift(search, first, place)
            if place > first:
                _weigh_shift(search, place, first)
            if place < last - 1:
                _weigh_shift(search, last, place)
    return length


@lean
def _may_lead_to(search: PathSearch, first: int, second: int) -> bool:
    """False if there is surely no path from the one operation to the other."""
    data, one, other = (
        search.schedule.data,
        search.schedule.nodes[first],
        search.schedule.nodes[second],
    )
    if one.key >= other.key:
        return first == second
    if one.calendar != other.calendar:
        end = last_moment(data, one.calendar, one.end)
        return end < first_moment(data, other.calendar, start_of(other)) + NOISE
    fits = search.slacks[first].latest + one.hours < search.slacks[second].latest + NOISE
    return bool(fits and one.end < start_of(other) + NOISE)


@lean
def _may_follow(search: PathSearch, number: int, before: int) -> bool:
    data, operation = search.schedule.data, search.schedule.data.operations[number]
    for lag in range(operation.first_successor, operation.last_successor):
        if _may_lead_to(search, data.successors[lag], before):
            return False
    return True


@lean
def _may_precede(search: PathSearch, number: int, after: int) -> bool:
    data, operation = search.schedule.data, search.schedule.data.operations[number]
    for lag in range(operation.first_predecessor, operation.last_predecessor):
        if _may_lead_to(search, after, data.predecessors[lag]):
            return False
    return True


@lean
def _setup(search: PathSearch, before: int, mode: int) -> tuple[float, float]:
    """Its hours, and its cost in hours."""
    data = search.schedule.data
    hours, cost, forbidden = setup_between(data, data.modes[before], data.modes[mode])
    return hours, cost / search.status.rate + 100 * search.status.span * forbidden


@lean
def _weigh_modes(search: PathSearch, number: int) -> None:
    schedule, data, nodes = search.schedule, search.schedule.data, search.schedule.nodes
    node, operation, slacks = nodes[number], data.operations[number], search.slacks
    for own in range(operation.first_mode, operation.last_mode):
        mode, ready, due = data.modes[own], slacks[number].ready, slacks[number].due
        if mode.machine == node.machine:
            continue
        if mode.calendar != node.calendar:
            ready = arrival(schedule, number, mode.calendar, node.hours)[0]
            due = worked_at(data, mode.calendar, last_moment(data, node.calendar, due))
        hours, at = hours_in(operation, mode), len(search.block) + mode.machine
        head, least, chosen = at, math.inf, NONE
        while at != len(nodes) - 1:
            after = nodes[at].after
            if after == len(nodes) - 1 or nodes[after].end > ready:
                setup, promise = _setup(search, nodes[at].mode, own)
                latest, is_end = due, after == len(nodes) - 1
                if not is_end:
                    then, cost = _setup(search, own, nodes[after].mode)
                    latest = min(due, slacks[after].latest - then)
                    promise += cost - _setup(search, nodes[at].mode, nodes[after].mode)[1]
                promise += max(ready, nodes[at].end + setup) + hours - latest
                if promise < least and (is_end or _may_precede(search, number, after)):
                    if at != head and not _may_follow(search, number, at):
                        break
                    least, chosen = promise, at
                if latest == due and chosen != NONE:
                    break
            at = after
        bias = (
            _THRIFT * (hours - node.hours)
            + (hours * mode.run_cost - node.cost) / search.status.rate
        )
        _consider(search, least, bias, _is_banned(search, number, head), number, own, chosen)


@lean
def _weigh_shift(search: PathSearch, source: int, target: int) -> None:
    """From one place of the block to another."""
    nodes, block, slacks = search.schedule.nodes, search.block, search.slacks
    number, low, high = block[source], min(source, target), max(source, target)
    if source == target or not (
        _may_follow(search, number, block[target])
        if target > source
        else _may_precede(search, number, block[target])
    ):
        return
    direction, is_banned = 1 if target > source else -1, False
    before, after = nodes[nodes[block[low]].before], nodes[block[high]].after
    time, mode, promise, extra = before.end, before.mode, -math.inf, 0.0
    for place in range(low, high + 1):
        other = number if place == target else block[place + direction]
        node = nodes[other]
        setup, cost = _setup(search, mode, node.mode)
        extra += cost - _setup_cost(search, node)
        time, mode = max(time + setup, slacks[other].ready) + node.hours, node.mode
        promise = max(promise, time - slacks[other].due)
        is_banned |= (
            _is_banned(search, other, number)
            if direction > 0
            else _is_banned(search, number, other)
        )
    if after != len(nodes) - 1:
        setup, cost = _setup(search, mode, nodes[after].mode)
        extra += cost - _setup_cost(search, nodes[after])
        promise = max(promise, time + setup - slacks[after].latest)
    place = block[target] if direction > 0 else nodes[block[target]].before
    _consider(search, promise + extra, 0.0, is_banned, number, nodes[number].mode, place)


@lean
def _setup_cost(search: PathSearch, node: Any) -> float:
    cost = node.cost - node.hours * search.schedule.data.modes[node.mode].run_cost
    return float(cost / search.status.rate + 100 * search.status.span * node.forbidden)


@lean
def _is_banned(search: PathSearch, first: int, second: int) -> bool:
    return bool(first != second and search.bans[ban_of(first, second)] > search.status.turn)


@lean
def _consider(
    search: PathSearch,
    promise: float,
    bias: float,
    is_banned: bool,
    number: int,
    mode: int,
    before: int,
) -> None:
    status, draw, node = search.status, uniform(search.walker), search.schedule.nodes[number]
    promise *= search.schedule.data.calendars[node.calendar].stretching
    score = promise + bias + 1e-5 * status.span * draw
    # When shaking, or when all is banned, any move will do. A promise on another machine says
    # little about the rest of the plan, so it lifts no ban.
    is_let_off = (
        mode == node.mode and status.cost + status.rate * promise < status.best_cost - NOISE
    )
    if promise < math.inf and (
        (is_banned and not is_let_off) or status.turn - status.improved < SHAKES
    ):
        score = 1e4 * status.span * (1 + draw)
    if score < status.least:
        status.least, status.number, status.mode, status.before = score, number, mode, before
