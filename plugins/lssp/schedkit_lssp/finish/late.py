"""Late orders, finished as early as they can be at the same cost.

Lateness is priced at checkpoints, so between two of them a search sees no reason to hurry.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain

from schedkit_lssp.cost import TOLERANCE
from schedkit_lssp.finish.draft import Draft
from schedkit_lssp.finish.edits import Edit, Place, resizings, settled, transfers
from schedkit_lssp.finish.tardiness import Need
from schedkit_lssp.line import Line, Lot

_MOST_ROUNDS = 20
# How many earlier runs may take the late goods, be pushed ahead, or be overtaken.
_TAKERS, _PUSHED, _OVERTAKEN = 3, 8, 6


def finish_late_orders(draft: Draft) -> None:
    tardiness = draft.tardiness
    orders = sorted(
        (need.due, product, number)
        for product in tardiness.hours
        for number, need in enumerate(tardiness.needs[product])
    )
    for _ in range(_MOST_ROUNDS):
        before = draft.lanes
        for due, product, number in orders:
            hours = tardiness.hours[product][number]
            if 0 < hours <= draft.plant.horizon and draft.has_time:
                _take_best(
                    draft, _ways(draft, product, tardiness.needs[product][number], due + hours)
                )
        if draft.lanes is before:
            return


def _take_best(draft: Draft, edits: Iterator[Edit]) -> None:
    """The one that saves the most hours. One more run must save more than a sliver's time."""
    best, least, runs = None, -10 * TOLERANCE, sum(map(len, draft.lanes))
    for trial in draft.trials(edits, draft.noise):
        hours = draft.tardiness.change(trial.lanes, trial.products).total
        hours += draft.shortest * max(sum(map(len, trial.lanes)) - runs, 0)
        if hours < least:
            best, least = trial, hours - TOLERANCE
    if best:
        draft.take(best)


def _ways(draft: Draft, product: int, need: Need, ready: float) -> Iterator[Edit]:
    """For each run that works on the order at the moment when it is complete."""
    runs = [place for place in draft.runs_of(product) if draft.begins(place) < ready]
    for place in runs:
        line, lot = draft.plant.lines[place.machine], draft.lot(place)
        if line.calendar.ends(lot.end) >= ready - TOLERANCE:
            hours = lot.hours_by(line.calendar.worked(ready)) + need.rounding / draft.rate(place)
            hours = line.recipes[product].lots_up(hours)
            head = draft.rate(place) * hours
            if lot.length - hours < draft.shortest:
                head = draft.quantity(place)
            yield from chain(
                _to_earlier_runs(draft, place, runs, head),
                _shifts(draft, place),
                _relocations(draft, place, head, need.due, ready),
            )


def _to_earlier_runs(draft: Draft, place: Place, runs: list[Place], head: float) -> Iterator[Edit]:
    """They make the order's part of the run, or all of it, or what fits behind them."""
    for taker in draft.nearest(place, runs, _TAKERS):
        line, lots = draft.plant.lines[taker.machine], draft.lanes[taker.machine]
        lot = draft.lot(taker)
        recipe = line.recipes[lot.product]
        limit = min(line.free_until(lots, taker.number), line.stretch(lot.start)[1])
        room = recipe.rate * recipe.lots_down(min(limit - lot.end, recipe.max_run - lot.length))
        for quantity in dict.fromkeys([head, draft.quantity(place), min(room, head)]):
            if quantity > recipe.rate * draft.plant.instant:
                yield from transfers(draft.plant, draft.lanes, place, taker, quantity)


def _shifts(draft: Draft, place: Place) -> Iterator[Edit]:
    """The run starts sooner, up to where it or one that it pushes meets a limit or a checkpoint."""
    line, lots, number = draft.plant.lines[place.machine], draft.lanes[place.machine], place.number
    shifts, idle = set(), 0.0
    for at in range(number, max(number - _PUSHED, -1), -1):
        lot = lots[at]
        begins = lot.start - line.setup(line.product_before(lots, at), lot.product).time
        gap = begins - (lots[at - 1].end if at else line.ready)
        edges = (time - _checkpoint_before(line, lot.product, time) for time in lot[1:])
        shifts |= {idle + hours for hours in (gap, begins - line.stretch(lot.start)[0], *edges)}
        idle += gap
    product, start, end = lots[number]
    for hours in sorted(shifts):
        if draft.plant.instant < hours <= idle + draft.plant.instant:
            moved = [*lots[:number], Lot(product, start - hours, end - hours), *lots[number + 1 :]]
            yield {place.machine: settled(line, moved, number)}


def _relocations(
    draft: Draft, place: Place, head: float, due: float, ready: float
) -> Iterator[Edit]:
    """The run, or the order's part of it, goes ahead of other runs or to another machine."""
    plant, product = draft.plant, draft.lot(place).product
    for quantity in dict.fromkeys([draft.quantity(place), head]):
        rest = next(resizings(plant, draft.lanes, place, -quantity))
        for machine in plant.makers[product]:
            line, lots = plant.lines[machine], rest.get(machine, draft.lanes[machine])
            hours = max(quantity / line.recipes[product].rate, draft.shortest)
            opens, closes = line.calendar.worked(due), line.calendar.worked(ready)
            floors = opens - hours, opens, _checkpoint_before(line, product, closes)
            last = bisect_left(lots, closes, key=lambda lot: lot.start)
            for at in range(max(last - _OVERTAKEN, 0), last + 1):
                for start in _starts(line, lots, at, product, hours, floors):
                    if start + hours < closes:
                        added = [*lots[:at], Lot(product, start, start + hours), *lots[at:]]
                        yield rest | {machine: settled(line, added, at)}


def _starts(
    line: Line, lots: list[Lot], at: int, product: int, hours: float, floors: tuple[float, ...]
) -> list[float]:
    """For a new run before `lots[at]`: the first from each floor, and the last that fits."""
    previous = line.product_before(lots, at)
    if not line.allows(previous, product):
        return []
    setup, free = line.setup(previous, product).time, lots[at - 1].end if at else line.ready
    starts = {line.opening(max(free, floor - setup), setup + hours)[0] + setup for floor in floors}
    if at < len(lots):
        limit = lots[at].start - line.setup(product, lots[at].product).time
        starts.add(line.closing(limit, setup + hours) - hours)
    return sorted(starts, reverse=True)


def _checkpoint_before(line: Line, product: int, time: float) -> float:
    """Or the time at which the line is ready, if the product has none."""
    times = line.due_times[product]
    passed = bisect_left(times, time - TOLERANCE)
    return times[passed - 1] if passed else line.ready
