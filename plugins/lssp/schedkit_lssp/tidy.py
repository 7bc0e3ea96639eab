"""Removes what saves nothing: spare runs, pauses, surplus, and making things early."""

from collections.abc import Iterator, Sequence

from schedkit_lssp.line import Lanes, Line, Lot
from schedkit_lssp.plant import Plant
from schedkit_lssp.stock import Stock

_MOST_ROUNDS = 6
# Of the plan's cost: a change this small is rounding.
_NO_CHANGE = 1e-11


def tidy(plant: Plant, lanes: Lanes) -> Lanes:
    lanes = [list(lots) for lots in lanes]
    stock = Stock(plant, lanes)
    noise = _NO_CHANGE * (stock.cost() + plant.run_costs(lanes))
    for _ in range(_MOST_ROUNDS):
        count = sum(map(len, lanes))
        _trim_all(plant, lanes, stock, noise)
        _delay_all(plant, lanes, stock, noise)
        for line, lots in zip(plant.lines, lanes, strict=True):
            number = 0
            while number < len(lots):
                if not (
                    _join(line, lots, number, stock, noise)
                    or _drop(line, lots, number, stock, noise)
                ):
                    number += 1
        if count == sum(map(len, lanes)):
            break
    return lanes


def delayed(plant: Plant, lanes: Lanes) -> Lanes:
    """The same lots in the same order, each as late as its orders allow."""
    lanes = [list(lots) for lots in lanes]
    _delay_all(plant, lanes, Stock(plant, lanes), float("inf"))
    return lanes


def latest_end(line: Line, lots: Sequence[Lot], number: int, stock: Stock) -> float:
    """To which that lot can be delayed, as far as its orders and the next lot allow."""
    lot, limit = lots[number], line.free_until(lots, number)
    if limit <= lot.end:
        return lot.end
    span = line.setup(line.product_before(lots, number), lot.product).time + lot.length
    return line.closing(min(limit, lot.end + stock.slack(line, lot)), span)


def _latest_first(plant: Plant, lanes: Lanes) -> Iterator[tuple[Line, list[Lot], int]]:
    places = [
        (line.calendar.ends(lot.end), machine, number)
        for machine, line in enumerate(plant.lines)
        for number, lot in enumerate(lanes[machine])
    ]
    for _, machine, number in sorted(places, reverse=True):
        yield plant.lines[machine], lanes[machine], number


def _trim_all(plant: Plant, lanes: Lanes, stock: Stock, noise: float) -> None:
    for line, lots, number in _latest_first(plant, lanes):
        lot = lots[number]
        recipe = line.recipes[lot.product]
        least = max(line.min_run(line.product_before(lots, number), lot.product), plant.instant)
        if lot.length > least + plant.instant:
            cut = recipe.lots_down(min(stock.spare(line, lot), lot.length - least))
            shorter = Lot(lot.product, lot.start, lot.end - cut)
            if cut > 0 and stock.trade(line, [lot], [shorter], recipe.run_cost * cut + noise):
                lots[number] = shorter


def _delay_all(plant: Plant, lanes: Lanes, stock: Stock, noise: float) -> None:
    for line, lots, number in _latest_first(plant, lanes):
        lot, end = lots[number], latest_end(line, lots, number, stock)
        later = Lot(lot.product, end - lot.length, end)
        if end > lot.end and stock.trade(line, [lot], [later], noise):
            lots[number] = later


def _join(line: Line, lots: list[Lot], number: int, stock: Stock, noise: float) -> bool:
    """Make a lot and the next one run, in the place of either."""
    if number + 1 == len(lots) or lots[number].product != lots[number + 1].product:
        return False
    first, second = lots[number : number + 2]
    product, length = first.product, first.length + second.length
    recipe, setup = (
        line.recipes[product],
        line.setup(line.product_before(lots, number), product).time,
    )
    if length > recipe.max_run * (1 + 1e-12):
        return False
    for start in (second.end - length, first.start):
        joined = Lot(product, start, start + length)
        fits = line.opening(start - setup, setup + length)[0] == start - setup
        if fits and stock.trade(
            line, [first, second], [joined], line.setup(product, product).cost + noise
        ):
            lots[number : number + 2] = [joined]
            return True
    return False


def _drop(line: Line, lots: list[Lot], number: int, stock: Stock, noise: float) -> bool:
    lot, previous = lots[number], line.product_before(lots, number)
    recipe = line.recipes[lot.product]
    saving = line.setup(previous, lot.product).cost + recipe.run_cost * lot.length
    if number + 1 < len(lots):
        following = lots[number + 1]
        old, new = (line.setup(before, following.product) for before in (lot.product, previous))
        free = lots[number - 1].end if number else line.ready
        free = max(free, line.stretch((following.start + following.end) / 2)[0])
        too_short = following.length < line.min_run(previous, following.product)
        if too_short or not line.allows(previous, following.product):
            return False
        if new.time > old.time and following.start - new.time < free:
            return False
        saving += old.cost - new.cost
    if not stock.trade(line, [lot], [], saving + noise):
        return False
    del lots[number]
    return True
