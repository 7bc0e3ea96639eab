"""Whole quantities, for the products whose data are whole."""

import math
from collections.abc import Callable, Iterator

from schedkit_lssp.finish.draft import Draft
from schedkit_lssp.finish.edits import Edit, Place, resizings, transfers
from schedkit_lssp.line import Lanes
from schedkit_lssp.model import Lssp

# What one edit may cost in each round, as a share of the budget that is left: the cheap go first.
_SHARES = (0.01, 0.1, 1.0, 1.0)
_PARTNERS = 3
# By how many hours rounding may hold up an order that is late anyway.
_SLIP = 0.25
# A plan shows nine digits of a quantity.
_ROUNDING = 3e-10


def round_quantities(draft: Draft, problem: Lssp) -> None:
    """Each edit makes one run whole, and passes the fraction to a run that has one, or to none."""
    products = _counted_in_units(problem)
    for share in _SHARES:
        for product in products:
            _round_each(draft, product, share, _roundings)
    for product in products:
        _pass_fractions_back(draft, product)
    for product in products:
        _round_each(draft, product, 1.0, _roundings_with_room)


def _round_each(
    draft: Draft,
    product: int,
    share: float,
    ways: Callable[[Draft, Place, list[Place]], Iterator[Edit]],
) -> None:
    stuck = 0
    while draft.has_time and len(runs := _fractional(draft, product)) > stuck:
        edits = ways(draft, runs[stuck], runs)
        draft.take_cheapest(edits, share * draft.budget + draft.noise, _SLIP)
        stuck += len(_fractional(draft, product)) >= len(runs)


def _pass_fractions_back(draft: Draft, product: int) -> None:
    """Where two runs have no room to trade, an earlier one may take the fractions of both."""
    count, until = len(_fractional(draft, product)), math.inf
    with draft.kept_if(lambda: len(_fractional(draft, product)) < count):
        while runs := [run for run in _fractional(draft, product) if draft.begins(run) < until]:
            place = runs[-1]
            until = draft.begins(place)
            earlier = [run for run in draft.runs_of(product) if draft.begins(run) < until]
            draft.take_cheapest(_roundings(draft, place, earlier), draft.budget, _SLIP)
            if not draft.has_time:
                return


def _counted_in_units(problem: Lssp) -> list[int]:
    """A `lot_size` settles the quantities by itself."""
    in_bulk = {order.product for order in problem.orders if order.quantity % 1}
    return [
        number
        for number, row in enumerate(problem.products)
        if row.product not in in_bulk
        and row.lot_size is None
        and not any(
            (amount or 0) % 1
            for amount in (row.initial_stock, row.safety_stock, row.max_stock, row.closing_stock)
        )
    ]


def _fractional(draft: Draft, product: int) -> list[Place]:
    def is_whole(place: Place) -> bool:
        quantity = draft.quantity(place)
        # A length is the difference of two times, and no more exact than they are.
        noise = _ROUNDING * quantity + 4 * draft.rate(place) * math.ulp(draft.lot(place).end)
        return abs(quantity - round(quantity)) <= noise

    return [place for place in draft.runs_of(product) if not is_whole(place)]


def _roundings(draft: Draft, place: Place, partners: list[Place]) -> Iterator[Edit]:
    return _rounded(draft, draft.lanes, place, draft.nearest(place, partners, _PARTNERS))


def _roundings_with_room(draft: Draft, place: Place, partners: list[Place]) -> Iterator[Edit]:
    nearest = draft.nearest(place, partners, 1)
    hours = (1 - draft.quantity(place) % 1) / draft.rate(place)
    return draft.with_room(
        place, hours, lambda lanes: _rounded(draft, lanes, place, nearest), whole=True
    )


def _rounded(draft: Draft, lanes: Lanes, place: Place, partners: list[Place]) -> Iterator[Edit]:
    plant, quantity = draft.plant, draft.quantity(place)
    steps = sorted((math.floor(quantity) - quantity, math.ceil(quantity) - quantity), key=abs)
    for other in partners:
        for step in steps:
            if step < 0:
                yield from transfers(plant, lanes, place, other, -step)
            elif step < draft.quantity(other) + _ROUNDING:
                yield from transfers(plant, lanes, other, place, step)
    for step in steps:
        yield from resizings(plant, lanes, place, step)
