"""Long campaigns, by outer approximation: a MIP picks units and sizes, and LPs the volumes."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from schedkit.solvers import LinearModel
from schedkit_batchdesign.multiproduct.construct import fit_long
from schedkit_batchdesign.multiproduct.exact.logs import Exponential, LogPlant
from schedkit_batchdesign.multiproduct.exact.solving import SCALE, Solving, Values
from schedkit_batchdesign.multiproduct.model import Design
from schedkit_batchdesign.multiproduct.plant import Plant

_MOST_POLISH_ROUNDS = 30


class LongModel:
    def __init__(self, plant: Plant, known: Design) -> None:
        self._plant = plant
        self.model = model = LinearModel()
        self.logs = logs = LogPlant(model, plant, known)
        self.shares = [model.variable(high=SCALE) for _ in plant.products]
        """Each product's part of the horizon."""
        model.require(((1, share) for share in self.shares), high=SCALE)
        for product, known_cycle in enumerate(plant.cycles(logs.known_units)):
            cycle = model.variable(-math.log(max(plant.most_units)))
            for stage, held in enumerate(plant.held[product]):
                if held:
                    pace = math.log(held / logs.known_units[stage] / known_cycle)
                    model.require([(1, cycle), (1, logs.units[stage])], pace)
            size = SCALE * logs.known_batches[product] * known_cycle / plant.horizon
            terms = [(1.0, cycle), (1.0, logs.batches[product])]
            logs.curves.append(Exponential(model, self.shares[product], size, terms))

    def design(self, values: Values) -> Design:
        units, volumes = self.logs.chosen_units(values), self.logs.chosen_volumes(values)
        return fit_long(self._plant, units, volumes, keep_sizes=True)

    @contextmanager
    def holding(self, values: Values | None) -> Iterator[None]:
        """Hold the units and listed sizes at those of an answer, or else of the known plan."""
        model = self.model
        low, high = model.low[:], model.high[:]
        for flags in self.logs.choices:
            for log, flag in flags.items():
                model.low[flag] = model.high[flag] = round(values[flag]) if values else log == 0
        try:
            yield
        finally:
            model.low, model.high = low, high


def solve_long(solving: Solving) -> None:
    run = solving.run
    long = LongModel(solving.plant, run.best)
    model, logs = long.model, long.logs
    values: Values | None = None
    run.prove_bound(solving.relaxed(model, lambda _: False).bound * logs.money)
    while not run.done:
        rows = len(model.rows)
        with long.holding(values):
            held = solving.relaxed(model, logs.tighten)
        if held.values is not None:
            run.offer(long.design(held.values))
            if held.cost * logs.money <= run.best_rank.cost * (1 + 1e-6):
                model.hint = {f: held.values[f] for flags in logs.choices for f in flags.values()}
        answer = solving.whole(model) if logs.choices else held
        run.prove_bound(answer.bound * logs.money)
        if answer.values is None:
            return
        run.offer(long.design(answer.values))
        logs.tighten(answer.values)
        values = answer.values
        if len(model.rows) == rows:
            return


def polish_long(plant: Plant, design: Design, seconds: float) -> Design:
    """The best volumes for the design's units and listed sizes."""
    closes = time.monotonic() + seconds
    long = LongModel(plant, design)
    values = None
    with long.holding(None):
        for _ in range(_MOST_POLISH_ROUNDS):
            left = closes - time.monotonic()
            if left <= 0 or (latest := long.model.solve_lp(left).values) is None:
                break
            values = latest
            if not long.logs.tighten(values):
                break
    return design if values is None else long.design(values)
