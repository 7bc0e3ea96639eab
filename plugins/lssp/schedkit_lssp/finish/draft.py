"""A plan under small edits, each of which is priced before it is made."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from schedkit_lssp.cost import TOLERANCE
from schedkit_lssp.finish.edits import Edit, Place, edited, resizings, transfers
from schedkit_lssp.finish.tardiness import Tardiness
from schedkit_lssp.line import Lanes, Line, Lot
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.plant import plant_of
from schedkit_lssp.stock import Stock

# Of the plan's cost: what is rounding, and what all the edits together may add.
_NOISE, _BUDGET = 1e-10, 5e-4
_MINUTE = 1 / 60
# A horizon of under 100 minutes is hardly in hours.
_LEAST_RUNS_IN_HORIZON = 100
_TAKERS = 2


class Trial(NamedTuple):
    """The plan after an edit."""

    extra_cost: float
    lanes: Lanes
    stock: Stock
    products: set[int]
    """Those whose runs changed."""


class Draft:
    def __init__(self, problem: Lssp, plan: LsspPlan, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        self.plant = plant = plant_of(problem)
        self.lanes = plant.lanes(plan)
        """Replaced by each edit, and never changed in place."""
        self.stock = Stock(plant, self.lanes)
        self.tardiness = Tardiness(problem, self.lanes)
        self.cost = cost = plant.fixed_cost + plant.run_costs(self.lanes) + self.stock.cost()
        """Before any edit."""
        self.noise = _NOISE * (cost or 1.0)
        self.budget = _BUDGET * cost + self.noise
        """What edits may still add to the cost."""
        self.shortest = min(_MINUTE, plant.horizon / _LEAST_RUNS_IN_HORIZON)
        """A shorter run is a sliver."""

    @property
    def has_time(self) -> bool:
        return time.monotonic() < self._deadline

    def lot(self, place: Place) -> Lot:
        return self.lanes[place.machine][place.number]

    def rate(self, place: Place) -> float:
        return self.plant.lines[place.machine].recipes[self.lot(place).product].rate

    def quantity(self, place: Place) -> float:
        return self.rate(place) * self.lot(place).length

    def begins(self, place: Place) -> float:
        """On the clock."""
        return self.plant.lines[place.machine].calendar.begins(self.lot(place).start)

    def is_sliver(self, lot: Lot) -> bool:
        return lot.length < self.shortest * (1 - 1e-6)

    def runs_of(self, product: int) -> list[Place]:
        """In order of time."""
        places = (
            Place(machine, number)
            for machine in self.plant.makers[product]
            for number, lot in enumerate(self.lanes[machine])
            if lot.product == product
        )
        return sorted(places, key=self.begins)

    def nearest(self, place: Place, among: Iterable[Place], count: int) -> list[Place]:
        begins = self.begins(place)
        others = (other for other in among if other != place)
        return sorted(others, key=lambda other: abs(self.begins(other) - begins))[:count]

    def with_room(
        self, place: Place, hours: float, edits: Callable[[Lanes], Iterable[Edit]], whole: bool
    ) -> Iterator[Edit]:
        """The edits, after a neighbour of that run has given up so many hours, or `whole` units."""
        plant, line = self.plant, self.plant.lines[place.machine]
        for number in (place.number - 1, place.number + 1):
            if not 0 <= number < len(self.lanes[place.machine]):
                continue
            giver = Place(place.machine, number)
            recipe = line.recipes[self.lot(giver).product]
            quantity = recipe.rate * recipe.lots_up(hours)
            quantity = math.ceil(quantity) if whole and not recipe.lot else quantity
            if quantity > self.quantity(giver) / 2:
                continue
            rooms = [*resizings(plant, self.lanes, giver, -quantity)]
            for taker in self.nearest(giver, self.runs_of(self.lot(giver).product), _TAKERS):
                rooms += transfers(plant, self.lanes, giver, taker, quantity)
            for room in rooms:
                yield from (room | edit for edit in edits(edited(self.lanes, room)))

    def trials(self, edits: Iterable[Edit], limit: float) -> Iterator[Trial]:
        """For those edits that break no rule, and add at most `limit` to the cost."""
        for edit in edits:
            if not self.has_time:
                return
            if (trial := self._trial(edit)) and trial.extra_cost <= limit:
                yield trial

    def take_cheapest(self, edits: Iterable[Edit], limit: float, slip: float = TOLERANCE) -> bool:
        """The first that is free will do. No late order may end more than `slip` hours later."""
        best = None
        for trial in self.trials(edits, limit):
            is_cheaper = best is None or trial.extra_cost < best.extra_cost - self.noise
            if is_cheaper and self.tardiness.change(trial.lanes, trial.products).worst <= slip:
                best = trial
                if trial.extra_cost <= self.noise:
                    break
        if best:
            self.take(best)
        return best is not None

    def take(self, trial: Trial) -> None:
        self.lanes, self.stock = trial.lanes, trial.stock
        self.budget = max(self.budget - max(trial.extra_cost, 0.0), self.noise)
        self.tardiness.update(trial.lanes, trial.products)

    @contextmanager
    def kept_if(self, succeeded: Callable[[], bool]) -> Iterator[None]:
        """Edits that are of use only together."""
        lanes, stock, budget = self.lanes, self.stock, self.budget
        yield
        if not succeeded():
            self.lanes, self.stock, self.budget = lanes, stock, budget
            self.tardiness.update(lanes, list(self.tardiness.hours))

    def _trial(self, edit: Edit) -> Trial | None:
        lanes, cost = list(self.lanes), 0.0
        changes: list[tuple[Line, list[Lot], list[Lot]]] = []
        for machine, new in edit.items():
            line, old = self.plant.lines[machine], lanes[machine]
            first, kept = _common_ends(old, new)
            # The run after the last that changed may have another set-up.
            before, after = (lots[first : len(lots) - max(kept - 1, 0)] for lots in (old, new))
            previous = line.product_before(old, first)
            free = old[first - 1].end if first else line.ready
            if len(new) > line.runs_left or not _keeps_rules(line, previous, free, after):
                return None
            if sum(map(self.is_sliver, after)) > sum(map(self.is_sliver, before)):
                return None
            cost += line.cost(previous, after) - line.cost(previous, before)
            changes += _by_product(line, before, after)
            lanes[machine] = new
        products = {(old or new)[0].product for _, old, new in changes}
        stock = self.stock.replaced(changes)
        cost += self.stock.price(stock, products)
        return Trial(cost, lanes, stock, products) if cost < math.inf else None


def _common_ends(old: Sequence[Lot], new: Sequence[Lot]) -> tuple[int, int]:
    """How many lots are the same at the front, and how many more at the back."""
    most, front, back = min(len(old), len(new)), 0, 0
    while front < most and old[front] is new[front]:
        front += 1
    while front + back < most and old[-1 - back] is new[-1 - back]:
        back += 1
    return front, back


def _keeps_rules(line: Line, previous: int, free: float, lots: Sequence[Lot]) -> bool:
    margin = TOLERANCE / 4
    for lot in lots:
        if not line.allows(previous, lot.product):
            return False
        recipe, length = line.recipes[lot.product], lot.length
        opens, closes = line.stretch((lot.start + lot.end) / 2)
        if (
            lot.start - line.setup(previous, lot.product).time < max(free, opens) - margin
            or lot.end > min(closes, line.horizon) + margin
            or not line.min_run(previous, lot.product) - margin <= length <= recipe.max_run + margin
            or recipe.lots_up(length) != recipe.lots_down(length)
        ):
            return False
        previous, free = lot.product, lot.end
    return True


def _by_product(
    line: Line, before: Sequence[Lot], after: Sequence[Lot]
) -> Iterator[tuple[Line, list[Lot], list[Lot]]]:
    same = set(before).intersection(after)
    sides: dict[int, tuple[list[Lot], list[Lot]]] = defaultdict(lambda: ([], []))
    for side, lots in enumerate((before, after)):
        for lot in lots:
            if lot not in same:
                sides[lot.product][side].append(lot)
    return ((line, old, new) for old, new in sides.values())
