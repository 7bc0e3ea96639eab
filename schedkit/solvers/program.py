"""A linear or mixed-integer program as plain lists, which every back end reads."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from schedkit.core.run import Run

Solver = Literal["scip", "highs", "cpsat"]

GAP = 1e-7


@dataclass(frozen=True)
class LinearAnswer:
    values: Sequence[float] | None
    """By variable, in the best solution found; None if there is none."""
    cost: float
    bound: float
    """For the model: infinite if it is infeasible, minus infinity if nothing is known."""


class Program:
    """A minimisation. Variables are numbers, and a term is (coefficient, variable)."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.low: list[float] = []
        self.high: list[float] = []
        self.costs: list[float] = []
        self.whole: list[bool] = []
        self.rows: list[tuple[dict[int, float], float, float]] = []
        self.hint: dict[int, float] = {}
        """Values of a known solution, for some or all variables."""
        self.scip_options: dict[str, int | float] = {}
        """SCIP's own parameters, by name."""
        self.node_effort = 100
        """What one node of branch and bound counts against an iteration budget."""

    def variable(
        self, low: float = 0.0, high: float = math.inf, cost: float = 0.0, whole: bool = False
    ) -> int:
        self.low.append(low)
        self.high.append(high)
        self.costs.append(cost)
        self.whole.append(whole)
        return len(self.low) - 1

    def flag(self, cost: float = 0.0) -> int:
        return self.variable(0, 1, cost, whole=True)

    def require(
        self, terms: Iterable[tuple[float, int]], low: float = -math.inf, high: float = math.inf
    ) -> None:
        """Add the row low ≤ Σ coefficient × variable ≤ high."""
        row: dict[int, float] = {}
        for weight, variable in terms:
            if weight:
                row[variable] = row.get(variable, 0.0) + weight
        self.rows.append((row, low, high))


def node_limit(model: Program, run: Run[Any, Any]) -> int | None:
    left = run.iterations_left
    return min(2**31 - 1, math.ceil(left / model.node_effort)) if math.isfinite(left) else None
