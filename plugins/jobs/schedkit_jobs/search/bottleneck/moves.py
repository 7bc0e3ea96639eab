"""The moves on the sequences at the bottleneck. Each changes `proposed`, or says that it cannot."""

from schedkit.compiled import below, chance, few, lean, set_keys, uniform
from schedkit_jobs.data import NONE
from schedkit_jobs.lookups import mode_on, setup_between
from schedkit_jobs.search.bottleneck.state import Sequences
from schedkit_jobs.search.kinds import Kind

_KIN_TRIES = 30


@lean
def propose(state: Sequences, kind: int) -> bool:
    """A block goes to another place, or trades places with another block."""
    links, job = state.proposed, below(state.walker, len(state.jobs))
    if kind == Kind.CLEAN:
        return _rest(state, job)
    is_single = kind in (Kind.SHIFT.value, Kind.RELOCATE.value, Kind.SWAP.value)
    first, last = (job, job) if is_single else _block_around(state, job)
    stays = kind in (Kind.SHIFT.value, Kind.SHIFT_BLOCK.value)
    other = _any_kin(state, job) if kind == Kind.JOIN else _any_seat(state, first, stays)
    set_keys(state.walker, job, job)
    if kind == Kind.SPLICE:
        return _exchange(state, first, _end(state, first), other, _end(state, other))
    # Most often to where a set-up is due anyway.
    if kind != Kind.JOIN and chance(state.walker, 0.5 if is_single else 0.85):
        while links[other].after != NONE and links[links[other].after].setup == 0:
            other = links[other].after
    until = other
    if kind in (Kind.SWAP.value, Kind.SWAP_BLOCKS.value) and links[other].after != NONE:
        until = links[other].after if is_single else _block_around(state, links[other].after)[1]
    elif kind == Kind.JOIN and chance(state.walker, 0.5):
        until = other = links[other].before
    return _exchange(state, first, last, other, until)


@lean
def _rest(state: Sequences, job: int) -> bool:
    """The work after a cleaning starts later, or as soon as it can again."""
    links, walker = state.proposed, state.walker
    while job < len(state.jobs) and not (links[job].cleans or links[job].rest):
        job = links[job].before
    if job >= len(state.jobs):
        return False
    set_keys(walker, job, job)
    change = 3 * state.scales.span * (2 * uniform(walker) - 1) * 3 ** uniform(walker)
    was, links[job].rest = links[job].rest, max(links[job].rest + change, 0.0)
    return bool(links[job].rest != was)


@lean
def _block_around(state: Sequences, job: int) -> tuple[int, int]:
    """Those with no set-up between them, or a part of that, or several such."""
    links, first, last, sides = state.proposed, job, job, below(state.walker, 6)
    while sides != 0 and links[first].setup == 0 and links[first].before < len(state.jobs):
        first = links[first].before
    for more in range(0 if sides == 1 else 1 + few(state.walker, 0.3)):
        last = links[last].after if more and links[last].after != NONE else last
        while links[last].after != NONE and links[links[last].after].setup == 0:
            last = links[last].after
    return first, last


@lean
def _any_seat(state: Sequences, job: int, stays: bool) -> int:
    """A place on any machine of the job, or on its own, some time from its start."""
    data, links, walker = state.schedule.data, state.proposed, state.walker
    step = data.operations[state.jobs[job].step]
    mode = step.first_mode + below(walker, step.last_mode - step.first_mode)
    at = len(state.jobs) + data.modes[links[job].mode if stays else mode].machine
    reach = (2 * uniform(walker) - 1) * len(state.jobs) ** uniform(walker)
    time = links[job].start + state.scales.span * reach
    while links[at].after != NONE and links[links[at].after].start < time:
        at = links[at].after
    return int(at)


@lean
def _any_kin(state: Sequences, job: int) -> int:
    """One of the same kind, if a few tries find one."""
    operations, other = state.schedule.data.operations, job
    for _ in range(_KIN_TRIES):
        other = below(state.walker, len(state.jobs))
        if operations[state.jobs[other].step].kind == operations[state.jobs[job].step].kind:
            break
    return other


@lean
def _end(state: Sequences, job: int) -> int:
    while state.proposed[job].after != NONE:
        job = state.proposed[job].after
    return job


@lean
def _exchange(state: Sequences, first: int, last: int, other: int, until: int) -> bool:
    """The block from `first` to `last` trades places with what follows `other`, up to `until`."""
    links, before = state.proposed, state.proposed[first].before
    at = before
    while at != links[last].after:
        if at in (other, until):
            return False
        at = links[at].after
    at = other
    while at != until:
        at = links[at].after
        if at == first:
            return False
    theirs, beyond, after = links[other].after, links[until].after, links[last].after
    if until != other and not _put(state, before, theirs, until):
        return False
    if not _put(state, other, first, last):
        return False
    join(state, before if until == other else until, after)
    join(state, last, beyond)
    return True


@lean
def _put(state: Sequences, before: int, first: int, last: int) -> bool:
    data, links = state.schedule.data, state.proposed
    while before != last:
        machine, tool = data.modes[links[before].mode].machine, data.modes[links[first].mode].tool
        links[first].mode = mode_on(data, state.jobs[first].step, machine, tool)
        if links[first].mode == NONE:
            return False
        join(state, before, first)
        before, first = first, links[first].after
    return True


@lean
def join(state: Sequences, before: int, job: int) -> None:
    """Have a job, or NONE, follow another. `status.setups` takes the change in their costs."""
    data, links = state.schedule.data, state.proposed
    links[before].after = job
    if job != NONE:
        cost = setup_between(data, data.modes[links[before].mode], data.modes[links[job].mode])[1]
        state.status.setups += cost - links[job].setup
        links[job].rest *= links[job].before == before
        links[job].before, links[job].setup = before, cost
