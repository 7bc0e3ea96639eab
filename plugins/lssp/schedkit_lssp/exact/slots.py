"""The set-up-slot MIP: each machine has numbered slots, and each slot holds at most one run.

Numbers in brackets are the paper's equations.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from schedkit.solvers import LinearModel
from schedkit_lssp.checkpoints import Checkpoint
from schedkit_lssp.exact.sizing import follows_products
from schedkit_lssp.line import Lanes, Line, Lot
from schedkit_lssp.plant import Plant
from schedkit_lssp.stock import Stock

Terms = list[tuple[float, int]]

# Positive, and within the checker's tolerance.
_EMPTY_RUN = 2e-8


class _Slot(NamedTuple):
    """Variables. `chosen`, `hours` and `lots` are by product."""

    setup_start: int
    start: int
    end: int
    chosen: dict[int, int]
    hours: dict[int, int]
    windows: list[tuple[float, int]]
    """When each stretch between downtimes closes, and whether the run lies in it."""
    parts: list["_Part"]
    lots: dict[int, int]


class _Part(NamedTuple):
    """A slot's run of a product against one of its due times."""

    product: int
    time: float
    begun: int
    ended: int
    hours: int


class SlotModel(LinearModel):
    def __init__(self, plant: Plant, slots: Sequence[int], tight: bool) -> None:
        super().__init__()
        self.offset = plant.fixed_cost
        self._plant, self._tight = plant, tight
        self._parts: dict[tuple[int, int], list[tuple[Line, _Part]]] = defaultdict(list)
        self._slots: list[list[_Slot]] = []
        self._sold_out: dict[tuple[int, int], int] = {}
        for line, count in zip(plant.lines, slots, strict=True):
            own: list[_Slot] = []
            for _ in range(count if line.ready < line.horizon else 0):
                own.append(self._add_slot(line, own[-1] if own else None))
            self._slots.append(own)
        self._add_stock()
        self.node_effort = 1 + len(self.rows)

    def start_from(self, lanes: Lanes) -> None:
        if any(len(lots) > len(slots) for lots, slots in zip(lanes, self._slots, strict=True)):
            return
        self.hint = {index: 0 for index, whole in enumerate(self.whole) if whole}
        levels = Stock(self._plant, lanes).levels
        self.hint |= {flag: levels[p][number] < 0 for (p, number), flag in self._sold_out.items()}
        for line, lots, slots in zip(self._plant.lines, lanes, self._slots, strict=True):
            for lot, slot in zip(lots, slots, strict=False):
                if lot.product in slot.lots:
                    self.hint[slot.lots[lot.product]] = round(
                        lot.length / line.recipes[lot.product].lot
                    )
                flags = [slot.chosen[lot.product]]
                flags += [inside for closes, inside in slot.windows if lot.start < closes][:1]
                for part in slot.parts:
                    if part.product == lot.product and lot.start < part.time:
                        flags += [part.begun, part.ended] if lot.end <= part.time else [part.begun]
                self.hint.update(dict.fromkeys(flags, 1))

    def lanes(self, values: Sequence[float], keep_empty: bool) -> Lanes:
        lanes: Lanes = []
        for slots in self._slots:
            lots: list[Lot] = []
            for slot in slots:
                for product, chosen in slot.chosen.items():
                    start, hours = values[slot.start], values[slot.hours[product]]
                    if values[chosen] > 0.5 and (keep_empty or hours > _EMPTY_RUN):
                        start = max(start, lots[-1].end) if lots else start
                        lots.append(Lot(product, start, start + max(hours, _EMPTY_RUN)))
            lanes.append(lots)
        return lanes

    def _add_slot(self, line: Line, previous: _Slot | None) -> _Slot:
        horizon = line.horizon
        setup_start, start, end = (self.variable(line.ready, horizon) for _ in range(3))
        chosen = {product: self.flag() for product in line.recipes}
        hours = {product: self.variable(cost=own.run_cost) for product, own in line.recipes.items()}
        slot = _Slot(setup_start, start, end, chosen, hours, [], [], {})
        used: Terms = [(1, flag) for flag in chosen.values()]
        if previous is None:
            self.require(used, high=1)  # (1)
        else:
            self.require([*used, *((-1, flag) for flag in previous.chosen.values())], high=0)  # (2)
            self.require([(1, setup_start), (-1, previous.end)], low=0)  # (3)
        self.require([(1, start), (-1, end), *((1, own) for own in hours.values())], 0, 0)  # (4)
        self._add_setup(line, slot, previous)
        if line.down:
            self._avoid_downtime(line, slot)
        for product, recipe in line.recipes.items():
            longest = min(recipe.max_run, horizon)
            self.require([(1, hours[product]), (-longest, chosen[product])], high=0)  # (5)
            if recipe.lot:
                lots = self.variable(high=math.floor(longest / recipe.lot + 1e-6), whole=True)
                self.require([(1, hours[product]), (-recipe.lot, lots)], 0, 0)
                slot.lots[product] = lots
            parts = [self._add_part(line, slot, product, time) for time in line.due_times[product]]
            for number, part in enumerate(parts):
                self._parts[product, number].append((line, part))
            slot.parts.extend(parts)
            for early, late in pairwise(parts) if self._tight else ():
                self.require([(1, early.begun), (-1, late.begun)], high=0)
                self.require([(1, early.ended), (-1, late.ended)], high=0)
                self.require([(1, early.hours), (-1, late.hours)], high=0)
        return slot

    def _add_setup(self, line: Line, slot: _Slot, previous: _Slot | None) -> None:
        """With changeovers, a flow leads from the previous slot's product to this one's."""
        if previous is not None and follows_products(line):
            pairs = {
                (one, other): self.variable() for one in line.recipes for other in line.recipes
            }
            for product in line.recipes:
                leaving = [(1, pairs[product, other]) for other in line.recipes]
                arriving = [(1, pairs[other, product]) for other in line.recipes]
                self.require([*leaving, (-1, previous.chosen[product])], high=0)
                self.require([*arriving, (-1, slot.chosen[product])], 0, 0)
        else:
            pairs = {(line.product, product): flag for product, flag in slot.chosen.items()}
        timing: Terms = [(1, slot.setup_start), (-1, slot.start)]
        lengths: dict[int, Terms] = {product: [(1, own)] for product, own in slot.hours.items()}
        for (before, product), flag in pairs.items():
            if not line.allows(before, product):
                self.high[flag] = 0
                continue
            setup = line.setup(before, product)
            self.costs[flag] += setup.cost
            timing.append((setup.time, flag))
            lengths[product].append((-line.min_run(before, product), flag))
        self.require(timing, 0, 0)
        for terms in lengths.values():
            self.require(terms, low=0)  # (6)

    def _avoid_downtime(self, line: Line, slot: _Slot) -> None:
        horizon = line.horizon
        spans = [(opens, closes, self.flag()) for opens, closes in line.windows()]
        slot.windows.extend((closes, inside) for _, closes, inside in spans)
        unused = [(-1, flag) for flag in slot.chosen.values()]
        self.require([*((1, inside) for _, _, inside in spans), *unused], 0, 0)
        after = [(-opens, inside) for opens, _, inside in spans]
        before = [(horizon - closes, inside) for _, closes, inside in spans]
        self.require([(1, slot.setup_start), *after], low=0)
        self.require([(1, slot.end), *before], high=horizon)

    def _add_part(self, line: Line, slot: _Slot, product: int, time: float) -> _Part:
        horizon, chosen, hours = line.horizon, slot.chosen[product], slot.hours[product]
        longest = min(line.recipes[product].max_run, horizon)
        # The paper takes the horizon for every large coefficient.
        before, after = (time, horizon - time) if self._tight else (horizon, horizon)
        begun, ended, made = self.flag(), self.flag(), self.variable()
        self.require([(1, begun), (-1, chosen)], high=0)  # (11)
        self.require([(1, ended), (-1, begun)], high=0)  # (12)
        self.require([(1, made), (-1, hours)], high=0)  # (13)
        self.require([(1, made), (-min(longest, before), begun)], high=0)  # (14)
        self.require([(1, hours), (-1, made), (longest, ended), (-longest, chosen)], high=0)  # (15)
        self.require([(1, made), (1, slot.start), (after, begun)], high=time + after)  # (8), (16)
        reach = [(1, made), (1, slot.start), (before, ended), (-before, chosen)]
        self.require(reach, low=time - before)  # (7), (17)
        if not self._tight:
            self.require(
                [(horizon, ended), (-time, chosen), (1, slot.end)], 0, horizon
            )  # (9), (10)
        return _Part(product, time, begun, ended, made)

    def _add_stock(self) -> None:
        stored: dict[float, Terms] = defaultdict(list)
        for product, points in enumerate(self._plant.checkpoints):
            lost: Terms = []
            tempted = any(point.loses and point.aim > 0 for point in points)
            for number, point in enumerate(points):
                parts = self._parts[product, number]
                made = [(line.recipes[product].rate, part.hours) for line, part in parts]
                held = self.variable(high=point.ceiling, cost=point.holding_cost)
                stored[point.time].append((1, held))
                short: Terms = []
                if point.loses:
                    lost.append((1, self.variable(high=point.quantity, cost=point.late_cost or 0)))
                    if tempted:
                        self._lose_only_if_sold_out(product, number, lost[-1][1], held)
                elif point.late_cost is not None:
                    short.append((1, self.variable(cost=point.late_cost)))
                elif self._tight:
                    self._count_runs(product, point.need, parts)
                # (18). As an inequality it has the same optimum, and solutions on CP-SAT's grid.
                self.require([*made, *lost, *short], low=point.need)
                self.require([*made, *lost, *short, (-1, held)], high=point.need)
                self._keep(point, [*made, *lost])
        if self._plant.storage is not None:
            for stocks in stored.values():
                self.require(stocks, high=self._plant.storage)

    def _keep(self, point: Checkpoint, supply: Terms) -> None:
        if point.floor:
            self.require(supply, low=point.need + point.floor)
        if point.safety_cost:
            lack = self.variable(cost=point.safety_cost)
            self.require([*supply, (1, lack)], low=point.need + point.safety)

    def _lose_only_if_sold_out(self, product: int, number: int, lost: int, held: int) -> None:
        """With stock to keep, it could pay to lose a sale on purpose, which no plan can do."""
        plant, points = self._plant, self._plant.checkpoints[product]
        lines = (plant.lines[machine] for machine in plant.makers[product])
        most = sum(line.recipes[product].rate * line.horizon for line in lines)
        most += sum(point.quantity for point in points) + max(0, *(-point.need for point in points))
        flag = self._sold_out[product, number] = self.flag()
        self.require([(1, lost), (-points[number].quantity, flag)], high=0)
        self.require([(1, held), (most, flag)], high=most)

    def _count_runs(self, product: int, need: float, parts: list[tuple[Line, _Part]]) -> None:
        recipes = [line.recipes[product] for line, _ in parts]
        if recipes and need > 0:
            largest = max(own.rate * min(own.max_run, self._plant.horizon) for own in recipes)
            runs = math.ceil(need / largest - 1e-6)
            self.require([(1, part.begun) for _, part in parts], low=runs)
