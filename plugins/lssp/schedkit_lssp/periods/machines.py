"""The machines' side of the period model: hours, set-ups, and what each is set up for.

A run belongs to the period in which its production starts. At an edge, a machine is set up for the
product of its last run before that edge.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from schedkit.solvers import LinearModel
from schedkit_lssp.line import Line

Terms = list[tuple[float, int]]

_NOISE = 1e-9


class Cell(NamedTuple):
    """The variables of one recipe in one period."""

    hours: int
    carried: Terms
    """1 if the product can be made from the period's start with no new set-up."""
    entries: Terms
    """How many runs begin, other than those that resume for free."""
    made: int
    """1 if any of the product is made."""


class Period(NamedTuple):
    """The variables of one machine in one period."""

    cells: dict[int, Cell]
    carried: dict[int, Terms]
    """As in the cells, even if the period has no working hours and so no cells."""
    opening: dict[int, int]
    """By product: 1 if the machine is set up for it at the start. Empty if that does not matter."""
    arcs: dict[tuple[int, int], int]
    """How often the second product follows the first. Empty if that is not followed."""


class MachineSide:
    def __init__(
        self,
        model: LinearModel,
        line: Line,
        edges: Sequence[float],
        arcs: bool,
        held: Mapping[tuple[int, int], int],
    ) -> None:
        """`edges` are on the clock. Without `arcs`, a product costs its least switch to enter.

        `held` fixes how many runs begin, by period and product. It needs a model without arcs.
        """
        self._held = held
        self._model, self.line = model, line
        self.edges = [min(max(line.calendar.worked(e), line.ready), line.horizon) for e in edges]
        self._windows = line.windows()
        self.has_arcs = arcs and line.changeovers is not None
        self._resumes = {product: line.resumes(product, product) for product in line.recipes}
        self.periods: list[Period] = []
        self._recent: dict[int, list[tuple[float, Terms]]] = {p: [] for p in line.recipes}
        crossable = [self.is_open(edge) for edge in self.edges]
        self._follows = self.has_arcs or any(crossable[1:]) or any(self._resumes.values())
        state = {line.product: model.variable(1, 1)} if self._follows else {}
        carried = {p: [(1.0, state[p])] for p in state if self._resumes.get(p)}
        longest = max((self._longest_setup(product) for product in line.recipes), default=0.0)
        # A period's first set-up may begin before the period, and its last run may end after it.
        ahead = self.ahead = [model.variable(high=longest * is_open) for is_open in crossable]
        owed: dict[int, int] = {}
        for number, (opens, closes) in enumerate(pairwise(self.edges)):
            busy = [(-1.0, ahead[number]), (1.0, ahead[number + 1])]
            period, state = self._add_period(opens, closes, state, carried, busy)
            self.periods.append(period)
            goes_on = crossable[number + 1]
            carried = self._carry(period, state, opens, closes, goes_on)
            owed = self._hold_minimum(period, state, carried, owed, opens, closes, goes_on)
        if line.runs_left < math.inf:
            entries = (
                term for own in self.periods for cell in own.cells.values() for term in cell.entries
            )
            model.require(entries, high=line.runs_left)

    def spans(self, opens: float, closes: float) -> list[tuple[float, float]]:
        """The parts of the windows between those times."""
        parts = ((max(start, opens), min(end, closes)) for start, end in self._windows)
        return [(start, end) for start, end in parts if end > start]

    def is_open(self, edge: float) -> bool:
        """Whether work can go on across the edge, or a set-up end just there."""
        return any(opens < edge < closes for opens, closes in self._windows)

    def _longest_setup(self, product: int) -> float:
        line = self.line
        if not self.has_arcs:
            return line.recipes[product].switch.time
        return max(line.setup(before, product).time for before in (line.product, *line.recipes))

    def _add_period(
        self,
        opens: float,
        closes: float,
        state: dict[int, int],
        carried: dict[int, Terms],
        busy: Terms,
    ) -> tuple[Period, dict[int, int]]:
        model, line = self._model, self.line
        spans = self.spans(opens, closes)
        if not spans or not line.recipes:
            model.require(busy, high=0)
            return Period({}, carried, state, {}), state
        hours, longest = sum(end - start for start, end in spans), max(e - s for s, e in spans)
        entries, arcs, closing = self._switch(state, busy, hours, longest)
        cells = {}
        for product, recipe in line.recipes.items():
            if not (entries[product] or carried.get(product)):
                continue
            run, made = model.variable(0, hours, recipe.run_cost), model.variable(high=1)
            cell = cells[product] = Cell(run, carried.get(product, []), entries[product], made)
            busy.append((1.0, run))
            model.require([(1, run), (-hours, made)], high=0)
            model.require([(-1, made), *cell.carried, *cell.entries], low=0)
            most = min(recipe.max_run, longest)
            if most < hours and not self._resumes[product]:
                model.require([(-1 / most, run), *cell.carried, *cell.entries], low=0)
        model.require(busy, high=hours)
        return Period(cells, carried, state, arcs), closing

    def _switch(
        self, state: dict[int, int], busy: Terms, hours: float, longest: float
    ) -> tuple[dict[int, Terms], dict[tuple[int, int], int], dict[int, int]]:
        """The period's entries and arcs, and the state that they lead to."""
        model, line = self._model, self.line
        entries: dict[int, Terms] = {product: [] for product in line.recipes}
        closing = {p: model.variable(high=1) for p in (*state, *line.recipes)} if state else {}
        flows: dict[int, Terms] = {p: [(-1, after)] for p, after in closing.items()}
        arcs: dict[tuple[int, int], int] = {}

        # More changes than this would only go round in circles.
        useful = len(line.recipes) + hours / min(
            longest, *(r.max_run for r in line.recipes.values())
        )
        for product, recipe in line.recipes.items():
            most = math.floor(
                min(useful, hours / recipe.min_run if recipe.min_run else useful) + 1 + _NOISE
            )
            if not self.has_arcs:
                time, cost = self._least_entry(product)
                held = self._held.get((len(self.periods), product))
                if held == 0:
                    continue
                count = model.variable(held or 0, held or most, cost, whole=True)
                entries[product].append((1.0, count))
                busy.append((time, count))
                flows.get(product, []).append((1, count))
                continue
            total = model.variable(high=most)
            arriving: Terms = [(-1, total)]
            for before in closing:
                if line.allows(before, product) and not line.resumes(before, product):
                    setup = line.setup(before, product)
                    arcs[before, product] = arc = model.variable(0, most, setup.cost, whole=True)
                    busy.append((setup.time, arc))
                    arriving.append((1, arc))
                    flows[before].append((-1, arc))
            model.require(arriving, 0, 0)
            entries[product].append((1.0, total))
            flows[product].append((1, total))
        for product, terms in flows.items():
            opening: Terms = [(1, state[product])] if product in state else []
            model.require([*opening, *terms], 0, 0 if self.has_arcs else math.inf)
        if closing and not self.has_arcs:
            model.require([(1, after) for after in closing.values()], high=1)
        return entries, arcs, closing

    def _least_entry(self, product: int) -> tuple[float, float]:
        line, recipe = self.line, self.line.recipes[product]
        if not self._resumes[product]:
            return recipe.setup
        first = line.setup(line.product, product) if line.product != product else recipe.switch
        return min(recipe.switch.time, first.time), min(recipe.switch.cost, first.cost)

    def _carry(
        self, period: Period, closing: dict[int, int], opens: float, closes: float, goes_on: bool
    ) -> dict[int, Terms]:
        """What can be made after the period's end with no new set-up."""
        model = self._model
        carried = {p: [(1.0, closing[p])] for p in closing if self._resumes.get(p)}
        for product in self.line.recipes if goes_on else ():
            if self._resumes[product]:
                continue
            if product not in period.cells:
                if closes == opens:
                    carried[product] = period.carried.get(product, [])
                continue
            cell, across = period.cells[product], model.flag()
            model.require([(1, across), (-1, closing[product])], high=0)
            # A run that crosses both edges fills the period.
            through: Terms = []
            if cell.carried and self.spans(opens, closes) == [(opens, closes)]:
                through = [(1.0, model.variable(high=1))]
                model.require([*cell.carried, (-1, through[0][1])], low=0)
                model.require([(1, cell.hours), (opens - closes, through[0][1])], low=0)
            model.require([(-1, across), *cell.entries, *through], low=0)
            carried[product] = [(1.0, across)]
        return carried

    def _hold_minimum(
        self,
        period: Period,
        closing: dict[int, int],
        carried: dict[int, Terms],
        owed: dict[int, int],
        opens: float,
        closes: float,
        goes_on: bool,
    ) -> dict[int, int]:
        """Each run lasts its `min_run`. Returns the hours still owed at the period's end."""
        model, still = self._model, {}
        for product, cell in period.cells.items():
            least = self.line.recipes[product].min_run
            if least <= 0:
                continue
            terms = [(1.0, cell.hours), *((-least, count) for _, count in cell.entries)]
            terms += [(-1, owed[product])] if product in owed else []
            if goes_on:
                still[product] = model.variable(high=least)
                terms.append((1, still[product]))
                model.require([(-1 / least, still[product]), *carried.get(product, [])], low=0)
            model.require(terms, low=0)
            recent = self._recent[product]
            recent[:] = [
                one for one in (*recent, (opens, cell.entries)) if one[0] + least >= closes - _NOISE
            ]
            if recent and closing:
                model.require(
                    [(-1, closing[product]), *(t for _, own in recent for t in own)], high=0
                )
        return still if period.cells else owed
