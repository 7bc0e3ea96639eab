"""The moves on a list of jobs, and the kernels."""

import math
from typing import Any

from schedkit.compiled import (
    NO_MOVE,
    Ints,
    Orders,
    below,
    borrow,
    chance,
    few,
    kernel,
    lean,
    priced,
    set_keys,
    take_steps,
    uniform,
)
from schedkit_jobs.search.kinds import Kind
from schedkit_jobs.search.lists.decode import decode_job, decode_stages, rewind, turn_round
from schedkit_jobs.search.lists.screens import by_arcs, by_loads, by_shift, stretch
from schedkit_jobs.search.lists.state import Lists
from schedkit_jobs.search.margins import PROBES, learn
from schedkit_jobs.search.schedule import clock_start, finish_of
from schedkit_jobs.search.whole import clear, read_times


@kernel
def steps(lists: Lists, orders: Orders) -> None:
    take_steps(lists, orders, _propose, _commit, _undo, _save)


@kernel
def decode(whole: Lists, listed: Ints, times: Any, keep: bool) -> tuple[float, float]:
    """The list's cost and excess. Its plan goes into `times`, and with `keep` it is the current."""
    lists = borrow(whole)
    clear(lists.draft)
    lists.status.decoded = 1
    for place in range(len(listed)):
        lists.proposed[place] = listed[place]
    _decode(lists, math.inf)
    cost, excess = _price(lists)
    for number in range(len(times)):
        read_times(lists.schedule, number, times)
    if keep:
        _keep(lists, 1)
    return cost, excess


@lean
def _propose(lists: Lists, kind: int, limit: float) -> float:
    walker, cuts, places, status = lists.walker, lists.cuts, lists.places, lists.status
    if kind == Kind.REFRESH:
        _justify(lists)
        return _delta(lists)
    _draw(lists, kind)
    if not 1 <= cuts[0] < cuts[1] <= cuts[2] < cuts[3] <= len(places):
        return NO_MOVE
    is_probe = chance(walker, PROBES)
    estimate = by_arcs(lists) if len(lists.arcs) else -math.inf
    if (estimate > limit + status.arc_margin and not is_probe) or _breaks_a_lag(lists):
        return NO_MOVE
    set_keys(walker, places[cuts[0]].job, places[cuts[2]].job)
    at = 0
    for turn in range(-1, 4):
        first, stop = stretch(lists, turn) if turn >= 0 else (0, cuts[0])
        for place in range(first, stop):
            lists.proposed[at], at = places[place].job, at + 1
    rough = by_loads(lists, cuts[0], False) if len(lists.loads) else -math.inf
    if rough > limit + status.load_margin and not is_probe:
        return NO_MOVE
    second = _decode(lists, math.inf if is_probe else limit)
    if second == math.inf:
        return NO_MOVE
    delta = status.next_value - status.value
    delta += walker.weights[0] * (
        lists.trial[len(places) - 1].excess - places[len(places) - 1].excess
    )
    if is_probe:
        status.arc_margin = learn(status.arc_margin, estimate, delta)
        status.load_margin = learn(status.load_margin, rough, delta)
        status.shift_margin = learn(status.shift_margin, second, delta)
    if lists.backwards and delta > limit:
        return NO_MOVE
    return _delta(lists)


@lean
def _delta(lists: Lists) -> float:
    walker, (cost, excess) = lists.walker, _price(lists)
    excess -= walker.excess[0]
    return priced(walker, cost - walker.status.cost, excess, walker.weights[0] * excess)


@lean
def _justify(lists: Lists) -> None:
    """Draft the jobs in the order of their times in the plan: forward-backward improvement."""
    schedule, proposed, keys = lists.schedule, lists.proposed, lists.ready
    for place in range(len(proposed)):
        proposed[place] = lists.places[place].job
    lists.cuts[0], lists.cuts[3] = 1, len(proposed)
    _decode(lists, math.inf)
    _price(lists)
    for place in range(len(keys)):
        job, at = proposed[place + 1], place
        key = clock_start(schedule, schedule.nodes[schedule.data.jobs[job].first])
        if lists.backwards:
            last = schedule.data.jobs[len(keys) - 1 - job].last - 1
            key = -finish_of(schedule, schedule.nodes[last])
        # A job may start before a material that its later steps need.
        while at > 0 and keys[at - 1] > key and not _waits_for(lists, job, proposed[at]):
            keys[at], proposed[at + 1], at = keys[at - 1], proposed[at], at - 1
        keys[at], proposed[at + 1] = key, job
    set_keys(lists.walker, proposed[1], proposed[1])
    _decode(lists, math.inf)


@lean
def _waits_for(lists: Lists, job: int, other: int) -> bool:
    data = lists.draft.data
    last = data.operations[data.jobs[other].last - 1]
    for lag in range(last.first_successor, last.last_successor):
        if data.operations[data.successors[lag]].job == job:
            return True
    return False


@lean
def _decode(lists: Lists, limit: float) -> float:
    """Draft the proposed list. Returns the highest `by_shift`, or infinity if that rules it out."""
    status, count, highest = lists.status, len(lists.places), -math.inf
    if len(lists.stages):
        decode_stages(lists, lists.proposed)
    else:
        weight, last = lists.walker.weights[0], lists.places[count - 1]
        most = status.value + weight * last.excess + limit
        for place in range(rewind(lists, lists.proposed), count):
            decode_job(lists, lists.proposed[place])
            if place >= lists.cuts[3]:
                highest = max(highest, by_shift(lists, place))
            spent = lists.trial[place].cost + weight * lists.trial[place].excess
            if highest > limit + status.shift_margin or spent > most:
                return math.inf
    sums = lists.trial[count - 1]
    status.next_value = sums.cost + lists.draft.data.makespan_rate * sums.makespan
    return highest


@lean
def _price(lists: Lists) -> tuple[float, float]:
    data, sums = lists.schedule.data, lists.trial[len(lists.places) - 1]
    if lists.backwards:
        sums = lists.turned
        turn_round(lists, sums)
    return data.fixed_cost + sums.cost + data.makespan_rate * sums.makespan, sums.excess


@lean
def _draw(lists: Lists, kind: int) -> None:
    walker, cuts, count = lists.walker, lists.cuts, len(lists.places) - 1
    first, draw = 1 + below(walker, count), uniform(walker)
    is_block = Kind.SHIFT_BLOCK <= kind <= Kind.SWAP_BLOCKS
    short = 2 + few(walker, 0.5) if is_block else 1
    is_near = kind in (Kind.SHIFT.value, Kind.SHIFT_BLOCK.value)
    far = 1 + int(count * (draw**3 if is_near else draw))
    if kind in (Kind.SWAP.value, Kind.SWAP_BLOCKS.value):
        cuts[0], cuts[1], cuts[2] = first, first + short, first + short + int(count * draw * draw)
        cuts[3] = cuts[2] + 1 + (few(walker, 0.5) if is_block else 0)
        return
    if kind == Kind.SPLICE:
        # Two of the three new pairs are good ones.
        middle, short = _good_follower(lists, first - 1), 1 + few(walker, 0.5)
        if middle > first:
            last = _good_follower(lists, middle - 1) if chance(walker, 0.6) else middle + short
        else:
            first, last = middle, first
            middle = _good_follower(lists, first - 1) if chance(walker, 0.6) else first + short
    elif kind in (Kind.JOIN.value, Kind.FOLLOW.value):
        middle = _good_follower(lists, first - 1)
        first, middle, last = (
            (first, middle, middle + 1) if middle > first else (middle, middle + 1, first)
        )
    elif chance(walker, 0.5):
        middle, last = first + short, min(first + short + far, count + 1)
    else:
        first, middle, last = max(first - far, 1), first, first + short
    cuts[0], cuts[1], cuts[2], cuts[3] = first, middle, middle, last


@lean
def _good_follower(lists: Lists, place: int) -> int:
    if not len(lists.arcs):
        return 1 + below(lists.walker, len(lists.place_of))
    rank = int(lists.neighbours.shape[1] * uniform(lists.walker) ** 2)
    return int(lists.place_of[lists.neighbours[lists.places[place].job, rank]])


@lean
def _breaks_a_lag(lists: Lists) -> bool:
    data, cuts = lists.draft.data, lists.cuts
    has_links = len(data.successors) > len(data.operations) - len(data.jobs)
    for place in range(cuts[0], cuts[2] if has_links else 0):
        last = data.operations[data.jobs[lists.places[place].job].last - 1]
        passed = cuts[1] if place < cuts[1] else cuts[2]
        for lag in range(last.first_successor, last.last_successor):
            if passed <= lists.place_of[data.operations[data.successors[lag]].job] < cuts[3]:
                return True
    return False


@lean
def _commit(lists: Lists) -> None:
    _keep(lists, lists.cuts[0])
    lists.walker.excess[0] = lists.walker.status.next_excess


@lean
def _keep(lists: Lists, first: int) -> None:
    data, places = lists.draft.data, lists.places
    lists.status.value = lists.status.next_value
    if len(lists.loads):
        by_loads(lists, first, True)
    for number in range(first, len(places)):
        places[number] = lists.trial[number]
        place, before, job = places[number], places[number - 1], lists.proposed[number]
        place.job, lists.place_of[job], last = job, number, data.operations[data.jobs[job].last - 1]
        place.rate, place.idle = (
            before.rate + last.late_rate * (place.finish > last.due),
            before.idle,
        )
        if len(lists.arcs):
            place.idle += max(place.finish - before.finish - lists.arcs[before.job, job].delay, 0.0)


@lean
def _undo(lists: Lists) -> None:
    """A proposal leaves the list as it is."""


@lean
def _save(lists: Lists) -> None:
    for place in range(len(lists.places)):
        lists.best[place] = lists.places[place].job
