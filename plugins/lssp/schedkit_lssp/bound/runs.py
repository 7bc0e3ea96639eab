"""A bound from each product's best runs, with prices on machine time and on `max_setups`.

It sees what a linear program cannot: that runs come whole, and that short ones leave stock over.
"""

import math
from typing import NamedTuple

import numpy as np

from schedkit.compiled import Floats, Ints
from schedkit.timeline import LotSizing
from schedkit_lssp.bound.least import Least, counts
from schedkit_lssp.checkpoints import Checkpoint
from schedkit_lssp.line import Making
from schedkit_lssp.plant import Plant

# Steps in a product's largest run, tried in turn until the work fits.
_RESOLUTIONS = (100, 64, 48, 32, 24, 16, 12, 8, 6, 4)
_MOST_OFFERS = 1_500_000
_MOST_TRANSITIONS = 40_000_000
_MOST_RECIPE_WINDOWS = 10_000
_BUCKETS_PER_RUN = 3
_MOST_BUCKET_VISITS = 3_000_000
_FEWEST_BUCKETS, _MOST_BUCKETS = 32, 400


class _Option(NamedTuple):
    """A recipe with the amounts that its runs need ever make."""

    machine: int
    recipe: Making
    least: Least
    smallest: float
    largest: float

    @property
    def splits_freely(self) -> bool:
        """Then a run across a due time is as good as two that meet there."""
        return self.least.setup == (0, 0) and self.least.run == 0


def run_relaxation(plant: Plant, least: list[dict[int, Least]]) -> "Runs | None":
    """None if the instance is too large even for the coarsest grid, or has several clocks."""
    if not plant.one_clock or plant.lines[0].horizon <= 0:
        return None
    if sum(len(line.recipes) * (1 + len(line.down)) for line in plant.lines) > _MOST_RECIPE_WINDOWS:
        return None
    options = [_options(plant, least, product) for product in range(len(plant.products))]
    for resolution in _RESOLUTIONS:
        steps = [_step(plant, product, own, resolution) for product, own in enumerate(options)]
        if _fits(plant, options, steps):
            return Runs(plant, options, steps)
    return None


def _whole_need(plant: Plant, product: int) -> float:
    return max([0.0, *(point.need for point in plant.checkpoints[product])])


def _options(plant: Plant, least: list[dict[int, Least]], product: int) -> list[_Option]:
    need, options = _whole_need(plant, product), []
    for machine in plant.makers[product]:
        line, own = plant.lines[machine], least[machine][product]
        recipe = line.recipes[product]
        longest = min(recipe.max_run, line.horizon - line.ready - own.setup.time)
        if need > 0 and line.runs_left > 0 and longest > 0 and longest >= own.run - plant.instant:
            smallest = recipe.rate * own.run
            largest = max(smallest, min(need, recipe.rate * longest))
            options.append(_Option(machine, recipe, own, smallest, largest))
    return options


def _step(plant: Plant, product: int, options: list[_Option], resolution: int) -> float:
    finest = max((option.largest for option in options), default=0.0) / resolution
    finest = finest or max(_whole_need(plant, product), 1.0) / resolution
    limits = [amount for option in options for amount in (option.smallest, option.largest)]
    needs = [point.need for point in plant.checkpoints[product] if point.need > 0]
    step = LotSizing.grid([*limits, *needs], finest)
    # A coarse grid that fits the data still has to resolve the timing.
    return step / max(1, int(step / finest / 2)) if step else finest


def _fits(plant: Plant, options: list[list[_Option]], steps: list[float]) -> bool:
    offers = transitions = 0.0
    for product, (own, step) in enumerate(zip(options, steps, strict=True)):
        dues = sum(map(counts, plant.checkpoints[product]))
        for option in own:
            sizes = (option.largest - option.smallest) / step + 2
            parts = 1 if option.splits_freely else (option.largest + option.smallest) / step / 2 + 2
            offers += sizes * (dues * parts + len(plant.lines[option.machine].down))
        sizes = max((option.largest for option in own), default=0.0) / step + 1
        transitions += dues * sizes * _whole_need(plant, product) / step
    return offers <= _MOST_OFFERS and transitions <= _MOST_TRANSITIONS


def _buckets(plant: Plant, options: list[list[_Option]], steps: list[float]) -> int:
    spans, sizes = [], 1.0
    for own, step in zip(options, steps, strict=True):
        spans += [option.least.setup.time + option.largest / option.recipe.rate for option in own]
        sizes += sum((option.largest - option.smallest) / step + 2 for option in own)
    wanted = _BUCKETS_PER_RUN * plant.horizon / float(np.median(spans or [plant.horizon]))
    affordable = min(_MOST_BUCKETS, _MOST_BUCKET_VISITS / sizes)
    return math.ceil(min(max(wanted, _FEWEST_BUCKETS), affordable))


class Runs(LotSizing):
    def __init__(self, plant: Plant, options: list[list[_Option]], steps: list[float]) -> None:
        spans = [line.windows() for line in plant.lines]
        uncounted = {option.machine for own in options for option in own if option.splits_freely}
        most_runs = [
            math.inf if machine in uncounted else line.runs_left
            for machine, line in enumerate(plant.lines)
        ]
        buckets = _buckets(plant, options, steps)
        super().__init__(spans, plant.lines[0].horizon, buckets, plant.fixed_cost, most_runs)
        for all_points, own, step in zip(plant.checkpoints, options, steps, strict=True):
            points = [point for point in _as_backlog(all_points) if counts(point)]
            holding = [point.holding_cost for point in points]
            late = [point.late_cost for point in points]
            self.add_item(step, [point.need for point in points], holding, late)
            times = np.array([plant.lines[0].calendar.worked(point.time) for point in points])
            for option in own:
                for opens, closes in spans[option.machine] if points else ():
                    self._offer_runs(option, step, times, np.array(holding), opens, closes)

    def _offer_runs(
        self,
        option: _Option,
        step: float,
        times: Floats,
        holding: Floats,
        opens: float,
        closes: float,
    ) -> None:
        """Arrays are by due time, total amount, and amount made by the due time.

        An amount may have been rounded up by almost a step, so it rents a step's time less.
        """
        machine, setup, pace = option.machine, option.least.setup, step / option.recipe.rate
        starts = np.maximum(np.append(0.0, times[:-1]), opens + setup.time)
        dues = np.flatnonzero(starts < np.minimum(times, closes))[:, None, None]
        start, time = starts[dues], times[dues]
        smallest, largest = (
            self.steps(option.smallest / step)[0],
            self.steps(option.largest / step)[1],
        )
        total = np.arange(max(smallest, 1), largest + 1)[:, None]
        cost = setup.cost + option.recipe.run_cost * pace * total
        room = self.steps((np.minimum(time, closes) - start) / pace)[1]
        hours = setup.time + (total - 1) * pace
        latest = np.where(total <= room, np.minimum(time, closes) - hours, -np.inf)
        self.offer(machine, dues, total, total, cost, hours, start - setup.time, latest)
        if option.splits_freely:
            return
        early = np.arange(largest)
        rest = total - early
        fits = (early <= room) & (rest > 0) & (rest <= self.steps((closes - time) / pace)[1])
        before = setup.time + np.maximum(early - 1, 0) * pace
        cost = cost - step * _holding_saved(times, holding, dues, rest, pace)
        latest = np.where(fits, time - before, -np.inf)
        hours = before + (rest - 1) * pace
        self.offer(machine, dues, early, total, cost, hours, time - before, latest)


def _as_backlog(points: list[Checkpoint]) -> list[Checkpoint]:
    """Lost sales cost at least their price for all that is still unmade at the last order."""
    orders = [point for point in points if point.loses and point.quantity > 0]
    if not orders:
        return points
    return [point if point is orders[-1] else point._replace(late_cost=0.0) for point in points]


def _holding_saved(times: Floats, holding: Floats, dues: Ints, rest: Ints, pace: float) -> Floats:
    """On the steps that a run across one due time has still not made by the later ones."""
    saved = np.zeros(1)
    for ahead in range(1, len(times)):
        later = np.minimum(dues + ahead, len(times) - 1)
        made = np.where(dues + ahead == later, (times[later] - times[dues]) / pace, np.inf)
        if made.min(initial=np.inf) >= rest.max(initial=0):
            break
        saved = saved + holding[later] * np.maximum(rest - made, 0.0)
    return saved
