"""The one place where fractions become the whole numbers that CP-SAT needs."""

import math
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from schedkit.core.capabilities import Terms

# The largest coefficient of a row that cannot be made whole exactly.
_RESOLUTION = 1e7
_EXACT_FACTORS = (1, 2, 4, 10, 20, 100, 1000, 10_000)


class ScaledModel:
    """Implements RepairModel."""

    def __init__(self) -> None:
        self.cp: Any = cp_model.CpModel()
        self._hints: dict[int, int] = {}
        self._costs: list[tuple[float, Any]] = []

    def integer(self, low: int, high: int, current: int | None = None) -> Any:
        variable = self.cp.new_int_var(low, high, "")
        if current is not None:
            self._hint(variable, min(max(current, low), high))
        return variable

    def flag(self, current: bool | None = None) -> Any:
        variable = self.cp.new_bool_var("")
        if current is not None:
            self._hint(variable, int(current))
        return variable

    def at_most(self, terms: Terms, limit: float, only_if: Sequence[Any] = ()) -> None:
        pairs = [(weight, variable) for weight, variable in terms if weight]
        factor = _factor([weight for weight, _ in pairs])
        weights = [math.ceil(weight * factor - 1e-7) for weight, _ in pairs]
        # Rounding up is safe by itself, unless a variable can be negative.
        slip = 0.0
        for whole, (weight, variable) in zip(weights, pairs, strict=True):
            if abs(error := weight * factor - whole) > 1e-7:
                slip += max(error * variable.domain.min(), error * variable.domain.max())
        total = cp_model.LinearExpr.weighted_sum([variable for _, variable in pairs], weights)
        ceiling = math.floor(max(-(2.0**61), min(2.0**61, limit * factor - slip + 1e-7)))
        self.cp.add_linear_constraint(total, cp_model.INT_MIN, ceiling).only_enforce_if(only_if)

    def at_least(self, terms: Terms, limit: float, only_if: Sequence[Any] = ()) -> None:
        self.at_most(((-weight, variable) for weight, variable in terms), -limit, only_if)

    def charge(self, terms: Terms) -> None:
        self._costs += [(weight, variable) for weight, variable in terms if weight]

    def _hint(self, variable: Any, value: int) -> None:
        # add_hint would take a fifth of the time that building a repair does.
        self._hints[variable.index] = value

    def finished(self) -> Any:
        factor = _factor([weight for weight, _ in self._costs])
        weights = [round(weight * factor) for weight, _ in self._costs]
        variables = [variable for _, variable in self._costs]
        self.cp.minimize(cp_model.LinearExpr.weighted_sum(variables, weights))
        self.cp.proto.solution_hint.vars.extend(list(self._hints))
        self.cp.proto.solution_hint.values.extend(list(self._hints.values()))
        return self.cp


def _factor(weights: list[float]) -> float:
    """A small factor that makes all the weights whole, or else a large one."""
    largest = max(map(abs, weights), default=1.0)
    for factor in _EXACT_FACTORS:
        scaled = [weight * factor for weight in weights]
        if largest * factor <= _RESOLUTION and all(
            math.isclose(weight, round(weight), rel_tol=1e-12) for weight in scaled
        ):
            return factor
    return _RESOLUTION / largest
