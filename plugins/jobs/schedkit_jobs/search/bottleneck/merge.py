"""From the sequences to a plan: next comes the job that must start soonest to feed its machine."""

import math

from schedkit.compiled import lean
from schedkit_jobs.data import NONE
from schedkit_jobs.lookups import cleaning, first_moment, hours_in, setup_between
from schedkit_jobs.search.append import add_up, append, take_back
from schedkit_jobs.search.bottleneck.state import Sequences
from schedkit_jobs.search.schedule import free_after, needs_cleaning

_THRIFT = 0.2


@lean
def merge(state: Sequences, limit: float) -> float:
    """Plan the `proposed` sequences, and keep as much of the last plan as agrees with them.

    Returns the most by which the cost looked like rising on the way. That is infinity as soon as
    it passes the `limit`, or if the sequences go against a time lag.
    """
    links, trial, count, active = state.proposed, state.trial, len(state.jobs), 0
    weight, highest = state.walker.weights[0], -math.inf
    for job in range(count):
        state.jobs[job].planned = 0
    for head in range(count, len(links)):
        if links[head].after != NONE:
            _advance(state, active, links[head].after)
            active += 1
    for place in range(1, count + 1):
        front = _soonest(state, active)
        if front == NONE:
            return math.inf
        job, new, old = state.fronts[front], trial[place], state.places[place]
        is_same = new.job == job and new.mode == links[job].mode
        if place >= state.status.decoded or not is_same or new.wanted != state.wanted[front]:
            _plan(state, place, job, state.wanted[front])
        state.jobs[job].planned = 1
        rise = state.status.setups + (new.cost - new.known) - (old.cost - old.known)
        highest = max(highest, rise + weight * (new.excess - state.places[count].excess))
        if highest > limit:
            return math.inf
        if links[job].after != NONE:
            _advance(state, front, links[job].after)
        else:
            active -= 1
            state.fronts[front], state.wanted[front] = state.fronts[active], state.wanted[active]
    return highest


@lean
def _advance(state: Sequences, front: int, job: int) -> None:
    schedule, data, link, own = (
        state.schedule,
        state.schedule.data,
        state.proposed[job],
        state.jobs[job],
    )
    mode = data.modes[link.mode]
    before = len(schedule.sequence) + mode.machine
    last = schedule.nodes[state.jobs[link.before].step if link.before < len(state.jobs) else before]
    # A frozen batch that waits there has not left yet, whatever the last plan made of it.
    free = free_after(last) if link.before < len(state.jobs) else last.end
    setup = setup_between(data, data.modes[last.mode], mode)[0]
    end = free + setup + hours_in(data.operations[own.step], mode)
    if needs_cleaning(schedule, last, mode, end):
        setup = cleaning(data, mode)[0]
    start = first_moment(data, mode.calendar, free + setup) - own.lead + link.rest
    state.fronts[front] = job
    state.wanted[front] = max(start, data.operations[data.jobs[job].first].release)


@lean
def _soonest(state: Sequences, active: int) -> int:
    data, chosen, least = state.schedule.data, NONE, math.inf
    has_links = len(data.successors) > len(data.operations) - len(data.jobs)
    for front in range(active):
        if state.wanted[front] < least and not (has_links and _waits(state, state.fronts[front])):
            chosen, least = front, state.wanted[front]
    return chosen


@lean
def _waits(state: Sequences, job: int) -> bool:
    data = state.schedule.data
    first, last = data.operations[data.jobs[job].first], data.operations[data.jobs[job].last - 1]
    for lag in range(first.first_predecessor, last.last_predecessor):
        other = data.operations[data.predecessors[lag]].job
        if other != job and not state.jobs[other].planned:
            return True
    return False


@lean
def _plan(state: Sequences, place: int, job: int, wanted: float) -> None:
    schedule, trial, link, own = state.schedule, state.trial, state.proposed[job], state.jobs[job]
    first, steps = trial[place - 1].planned, schedule.data.jobs[job]
    take_back(schedule, first, trial[state.status.decoded - 1].planned)
    trial[place], state.status.decoded = trial[place - 1], place + 1
    sums, number, floor = trial[place], steps.first, wanted - own.leeway
    sums.job, sums.mode, sums.known = job, link.mode, sums.known + own.run + link.setup
    sums.wanted = wanted
    # The sums of the jobs before would no longer hold if one of them were put off.
    schedule.tally.lowest = first + 1
    while number < steps.last:
        at = first + number - steps.first
        number += append(schedule, number, at, _THRIFT, state.scales.hour_price, link.mode, floor)
    add_up(schedule, first, first + steps.last - steps.first, sums)
