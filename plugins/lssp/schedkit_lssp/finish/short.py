"""Fewer and longer runs: no slivers, and no lot split for nothing."""

import math
from collections.abc import Callable, Iterator
from itertools import chain

from schedkit_lssp.finish.draft import Draft
from schedkit_lssp.finish.edits import Edit, Place, resizings, transfers
from schedkit_lssp.line import Lanes, Lot
from schedkit_lssp.tidy import latest_end

_PARTNERS = 4
# Of the product's smallest order: a run that makes less is not there for its output.
_TRIFLE = 1e-3
# Of the plan's cost: the most that it may add if other runs give way to a bridge.
_FOR_ROOM = 0.01


def remove_slivers(draft: Draft) -> None:
    """A sliver goes, joins another run, or takes some of one. A mere bridge may also grow."""

    def mend(place: Place) -> None:
        lot, line = draft.lot(place), draft.plant.lines[place.machine]
        if not draft.is_sliver(lot):
            return
        recipe = line.recipes[lot.product]
        lack = recipe.rate * (recipe.lots_up(draft.shortest) - lot.length)
        edits = [*resizings(draft.plant, draft.lanes, place, -draft.quantity(place))]
        edits += _joins(draft, place)
        for other in _partners(draft, place):
            if draft.quantity(other) > 2 * lack:
                edits += transfers(draft.plant, draft.lanes, other, place, lack)
        if not draft.take_cheapest(edits, draft.budget, draft.shortest):
            _lengthen_bridge(draft, place, lack, edits)

    _visit_all(draft, mend)


def _lengthen_bridge(draft: Draft, place: Place, lack: float, others: list[Edit]) -> None:
    """No floor can make a run of no length, so the budget does not limit this."""
    lot, line = draft.lot(place), draft.plant.lines[place.machine]
    recipe, points = line.recipes[lot.product], draft.plant.checkpoints[lot.product]
    smallest = min((point.quantity for point in points if point.quantity), default=math.inf)
    if draft.stock.spare(line, lot) < lot.length and draft.quantity(place) > _TRIFLE * smallest:
        return

    def longer(lanes: Lanes) -> Iterator[Edit]:
        return resizings(draft.plant, lanes, place, lack)

    with_room = draft.with_room(place, lack / recipe.rate, longer, whole=False)
    edits = chain(others, longer(draft.lanes), with_room)
    price = recipe.run_cost / recipe.rate + sum(point.holding_cost for point in points)
    budget = draft.budget
    draft.take_cheapest(edits, price * lack + _FOR_ROOM * draft.cost + draft.noise, math.inf)
    draft.budget = budget


def join_free_runs(draft: Draft) -> None:
    """Where set-ups cost nothing, a search has no reason to keep a lot together."""

    def join(place: Place) -> None:
        line, lots = draft.plant.lines[place.machine], draft.lanes[place.machine]
        if not line.setup(line.product_before(lots, place.number), draft.lot(place).product).cost:
            draft.take_cheapest(_joins(draft, place), draft.noise)

    _visit_all(draft, join)


def delay_runs(draft: Draft) -> None:
    """Close the gaps that edits have left, where that changes no cost and no order's lateness."""

    def delay(place: Place) -> None:
        line, lots, number = (
            draft.plant.lines[place.machine],
            draft.lanes[place.machine],
            place.number,
        )
        lot = lots[number]
        end = latest_end(line, lots, number, draft.stock)
        if end > lot.end + draft.plant.instant:
            later = Lot(lot.product, end - lot.length, end)
            edit = {place.machine: [*lots[:number], later, *lots[number + 1 :]]}
            # A saving is left to the search: `construct` and `paper` are baselines.
            if any(one.extra_cost >= -draft.noise for one in draft.trials([edit], draft.noise)):
                draft.take_cheapest([edit], draft.noise)

    _visit_all(draft, delay)


def _visit_all(draft: Draft, visit: Callable[[Place], None]) -> None:
    """From the last run back, so that a visit may remove its run."""
    for machine in range(len(draft.lanes)):
        for number in reversed(range(len(draft.lanes[machine]))):
            if draft.has_time:
                visit(Place(machine, number))


def _partners(draft: Draft, place: Place) -> list[Place]:
    return draft.nearest(place, draft.runs_of(draft.lot(place).product), _PARTNERS)


def _joins(draft: Draft, place: Place) -> Iterator[Edit]:
    for other in _partners(draft, place):
        yield from transfers(draft.plant, draft.lanes, place, other, draft.quantity(place))
