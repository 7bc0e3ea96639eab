"""Linear and mixed-integer models: built from plain lists, solved or exported by OR-Tools."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from schedkit.core.run import Run
from schedkit.solvers.program import LinearAnswer, Program, Solver

_SECONDS_TO_CLEAN = 0.2


class LinearModel(Program):
    """A minimisation. Variables are numbers, and a term is (coefficient, variable)."""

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
        answer = self._solve_mip(run, solver, hint)
        # Whole numbers that are nearly whole let large coefficients leak into the other variables.
        if exact := self._completed(dict(enumerate(answer.values or ())), _SECONDS_TO_CLEAN):
            return LinearAnswer(exact.values, exact.cost, min(answer.bound, exact.cost))
        return answer

    def export(self, path: Path) -> None:
        """Write MPS or LP, as the extension says."""
        from schedkit.solvers.glop import export

        export(self, path)

    def _solve_mip(
        self, run: Run[Any, Any], solver: Solver, hint: Mapping[int, float]
    ) -> LinearAnswer:
        from schedkit.solvers.balance import balanced, with_larger_costs

        # CP-SAT's grid is in the model's own units.
        model, units = (self, [1.0] * len(self.low)) if solver == "cpsat" else balanced(self)
        model, factor = with_larger_costs(model)
        hint = {index: value / units[index] for index, value in hint.items()}
        if solver == "scip":
            from schedkit.solvers.scip import solve_scip

            answer = solve_scip(model, run, hint)
        else:
            from schedkit.solvers.mathopt import solve_mathopt

            answer = solve_mathopt(model, run, solver, hint)
        values = answer.values
        if values is not None:
            values = [value * unit for value, unit in zip(values, units, strict=True)]
        return LinearAnswer(values, answer.cost / factor, answer.bound / factor)

    def _completed(self, values: Mapping[int, float], seconds: float) -> LinearAnswer | None:
        """The best solution with these values of the whole variables, if they are all given."""
        from schedkit.solvers.glop import solve_lp

        wholes = [index for index, whole in enumerate(self.whole) if whole]
        if not values or any(index not in values for index in wholes):
            return None
        answer = solve_lp(self, seconds, {index: round(values[index]) for index in wholes})
        return answer if answer.values else None
