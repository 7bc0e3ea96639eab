"""The plant's cost as a linear function of whole batch counts.

A stage costs factor × (load / batches)^exponent for the product that sizes it. That is convex in
the batches, so the chord between two neighbouring counts is exact at both and too low at all
other whole numbers.
"""

import math
from collections.abc import Sequence

from schedkit.solvers import LinearModel
from schedkit_batchdesign.multiproduct.exact.solving import SCALE, Values
from schedkit_batchdesign.multiproduct.plant import SLACK, Plant

_NEAR = 4
_PRECISION = 1e-9


def most_batches(plant: Plant) -> list[float]:
    """No more fit the horizon, on the product's slowest stage alone."""
    counts = (math.floor(plant.horizon / max(held) + 1e-5) for held in plant.held)
    return list(map(max, counts, plant.fewest))


class Counts:
    """Batch counts from `low` to `high`. The model is sharpest around `known`."""

    def __init__(
        self,
        model: LinearModel,
        plant: Plant,
        known: Sequence[float],
        low: Sequence[float],
        high: Sequence[float],
    ) -> None:
        self._model, self._plant, self._low, self._high = model, plant, low, high
        self._known = [min(max(known[i], low[i]), high[i]) for i in plant.products]
        volumes = plant.volumes_for(self._known)
        self.money = sum(plant.price(k, volumes[k]) for k in plant.stages) / SCALE or 1.0
        """What 1 in the model's objective is worth."""
        self.batches = [model.variable(low[i], high[i], whole=True) for i in plant.products]
        self._powers: dict[tuple[int, float], int] = {}
        self._chords: set[tuple[int, float, int]] = set()
        ranges = zip(plant.volumes_for(high), plant.volumes_for(low), strict=True)
        for stage, (least, most) in enumerate(ranges):
            if plant.listed[stage]:
                self._choose_size(stage, least, most)
            elif plant.price(stage, most):
                self._price_stage(stage, least, most)

    def hint(self, batches: Sequence[float]) -> None:
        self._model.hint |= dict(zip(self.batches, batches, strict=True))

    def chosen(self, values: Values) -> list[int]:
        return [round(values[count]) for count in self.batches]

    def sharpen(self, values: Values) -> bool:
        """Add the chords that this answer lies under. False if there are none."""
        before = len(self._chords)
        for (product, exponent), power in self._powers.items():
            count = values[self.batches[product]]
            if values[power] < self._power(product, exponent, count) * (1 - _PRECISION):
                for near in range(-2, 2):
                    self._chord(product, exponent, round(count) + near)
        return len(self._chords) > before

    def forbid(self, batches: Sequence[int]) -> None:
        """Some product must have fewer batches than this."""
        fewer = []
        for product, count in enumerate(batches):
            if count > self._low[product]:
                flag, high = self._model.flag(), self._high[product]
                self._model.require(
                    [(1, self.batches[product]), (high - count + 1, flag)], high=high
                )
                fewer.append((1.0, flag))
        self._model.require(fewer, 1)

    def _choose_size(self, stage: int, least: float, most: float) -> None:
        model, plant = self._model, self._plant
        sizes = [size for size in plant.listed[stage] if least <= size <= most]
        flags = {size: model.flag(plant.price(stage, size) / self.money) for size in sizes}
        model.require(((1, flag) for flag in flags.values()), 1, 1)
        for product, count in enumerate(self.batches):
            load, low = plant.load[product][stage] * (1 - SLACK), self._low[product]
            more = [(-max(math.ceil(load / size) - low, 0), flag) for size, flag in flags.items()]
            model.require([(1, count), *more], low)

    def _price_stage(self, stage: int, least: float, most: float) -> None:
        model, plant = self._model, self._plant
        exponent = plant.problem.stages[stage].cost_exponent
        cost = model.variable(*(plant.price(stage, v) / self.money for v in (least, most)), 1.0)
        for product in plant.products:
            load, known = plant.load[product][stage], self._known[product]
            if load / self._low[product] > least:
                weight = plant.price(stage, load / known) / self.money / SCALE
                model.require([(1, cost), (-weight, self._power_of(product, exponent))], 0)

    def _power(self, product: int, exponent: float, count: float) -> float:
        return float(SCALE * (self._known[product] / count) ** exponent)

    def _power_of(self, product: int, exponent: float) -> int:
        """A variable for batches^-exponent, which all stages with that exponent share."""
        if (product, exponent) not in self._powers:
            ends = (self._power(product, exponent, n[product]) for n in (self._high, self._low))
            self._powers[product, exponent] = self._model.variable(next(ends), next(ends))
            known = int(self._known[product])
            offsets = [*range(_NEAR), *(_NEAR << k for k in range(known.bit_length()))]
            for offset in offsets:
                self._chord(product, exponent, known + offset)
                self._chord(product, exponent, max(known - 1 - offset, known // 4))
        return self._powers[product, exponent]

    def _chord(self, product: int, exponent: float, count: int) -> None:
        inside = self._low[product] <= count < self._high[product]
        if inside and (product, exponent, count) not in self._chords:
            self._chords.add((product, exponent, count))
            height = self._power(product, exponent, count)
            drop = -height * math.expm1(-exponent * math.log1p(1 / count))
            terms = [(1, self._powers[product, exponent]), (drop, self.batches[product])]
            self._model.require(terms, height + drop * count)
