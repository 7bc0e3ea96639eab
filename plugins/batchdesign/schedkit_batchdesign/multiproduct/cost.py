"""The plain checker."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise

from schedkit import Evaluation, Evaluator, Violation
from schedkit_batchdesign.multiproduct.model import Design, Multiproduct, Stage, Units
from schedkit_batchdesign.multiproduct.timing import Timing
from schedkit_batchdesign.shared import unit_cost

TOLERANCE = 1e-6


class DesignEvaluator(Evaluator[Multiproduct, Design]):
    def __init__(self, problem: Multiproduct) -> None:
        super().__init__(problem)
        self.timing = Timing(problem)
        self._stages = {row.stage: row for row in problem.stages}

    def evaluate(self, solution: Design) -> Evaluation:
        violations = [
            *self._equipment(solution),
            *self._demand(solution),
            *self._capacity(solution),
            *self._sequence(solution),
            *self._horizon(solution),
        ]
        return Evaluation({"capital": math.fsum(map(self.capital, solution.units))}, violations)

    def capital(self, units: Units) -> float:
        stage = self._stages[units.stage]
        return max(units.count, 0) * unit_cost(stage.cost_factor, stage.cost_exponent, units.volume)

    def makespan(self, design: Design) -> float:
        timing = self.timing
        if self.problem.campaign == "long":
            units = {row.stage: float(row.count) for row in design.units}
            return math.fsum(
                max(row.batches, 0) * timing.cycle(row.product, units) for row in design.products
            )
        order = [row.product for row in design.sequence if row.batches > 0]
        follows: dict[tuple[str, str], float] = dict(Counter(pairwise(order)))
        campaigns = Counter(order)
        for product, batches in _sequenced(design).items():
            repeats = max(batches - campaigns[product], 0)
            follows[product, product] = follows.get((product, product), 0) + repeats
        tail = timing.span(order[-1]) if order else 0.0
        return tail + math.fsum(times * timing.delay(*pair) for pair, times in follows.items())

    def _equipment(self, design: Design) -> Iterator[Violation]:
        chosen = {row.stage: row for row in design.units}
        for name, stage in self._stages.items():
            place = f"stage {name}"
            if name not in chosen:
                yield Violation("missing_stage", place, 1, f"Stage {name} has no row in units.")
                continue
            count, most = chosen[name].count, stage.max_units
            if (miss := abs(count - min(max(round(count), 1), most))) > TOLERANCE:
                allowed = "exactly 1" if most == 1 else f"a whole number from 1 to {most}"
                message = f"Stage {name} has {count:.10g} units; it must have {allowed}."
                yield Violation("unit_count", place, miss, message)
            yield from self._volume(stage, chosen[name].volume)

    def _volume(self, stage: Stage, volume: float) -> Iterator[Violation]:
        place, has = f"stage {stage.stage}", f"Stage {stage.stage} has {volume:.10g} L"
        least, most = stage.min_volume or 0.0, stage.max_volume or math.inf
        if volume < least * (1 - TOLERANCE):
            message = f"{has}, below its least of {least:.10g} L."
            yield Violation("min_volume", place, least - volume, message)
        if volume > most * (1 + TOLERANCE):
            message = f"{has}, above its limit of {most:.10g} L."
            yield Violation("max_volume", place, volume - most, message)
        listed = [row.volume for row in self.problem.sizes if row.stage == stage.stage]
        nearest = min(listed, key=lambda size: abs(size - volume), default=None)
        if nearest is not None and abs(volume - nearest) > TOLERANCE * nearest:
            message = f"{has}, which is not a listed size; the nearest is {nearest:.10g} L."
            yield Violation("listed_size", place, abs(volume - nearest), message)

    def _demand(self, design: Design) -> Iterator[Violation]:
        planned = {row.product: row for row in design.products}
        for wanted in self.problem.products:
            name, place = wanted.product, f"product {wanted.product}"
            if name not in planned:
                message = f"Product {name} has no row in products."
                yield Violation("missing_product", place, wanted.demand, message)
                continue
            batches = planned[name].batches
            made = max(batches, 0) * max(planned[name].batch_size, 0)
            if made < wanted.demand * (1 - TOLERANCE):
                message = f"Only {made:.10g} of {wanted.demand:.10g} kg of {name} is made."
                yield Violation("demand", place, wanted.demand - made, message)
            if self.problem.campaign != "long" and (miss := _off_whole(batches)):
                message = f"Product {name} has {batches:.10g} batches, which is not a count."
                yield Violation("whole_batches", place, miss, message)

    def _capacity(self, design: Design) -> Iterator[Violation]:
        for units in design.units:
            for row in design.products:
                needed = self.timing.tasks[row.product, units.stage].size_factor * row.batch_size
                if needed - units.volume > TOLERANCE * abs(units.volume):
                    message = (
                        f"A batch of {row.product} needs {needed:.10g} L in stage {units.stage}, "
                        f"which has {units.volume:.10g} L."
                    )
                    place = f"stage {units.stage}, product {row.product}"
                    yield Violation("capacity", place, needed - units.volume, message)

    def _sequence(self, design: Design) -> Iterator[Violation]:
        if self.problem.campaign == "long":
            if design.sequence:
                message = "Long campaigns have no sequence; leave that table empty."
                yield Violation("sequence", "sequence", len(design.sequence), message)
            return
        odd = {count for count in {row.batches for row in design.sequence} if _off_whole(count)}
        for number, row in enumerate(design.sequence if odd else (), 1):
            if row.batches in odd:
                message = f"Campaign {number} has {row.batches:.10g} batches, which is not a count."
                place = f"sequence row {number}"
                yield Violation("whole_batches", place, _off_whole(row.batches), message)
        sequenced = _sequenced(design)
        for planned in design.products:
            name, made = planned.product, sequenced.get(planned.product, 0)
            if (miss := abs(made - planned.batches)) > TOLERANCE:
                message = (
                    f"The sequence makes {made:.10g} batches of {name}, not {planned.batches:.10g}."
                )
                yield Violation("sequence", f"product {name}", miss, message)
        if self.problem.campaign == "single":
            order = groupby(row.product for row in design.sequence if row.batches > 0)
            for name, campaigns in Counter(name for name, _ in order).items():
                if campaigns > 1:
                    message = f"Product {name} is made in {campaigns} campaigns rather than one."
                    yield Violation("single_campaign", f"product {name}", campaigns - 1, message)

    def _horizon(self, design: Design) -> Iterator[Violation]:
        makespan, horizon = self.makespan(design), self.problem.horizon
        if makespan > horizon + TOLERANCE:
            message = (
                f"The batches take {makespan:.10g} h, "
                f"{makespan - horizon:.6g} h more than the horizon."
            )
            yield Violation("horizon", "plant", makespan - horizon, message)


def _sequenced(design: Design) -> dict[str, float]:
    made: dict[str, float] = {}
    for row in design.sequence:
        if row.batches > 0:
            made[row.product] = made.get(row.product, 0) + row.batches
    return made


def _off_whole(count: float) -> float:
    miss = abs(count - max(round(count), 0))
    return miss if miss > TOLERANCE else 0.0
