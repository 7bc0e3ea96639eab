"""The plant in logarithms, where all that is not linear is an exponential, and so convex."""

import math
from collections.abc import Sequence

from schedkit.solvers import LinearModel
from schedkit_batchdesign.multiproduct.exact.solving import SCALE, Terms, Values, value_of
from schedkit_batchdesign.multiproduct.model import Design
from schedkit_batchdesign.multiproduct.plant import Plant

_FIRST_TANGENTS = (-2, -1.4, -0.9, -0.6, -0.35, -0.15, 0, 0.15, 0.35, 0.6, 0.9, 1.4, 2)
_PRECISION = 2e-9
_NEGLIGIBLE = 1e-11 * SCALE
# Steeper tangents would trouble the solvers, and no optimum lies that far from a known plan.
_STEEPEST = 1e3 * SCALE


class Exponential:
    """Requires variable ≥ size × exp(terms), by tangents: the outer approximation."""

    def __init__(self, model: LinearModel, variable: int, size: float, terms: Terms) -> None:
        self._model, self._variable, self._size, self._terms = model, variable, size, terms
        self._highest = math.log(max(_STEEPEST, 10 * size) / size)
        self._points: set[float] = set()
        for point in _FIRST_TANGENTS:
            self.tangent(point)

    def tangent(self, point: float) -> bool:
        point = round(min(point, self._highest), 7)
        if point in self._points:
            return False
        self._points.add(point)
        height = self._size * math.exp(point)
        slopes = [(-height * weight, variable) for weight, variable in self._terms]
        self._model.require([(1, self._variable), *slopes], height * (1 - point))
        return True

    def tighten(self, values: Values) -> bool:
        point = min(value_of(self._terms, values), self._highest)
        height = self._size * math.exp(point)
        return height - values[self._variable] > _PRECISION * height + _NEGLIGIBLE and (
            self.tangent(point)
        )


class LogPlant:
    """Volumes, units and batches, as logarithms of their ratio to a known plan's."""

    def __init__(self, model: LinearModel, plant: Plant, known: Design) -> None:
        self._model, self._plant = model, plant
        self.known_batches = plant.batches_of(known)
        self.known_units = plant.units_of(known)
        self.known_volumes = plant.volumes_for(self.known_batches)
        prices = [self.known_units[k] * plant.price(k, self.known_volumes[k]) for k in plant.stages]
        self.money = sum(prices) / SCALE or 1.0
        """What 1 in the model's objective is worth."""
        self.batches = [
            model.variable(math.log(fewest / known))
            for fewest, known in zip(plant.fewest, self.known_batches, strict=True)
        ]
        self.choices: list[dict[float, int]] = []
        """For each choice among sizes or counts, the flag of each logarithm."""
        self.volumes = [self._volume(stage) for stage in plant.stages]
        self.units = [
            self._one_of([count / known for count in range(1, most + 1)])
            for most, known in zip(plant.most_units, self.known_units, strict=True)
        ]
        self.curves: list[Exponential] = []
        self._stage_curves: dict[int, Exponential] = {}
        for k, stage in enumerate(plant.problem.stages):
            if prices[k]:
                terms = [(1.0, self.units[k]), (stage.cost_exponent, self.volumes[k])]
                curve = Exponential(model, model.variable(cost=1), prices[k] / self.money, terms)
                self.curves.append(curve)
                self._stage_curves[k] = curve
            for i in plant.products:
                if filled := plant.load[i][k] / self.known_batches[i] / self.known_volumes[k]:
                    model.require([(1, self.volumes[k]), (1, self.batches[i])], math.log(filled))

    def tighten(self, values: Values) -> bool:
        """Add tangents where this answer lies under a curve. False if it lies under none."""
        return sum(curve.tighten(values) for curve in self.curves) > 0

    def touch(self, volumes: Sequence[float]) -> bool:
        """Make the cost of single units exact at these volumes."""
        stages = self._plant.problem.stages
        added = [
            curve.tangent(stages[k].cost_exponent * math.log(volumes[k] / self.known_volumes[k]))
            for k, curve in self._stage_curves.items()
        ]
        return any(added)

    def chosen_units(self, values: Values) -> list[int]:
        pairs = zip(self.known_units, self.units, strict=True)
        counts = (round(known * math.exp(values[units])) for known, units in pairs)
        return [
            min(max(n, 1), most) for n, most in zip(counts, self._plant.most_units, strict=True)
        ]

    def chosen_volumes(self, values: Values) -> list[float]:
        volumes = []
        for stage, listed in enumerate(self._plant.listed):
            volume = self.known_volumes[stage] * math.exp(min(values[self.volumes[stage]], 200))
            gaps = [(abs(size - volume), size) for size in listed]
            volumes.append(min(gaps)[1] if listed else volume)
        return volumes

    def _volume(self, stage: int) -> int:
        plant, known = self._plant, self.known_volumes[stage]
        if plant.listed[stage]:
            return self._one_of([size / known for size in plant.listed[stage]])
        # Even with all units, no product can have more batches than fill the horizon.
        cycles = plant.cycles(plant.most_units)
        needed = max(plant.load[i][stage] * cycles[i] for i in plant.products) / plant.horizon
        least = plant.on_offer(stage, 0.999 * needed)
        return self._model.variable(math.log(least / known), math.log(plant.largest[stage] / known))

    def _one_of(self, ratios: list[float]) -> int:
        model, logs = self._model, [math.log(ratio) for ratio in ratios]
        variable = model.variable(logs[0], logs[-1])
        if len(logs) > 1:
            flags = {log: model.flag() for log in logs}
            model.require(((1, flag) for flag in flags.values()), 1, 1)
            model.require([(-1, variable), *flags.items()], 0, 0)
            self.choices.append(flags)
        return variable
