"""Moves for short runs: lift a few, and make them again as late as their orders allow."""

import math

from schedkit.compiled import below, chance, few, lean, set_keys, uniform
from schedkit_lssp.moves import savings
from schedkit_lssp.moves.clocks import start_on, to_shared, to_worked
from schedkit_lssp.moves.draws import any_maker, any_run, sibling
from schedkit_lssp.moves.journal import book_edits, is_sentinel, new_run, unbook
from schedkit_lssp.moves.layout import NOWHERE, State
from schedkit_lssp.moves.ledger import latest_start, point_of, time_of
from schedkit_lssp.moves.placing import (
    ALL_MOVE,
    close_hole,
    end_by,
    lift,
    link,
    lots_up,
    quantity_of,
    run_before,
    settle,
    shift,
)

MOST_LIFTED = 12
_LONGEST_STREAK = 5
_LOOK_AHEAD = 8


@lean
def relot(state: State) -> bool:
    """Cut a streak of one product's runs anew, into one fewer, as many, or one more."""
    count = _choose_streak(state, any_run(state), 1 + few(state.walker, 0.6), 0)
    return (
        _lift_chosen(state, count, 0.0)
        and _refill(state, 0, count, NOWHERE, 0)
        and _follow_up(state, count)
    )


@lean
def change_machine(state: State) -> bool:
    run = any_run(state)
    machine = any_maker(state, state.runs.all[run].product)
    count = _choose_streak(state, run, 1 + few(state.walker, 0.3), 0)
    return (
        _lift_chosen(state, count, _least_outlay(state, 0, count, machine))
        and _refill(state, 0, count, machine, 0)
        and _follow_up(state, count)
    )


@lean
def eject(state: State) -> bool:
    """Take the place of a run of another product, which must then find its own."""
    runs = state.runs
    run = any_run(state)
    product, home = runs.all[run].product, runs.all[run].machine
    machine = any_maker(state, product)
    other = _rival(state, run, machine)
    if is_sentinel(state, other) or runs.all[other].product == product:
        return False
    if state.shop.recipes[home, runs.all[other].product].rate == 0 or chance(state.walker, 0.4):
        home = any_maker(state, runs.all[other].product)
    set_keys(state.walker, point_of(state, run), point_of(state, other))
    ours = _choose_streak(state, run, 1 + few(state.walker, 0.3), 0)
    both = _choose_streak(state, other, 1 + few(state.walker, 0.3), ours)
    outlay = _least_outlay(state, 0, ours, machine) + _least_outlay(state, ours, both, home)
    return (
        _lift_chosen(state, both, outlay)
        and _refill(state, 0, ours, machine, 1)
        and _refill(state, ours, both, home, 0)
        and _follow_up(state, both)
    )


@lean
def exchange(state: State) -> bool:
    """Two machines trade the few runs that they make at about the same time."""
    runs = state.runs
    run = any_run(state)
    home, machine = runs.all[run].machine, any_maker(state, runs.all[run].product)
    if home == machine:
        return False
    other = _rival(state, run, machine)
    ours = _choose_block(state, run, 1 + few(state.walker, 0.5), 0)
    both = _choose_block(state, other, few(state.walker, 0.6) + (ours == 1), ours)
    for number in range(both):
        lifted = state.lifted[number]
        target = machine if number < ours else home
        recipe = state.shop.recipes[target, lifted.product]
        if recipe.rate == 0 or lifted.quantity > recipe.rate * recipe.max_run * (1 + 1e-9):
            return False
        lifted.machine = target
        lifted.quantity = max(lifted.quantity, recipe.rate * recipe.min_run)
        if not savings.affords(state, target, lifted.product, lifted.quantity, 0.0):
            return False
    _lift_chosen(state, both, 0.0)
    for number in range(both):
        entry = state.lifted[number]
        if not _place(state, entry.run, entry.machine, entry.product, entry.quantity, entry.start):
            return False
    return _follow_up(state, both)


@lean
def slide_late(state: State, run: int) -> bool:
    """Delay a run as far as its orders and the next run allow. True if it moves."""
    runs = state.runs
    entry = runs.all[run]
    room = runs.all[entry.after].setup_start - entry.end
    if room <= state.shop.instant:
        return False
    book_edits(state)
    unbook(state, run)
    start = entry.start
    delay = min(
        latest_start(state, entry.machine, entry.product, start, quantity_of(state, run)) - start,
        room,
    )
    if delay > state.shop.instant:
        shift(state, run, delay)
        end_by(state, run, entry.end)
    return bool(entry.start > start)


@lean
def _rival(state: State, run: int, machine: int) -> int:
    """Another run on that machine at about the same time, or a sentinel."""
    runs = state.runs
    start = start_on(state, run, machine)
    other = run_before(state, machine, start)
    if other == run:
        return int(runs.all[run].before if chance(state.walker, 0.5) else runs.all[run].after)
    ahead = start - runs.all[other].start
    behind = runs.all[runs.all[other].after].start - start
    nearer_behind = uniform(state.walker) * (ahead + behind) < ahead
    return int(runs.all[other].after) if is_sentinel(state, other) or nearer_behind else other


@lean
def _choose(state: State, run: int, number: int) -> None:
    entry, lifted = state.runs.all[run], state.lifted[number]
    lifted.run, lifted.machine, lifted.product = run, entry.machine, entry.product
    lifted.quantity, lifted.start = (
        quantity_of(state, run),
        to_shared(state, entry.machine, entry.start),
    )
    state.pending.allowance += savings.of_lifting(state, run)


@lean
def _lift_chosen(state: State, count: int, least_outlay: float) -> bool:
    """Unless it is plain already that making them again costs too much."""
    if least_outlay > 0 and state.pending.allowance < least_outlay * (1 - 1e-9):
        return False
    for number in range(count):
        lifted = state.lifted[number]
        lifted.before = state.runs.all[lifted.run].before
        lift(state, lifted.run)
    return True


@lean
def _least_outlay(state: State, first: int, last: int, machine: int) -> float:
    """For the set-ups of a streak that is made again, beginning on that machine."""
    product, quantity = state.lifted[first].product, 0.0
    for number in range(first, last):
        quantity += state.lifted[number].quantity
    recipe = state.shop.recipes[machine, product]
    needs_another = quantity > recipe.rate * recipe.max_run * (1 + 1e-9)
    another = state.ledger.products[product].least_setup_cost
    return float(recipe.setup_cost + needs_another * another)


@lean
def _choose_streak(state: State, run: int, count: int, number: int) -> int:
    """Up to `count` successive runs of a product. Returns how many are chosen in all."""
    product = state.runs.all[run].product
    for _ in range(min(count, _LONGEST_STREAK)):
        if run != NOWHERE:
            _choose(state, run, number)
            run, number = sibling(state, run, product, 1), number + 1
    return number


@lean
def _choose_block(state: State, run: int, count: int, number: int) -> int:
    for _ in range(min(count, _LONGEST_STREAK)):
        if not is_sentinel(state, run):
            _choose(state, run, number)
            run, number = state.runs.all[run].after, number + 1
    return number


@lean
def _refill(state: State, first: int, last: int, machine: int, streaks_to_come: int) -> bool:
    """Make again what those lifted runs made, the first part on `machine` if that is given."""
    product, since = state.lifted[first].product, state.lifted[first].start
    account, shop = state.ledger.products[product], state.shop
    missing = _missing(state, first, last)
    following = _machine_for(state, first) if machine == NOWHERE else machine
    for number in range(first, last + 2):
        if missing <= state.ledger.points[account.last].slack:
            return True
        if number > last:
            break
        model = state.lifted[min(number, last - 1)]
        machine = following
        recipe = shop.recipes[machine, product]
        least, most = recipe.rate * recipe.min_run, recipe.rate * recipe.max_run
        quantity = missing
        if missing > most * (1 + 1e-9) or chance(state.walker, 0.5 if number < last - 1 else 0.1):
            following = _machine_for(state, min(number + 1, last - 1))
            portion = _portion(state, min(number, last - 1), following, missing, most)
            quantity = min(portion, missing - least, most)
        quantity = max(quantity, least, recipe.rate * shop.instant)
        if recipe.lot > 0:
            quantity = recipe.rate * lots_up(state, machine, product, quantity / recipe.rate)
        # A surplus is priced to the horizon, so it is tried less often the further that is.
        ahead = account.last - account.high
        if quantity > missing * (1 + 1e-9) and not chance(state.walker, 2 / (1 + ahead)):
            return False
        reserve = account.least_setup_cost * ((quantity < missing) + streaks_to_come)
        if not savings.affords(state, machine, product, quantity, reserve):
            return False
        run = model.run if number < last else new_run(state)
        if not _place(state, run, machine, product, quantity, since):
            return False
        missing -= quantity
    return False


@lean
def _machine_for(state: State, number: int) -> int:
    lifted = state.lifted[number]
    return int(lifted.machine) if chance(state.walker, 0.7) else any_maker(state, lifted.product)


@lean
def _missing(state: State, first: int, last: int) -> float:
    """What the lifted runs made, less any of it that was never needed."""
    points, account = state.ledger.points, state.ledger.products[state.lifted[first].product]
    total, spare = 0.0, math.inf
    for number in range(first, last):
        total += state.lifted[number].quantity
    for point in range(max(min(account.high, account.last - 1), account.first), account.last):
        spare = min(spare, points[point].stock)
        if spare <= points[point].slack:
            break
        if point >= account.high + _LOOK_AHEAD:
            return total
    state.pending.allowance += max(min(spare, total), 0.0) * account.least_unit_cost
    return total if spare < 0 and chance(state.walker, 0.5) else total - spare


@lean
def _portion(state: State, number: int, next_machine: int, missing: float, most: float) -> float:
    """How much of what is missing the next run might make."""
    lifted = state.lifted[number]
    product, draw = lifted.product, uniform(state.walker)
    if draw < 0.25:
        return most
    if draw < 0.35:
        return float(lifted.quantity)
    if draw < 0.55:
        following = state.shop.recipes[next_machine, product]
        longest = following.rate * following.max_run
        if longest < missing:
            return float(missing - longest * (1 + below(state.walker, int(missing / longest))))
    # Enough for whole orders.
    book_edits(state)
    points, account = state.ledger.points, state.ledger.products[product]
    skips, added, covered = 1 + few(state.walker, 0.6), 0.0, 0.0
    for point in range(account.low, min(account.high + _LOOK_AHEAD, account.last)):
        added += points[point].change
        short = -points[point].stock - added
        if short > covered + points[point].slack:
            if skips == 0 or (covered > 0 and short > min(most, missing * (1 - 1e-9))):
                break
            covered, skips = short, skips - 1
    return covered


@lean
def _place(
    state: State, run: int, machine: int, product: int, quantity: float, since: float
) -> bool:
    """Where the run would overlap others, chance decides which go first."""
    runs, recipe = state.runs, state.shop.recipes[machine, product]
    if runs.machines[machine].runs >= runs.machines[machine].max_runs:
        return False
    book_edits(state)
    length = lots_up(state, machine, product, quantity / recipe.rate)
    since = to_worked(state, machine, since)
    since -= state.ledger.products[product].period * chance(state.walker, 0.1)
    start = latest_start(state, machine, product, since, quantity)
    start = min(start, runs.machines[machine].horizon - length)
    reach = (length + recipe.setup_time) * (1.2 - 2 * uniform(state.walker) ** 2)
    before = run_before(state, machine, start + min(reach, 0.5 * (length + recipe.setup_time)))
    following = runs.all[runs.all[before].after]
    unchanged = recipe.setup_cost + following.setup_cost
    link(state, run, before, product, start, length)
    # Only now are the changeovers on both sides known.
    state.pending.allowance -= runs.all[run].setup_cost + following.setup_cost - unchanged
    if state.pending.allowance < -1e-9 * unchanged:
        return False
    end_by(state, run, runs.all[runs.all[run].after].setup_start)
    settle(state, run, ALL_MOVE)
    return True


@lean
def _follow_up(state: State, count: int) -> bool:
    """Let the runs that the lifted ones had pushed ahead fall back."""
    for number in range(count - 1, -1, -1):
        run = state.lifted[number].before
        close_hole(state, run)
        for _ in range(_LOOK_AHEAD):
            if is_sentinel(state, run) or state.runs.all[run].machine == NOWHERE:
                break
            if not _holds_stock(state, run) or not slide_late(state, run):
                break
            run = state.runs.all[run].before
    return True


@lean
def _holds_stock(state: State, run: int) -> bool:
    """False where the run is plainly just in time, which saves trying to delay it."""
    entry = state.runs.all[run]
    index = point_of(state, run)
    point, time = state.ledger.points[index], time_of(state, entry.machine, index)
    return bool(point.stock > point.slack or time > entry.end + state.shop.instant)
