"""Edits to runs, which a move makes in place and which are then kept or undone."""

from schedkit.compiled import NO_MOVE, lean
from schedkit_lssp.moves import ledger
from schedkit_lssp.moves.clocks import to_shared
from schedkit_lssp.moves.layout import FORBIDDEN, NOWHERE, State


@lean
def edit(state: State, run: int) -> None:
    """Call this before changing a run's links or set-up."""
    runs = state.runs
    if not runs.all[run].edited:
        runs.edited[state.pending.edits] = run
        runs.originals[state.pending.edits] = runs.all[run]
        state.pending.edits += 1
        runs.all[run].edited = 1


@lean
def unbook(state: State, run: int) -> None:
    """Call this before changing what a run makes, or when."""
    edit(state, run)
    entry = state.runs.all[run]
    if entry.booked:
        ledger.book(state, run, -1.0)
        entry.booked = 0


@lean
def book_edits(state: State) -> None:
    for number in range(state.pending.edits):
        entry = state.runs.all[state.runs.edited[number]]
        if not entry.booked and entry.machine != NOWHERE:
            ledger.book(state, state.runs.edited[number], 1.0)
            entry.booked = 1


@lean
def is_sentinel(state: State, run: int) -> bool:
    return run < 2 * len(state.runs.machines)


@lean
def new_run(state: State) -> int:
    """An unused run. The spare list is longer than any move needs; see `has_spares`."""
    state.pending.spare += 1
    unused = len(state.runs.spare) - state.pending.live
    run = int(state.runs.spare[unused - state.pending.spare])
    edit(state, run)
    return run


@lean
def has_spares(state: State) -> bool:
    return bool(len(state.runs.spare) - state.pending.live > 16)


@lean
def first_down_after(state: State, machine: int, time: float) -> int:
    """The machine's first downtime that ends after `time`, or its `last_down`."""
    low, high = int(state.runs.machines[machine].first_down), state.runs.machines[machine].last_down
    while low < high:
        middle = (low + high) // 2
        if state.shop.down_ends[middle] > time:
            high = middle
        else:
            low = middle + 1
    return low


@lean
def conclude(state: State) -> float:
    """Check every rule of the machines on the edited runs, and price the move."""
    runs, recipes = state.runs, state.shop.recipes
    cost = 0.0
    for number in range(state.pending.edits):
        run = runs.edited[number]
        if is_sentinel(state, run):
            continue
        old, new = runs.originals[number], runs.all[run]
        if old.machine != NOWHERE:
            cost -= old.setup_cost + recipes[old.machine, old.product].run_cost * (
                old.end - old.start
            )
        if new.machine != NOWHERE:
            if not _fits(state, run):
                return NO_MOVE
            cost += new.setup_cost + recipes[new.machine, new.product].run_cost * (
                new.end - new.start
            )
    book_edits(state)
    return ledger.price(state, cost)


@lean
def undo(state: State) -> None:
    runs = state.runs
    for number in range(state.pending.edits):
        run = runs.edited[number]
        old, new = runs.originals[number].machine, runs.all[run].machine
        if old != new:
            if old != NOWHERE:
                runs.machines[old].runs += 1
            if new != NOWHERE:
                runs.machines[new].runs -= 1
        runs.all[run] = runs.originals[number]
    _close(state)


@lean
def commit(state: State) -> None:
    runs, pending = state.runs, state.pending
    ledger.post(state)
    unused = len(runs.spare) - pending.live - pending.spare
    for number in range(pending.edits):
        run = runs.edited[number]
        old, new = runs.originals[number], runs.all[run]
        new.edited = 0
        if is_sentinel(state, run):
            continue
        was_in, is_in = old.machine != NOWHERE, new.machine != NOWHERE
        if was_in and not (is_in and old.product == new.product):
            _leave_product(state, run, old.product)
        if is_in:
            _sort_into_product(state, run, was_in and old.product == new.product)
            runs.hints[new.machine, time_slice(state, new.start)] = run
        else:
            runs.spare[unused] = run
            unused += 1
        if was_in != is_in:
            _set_live(state, run, is_in)
        if not new.unsaved:
            new.unsaved = 1
            runs.unsaved[pending.unsaved] = run
            pending.unsaved += 1
    _close(state)


@lean
def save(state: State) -> None:
    runs = state.runs
    for number in range(state.pending.unsaved):
        run = runs.unsaved[number]
        runs.all[run].unsaved = 0
        runs.best[run] = runs.all[run]
    state.pending.unsaved = 0


@lean
def time_slice(state: State, time: float) -> int:
    return int(min(max(time * state.runs.slices_per_hour, 0.0), state.runs.hints.shape[1] - 1))


@lean
def _fits(state: State, run: int) -> bool:
    runs, noise = state.runs, 1e-5 * state.shop.instant
    entry = runs.all[run]
    machine, length = runs.machines[entry.machine], entry.end - entry.start
    if (
        length < max(entry.min_run - noise, state.shop.instant / 10)
        or machine.runs > machine.max_runs
    ):
        return False
    recipe = state.shop.recipes[entry.machine, entry.product]
    if length > recipe.max_run + noise or entry.setup_cost >= FORBIDDEN:
        return False
    if recipe.lot > 0 and abs(length / recipe.lot - round(length / recipe.lot)) > 1e-7:
        return False
    if entry.setup_start < runs.all[entry.before].end - noise:
        return False
    if entry.end > runs.all[entry.after].setup_start + noise:
        return False
    if machine.first_down == machine.last_down:
        return True
    down = first_down_after(state, entry.machine, entry.setup_start + noise)
    return bool(down == machine.last_down or state.shop.down_starts[down] >= entry.end - noise)


@lean
def _close(state: State) -> None:
    ledger.forget(state)
    state.pending.edits = state.pending.spare = 0


@lean
def _set_live(state: State, run: int, live: bool) -> None:
    runs, pending = state.runs, state.pending
    if live:
        runs.all[run].place = pending.live
        runs.live[pending.live] = run
        pending.live += 1
    else:
        pending.live -= 1
        last = runs.live[pending.live]
        runs.live[runs.all[run].place] = last
        runs.all[last].place = runs.all[run].place


@lean
def _leave_product(state: State, run: int, product: int) -> None:
    runs, account = state.runs, state.ledger.products[product]
    account.runs -= 1
    for rank in range(runs.all[run].rank, account.runs):
        _set_rank(state, runs.of_product[product, rank + 1], product, rank)


@lean
def _sort_into_product(state: State, run: int, is_listed: bool) -> None:
    runs = state.runs
    entry = runs.all[run]
    product = entry.product
    account, rank = state.ledger.products[product], entry.rank
    if not is_listed:
        rank = account.runs
        account.runs += 1
    start = _shared_start(state, run)
    while rank > 0 and _shared_start(state, runs.of_product[product, rank - 1]) > start:
        _set_rank(state, runs.of_product[product, rank - 1], product, rank)
        rank -= 1
    while (
        rank + 1 < account.runs and _shared_start(state, runs.of_product[product, rank + 1]) < start
    ):
        _set_rank(state, runs.of_product[product, rank + 1], product, rank)
        rank += 1
    _set_rank(state, run, product, rank)


@lean
def _set_rank(state: State, run: int, product: int, rank: int) -> None:
    state.runs.of_product[product, rank] = run
    state.runs.all[run].rank = rank


@lean
def _shared_start(state: State, run: int) -> float:
    entry = state.runs.all[run]
    return to_shared(state, max(entry.machine, 0), entry.start)
