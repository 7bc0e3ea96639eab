"""Linear and mixed-integer models: built from plain lists, solved or exported by OR-Tools."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from schedkit.core.run import Run

Solver = Literal["scip", "highs", "cpsat"]

GAP = 1e-7
_SECONDS_TO_CLEAN = 0.2


@dataclass(frozen=True)
class LinearAnswer:
    values: Sequence[float] | None
    """By variable, in the best solution found; None if there is none."""
    cost: float
    bound: float
    """For the model: infinite if it is infeasible, minus infinity if nothing is known."""


class LinearModel:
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

    def solve_lp(self, seconds: float = math.inf) -> LinearAnswer:
        """Solve with GLOP, ignoring which variables are whole."""
        from schedkit.solvers.glop import solve_lp

        return solve_lp(self, seconds, {})

    def solve(self, run: Run[Any, Any], solver: Solver = "scip") -> LinearAnswer:
        """Solve as a MIP, within the run's innermost portion."""
        if run.done:
            return LinearAnswer(None, math.inf, -math.inf)
        hint = self.hint
        if completed := self._completed(hint, run.seconds_left):
            hint = dict(enumerate(completed.values or ()))
        if solver == "scip":
            from schedkit.solvers.scip import solve_scip

            answer = solve_scip(self, run, hint)
        else:
            from schedkit.solvers.mathopt import solve_mathopt

            answer = solve_mathopt(self, run, solver, hint)
        # Whole numbers that are nearly whole let large coefficients leak into the other variables.
        if exact := self._completed(dict(enumerate(answer.values or ())), _SECONDS_TO_CLEAN):
            return LinearAnswer(exact.values, exact.cost, min(answer.bound, exact.cost))
        return answer

    def export(self, path: Path) -> None:
        """Write MPS or LP, as the extension says."""
        from schedkit.solvers.glop import export

        export(self, path)

    def _completed(self, values: Mapping[int, float], seconds: float) -> LinearAnswer | None:
        """The best solution with these values of the whole variables, if they are all given."""
        from schedkit.solvers.glop import solve_lp

        wholes = [index for index, whole in enumerate(self.whole) if whole]
        if not values or any(index not in values for index in wholes):
            return None
        answer = solve_lp(self, seconds, {index: round(values[index]) for index in wholes})
        return answer if answer.values else None


def node_limit(model: LinearModel, run: Run[Any, Any]) -> int | None:
    left = run.iterations_left
    return min(2**31 - 1, math.ceil(left / model.node_effort)) if math.isfinite(left) else None
