"""The alloys' side of the bound. A lot is a campaign: batches of one alloy, back to back.

Only within a campaign does a batch get the set-up `on_same`, which is what a linear program
would hand out to all of them.
"""

import itertools
import math

import numpy as np

from schedkit.compiled import Floats
from schedkit.solvers import LotSizing
from schedkit_casting.bound.warmth import Entry, best_spells, hour_kinds, warmth
from schedkit_casting.cost import TOLERANCE
from schedkit_casting.model import DAY
from schedkit_casting.plant import OFF, ON, Make, Plant

_LONGEST_CAMPAIGN = 5
_MOST_OFFERS = 1_500_000
_MOST_RECIPE_WINDOWS = 10_000
# Days × states, summed over the alloys.
_MOST_STATES = 3_000_000
_MOST_STEPS_PER_BATCH = 100


def campaign_relaxation(plant: Plant) -> "Campaigns | None":
    """None if the instance is too large even for campaigns of one batch."""
    windows = sum(len(line.makes) * (1 + len(line.down)) for line in plant.lines)
    if windows > _MOST_RECIPE_WINDOWS:
        return None
    grids = [_grid(plant, alloy) for alloy in range(len(plant.alloys))]
    for batches in range(_LONGEST_CAMPAIGN, 0, -1):
        offers = sum(
            plant.days * min(DAY, _span(make, count) + 1) * (1 if grids[alloy][1] else 4)
            for line in plant.lines
            for alloy, make in line.makes.items()
            for count in (*range(1, batches + 1), batches)
        )
        if offers <= _MOST_OFFERS:
            return Campaigns(plant, grids, batches)
    return None


def _grid(plant: Plant, alloy: int) -> tuple[float, bool]:
    """The step, and whether every hour of casting makes a whole number of them."""
    makes = [line.makes[alloy] for line in plant.lines if alloy in line.makes]
    finest = max(
        max((make.tonnes for make in makes), default=1.0) / _MOST_STEPS_PER_BATCH,
        max(plant.need[alloy]) * plant.days * len(plant.alloys) / _MOST_STATES,
    )
    step = LotSizing.grid([make.rate for make in makes], finest)
    return (step, True) if step else (finest, False)


def _span(make: Make, batches: int) -> int:
    """The hours from the first casting to the last."""
    return batches * make.hours + (batches - 1) * make.setup(ON, True).hours


class Campaigns(LotSizing):
    def __init__(self, plant: Plant, grids: list[tuple[float, bool]], longest: int) -> None:
        self._plant, self._longest = plant, longest
        self._windows = [list(line.windows(plant.horizon)) for line in plant.lines]
        super().__init__(self._windows, plant.horizon, plant.horizon, plant.fixed_cost)
        self._warmth = [warmth(line) for line in plant.lines]
        self._kinds = [
            hour_kinds(line, own.delay, plant.horizon)
            for line, own in zip(plant.lines, self._warmth, strict=True)
        ]
        for alloy, (step, on_grid) in enumerate(grids):
            holding, late = [plant.holding[alloy]] * plant.days, [plant.late[alloy]] * plant.days
            self.add_item(step, self._needs(alloy, step), holding, late, on_grid)
            for furnace, line in enumerate(plant.lines):
                if alloy in line.makes:
                    self._offer_recipe(furnace, alloy, step)

    def supply(self, prices: Floats) -> tuple[float, Floats]:
        is_warm, cost = np.zeros_like(prices), 0.0
        for furnace, own in enumerate(self._warmth):
            cost += best_spells(
                own.idle_cost - prices[furnace],
                self._kinds[furnace],
                float(own.premium),
                own.delay,
                self._plant.lines[furnace].ready,
                float(own.still_warm),
                is_warm[furnace],
            )
        return cost, is_warm

    def _needs(self, alloy: int, step: float) -> list[float]:
        """Less any hair above the grid that the checker forgives."""
        return [
            need - need % step if need % step <= TOLERANCE * demanded else need
            for need, demanded in zip(
                self._plant.need[alloy], self._plant.demanded[alloy], strict=True
            )
        ]

    def _offer_recipe(self, furnace: int, alloy: int, step: float) -> None:
        line, own = self._plant.lines[furnace], self._warmth[furnace]
        make, entry = line.makes[alloy], own.entries[alloy]
        again = Entry(*make.setup(ON, True))
        # Batches past the whole need can be left out of a relaxed plan.
        enough = math.ceil(max(self._plant.need[alloy]) / make.tonnes)
        counts = range(1, min(enough, self._longest) + 1)
        first_batch = min(
            other.setup(OFF, False).hours + other.hours for other in line.makes.values()
        )
        from_cold = min(make.setup(OFF, False).hours - entry.hours, first_batch)
        for opens, closes in self._windows[furnace]:
            warm = opens == line.ready and own.still_warm < math.inf
            soonest = opens if warm else opens + from_cold
            for count in counts:
                self._offer_campaigns(furnace, alloy, step, entry, count, soonest, closes)
                if warm and (line.state, line.heel, line.free_since) == (ON, alloy, opens):
                    ends = min(closes, opens + again.hours + _span(make, count))
                    self._offer_campaigns(furnace, alloy, step, again, count, opens, ends)
            # A longer campaign is a short one, and then pieces of the longest kind.
            if enough > self._longest:
                self._offer_campaigns(furnace, alloy, step, again, self._longest, opens, closes)

    def _offer_campaigns(
        self,
        furnace: int,
        alloy: int,
        step: float,
        entry: Entry,
        count: int,
        opens: int,
        closes: int,
    ) -> None:
        make = self._plant.lines[furnace].makes[alloy]
        again, span = make.setup(ON, True), _span(make, count)
        hours, tonnes = entry.hours + span, count * make.tonnes
        if opens + hours > closes:
            return
        # By the hour of the day at which casting starts. Those that end in the day are as one.
        last = np.arange(max(DAY - span, 0), DAY)
        first = np.append(0, last[1:])
        days = np.arange(opens // DAY, math.ceil(closes / DAY))[:, None]
        cast = _tonnes_after(make, count, DAY * np.arange(1, span // DAY + 3)[:, None] - last)
        unmade = (tonnes - cast[1:]).sum(axis=0)
        cost = entry.cost + count * make.cost + (count - 1) * again.cost
        cost -= self._warmth[furnace].idle_cost * hours
        costs = max(cost, 0.0) - self._plant.holding[alloy] * unmade
        earliest = np.maximum(DAY * days + first - entry.hours, opens)
        latest = np.minimum(DAY * days + last - entry.hours, closes - hours)
        down, up = self.steps(cast[0] / step)
        totals = sorted(set(map(int, self.steps(tonnes / step))))
        for total, early in itertools.product(totals, (down, up) if (down < up).any() else (down,)):
            made = np.where(last + span <= DAY, total, early)
            # Costs in proportion to the rounded amount leave nothing to gain by rounding up.
            share = total * step / tonnes
            self.offer(furnace, days, made, total, share * costs, hours, earliest, latest)


def _tonnes_after(make: Make, count: int, hours: Floats) -> Floats:
    """What a campaign has cast, that many hours after its casting starts."""
    whole, rest = np.divmod(hours, make.hours + make.setup(ON, True).hours)
    cast = np.minimum(whole * make.hours + np.minimum(rest, make.hours), count * make.hours)
    tonnes: Floats = make.rate * cast
    return tonnes
