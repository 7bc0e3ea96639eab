"""The products' side of the period model: stock, and which set-ups each order relies on.

Stock alone lets a fraction of a set-up make a whole order. So each order also picks the periods
that make it, as shares, and a share needs as much of a set-up.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from schedkit.solvers import LinearModel
from schedkit_lssp.checkpoints import Checkpoint
from schedkit_lssp.periods.machines import Period, Terms


class Source(NamedTuple):
    """What one or more machines do for a product between two of its checkpoints."""

    output: Terms
    carried: Terms
    entries: Terms
    made: Terms


class Level(NamedTuple):
    """The stock at a checkpoint is its aim, plus `above`, less `below`."""

    above: int
    below: Terms
    kept: Terms
    """The positive stock, less the aim."""


def source_of(periods: Sequence[Period], product: int, rate: float) -> Source:
    cells = [period.cells[product] for period in periods if product in period.cells]
    return Source(
        [(rate, cell.hours) for cell in cells],
        periods[0].carried.get(product, []) if periods else [],
        [term for cell in cells for term in cell.entries],
        [(1.0, cell.made) for cell in cells],
    )


def together(sources: Sequence[Source]) -> Source:
    return Source(*([term for one in sources for term in one[part]] for part in range(4)))


class ProductSide:
    def __init__(
        self,
        model: LinearModel,
        points: Sequence[Checkpoint],
        sources: Sequence[Sequence[Source]],
        reach: tuple[int, int],
    ) -> None:
        """`sources` are by machine and checkpoint. Shares are followed for `reach` checkpoints
        before and after an order."""
        self._model, self._points, self._sources = model, points, sources
        self.levels: list[Level] = []
        self.orders: list[list[tuple[int, int, int]]] = []
        """For each order, its shares: the source, the checkpoint and the variable."""
        self._lost: Terms = []
        self._losses: list[tuple[Checkpoint, Level, int]] = []
        outputs = (
            weight * model.high[hours]
            for own in sources
            for one in own
            for weight, hours in one.output
        )
        self._most = sum(outputs) + max((abs(p.need) + p.demanded for p in points), default=0)
        carried: Terms = []
        needed = 0.0
        for number, point in enumerate(points):
            level = self._level(point)
            stock = [(1.0, level.above), *((-1.0, part) for _, part in level.below)]
            inflow = [term for own in sources for term in own[number].output]
            if point.loses and point.quantity > 0:
                self._lost.append(
                    (1.0, model.variable(high=point.quantity, cost=point.late_cost or 0))
                )
                inflow.append(self._lost[-1])
                self._losses.append((point, level, self._lost[-1][1]))
            net = point.need + point.aim - needed
            model.require([*inflow, *carried, *((-sign, part) for sign, part in stock)], net, net)
            carried, needed = stock, point.need + point.aim
            self.levels.append(level)
        if sources and reach[0]:
            self._share_out(*reach)

    def amounts(self) -> list[int]:
        """The variables that count units of the product."""
        parts = (term for level in self.levels for term in (*level.kept, *level.below))
        return [variable for _, variable in (*parts, *self._lost)]

    def require_honest_losses(self) -> None:
        """What only a MIP gains from: no sale is lost while there is stock."""
        for point, level, lost in self._losses:
            sold_out, most = self._model.flag(), self._model.high[level.above] + point.aim
            self._model.require([(1, lost), (-point.quantity, sold_out)], high=0)
            self._model.require([*level.kept, (most, sold_out)], high=most - point.aim)

    def _level(self, point: Checkpoint) -> Level:
        model = self._model
        model.offset += point.holding_cost * point.aim
        above = model.variable(
            0, max(min(point.ceiling - point.aim, self._most), 0), point.holding_cost
        )
        kept, below = [(1.0, above)], []
        if point.aim > point.floor:
            lack = model.variable(
                max(point.aim - point.ceiling, 0),
                point.aim - point.floor,
                point.safety_cost - point.holding_cost,
            )
            kept.append((-1.0, lack))
            below.append((1.0, lack))
        if point.least < 0 and not point.loses:
            below.append(
                (
                    1.0,
                    model.variable(
                        0, max(point.need, 0), (point.late_cost or 0.0) + point.safety_cost
                    ),
                )
            )
        return Level(above, below, kept)

    def _share_out(self, before: int, after: int) -> None:
        model, count = self._model, len(self._points)
        aims = [point.need + point.aim for point in self._points]
        # Frozen work may lower the need later on. Only what stays needed is shared out.
        targets = [max(low, 0.0) for low in accumulate(reversed(aims), min)][::-1]
        firm = [number for number, level in enumerate(self.levels) if not level.below]
        drawn: list[list[Terms]] = [[[] for _ in range(count)] for _ in self._sources]
        early: list[Terms] = [[] for _ in range(count)]
        late: list[Terms] = [[] for _ in range(count)]
        bought: Terms = []
        for due, (met, target) in enumerate(zip([0.0, *targets], targets, strict=False)):
            if (amount := target - met) <= 1e-9 * target:
                continue
            at = bisect_left(firm, due)
            deadline = firm[at] if at < len(firm) else math.inf
            first, last = max(due - before + 1, 0), int(min(due + after, deadline, count - 1))
            shares = {number: Terms() for number in range(first, last + 1)}
            self.orders.append([])
            for machine, (sources, own) in enumerate(zip(self._sources, drawn, strict=True)):
                for number, share in self._shares(sources, first, last):
                    self.orders[-1].append((machine, number, share))
                    shares[number].append((1.0, share))
                    own[number].append((amount, share))
            # What is made earlier or later than is followed needs no set-up here.
            shares[first - 1] = [(1.0, model.variable(high=1))] if first > 0 else []
            shares[last + 1] = [(1.0, model.variable(high=1))] if last < deadline else []
            parts = [term for own in shares.values() for term in own]
            if self._lost:
                parts.append((1.0, model.variable(high=1)))
                bought.append((amount, parts[-1][1]))
            model.require(parts, 1, 1)
            for number, taken in shares.items():
                terms = [(amount, share) for _, share in taken]
                for between in range(max(number, 0), due):
                    early[between] += terms
                for between in range(due, min(number, count)):
                    late[between] += terms
        for sources, own in zip(self._sources, drawn, strict=True):
            for source, terms in zip(sources, own, strict=True):
                if terms:
                    model.require([*source.output, *_negated(terms)], low=0)
        for level, aim, target, ahead, behind in zip(
            self.levels, aims, targets, early, late, strict=True
        ):
            if ahead:
                model.require([(1, level.above), *_negated(ahead)], low=target - aim)
            if behind:
                model.require([*level.below, *_negated(behind)], low=0)
        if bought:
            model.require([*self._lost, *_negated(bought)], low=0)

    def _shares(self, sources: Sequence[Source], first: int, last: int) -> list[tuple[int, int]]:
        """A set-up that an order has used is gone for that order, even while it is carried on."""
        model, shares = self._model, []
        unused: Terms | None = None
        for number in range(first, last + 1):
            source = sources[number]
            if not source.output:
                continue
            share = model.variable(high=1)
            shares.append((number, share))
            model.require([*source.made, (-1, share)], low=0)
            if source.carried and unused is not None:
                left = model.variable(high=1)
                model.require([*unused, (-1, left)], low=0)
                model.require([*source.carried, (-1, left)], low=0)
                unused = [(1, left), *source.entries, (-1, share)]
                model.require(unused, low=0)
            else:
                unused = [*source.carried, *source.entries, (-1, share)]
        return shares


def _negated(terms: Terms) -> Terms:
    return [(-weight, variable) for weight, variable in terms]
