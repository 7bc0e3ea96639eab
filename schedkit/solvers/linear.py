"""Linear and mixed-integer models: built from plain lists, solved or exported by OR-Tools."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import field_validator

from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.core.schema import Column

Solver = Literal["scip", "highs", "cpsat"]


class MipSettings(Settings):
    """The settings of an exact method that solves one LinearModel."""

    solver: Annotated[
        Solver, Column("The MIP solver. cpsat works on a grid, so it proves nothing.")
    ] = "scip"
    export: Annotated[Path | None, Column("Write the model to this .mps or .lp file.")] = None

    @field_validator("export")
    @classmethod
    def _can_be_written(cls, path: Path | None) -> Path | None:
        if path is not None and path.suffix.lower() not in (".mps", ".lp"):
            raise ValueError("must end in .mps or .lp")
        if path is not None and (path.is_dir() or not path.parent.is_dir()):
            raise ValueError("must be a file in a folder that exists")
        return path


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

        return solve_lp(self, seconds)

    def solve(self, run: Run[Any, Any], solver: Solver = "scip") -> LinearAnswer:
        """Solve as a MIP, within the run's innermost portion."""
        from schedkit.solvers.mip import solve_mip

        return solve_mip(self, run, solver)

    def export(self, path: Path) -> None:
        """Write MPS or LP, as the extension says."""
        from schedkit.solvers.glop import export

        export(self, path)
