"""From a list of jobs to a plan."""

from typing import Any

from schedkit.compiled import Ints, lean
from schedkit_jobs.data import NOISE, NONE
from schedkit_jobs.search.append import add_up, append, take_back, time_in_turn
from schedkit_jobs.search.lists.state import Lists
from schedkit_jobs.search.schedule import finish_of
from schedkit_jobs.search.whole import clear, enqueue


@lean
def rewind(lists: Lists, listed: Ints) -> int:
    """Keep as much of the last decoding as agrees with the list. Returns the next place."""
    trial, status, place = lists.trial, lists.status, 1
    while place < status.decoded and trial[place].job == listed[place]:
        place += 1
    take_back(lists.draft, trial[place - 1].planned, trial[status.decoded - 1].planned)
    status.decoded = place
    return place


@lean
def decode_job(lists: Lists, job: int) -> None:
    """Append all of its operations, and fill in the next place of the `trial`."""
    draft, own = lists.draft, lists.draft.data.jobs[job]
    lists.trial[lists.status.decoded] = lists.trial[lists.status.decoded - 1]
    sums, number = lists.trial[lists.status.decoded], own.first
    first = sums.planned
    # The sums of the jobs before would no longer hold if one of them were put off.
    draft.tally.lowest, sums.job = first + 1, job
    while number < own.last:
        number += append(draft, number, first + number - own.first, 0.0, 1.0, NONE, 0.0)
    add_up(draft, first, first + own.last - own.first, sums)
    lists.status.decoded += 1


@lean
def decode_stages(lists: Lists, listed: Ints) -> None:
    """The first stage takes the jobs as listed, and each later one as they arrive."""
    draft, waiting, ready = lists.draft, lists.waiting, lists.ready
    count, planned, stage = len(waiting), 0, 0
    clear(draft)
    for place in range(count):
        waiting[place], ready[place] = draft.data.jobs[listed[place + 1]].first, 0.0
    while count:
        left = 0
        for place in range(count):
            number, time = waiting[place], ready[place]
            if lists.stages[number] == stage:
                added = append(draft, number, planned, 0.0, 1.0, NONE, 0.0)
                planned, number = planned + added, number + added
                if draft.data.operations[number - 1].is_last:
                    continue
                time = finish_of(draft, draft.nodes[number - 1])
            at = left
            while at > 0 and ready[at - 1] > time:
                waiting[at], ready[at] = waiting[at - 1], ready[at - 1]
                at -= 1
            waiting[at], ready[at], left = number, time, left + 1
        count, stage = left, stage + 1
    lists.trial[len(lists.trial) - 1] = lists.trial[0]
    add_up(draft, 0, planned, lists.trial[len(lists.trial) - 1])


@lean
def turn_round(lists: Lists, sums: Any) -> None:
    """Time the plan forwards, with the modes and in the reverse order of a backward draft."""
    draft, schedule, count = lists.draft, lists.schedule, len(lists.schedule.sequence)
    order, ends = schedule.journal, schedule.starts
    for place in range(count):
        number, at = draft.sequence[count - 1 - place], place
        # Only resources need more than the order on each machine, and sorting takes time.
        while len(draft.data.holds) and at > 0 and ends[at - 1] < draft.nodes[number].end - NOISE:
            order[at], ends[at] = order[at - 1], ends[at - 1]
            at -= 1
        order[at], ends[at] = number, draft.nodes[number].end
    clear(schedule)
    for place in range(count):
        enqueue(schedule, count - 1 - order[place], draft.nodes[order[place]].mode, place)
    time_in_turn(schedule, 0, count)
    sums.cost, sums.excess, sums.makespan = 0.0, 0.0, schedule.data.least_makespan
    add_up(schedule, 0, count, sums)
