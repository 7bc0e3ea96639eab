"""The alloys' side of the bound. A lot is a campaign: batches of one alloy, back to back.

Only within a campaign does a batch get the set-up `on_same`, which is what a linear program
would hand out to all of them.
"""

import dataclasses
import itertools
import math

import numpy as np

from schedkit.compiled import Floats, Ints
from schedkit.timeline import LotSizing
from schedkit_casting.bound.warmth import Entry, Warmth, best_spells, hour_kinds, warmth
from schedkit_casting.cost import TOLERANCE
from schedkit_casting.model import DAY
from schedkit_casting.plant import OFF, ON, Line, Make, Plant

_LONGEST_CAMPAIGN = 5
_MOST_OFFERS = 1_500_000
_MOST_RECIPE_WINDOWS = 4_000
# Days × states, summed over the alloys.
_MOST_STATES = 6_000_000
_MOST_STEPS_PER_BATCH = 100


def campaign_relaxation(plant: Plant) -> "Campaigns | None":
    """Without prices if the instance is too large for them, and None if it is even then."""
    grids = [_grid(plant, alloy) for alloy in range(len(plant.alloys))]
    recipes = [recipe for line in plant.lines for recipe in line.makes.items()]
    windows = sum(len(line.makes) * len(line.down) for line in plant.lines)
    for kind, offered, lengths in (
        (Campaigns, recipes, range(_LONGEST_CAMPAIGN, min(1, _LONGEST_CAMPAIGN - 1), -1)),
        (UnpricedCampaigns, set(recipes), range(_LONGEST_CAMPAIGN, 0, -1)),
    ):
        if len(offered) + windows * (kind is Campaigns) <= _MOST_RECIPE_WINDOWS:
            for longest in lengths:
                daily = sum(_daily_offers(make, grids[alloy], longest) for alloy, make in offered)
                if daily * plant.days <= _MOST_OFFERS:
                    return kind(plant, grids, longest)
    return None


def _daily_offers(make: Make, grid: tuple[float, bool], longest: int) -> int:
    counts = (*range(1, longest + 1), longest)
    return sum(min(DAY, _span(make, count) + 1) for count in counts) * (1 if grid[1] else 4)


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
        self._warmth = [self._warmth_of(line) for line in plant.lines]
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

    def _warmth_of(self, line: Line) -> Warmth:
        return warmth(line)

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
        if (line.state, line.heel, line.free_since) == (ON, alloy, line.ready):
            for count in counts:
                ends = min(self._plant.horizon, line.ready + again.hours + _span(make, count))
                if line.is_up(line.ready, ends):
                    self._offer_campaigns(furnace, alloy, step, again, count, line.ready, ends)
        for opens, closes in self._stretches(furnace, alloy):
            for count in counts:
                self._offer_campaigns(furnace, alloy, step, entry, count, opens, closes)
            # A longer campaign is a short one, and then pieces of the longest kind.
            if enough > self._longest:
                self._offer_campaigns(furnace, alloy, step, again, self._longest, opens, closes)

    def _stretches(self, furnace: int, alloy: int) -> list[tuple[int, int]]:
        """When campaigns can hold the furnace. A cold one first heats, for this or another."""
        line, own = self._plant.lines[furnace], self._warmth[furnace]
        cold = line.makes[alloy].setup(OFF, False).hours - own.entries[alloy].hours
        delay = min(
            cold, *(make.setup(OFF, False).hours + make.hours for make in line.makes.values())
        )
        return [
            (opens if opens == line.ready and own.still_warm < math.inf else opens + delay, closes)
            for opens, closes in self._windows[furnace]
        ]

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


class UnpricedCampaigns(Campaigns):
    """Every furnace is always free and warm, so recipes that are alike count as one."""

    def __init__(self, plant: Plant, grids: list[tuple[float, bool]], longest: int) -> None:
        self._seen: set[tuple[int, Make]] = set()
        super().__init__(plant, grids, longest)
        self._no_prices, self.size = np.zeros(self.size), 0

    def solve(self, prices: Floats) -> tuple[float, Floats]:
        return super().solve(self._no_prices)[0], prices

    def _warmth_of(self, line: Line) -> Warmth:
        return warmth(dataclasses.replace(line, idle_cost=0.0))

    def _stretches(self, furnace: int, alloy: int) -> list[tuple[int, int]]:
        recipe = alloy, self._plant.lines[furnace].makes[alloy]
        seen = recipe in self._seen
        self._seen.add(recipe)
        return [] if seen else [(0, self._plant.horizon)]


def _tonnes_after(make: Make, count: int, hours: Ints) -> Floats:
    """What a campaign has cast, that many hours after its casting starts."""
    whole, rest = np.divmod(hours, make.hours + make.setup(ON, True).hours)
    cast = np.minimum(whole * make.hours + np.minimum(rest, make.hours), count * make.hours)
    tonnes: Floats = make.rate * cast
    return tonnes
