"""The period model as a whole, in as much detail as a limit on its size allows."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from schedkit.solvers import LinearModel
from schedkit_lssp.periods.machines import MachineSide, Terms
from schedkit_lssp.periods.products import ProductSide, Source, source_of, together
from schedkit_lssp.plant import Plant

# About how many coefficients each part brings.
_PER_CELL, _PER_ARC, _PER_SHARE = 25, 3, 14


Held = Sequence[Mapping[tuple[int, int], int]]
"""By machine, and by period and product: how many runs must begin."""


class Detail(NamedTuple):
    arcs: bool
    """Whether changeovers are followed pair by pair."""
    apart: bool
    """Whether an order's shares name their machines."""
    before: int
    after: int
    """For how many checkpoints before and after it an order's shares are followed."""


# The finest first. Arcs are given up last.
_DETAILS = [(True, 12, 3), (True, 8, 3), (True, 5, 2), (False, 8, 3), (False, 4, 1)]


def detail_for(plant: Plant, most: float) -> Detail | None:
    """The finest with at most about `most` coefficients, if any."""
    periods = len(edges_of(plant)) - 1
    cells = periods * sum(len(line.recipes) for line in plant.lines)
    arcs = periods * sum(
        len(line.recipes) ** 2 for line in plant.lines if line.changeovers and not line.trimmed
    )
    fixed = _PER_CELL * cells + 4 * sum(map(len, plant.checkpoints))
    for with_arcs in (True, False):
        for apart, before, after in _DETAILS:
            shares = 0
            for product in plant.wanted:
                points = plant.checkpoints[product]
                orders = sum(point.quantity > 0 for point in points) + 1
                reach = min(before + after * any(p.least < p.aim for p in points), len(points))
                shares += orders * reach * (len(plant.makers[product]) if apart else 1)
            if fixed + _PER_ARC * arcs * with_arcs + _PER_SHARE * shares <= most:
                return Detail(with_arcs, apart, before, after)
    return None


def edges_of(plant: Plant) -> list[float]:
    return sorted({0.0, *(point.time for own in plant.checkpoints for point in own)})


class PeriodModel(LinearModel):
    """Every plan is one of its solutions, at no more than its cost. The reverse may not hold."""

    def __init__(
        self, plant: Plant, detail: Detail, held: Held | None = None, cuts: Iterable[float] = ()
    ) -> None:
        """With runs `held`, that is no longer so. `cuts` are further edges between periods."""
        super().__init__()
        self.offset, self.plant, self._apart = plant.fixed_cost, plant, detail.apart
        self.edges = sorted({*edges_of(plant), *cuts})
        self.machines = [
            MachineSide(
                self,
                line,
                self.edges,
                detail.arcs and not line.trimmed,
                held[machine] if held else {},
            )
            for machine, line in enumerate(plant.lines)
        ]
        self.products: list[ProductSide] = []
        stored: dict[float, Terms] = defaultdict(list)
        aims: dict[float, float] = defaultdict(float)
        for product, points in enumerate(plant.checkpoints):
            sources = [
                [
                    together([self._source(machine, product, span) for machine in group])
                    for span in self.spans(product)
                ]
                for group in self.groups(product)
            ]
            counts = (count for own in sources for source in own for _, count in source.entries)
            is_open = any(self.low[count] < self.high[count] for count in counts)
            reach = (detail.before * is_open, detail.after)
            self.products.append(ProductSide(self, points, sources, reach))
            for point, level in zip(points, self.products[-1].levels, strict=True):
                stored[point.time] += level.kept
                aims[point.time] += point.aim
        for time, terms in stored.items() if plant.storage is not None else ():
            self.require(terms, high=(plant.storage or 0.0) - aims[time])

    def groups(self, product: int) -> list[list[int]]:
        """The machines that each share of the product's orders stands for."""
        makers = self.plant.makers[product]
        return [[machine] for machine in makers] if self._apart or not makers else [makers]

    def spans(self, product: int) -> list[range]:
        """The periods that lead up to each of the product's checkpoints."""
        ends = [bisect_left(self.edges, point.time) for point in self.plant.checkpoints[product]]
        return [range(*pair) for pair in pairwise([0, *ends])]

    def usual_sizes(self) -> dict[int, float]:
        """Stock and hours are about an order, and counts about 1, however wide their limits."""
        usual = {index: 1.0 for index, whole in enumerate(self.whole) if whole}
        for product, side in enumerate(self.products):
            points = self.plant.checkpoints[product]
            order = fmean([point.quantity for point in points if point.quantity] or [1.0])
            usual |= dict.fromkeys(side.amounts(), order)
            for machine in self.plant.makers[product]:
                rate = self.plant.lines[machine].recipes[product].rate
                for period in self.machines[machine].periods:
                    if cell := period.cells.get(product):
                        usual |= {
                            cell.hours: order / rate,
                            **{count: 1.0 for _, count in cell.entries},
                        }
        return usual

    def _source(self, machine: int, product: int, span: range) -> Source:
        side = self.machines[machine]
        return source_of(
            side.periods[span.start : span.stop], product, side.line.recipes[product].rate
        )
