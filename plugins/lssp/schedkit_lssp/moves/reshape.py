"""Moves for long runs: change a run's length or place, while its neighbours move or shrink.

Each shows what it does to a machine's runs, with a letter for each product and a dot for idle time.
Where a run needs room, a few `rigid` neighbours move as they are and the next one shrinks.
"""

from schedkit.compiled import below, chance, few, lean, set_keys, uniform
from schedkit_lssp.moves.clocks import start_on
from schedkit_lssp.moves.draws import (
    any_maker,
    any_product,
    any_run,
    sibling,
    some_hours,
    some_lots,
    some_stock,
)
from schedkit_lssp.moves.journal import first_down_after, is_sentinel, new_run
from schedkit_lssp.moves.layout import NOWHERE, State
from schedkit_lssp.moves.ledger import point_after, time_of
from schedkit_lssp.moves.placing import (
    begin_from,
    close_hole,
    end_by,
    lift,
    link,
    lots_up,
    quantity_of,
    run_before,
    settle,
    setup_after,
    shift,
    stretch,
)
from schedkit_lssp.moves.relot import slide_late


@lean
def resize(state: State) -> bool:
    """AABBBC → AAABBC: change a run's length, mostly so that some stock just lasts."""
    runs = state.runs
    run, at_end, rigid = any_run(state), chance(state.walker, 0.5), few(state.walker, 0.6)
    other = _along(state, run, rigid + 1, at_end)
    # Take what the neighbour that must shrink has to spare, or else suit this run's own stock.
    if chance(state.walker, 0.3) and not is_sentinel(state, other):
        hours = some_stock(state, other, runs.all[other].start) / _rate(state, other)
    else:
        hours = _resizing(state, run, at_end)
    _grow(state, run, hours, at_end, rigid)
    return hours != 0 and _make_up(state)


@lean
def pass_on(state: State) -> bool:
    """AAA..B.A → AA...BAA: pass some quantity between two runs of a product."""
    run = any_run(state)
    other = sibling(state, run, state.runs.all[run].product, 1 + few(state.walker, 0.3))
    if other == NOWHERE:
        return False
    quantity = _resizing(state, run, True) * _rate(state, run)
    giver, taker = (other, run) if quantity > 0 else (run, other)
    entry = state.runs.all[giver]
    quantity = min(abs(quantity), (entry.end - entry.start - entry.min_run) * _rate(state, giver))
    _grow(state, giver, -quantity / _rate(state, giver), chance(state.walker, 0.5), 0)
    _grow(
        state,
        taker,
        quantity / _rate(state, taker),
        chance(state.walker, 0.5),
        few(state.walker, 0.7),
    )
    return quantity > 0 and _make_up(state)


@lean
def delay(state: State) -> bool:
    """AA..BB → .AA.BB: move a run in time: as late as its orders allow, by its stock, or by any."""
    run = any_run(state)
    entry = state.runs.all[run]
    if chance(state.walker, 0.3):
        return slide_late(state, run)
    hours = some_hours(state, entry.product)
    if chance(state.walker, 0.5):
        hours = some_stock(state, run, entry.start) / _rate(state, run)
    shift(state, run, hours)
    settle(state, run, few(state.walker, 0.7))
    return hours != 0 and _make_up(state)


@lean
def reorder(state: State) -> bool:
    """ABC → BCA: move a run, perhaps with those behind it, past a few others on their machine."""
    runs = state.runs
    run, later, steps = any_run(state), chance(state.walker, 0.5), 1 + few(state.walker, 0.6)
    for _ in range(1 + few(state.walker, 0.25)):
        entry = runs.all[run]
        trailing, other = _along(state, run, 1, not later), _along(state, run, steps, later)
        if is_sentinel(state, other):
            return False
        length, before = entry.end - entry.start, entry.before
        lift(state, run)
        edge = runs.all[other].end if later else runs.all[other].setup_start
        _put(
            state,
            run,
            other if later else runs.all[other].before,
            entry.product,
            length,
            edge,
            later,
        )
        settle(state, run, steps + few(state.walker, 0.6))
        close_hole(state, before)
        if is_sentinel(state, trailing) or runs.all[trailing].machine == NOWHERE:
            break
        run = trailing
    return True


@lean
def relocate(state: State) -> bool:
    """AAAB.C → AA.BAC: move a run, or a part of it, elsewhere and perhaps to another machine."""
    run = any_run(state)
    entry = state.runs.all[run]
    product, quantity = entry.product, quantity_of(state, run)
    machine = any_maker(state, product) if chance(state.walker, 0.5) else entry.machine
    recipe, start = state.shop.recipes[machine, product], start_on(state, run, machine)
    time = start + state.ledger.products[product].period * (4 * uniform(state.walker) - 2)
    spare = quantity - entry.min_run * _rate(state, run)
    part = max(abs(_resizing(state, run, True)) * _rate(state, run), recipe.rate * recipe.min_run)
    # Splitting off a part that is not needed yet saves stock, so it goes later.
    if part < spare and chance(state.walker, 0.7):
        time += (entry.end - entry.start) * uniform(state.walker) + state.ledger.products[
            product
        ].period
        _grow(state, run, -part / _rate(state, run), chance(state.walker, 0.5), 0)
        run, quantity = new_run(state), part
    else:
        _remove(state, run)
    _insert(state, run, machine, product, quantity / recipe.rate, time)
    return _make_up(state)


@lean
def swap(state: State) -> bool:
    """AABC → CBAA: two runs trade places, on one machine or on two."""
    runs = state.runs
    one = any_run(state)
    a = runs.all[one]
    other = _along(state, one, 2 + few(state.walker, 0.6), True)
    if chance(state.walker, 0.5):
        later = state.ledger.products[a.product].period * (2 * uniform(state.walker) - 0.5)
        machine = any_maker(state, a.product)
        other = run_before(state, machine, start_on(state, one, machine) + later)
    b = runs.all[other]
    if is_sentinel(state, other) or a.product == b.product or one in (b.before, b.after):
        return False
    rate_a = state.shop.recipes[b.machine, a.product].rate
    rate_b = state.shop.recipes[a.machine, b.product].rate
    if rate_b == 0:
        return False
    hours_a, hours_b = b.end - b.start, a.end - a.start
    # Mostly they keep their quantities, which suits the stock; else the lengths, which fit.
    if chance(state.walker, 0.7):
        hours_a, hours_b = quantity_of(state, one) / rate_a, quantity_of(state, other) / rate_b
    product_a, product_b = a.product, b.product
    _replace(state, one, product_b, hours_b)
    if b.machine == NOWHERE:
        return False
    _replace(state, other, product_a, hours_a)
    return True


@lean
def merge(state: State) -> bool:
    """ABA → AAB: the product's run before or after takes over a run's quantity."""
    runs = state.runs
    run, later = any_run(state), chance(state.walker, 0.5)
    other = sibling(state, run, runs.all[run].product, 1 if later else -1)
    if other == NOWHERE:
        return False
    hours, at_end = (
        quantity_of(state, run) / _rate(state, other),
        later == chance(state.walker, 0.15),
    )
    _remove(state, run)
    _grow(state, other, hours, at_end, few(state.walker, 0.8))
    return _make_up(state)


@lean
def add(state: State) -> bool:
    """A..B → AC.B: a new run, for a checkpoint of any product."""
    points = state.ledger.points
    if len(state.shop.wanted) == 0:
        return False
    product = state.shop.wanted[below(state.walker, len(state.shop.wanted))]
    account = state.ledger.products[product]
    if account.first == account.last:
        return False
    point = account.first + below(state.walker, account.last - account.first)
    for _ in range(4):  # One that is short, if a few draws find it.
        if points[point].stock > -points[point].slack:
            point = account.first + below(state.walker, account.last - account.first)
    set_keys(state.walker, point, point)
    machine = any_maker(state, product)
    hours = -points[point].stock / state.shop.recipes[machine, product].rate
    if hours <= state.shop.instant or chance(state.walker, 0.2):
        hours = abs(some_hours(state, product))
    time = (
        time_of(state, machine, point)
        - hours
        - account.period * few(state.walker, 0.5) * uniform(state.walker)
    )
    _insert(state, new_run(state), machine, product, hours, time)
    return _make_up(state)


@lean
def drop(state: State) -> bool:
    """ACB → A.B."""
    _remove(state, any_run(state))
    return True


@lean
def change_product(state: State) -> bool:
    """ABA → CBAA: a run makes another product, and mostly a run of its old one makes up for it."""
    run = any_run(state)
    entry = state.runs.all[run]
    old, new = entry.product, any_product(state, entry.machine)
    heir = sibling(state, run, old, 1 if chance(state.walker, 0.5) else -1)
    lost = quantity_of(state, run)
    _replace(state, run, new, entry.end - entry.start)
    if heir != NOWHERE and state.runs.all[heir].machine != NOWHERE and chance(state.walker, 0.6):
        _grow(
            state,
            heir,
            lost / _rate(state, heir),
            chance(state.walker, 0.5),
            few(state.walker, 0.7),
        )
    return bool(old != new)


@lean
def pause(state: State) -> bool:
    """AAAA → AA.AA: cut a run at a due time, so that less is in stock when it is counted."""
    run = any_run(state)
    entry = state.runs.all[run]
    product, end = entry.product, entry.end
    time = entry.start + (end - entry.start) * uniform(state.walker)
    cut = time_of(state, entry.machine, point_after(state, entry.machine, product, time))
    if cut >= end - state.shop.instant:
        return False
    hours = abs(some_hours(state, product))
    if chance(state.walker, 0.7):
        hours = abs(some_stock(state, run, cut - state.shop.instant)) / _rate(state, run)
    hours = min(hours, cut - entry.start - max(entry.min_run, state.shop.instant))
    if hours < state.shop.instant:
        return False
    taken = lots_up(state, entry.machine, product, end - cut + hours)
    stretch(state, run, -taken, True)
    rest, length = new_run(state), taken if chance(state.walker, 0.6) else end - cut
    link(state, rest, run, product, cut, some_lots(state, entry.machine, product, length))
    settle(state, rest, few(state.walker, 0.6))
    return _make_up(state)


@lean
def _rate(state: State, run: int) -> float:
    return float(state.shop.recipes[state.runs.all[run].machine, state.runs.all[run].product].rate)


@lean
def _along(state: State, run: int, steps: int, later: bool) -> int:
    """The run that many places on, or the sentinel there."""
    for _ in range(steps):
        run = int(state.runs.all[run].after if later else state.runs.all[run].before)
        if is_sentinel(state, run):
            break
    return run


@lean
def _resizing(state: State, run: int, at_end: bool) -> float:
    """Hours to add: so that a stock hits zero, or to fill the gap beside the run, or any."""
    runs, draw = state.runs, uniform(state.walker)
    entry = runs.all[run]
    hours = 0.0
    if draw < 0.5:
        time = (
            entry.start + (entry.end - entry.start) * uniform(state.walker)
            if at_end
            else entry.start
        )
        hours = -some_stock(state, run, time) / _rate(state, run)
    elif draw < 0.6:
        hours = entry.setup_start - runs.all[entry.before].end
        if at_end:
            hours = runs.all[entry.after].setup_start - entry.end
    hours = hours if abs(hours) > state.shop.instant else some_hours(state, entry.product)
    return some_lots(state, entry.machine, entry.product, hours)


@lean
def _grow(state: State, run: int, hours: float, at_end: bool, rigid: int) -> None:
    """Within the run's limits. A resumed piece may shrink to nothing."""
    entry = state.runs.all[run]
    if entry.machine == NOWHERE:
        return
    length, longest = (
        entry.end - entry.start,
        state.shop.recipes[entry.machine, entry.product].max_run,
    )
    wanted = min(
        max(length + some_lots(state, entry.machine, entry.product, hours), entry.min_run), longest
    )
    if wanted < state.shop.instant:
        _remove(state, run)
        return
    stretch(state, run, wanted - length, at_end)
    if wanted > length:
        _avoid_downtime(state, run)
        settle(state, run, rigid)


@lean
def _avoid_downtime(state: State, run: int) -> None:
    """Move to the side of a downtime that holds most of the run, and cut what still reaches one."""
    entry, shop = state.runs.all[run], state.shop
    machine = state.runs.machines[entry.machine]
    down = first_down_after(state, entry.machine, (entry.setup_start + entry.end) / 2)
    if machine.first_down == machine.last_down:
        return
    opens = shop.down_ends[down - 1] if down > machine.first_down else 0.0
    closes = shop.down_starts[down] if down < machine.last_down else machine.horizon
    too_long = max(entry.end - entry.setup_start - (closes - opens), 0.0)
    stretch(state, run, -lots_up(state, entry.machine, entry.product, too_long), True)
    shift(state, run, max(opens - entry.setup_start, 0.0) + min(closes - entry.end, 0.0))


@lean
def _make_up(state: State) -> bool:
    """Perhaps let another run of the product make what the last neighbour to shrink has lost."""
    run = state.pending.victim
    if run != NOWHERE and state.pending.victim_loss > 0 and chance(state.walker, 0.6):
        other = sibling(
            state, run, state.runs.all[run].product, 1 if chance(state.walker, 0.5) else -1
        )
        if other != NOWHERE:
            hours = state.pending.victim_loss / _rate(state, other)
            _grow(state, other, hours, chance(state.walker, 0.5), few(state.walker, 0.7))
    return True


@lean
def _remove(state: State, run: int) -> None:
    before = state.runs.all[run].before
    lift(state, run)
    close_hole(state, before)


@lean
def _put(
    state: State, run: int, before: int, product: int, length: float, edge: float, ends: bool
) -> None:
    """Link a run so that it `ends` at `edge`, or else its set-up starts there."""
    entry, length = (
        state.runs.all[run],
        some_lots(state, state.runs.all[before].machine, product, length),
    )
    start = edge - length if ends else edge + setup_after(state, before, product)[0]
    link(state, run, before, product, start, length)
    longest = state.shop.recipes[entry.machine, product].max_run
    stretch(state, run, min(max(length, entry.min_run), longest) - length, not ends)
    _avoid_downtime(state, run)


@lean
def _insert(state: State, run: int, machine: int, product: int, hours: float, time: float) -> None:
    """Into the gap at that time, or next to the run there."""
    runs = state.runs
    before = run_before(state, machine, time + hours / 2)
    free, taken = runs.all[before].end, runs.all[runs.all[before].after].setup_start
    edge = min(max(time + hours, free), taken)
    if edge - hours < free:
        edge = min(taken, free + hours) if chance(state.walker, 0.5) else free + hours
    _put(state, run, before, product, hours, edge, True)
    if chance(state.walker, 0.5):
        end_by(state, run, runs.all[runs.all[run].after].setup_start)
    else:
        begin_from(state, run, free)
    settle(state, run, few(state.walker, 0.7))


@lean
def _replace(state: State, run: int, product: int, hours: float) -> None:
    entry = state.runs.all[run]
    ends, before = chance(state.walker, 0.5), entry.before
    edge = entry.end if ends else entry.setup_start
    lift(state, run)
    _put(state, run, before, product, hours, edge, ends)
    settle(state, run, few(state.walker, 0.7))
