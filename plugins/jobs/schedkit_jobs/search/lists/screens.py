"""Estimates that spare a move its decoding. Each learns by how much it errs on this instance."""

from typing import Any

from schedkit.compiled import borrow, kernel, lean
from schedkit_jobs.search.append import take_back
from schedkit_jobs.search.lists.decode import decode_job
from schedkit_jobs.search.lists.state import Lists
from schedkit_jobs.search.whole import clear


@kernel
def measure_arcs(whole: Lists, arcs: Any) -> None:
    """Decode every pair of jobs alone."""
    lists = borrow(whole)
    draft, trial, count = lists.draft, lists.trial, arcs.shape[1]
    for before in range(count + 1):
        clear(draft)
        lists.status.decoded = 1
        if before < count:
            decode_job(lists, before)
        first = trial[lists.status.decoded - 1]
        for job in range(count):
            if job != before:
                decode_job(lists, job)
                lists.status.decoded -= 1
                arc, second = arcs[before, job], trial[lists.status.decoded]
                arc.delay, arc.cost = second.finish - first.finish, second.cost - first.cost
                arc.forbidden = second.excess - first.excess
                take_back(draft, first.planned, second.planned)


@lean
def stretch(lists: Lists, turn: int) -> tuple[int, int]:
    """B, M, A and the rest, by their places before the move."""
    if turn == 3:
        return lists.cuts[3], len(lists.places)
    return lists.cuts[2 - turn], lists.cuts[3 - turn]


@lean
def by_arcs(lists: Lists) -> float:
    """The delta if each job followed the one before as it does when the two are alone.

    Lateness is convex, so a stretch costs at least its shift at the rates of its late jobs.
    """
    places, before = lists.places, lists.cuts[0] - 1
    time, delta, forbidden = places[before].finish, 0.0, 0.0
    for turn in range(4):
        first, stop = stretch(lists, turn)
        if first < stop:
            job = places[first].job
            new, old = lists.arcs[places[before].job, job], lists.arcs[places[first - 1].job, job]
            delta, forbidden = (
                delta + new.cost - old.cost,
                forbidden + new.forbidden - old.forbidden,
            )
            shift = max(time + new.delay, lists.soonest[job]) - places[first].finish
            if shift > 0:
                shift = max(shift - (places[stop - 1].idle - places[first].idle), 0.0)
            delta += shift * (places[stop - 1].rate - places[first - 1].rate)
            before, time = stop - 1, places[stop - 1].finish + shift
    last = places[len(places) - 1]
    delta += lists.walker.weights[0] * (forbidden - last.excess)
    return float(delta + lists.draft.data.makespan_rate * (time - last.finish))


@lean
def by_loads(lists: Lists, first: int, keep: bool) -> float:
    """The delta of the proposed list from that place on, if only hours and machines counted."""
    data, fronts, free = lists.draft.data, lists.fronts, lists.fronts[len(lists.fronts) - 1]
    # After the machines' times come the lateness and the makespan.
    late, makespan = len(free) - 2, len(free) - 1
    for column in range(len(free)):
        free[column] = fronts[first - 1, column]
    for place in range(first, len(lists.places)):
        job = data.jobs[lists.proposed[place]]
        time, last = data.operations[job.first].release, data.operations[job.last - 1]
        for number in range(job.first, job.last):
            load = lists.loads[number]
            free[load.machine] = time = max(time, free[load.machine]) + load.span
        free[late] += last.late_rate * max(time - last.due, 0.0)
        free[makespan] = max(free[makespan], time)
        for column in range(len(free) * keep):
            fronts[place, column] = free[column]
    old = fronts[len(fronts) - 2]
    return float(free[late] - old[late] + data.makespan_rate * (free[makespan] - old[makespan]))


@lean
def by_shift(lists: Lists, place: int) -> float:
    """The delta if the jobs after a decoded place, which the move leaves, shifted as that did."""
    old, new, last = lists.places[place], lists.trial[place], lists.places[len(lists.places) - 1]
    shift = new.makespan - old.makespan
    shift = max(shift - (last.idle - old.idle), 0.0) if shift > 0 else shift
    delta = new.cost - old.cost + lists.walker.weights[0] * (new.excess - last.excess)
    return float(delta + shift * (last.rate - old.rate + lists.draft.data.makespan_rate))
