"""An instance in numbers, and the closed forms between batch counts and volumes."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

from schedkit import derived
from schedkit_batchdesign.multiproduct.model import Batches, Campaign, Design, Multiproduct, Units
from schedkit_batchdesign.multiproduct.timing import Timing
from schedkit_batchdesign.shared import unit_cost

# A batch may overfill by this share, so that a rounding error never costs a batch or a size.
SLACK = 1e-12
# Overruns below this are rounding errors. The checker allows ten times as much.
SPARE_HOURS = 1e-7
_LEAST_SHARE = 1e-15

Order = list[tuple[int, int]]
"""Campaigns in order of time, as (product, batches)."""


class Plant:
    """Products and stages are numbered. `ends`, one past the products, is the idle plant."""

    def __init__(self, problem: Multiproduct) -> None:
        self.problem = problem
        self.timing = Timing(problem)
        self.horizon = problem.horizon
        self.campaign = problem.campaign
        self.names = [row.product for row in problem.products]
        self.products = range(len(self.names))
        self.stages = range(len(problem.stages))
        self.ends = len(self.names)
        self.load = [
            [self.timing.tasks[row.product, k].size_factor * row.demand for k in self.timing.stages]
            for row in problem.products
        ]
        """By product and stage: the volume that would hold the whole demand in one batch."""
        self.held = [[window.held for window in self.timing.windows[name]] for name in self.names]
        self.most_units = [stage.max_units for stage in problem.stages]
        self.listed: list[list[float]] = []
        self.smallest: list[float] = []
        self.largest: list[float] = []
        for stage in problem.stages:
            offered = (size.volume for size in problem.sizes if size.stage == stage.stage)
            listed = sorted(filter(stage.allows, offered))
            self.listed.append(listed)
            self.smallest.append(listed[0] if listed else stage.min_volume or 0.0)
            self.largest.append(listed[-1] if listed else stage.max_volume or math.inf)
        self.fewest = self.batches_for(self.largest)
        self._numbers = {name: number for number, name in enumerate(self.names)}

    @cached_property
    def delay(self) -> list[list[float]]:
        """From start to start. The makespan is the length of a round trip from `ends`."""
        timing, names = self.timing, self.names
        rows = [[*(timing.delay(a, b) for b in names), timing.span(a)] for a in names]
        return [*rows, [0.0] * (self.ends + 1)]

    @cached_property
    def good_pairs(self) -> list[tuple[int, int]]:
        """The products that save time by taking turns, those that save most first."""
        delay = self.delay
        changes = (
            (delay[a][b] + delay[b][a] - delay[a][a] - delay[b][b], a, b)
            for a, b in combinations(self.products, 2)
        )
        return [(a, b) for change, a, b in sorted(changes) if change < 0]

    def cycles(self, units: Sequence[int]) -> list[float]:
        """Each product's hours per batch in a long campaign."""
        return [max(row[k] / units[k] for k in self.stages) for row in self.held]

    def long_hours(self, batches: Sequence[float], units: Sequence[int]) -> float:
        return math.fsum(map(math.prod, zip(batches, self.cycles(units), strict=True)))

    def batches_for(self, volumes: Sequence[float]) -> list[float]:
        """The fewest batches that fit these volumes."""
        exact = [max(row[k] / volumes[k] for k in self.stages) for row in self.load]
        if self.campaign == "long":
            # Units without limit would need no batches at all.
            floors = (_LEAST_SHARE * self.horizon / max(row) for row in self.held)
            return list(map(max, exact, floors))
        return [max(1, math.ceil(count * (1 - SLACK))) for count in exact]

    def volumes_for(self, batches: Sequence[float]) -> list[float]:
        """The smallest volumes on offer that fit these batches, which are at least `fewest`."""
        return [
            self.on_offer(k, max(self.load[i][k] / batches[i] for i in self.products))
            for k in self.stages
        ]

    def on_offer(self, stage: int, volume: float) -> float:
        """The next volume up that the stage may have, or else its largest."""
        volume = min(max(volume, self.smallest[stage]), self.largest[stage])
        listed = self.listed[stage]
        return listed[bisect_left(listed, volume * (1 - 2 * SLACK))] if listed else volume

    def price(self, stage: int, volume: float) -> float:
        row = self.problem.stages[stage]
        return unit_cost(row.cost_factor, row.cost_exponent, volume)

    def makespan(self, order: Order) -> float:
        delay, before = self.delay, self.ends
        hours = []
        for product, batches in order:
            hours.append(delay[before][product] + (batches - 1) * delay[product][product])
            before = product
        return math.fsum(hours) + delay[before][self.ends]

    def long_design(self, batches: Sequence[float], units: Sequence[int]) -> Design:
        return self._design(batches, units, ())

    def design(self, order: Order) -> Design:
        """The cheapest plant for these campaigns."""
        batches = [0] * self.ends
        for product, count in order:
            batches[product] += count
        # Alternating products repeat a few rows very often, so equal rows are one object.
        rows = {one: Campaign(product=self.names[one[0]], batches=one[1]) for one in set(order)}
        return self._design(batches, self.most_units, tuple(map(rows.__getitem__, order)))

    def _design(
        self, batches: Sequence[float], units: Sequence[int], sequence: tuple[Campaign, ...]
    ) -> Design:
        equipment = zip(self.timing.stages, self.volumes_for(batches), units, strict=True)
        return Design(
            units=tuple(Units(stage=k, volume=volume, count=n) for k, volume, n in equipment),
            products=tuple(
                Batches(product=row.product, batches=count, batch_size=row.demand / count)
                for row, count in zip(self.problem.products, batches, strict=True)
            ),
            sequence=sequence,
        )

    def batches_of(self, design: Design) -> list[float]:
        """The batch counts of any plan, raised where the largest units need more."""
        given = {row.product: row.batches for row in design.products}
        counts = [given[name] if given.get(name, 0) > 0 else 1 for name in self.names]
        if self.campaign != "long":
            counts = [round(count) for count in counts]
        return [max(pair) for pair in zip(counts, self.fewest, strict=True)]

    def units_of(self, design: Design) -> list[int]:
        given = {row.stage: round(row.count) for row in design.units}
        limits = zip(self.timing.stages, self.most_units, strict=True)
        return [min(max(given.get(stage, most), 1), most) for stage, most in limits]

    def order_of(self, design: Design) -> Order:
        numbers = self._numbers
        return [(numbers[r.product], round(r.batches)) for r in design.sequence if r.batches > 0.5]


plant_of = derived(Plant)
