"""Times an operation on a machine that is cleaned by the clock, and settles whether it cleans."""

import math

from schedkit.compiled import lean
from schedkit_jobs.data import NOISE, NONE, SETUP_START
from schedkit_jobs.lookups import changeover, cleaning, cleaning_pays, next_pause, worked_at
from schedkit_jobs.search.profiles import time_of
from schedkit_jobs.search.schedule import (
    Schedule,
    clock_end,
    is_operation,
    own_setup,
    set_up,
    start_of,
)
from schedkit_jobs.search.timing.earliest import Retry, may_put_off, time_alone
from schedkit_jobs.search.timing.resources import find_room

# How many pauses to pass, in search of a time at which a run fits before the next cleaning is due.
_MOST_PAUSES = 60


@lean
def time_with_cleaning(schedule: Schedule, number: int) -> Retry:
    """It cleans if it must, if that beats its changeover, or if cleanings are kept and it did."""
    data, node, tally = schedule.data, schedule.nodes[number], schedule.tally
    before, mode = schedule.nodes[node.before], data.modes[node.mode]
    if not (tally.keeps_cleanings and node.cleans):
        hours, cost, forbidden = changeover(data, data.modes[before.mode], mode)
        if not (
            forbidden
            if tally.keeps_cleanings
            else cleaning_pays(data, mode, hours, cost, forbidden)
        ):
            node.cleans, node.clean_until = 0, before.clean_until
            set_up(schedule, node, hours, cost, 0)
            time_alone(schedule, number, node.floor)
            if _is_in_time(schedule, number):
                back, floor = find_room(schedule, number)
                if back != NONE or (_is_in_time(schedule, number) and not node.clashes):
                    return back, floor
            if tally.keeps_cleanings and not node.clashes:
                back, floor = _clean_later(schedule, number)
                if back != NONE:
                    return back, floor
        # With one cleaning more, the next may not be needed.
        tally.keeps_cleanings = 0
    return _time_after_cleaning(schedule, number)


@lean
def _is_in_time(schedule: Schedule, number: int) -> bool:
    node = schedule.nodes[number]
    return bool(clock_end(schedule, node) <= node.clean_until + 10 * NOISE)


@lean
def _clean_later(schedule: Schedule, number: int) -> Retry:
    """Put off the last cleaning until it covers this operation too, if the work between fits."""
    nodes, machine = schedule.nodes, schedule.data.machines[schedule.nodes[number].machine]
    at, hours = number, 0.0
    while is_operation(schedule, at):
        own = nodes[at]
        hours += own_setup(schedule, own) + own.hours
        if hours > machine.clean_every + NOISE:
            break
        if own.cleans:
            ends = clock_end(schedule, nodes[number]) - machine.clean_every
            floor = worked_at(schedule.data, own.calendar, ends) + own_setup(schedule, own)
            return (at, floor) if may_put_off(schedule, at, floor) else (NONE, 0.0)
        at = own.before
    return NONE, 0.0


@lean
def _time_after_cleaning(schedule: Schedule, number: int) -> Retry:
    """Only starting after a pause can shorten a run on the clock."""
    data, node = schedule.data, schedule.nodes[number]
    mode, floor, every = data.modes[node.mode], node.floor, data.machines[node.machine].clean_every
    node.cleans, node.blocked = 1, 0
    hours, cost = cleaning(data, mode)
    set_up(schedule, node, hours, cost, 0)
    for turn in range(_MOST_PAUSES + 1):
        is_hopeless = mode.setup_time + node.hours > every + NOISE or floor == math.inf
        is_hopeless |= turn == _MOST_PAUSES
        node.clashes = 0
        time_alone(schedule, number, node.floor if is_hopeless else floor)
        back, later = find_room(schedule, number)
        node.clean_until = time_of(schedule, number, SETUP_START) + every
        if back != NONE or _is_in_time(schedule, number):
            return back, later
        if is_hopeless:
            break
        floor = next_pause(data, node.calendar, start_of(node) - mode.setup_time) + mode.setup_time
    node.clashes = 1
    return NONE, 0.0
