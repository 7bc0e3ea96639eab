"""The plant's cost by chords, which suit any number of batches.

A stage costs factor × (load / batches)^exponent for the product that sizes it. That is convex in
the batches, so the chord between two neighbouring counts is exact at both and too low at all
other whole numbers.
"""

import math
from collections.abc import Sequence

from schedkit_batchdesign.multiproduct.exact.counts import Counts
from schedkit_batchdesign.multiproduct.exact.solving import SCALE, Terms, Values
from schedkit_batchdesign.multiproduct.plant import SLACK, Plant

_NEAR = 4
_PRECISION = 1e-9


class Chords(Counts):
    def __init__(
        self, plant: Plant, known: Sequence[float], low: Sequence[float], high: Sequence[float]
    ) -> None:
        super().__init__(plant, known, low, high)
        self._powers: dict[tuple[int, float], int] = {}
        self._chords: set[tuple[int, float, int]] = set()
        self._sizes: dict[tuple[int, float], int] = {}
        self.ranges = list(zip(plant.volumes_for(high), plant.volumes_for(low), strict=True))
        self.stage_costs: list[Terms] = [
            (self._choose_size if plant.listed[stage] else self._price_stage)(stage, least, most)
            for stage, (least, most) in enumerate(self.ranges)
        ]

    def hint(self, batches: Sequence[float]) -> None:
        super().hint(batches)
        volumes = self.plant.volumes_for(batches)
        self.model.hint |= {flag: size == volumes[k] for (k, size), flag in self._sizes.items()}

    def sharpen(self, values: Values) -> bool:
        before = len(self._chords)
        for (product, exponent), power in self._powers.items():
            count = values[self.batches[product]]
            if values[power] < self._power(product, exponent, count) * (1 - _PRECISION):
                for near in range(-2, 2):
                    self._chord(product, exponent, round(count) + near)
        return len(self._chords) > before

    def _choose_size(self, stage: int, least: float, most: float) -> Terms:
        model, plant = self.model, self.plant
        sizes = [size for size in plant.listed[stage] if least <= size <= most]
        flags = {size: model.flag(plant.price(stage, size) / self.money) for size in sizes}
        self._sizes |= {(stage, size): flag for size, flag in flags.items()}
        model.require(((1, flag) for flag in flags.values()), 1, 1)
        for product, count in enumerate(self.batches):
            load, low = plant.load[product][stage] * (1 - SLACK), self.low[product]
            more = [(-max(math.ceil(load / size) - low, 0), flag) for size, flag in flags.items()]
            model.require([(1, count), *more], low)
        return [(model.costs[flag], flag) for flag in flags.values()]

    def _price_stage(self, stage: int, least: float, most: float) -> Terms:
        model, plant = self.model, self.plant
        exponent = plant.problem.stages[stage].cost_exponent
        cheapest, dearest = (plant.price(stage, volume) / self.money for volume in (least, most))
        cost = model.variable(cheapest, dearest, 1.0)
        for product in plant.products if dearest else ():
            load, known = plant.load[product][stage], self.known[product]
            if load / self.low[product] > least:
                weight = plant.price(stage, load / known) / self.money / SCALE
                model.require([(1, cost), (-weight, self._power_of(product, exponent))], 0)
        return [(1.0, cost)]

    def _power(self, product: int, exponent: float, count: float) -> float:
        return float(SCALE * (self.known[product] / count) ** exponent)

    def _power_of(self, product: int, exponent: float) -> int:
        """A variable for batches^-exponent, which all stages with that exponent share."""
        if (product, exponent) not in self._powers:
            least, most = (
                self._power(product, exponent, n[product]) for n in (self.high, self.low)
            )
            self._powers[product, exponent] = self.model.variable(least, most)
            known = int(self.known[product])
            for offset in (*range(_NEAR), *(_NEAR << k for k in range(known.bit_length()))):
                self._chord(product, exponent, known + offset)
                self._chord(product, exponent, max(known - 1 - offset, known // 4))
        return self._powers[product, exponent]

    def _chord(self, product: int, exponent: float, count: int) -> None:
        inside = self.low[product] <= count < self.high[product]
        if inside and (product, exponent, count) not in self._chords:
            self._chords.add((product, exponent, count))
            height = self._power(product, exponent, count)
            drop = -height * math.expm1(-exponent * math.log1p(1 / count))
            terms = [(1, self._powers[product, exponent]), (drop, self.batches[product])]
            self.model.require(terms, height + drop * count)
