"""The plant's cost by levels, which is far tighter than by chords but needs narrow ranges.

Only a few volumes are worth having: those that some whole number of batches just fills. Each
step down this ladder saves money, and forces more batches on some products.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from schedkit_batchdesign.multiproduct.exact.chords import Chords
from schedkit_batchdesign.multiproduct.exact.counts import Counts
from schedkit_batchdesign.multiproduct.exact.solving import Solving
from schedkit_batchdesign.multiproduct.plant import SLACK, Plant

_MOST_LEVELS = 4000
# Keeps the LP's rounding errors from narrowing a range too far.
_MARGIN = 1e-5

Range = tuple[float, float]


class Levels(Counts):
    def __init__(self, chords: Chords, low: Sequence[float], ladders: list[list[float]]) -> None:
        super().__init__(chords.plant, chords.known, low, list(map(max, low, chords.high)))
        model, plant = self.model, self.plant
        self._at_most: dict[tuple[int, float], int] = {}
        """By stage and volume."""
        self._at_least: list[dict[int, int]] = [{} for _ in plant.products]
        """By product and batches."""
        for stage, ladder in enumerate(ladders):
            self._descend(stage, ladder)
        for product, flags in enumerate(self._at_least):
            counts = sorted(flags)
            for fewer, more in pairwise(counts):
                model.require([(1, flags[fewer]), (-1, flags[more])], 0)
            steps = [(a - b, flags[int(b)]) for a, b in pairwise([low[product], *counts])]
            # Only mixed campaigns can gain from batches that no volume forces.
            most = math.inf if plant.campaign == "mixed" else low[product]
            model.require([(1, self.batches[product]), *steps], low[product], most)

    def hint(self, batches: Sequence[float]) -> None:
        super().hint(batches)
        volumes, hint = self.plant.volumes_for(batches), self.model.hint
        for (stage, level), flag in self._at_most.items():
            hint[flag] = volumes[stage] <= level * (1 + SLACK)
        for count, flags in zip(batches, self._at_least, strict=True):
            hint |= {flag: count >= level for level, flag in flags.items()}

    def _descend(self, stage: int, ladder: list[float]) -> None:
        model, plant = self.model, self.plant
        model.offset += plant.price(stage, ladder[0]) / self.money
        forced = list(self.low)
        for above, level in pairwise(ladder):
            saving = plant.price(stage, above) - plant.price(stage, level)
            flag = self._at_most[stage, level] = model.flag(-saving / self.money)
            if (stage, above) in self._at_most:
                model.require([(1, self._at_most[stage, above]), (-1, flag)], 0)
            for product, flags in enumerate(self._at_least):
                count = math.ceil(plant.load[product][stage] / level * (1 - SLACK))
                if count > forced[product]:
                    forced[product] = count
                    if count not in flags:
                        flags[count] = model.flag()
                    model.require([(1, flags[count]), (-1, flag)], 0)


def levels_below(solving: Solving, chords: Chords, cost: float) -> Levels | None:
    """A model of all plants that `chords` allows within `cost`; None if it would be too large."""
    plant = solving.plant
    ranges = _volume_ranges(solving, chords, cost)
    low = list(map(max, chords.low, plant.batches_for([most for _, most in ranges])))
    levels = sum(
        max(plant.load[i][k] / ranges[k][0] - low[i], 0)
        for k in plant.stages
        for i in (() if plant.listed[k] else plant.products)
    )
    if levels > _MOST_LEVELS or solving.run.done:
        return None
    return Levels(chords, low, [_ladder(plant, k, low, ranges[k][0]) for k in plant.stages])


def _volume_ranges(solving: Solving, chords: Chords, cost: float) -> list[Range]:
    """The least and most that the LP lets each stage have, at no more than `cost` in all."""
    plant, model = solving.plant, chords.model
    objective = model.costs
    everything = [term for terms in chords.stage_costs for term in terms]
    model.require(everything, high=cost / chords.money * (1 + _MARGIN / 10))
    ranges = []
    for stage, (least, most) in enumerate(chords.ranges):
        row, ends = plant.problem.stages[stage], [least, most]
        for end, sign in enumerate((1, -1) if row.cost_factor and least < most else ()):
            model.costs = [0.0] * len(objective)
            for weight, variable in chords.stage_costs[stage]:
                model.costs[variable] = sign * weight
            if (answer := solving.relaxed(model, lambda _: False)).values is not None:
                price = max(sign * (answer.cost - _MARGIN * (abs(answer.cost) + 1)), 0)
                share = min(price * chords.money / plant.price(stage, most), 1.0)
                ends[end] = max(least, most * share ** (1 / row.cost_exponent))
        # A stage that costs nothing may as well be as large as is of any use.
        ranges.append((ends[0] if row.cost_factor else most, ends[1]))
    model.costs = objective
    return ranges


def _ladder(plant: Plant, stage: int, low: Sequence[float], least: float) -> list[float]:
    """The volumes worth having, from what the fewest batches need down to `least`."""
    top = plant.volumes_for(low)[stage]
    if plant.listed[stage]:
        levels = {size for size in plant.listed[stage] if least <= size <= top}
    else:
        levels = {
            plant.load[i][stage] / count
            for i in plant.products
            for count in range(int(low[i]), math.floor(plant.load[i][stage] / least) + 1)
        } | {least}
    return sorted({top, *(level for level in levels if level < top)}, reverse=True)
