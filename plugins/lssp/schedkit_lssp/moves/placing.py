"""Taking runs off machines and putting them on, while their neighbours give way.

Nothing here has to get every case right: `journal.conclude` refuses what does not fit.
"""

import math

from schedkit.compiled import lean
from schedkit_lssp.moves.journal import edit, first_down_after, is_sentinel, time_slice, unbook
from schedkit_lssp.moves.layout import NOWHERE, State

ALL_MOVE = 1000
"""As `rigid`: no neighbour shrinks."""
_LONGEST_CHAIN = 24


@lean
def quantity_of(state: State, run: int) -> float:
    entry = state.runs.all[run]
    return float(state.shop.recipes[entry.machine, entry.product].rate * (entry.end - entry.start))


@lean
def lots_up(state: State, machine: int, product: int, hours: float) -> float:
    lot = state.shop.recipes[machine, product].lot
    return float(lot * math.ceil(hours / lot - 1e-8)) if lot > 0 else hours


@lean
def run_before(state: State, machine: int, time: float) -> int:
    """The machine's last run that starts by `time`, or its first sentinel."""
    runs, piece = state.runs, time_slice(state, time)
    run = int(runs.hints[machine, piece])
    while runs.all[run].machine != machine:
        piece -= 1
        run = int(runs.hints[machine, piece]) if piece >= 0 else 2 * machine
    while run != 2 * machine and runs.all[run].start > time:
        run = int(runs.all[run].before)
    while runs.all[run].after != 2 * machine + 1 and runs.all[runs.all[run].after].start <= time:
        run = int(runs.all[run].after)
    runs.hints[machine, time_slice(state, time)] = run
    return run


@lean
def setup_after(state: State, before: int, product: int) -> tuple[float, float]:
    """The time and cost of setting up the product right after that run."""
    ahead = state.runs.all[before]
    recipe = state.shop.recipes[ahead.machine, product]
    if recipe.changeovers < 0:
        return recipe.setup_time, recipe.setup_cost
    setup = state.shop.setups[recipe.changeovers + ahead.slot]
    return setup.time, setup.cost


@lean
def lift(state: State, run: int) -> None:
    runs = state.runs
    unbook(state, run)
    entry = runs.all[run]
    _join(state, entry.before, entry.after)
    runs.machines[entry.machine].runs -= 1
    entry.machine = NOWHERE


@lean
def link(state: State, run: int, before: int, product: int, start: float, length: float) -> None:
    """Put a lifted or new run behind another. It may overlap its neighbours."""
    runs = state.runs
    entry, after = runs.all[run], runs.all[before].after
    entry.machine, entry.product = runs.all[before].machine, product
    entry.start, entry.end, entry.slot = (
        start,
        start + length,
        state.shop.recipes[entry.machine, product].slot,
    )
    runs.machines[entry.machine].runs += 1
    _join(state, before, run)
    _join(state, run, after)


@lean
def shift(state: State, run: int, hours: float) -> None:
    unbook(state, run)
    entry = state.runs.all[run]
    entry.setup_start += hours
    entry.start += hours
    entry.end += hours


@lean
def stretch(state: State, run: int, hours: float, at_end: bool) -> None:
    unbook(state, run)
    entry = state.runs.all[run]
    if at_end:
        entry.end += hours
    else:
        entry.setup_start -= hours
        entry.start -= hours


@lean
def end_by(state: State, run: int, time: float) -> None:
    """Move the run earlier until it ends by `time` and is clear of downtime."""
    entry, shop = state.runs.all[run], state.shop
    machine, span = state.runs.machines[entry.machine], entry.end - entry.setup_start
    end = min(time, entry.end)
    if machine.first_down < machine.last_down:
        down = min(first_down_after(state, entry.machine, end), machine.last_down - 1)
        while (
            down >= machine.first_down and shop.down_ends[down] > end - span + 1e-6 * shop.instant
        ):
            end = min(end, shop.down_starts[down])
            down -= 1
    if end < entry.end:
        shift(state, run, end - entry.end)


@lean
def begin_from(state: State, run: int, time: float) -> None:
    """Move the run later until its set-up starts from `time` and it is clear of downtime."""
    entry, shop = state.runs.all[run], state.shop
    machine, span = state.runs.machines[entry.machine], entry.end - entry.setup_start
    begin = max(time, entry.setup_start)
    if machine.first_down < machine.last_down:
        down = first_down_after(state, entry.machine, begin)
        while (
            down < machine.last_down and shop.down_starts[down] < begin + span - 1e-6 * shop.instant
        ):
            begin = max(begin, shop.down_ends[down])
            down += 1
    if begin > entry.setup_start:
        shift(state, run, begin - entry.setup_start)


@lean
def settle(state: State, run: int, rigid: int) -> None:
    """Clear the way for a run: on each side `rigid` neighbours move, and the next shrinks."""
    runs = state.runs
    head = 2 * runs.all[run].machine
    _clear_before(state, run, rigid)
    _clear_after(state, run, rigid)
    # A chain that ran off one end of the machine comes back from there.
    _clear_after(state, head, rigid)
    _clear_before(state, head + 1, rigid)


@lean
def push_apart(state: State, run: int) -> None:
    """Move the runs after this one later, however many. What runs off the end comes back."""
    runs, noise = state.runs.all, 1e-6 * state.shop.instant
    while not is_sentinel(state, runs[run].after):
        if runs[runs[run].after].setup_start >= runs[run].end - noise:
            return
        begin_from(state, runs[run].after, runs[run].end)
        run = int(runs[run].after)
    while not is_sentinel(state, run) and runs[run].end > runs[runs[run].after].setup_start + noise:
        end_by(state, run, runs[runs[run].after].setup_start)
        run = int(runs[run].before)


@lean
def close_hole(state: State, before: int) -> None:
    """After a lift, the next run's new set-up may be longer than the room it has."""
    if state.shop.has_changeovers and state.runs.all[before].machine != NOWHERE:
        _clear_after(state, before, 0)


@lean
def _clear_before(state: State, run: int, rigid: int) -> None:
    runs = state.runs
    for _ in range(_LONGEST_CHAIN):
        other, limit = runs.all[run].before, runs.all[run].setup_start
        if is_sentinel(state, other) or runs.all[other].end <= limit + 1e-6 * state.shop.instant:
            return
        if rigid > 0 or not _give_up(state, other, runs.all[other].end - limit, True):
            end_by(state, other, limit)
            run = other
        rigid -= 1


@lean
def _clear_after(state: State, run: int, rigid: int) -> None:
    runs = state.runs
    for _ in range(_LONGEST_CHAIN):
        other, limit = runs.all[run].after, runs.all[run].end
        noise = 1e-6 * state.shop.instant
        if is_sentinel(state, other) or runs.all[other].setup_start >= limit - noise:
            return
        if rigid > 0 or not _give_up(state, other, limit - runs.all[other].setup_start, False):
            begin_from(state, other, limit)
            run = other
        rigid -= 1


@lean
def _give_up(state: State, run: int, hours: float, at_end: bool) -> bool:
    """Shrink a run by up to `hours`, and note the loss. True if that removes it."""
    entry = state.runs.all[run]
    hours = lots_up(state, entry.machine, entry.product, hours)
    given = max(min(hours, entry.end - entry.start - entry.min_run), 0.0)
    state.pending.victim = run
    state.pending.victim_loss = given * state.shop.recipes[entry.machine, entry.product].rate
    if entry.end - entry.start - given < state.shop.instant:
        lift(state, run)
        return True
    stretch(state, run, -given, at_end)
    return False


@lean
def _join(state: State, before: int, after: int) -> None:
    runs = state.runs
    edit(state, before)
    edit(state, after)
    runs.all[before].after = after
    entry = runs.all[after]
    entry.before = before
    if not is_sentinel(state, after):
        time, cost = setup_after(state, before, entry.product)
        entry.setup_start, entry.setup_cost = entry.start - time, cost
        resumes = time == 0 and cost == 0 and runs.all[before].product == entry.product
        recipe = state.shop.recipes[entry.machine, entry.product]
        entry.min_run = recipe.lot if resumes else recipe.min_run
