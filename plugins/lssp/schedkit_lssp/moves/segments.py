"""Moves on the order of changeovers. They are screened on set-up costs before any run is timed.

Each begins by having a run followed by one of its product's cheapest successors. No segment is ever
reversed, since a changeover's cost depends on its direction.
"""

from schedkit.compiled import below, chance, few, lean, set_keys, uniform
from schedkit_lssp.moves.clocks import start_on
from schedkit_lssp.moves.draws import any_product, any_run
from schedkit_lssp.moves.journal import has_spares, is_sentinel, new_run
from schedkit_lssp.moves.layout import AFTER, BEFORE, FORBIDDEN, NEIGHBOURS, NOWHERE, State
from schedkit_lssp.moves.ledger import point_of
from schedkit_lssp.moves.placing import (
    ALL_MOVE,
    begin_from,
    lift,
    link,
    lots_up,
    push_apart,
    settle,
    setup_after,
)

# A draw that fails the screen costs a tenth of a move, so one move may take several.
_DRAWS = 8
_LONGEST_CROSSING = 30


@lean
def splice(state: State) -> bool:
    runs = state.runs
    for _ in range(_DRAWS):
        # The machine's start is a place too, and only the run after it leads there.
        ahead = int(runs.live[below(state.walker, state.pending.live)])
        ahead = int(runs.all[ahead].before) if chance(state.walker, 0.5) else ahead
        other = _cheap_run(state, ahead, AFTER)
        if other < 0 or other == ahead or runs.all[other].before == ahead:
            continue
        if runs.all[other].machine != runs.all[ahead].machine:
            if _cross(state, ahead, other):
                return True
        elif _exchange_neighbours(state, ahead, other):
            return True
    return False


@lean
def bridge(state: State) -> bool:
    """Put a short run of a third product between two, if that is the cheaper way."""
    return _bridge_before(state, any_run(state), state.pending.allowance)


@lean
def bridge_forbidden(state: State) -> None:
    """Go round the first forbidden changeover that the pending move has made."""
    for number in range(state.pending.edits):
        run = state.runs.edited[number]
        entry = state.runs.all[run]
        if entry.machine != NOWHERE and entry.setup_cost >= FORBIDDEN:
            if has_spares(state) and chance(state.walker, 0.5):
                _bridge_before(state, run, -FORBIDDEN / 2)
            return


@lean
def _bridge_before(state: State, run: int, limit: float) -> bool:
    """Unless the set-ups would cost more than `limit` beyond what they do now."""
    entry = state.runs.all[run]
    before, machine = entry.before, entry.machine
    for _ in range(_DRAWS):
        product = (
            _cheap_product(state, before, AFTER)
            if chance(state.walker, 0.5)
            else any_product(state, machine)
        )
        recipe, following = (
            state.shop.recipes[machine, product],
            state.shop.recipes[machine, entry.product],
        )
        if following.changeovers < 0 or product == entry.product:
            continue
        time, cost = setup_after(state, before, product)
        cost += state.shop.setups[following.changeovers + recipe.slot].cost
        length = max(recipe.min_run, 2 * state.shop.instant)
        if cost + recipe.run_cost * length - entry.setup_cost <= limit:
            start = (
                entry.setup_start - length
                if chance(state.walker, 0.5)
                else entry.setup_start + time
            )
            added = new_run(state)
            link(state, added, before, product, start, length)
            begin_from(state, added, state.runs.all[added].setup_start)
            settle(state, added, ALL_MOVE if chance(state.walker, 0.5) else few(state.walker, 0.6))
            return True
    return False


@lean
def _exchange_neighbours(state: State, ahead: int, other: int) -> bool:
    """Swap two segments that follow each other, so that `other` comes right after `ahead`.

    With a short segment, this moves a few runs elsewhere (or-opt).
    """
    runs = state.runs.all
    if is_sentinel(state, ahead) or runs[other].start > runs[ahead].start:
        # ahead [first ...] [other ... last] becomes ahead [other ... last] [first ...].
        first, middle = int(runs[ahead].after), other
        last = (
            _cheap_run(state, first, BEFORE)
            if chance(state.walker, 0.7)
            else _along(state, other, AFTER)
        )
    else:
        # [other ...] [middle ... ahead] becomes [middle ... ahead] [other ...].
        first, last = other, ahead
        middle = (
            _cheap_run(state, runs[other].before, AFTER)
            if chance(state.walker, 0.7)
            else _along(state, ahead, BEFORE)
        )
    if (
        middle == NOWHERE
        or last == NOWHERE
        or not runs[first].machine == runs[middle].machine == runs[last].machine
    ):
        return False
    if not runs[first].start < runs[middle].start <= runs[last].start:
        return False
    before, edge, after = runs[first].before, runs[middle].before, runs[last].after
    change = _cost(state, before, middle) + _cost(state, last, first) + _cost(state, edge, after)
    change -= runs[first].setup_cost + runs[middle].setup_cost + runs[after].setup_cost
    if change > min(state.pending.allowance, FORBIDDEN / 2):
        return False
    set_keys(state.walker, point_of(state, first), point_of(state, middle))
    opens, count = runs[first].setup_start, _take(state, middle, last, 0)
    both = _take(state, first, edge, count)
    _lay(state, 0, both, before, opens)
    return True


@lean
def _cross(state: State, ahead: int, other: int) -> bool:
    """Move a segment from `other` on behind `ahead`, perhaps in exchange for the one there."""
    runs = state.runs.all
    machine, home, left = runs[ahead].machine, runs[other].machine, runs[other].before
    first = int(runs[ahead].after)
    last = _segment_end(state, other, machine)
    edge = _segment_end(state, first, home) if chance(state.walker, 0.6) else NOWHERE
    if last == NOWHERE:
        return False
    after, behind = runs[last].after, first if edge == NOWHERE else runs[edge].after
    change = _cost(state, ahead, other) - runs[other].setup_cost - runs[after].setup_cost
    change += _between(state, machine, last, behind) - runs[behind].setup_cost
    if edge == NOWHERE:
        change += _cost(state, left, after)
    else:
        change += (
            _cost(state, left, first) + _between(state, home, edge, after) - runs[first].setup_cost
        )
    if change > min(state.pending.allowance, FORBIDDEN / 2):
        return False
    set_keys(state.walker, point_of(state, other), point_of(state, last))
    here = max(runs[ahead].end, min(start_on(state, other, machine), runs[first].setup_start))
    there, count = runs[other].setup_start, _take(state, other, last, 0)
    both = count if edge == NOWHERE else _take(state, first, edge, count)
    _lay(state, 0, count, ahead, here)
    _lay(state, count, both, left, there)
    return True


@lean
def _cheap_product(state: State, run: int, side: int) -> int:
    """The cheapest are the likeliest."""
    entry = state.runs.all[run]
    rank = int(NEIGHBOURS * uniform(state.walker) ** 2)
    return int(
        state.shop.neighbours[state.runs.machines[entry.machine].first_row + entry.slot, side, rank]
    )


@lean
def _cheap_run(state: State, run: int, side: int) -> int:
    """A run that would go well on that side of this one, from about the same time; or NOWHERE."""
    runs, product = state.runs, _cheap_product(state, run, side)
    count = state.ledger.products[product].runs
    if count <= 1:
        return int(runs.of_product[product, 0]) if count else NOWHERE
    entry = runs.all[run]
    rank = int(
        count * entry.start / runs.machines[entry.machine].horizon + 3 * uniform(state.walker) - 1.5
    )
    return int(runs.of_product[product, min(max(rank, 0), count - 1)])


@lean
def _along(state: State, run: int, side: int) -> int:
    """The run itself, or one a few places to that side."""
    for _ in range(few(state.walker, 0.5)):
        further = int(state.runs.all[run].after if side == AFTER else state.runs.all[run].before)
        run = run if is_sentinel(state, further) else further
    return run


@lean
def _segment_end(state: State, run: int, machine: int) -> int:
    """Where a segment from this run might end, all of which that machine can make; or NOWHERE."""
    end, steps = NOWHERE, 1 + few(state.walker, 0.5)
    if chance(state.walker, 0.2):
        steps = 1 + below(state.walker, _LONGEST_CROSSING)
    for _ in range(steps):
        if (
            is_sentinel(state, run)
            or state.shop.recipes[machine, state.runs.all[run].product].rate == 0
        ):
            break
        end, run = run, int(state.runs.all[run].after)
    return end


@lean
def _cost(state: State, before: int, run: int) -> float:
    """Of the run's set-up if it followed `before`, on that one's machine."""
    if is_sentinel(state, run):
        return 0.0
    return setup_after(state, before, state.runs.all[run].product)[1]


@lean
def _between(state: State, machine: int, before: int, run: int) -> float:
    if is_sentinel(state, run):
        return 0.0
    recipes, runs = state.shop.recipes, state.runs.all
    recipe = recipes[machine, runs[run].product]
    if recipe.changeovers < 0:
        return float(recipe.setup_cost)
    return float(
        state.shop.setups[recipe.changeovers + recipes[machine, runs[before].product].slot].cost
    )


@lean
def _take(state: State, first: int, last: int, count: int) -> int:
    """Lift a segment, and note it in `carried` from `count` on. Returns the new count."""
    runs, begun, run = state.runs.all, count, first
    while True:
        entry, carried = runs[run], state.carried[count]
        carried.run, count = run, count + 1
        carried.quantity = state.shop.recipes[entry.machine, entry.product].rate * (
            entry.end - entry.start
        )
        carried.gap = 0.0 if run == first else entry.setup_start - runs[entry.before].end
        if run == last:
            break
        run = int(entry.after)
    for number in range(begun, count):
        lift(state, state.carried[number].run)
    return count


@lean
def _lay(state: State, first: int, last: int, before: int, time: float) -> None:
    """Put those carried runs behind `before`, from that time on, and have the others give way."""
    runs, machine = state.runs.all, state.runs.all[before].machine
    for number in range(first, last):
        carried = state.carried[number]
        run, product = carried.run, runs[carried.run].product
        hours = lots_up(
            state, machine, product, carried.quantity / state.shop.recipes[machine, product].rate
        )
        time += carried.gap
        link(state, run, before, product, time + setup_after(state, before, product)[0], hours)
        begin_from(state, run, time)
        before, time = run, runs[run].end
    push_apart(state, before)
