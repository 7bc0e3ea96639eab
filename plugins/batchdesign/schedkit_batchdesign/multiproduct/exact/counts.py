"""Whole batch counts in a linear model. `Chords` and `Levels` are two ways to price them."""

import math
from collections.abc import Sequence

from schedkit.solvers import LinearModel
from schedkit_batchdesign.multiproduct.exact.solving import SCALE, Values
from schedkit_batchdesign.multiproduct.plant import Plant


def most_batches(plant: Plant) -> list[float]:
    """No more fit the horizon, on the product's slowest stage alone."""
    counts = (math.floor(plant.horizon / max(held) + 1e-5) for held in plant.held)
    return list(map(max, counts, plant.fewest))


class Counts:
    """Batch counts from `low` to `high`, priced in relation to the `known` ones."""

    def __init__(
        self, plant: Plant, known: Sequence[float], low: Sequence[float], high: Sequence[float]
    ) -> None:
        self.model = LinearModel()
        self.plant, self.low, self.high = plant, low, high
        self.known = [min(max(known[i], low[i]), high[i]) for i in plant.products]
        volumes = plant.volumes_for(self.known)
        self.money = sum(plant.price(k, volumes[k]) for k in plant.stages) / SCALE or 1.0
        """What 1 in the model's objective is worth."""
        self.batches = [self.model.variable(low[i], high[i], whole=True) for i in plant.products]

    def hint(self, batches: Sequence[float]) -> None:
        self.model.hint |= dict(zip(self.batches, batches, strict=True))

    def chosen(self, values: Values) -> list[int]:
        return [round(values[count]) for count in self.batches]

    def rounded_down(self, values: Values) -> list[int]:
        return [math.floor(values[count] + 1e-5) for count in self.batches]

    def sharpen(self, values: Values) -> bool:
        """Add rows if this answer is priced too low. False if it is not."""
        return False

    def forbid(self, batches: Sequence[int]) -> None:
        """Some product must have fewer batches than this."""
        model, fewer = self.model, []
        for product, count in enumerate(batches):
            if count > self.low[product]:
                flag, high = model.flag(), self.high[product]
                model.require([(1, self.batches[product]), (high - count + 1, flag)], high=high)
                fewer.append((1.0, flag))
        model.require(fewer, 1)
