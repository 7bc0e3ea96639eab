"""What every exact method that solves one linear model does around it."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import field_validator

from schedkit.core.errors import InputError
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.core.schema import Column
from schedkit.solvers.linear import LinearModel
from schedkit.solvers.program import Solver

# Sizes are in variables. The most take a solver about a gigabyte, and the least load at once.
_MOST_TO_SOLVE, _MOST_TO_EXPORT, _LEAST_LIMIT = 70_000, 600_000, 6_000
_SOLVED_PER_SECOND, _EXPORTED_PER_SECOND = 2_500, 15_000
_SHARE_FOR_LARGE = 0.93


class MipSettings(Settings):
    """The settings of an exact method that solves one LinearModel."""

    solver: Annotated[
        Solver, Column("The MIP solver. cpsat works on a grid, so it proves nothing.")
    ] = "scip"
    warm_start: Annotated[
        bool, Column("Whether to anneal and bound first. If not, the solver starts cold.")
    ] = True
    export: Annotated[Path | None, Column("Write the model to this .mps or .lp file.")] = None

    @field_validator("export")
    @classmethod
    def _can_be_written(cls, path: Path | None) -> Path | None:
        if path is not None and path.suffix.lower() not in (".mps", ".lp"):
            raise ValueError("must end in .mps or .lp")
        if path is not None and (path.is_dir() or not path.parent.is_dir()):
            raise ValueError("must be a file in a folder that exists")
        return path

    def size_limit(self, run: Run[Any, Any]) -> float:
        """How many variables a model may have, with the time that is left."""
        if self.export is None:
            return _limit(run, _SOLVED_PER_SECOND, _MOST_TO_SOLVE)
        return _limit(run, _EXPORTED_PER_SECOND, _MOST_TO_EXPORT)

    def declines(self, run: Run[Any, Any], variables: float) -> bool:
        """Whether not to build a model of that size. If it is too large, warn of it."""
        if self.export is None and run.done:
            return True
        if variables <= (limit := self.size_limit(run)):
            return False
        most = _MOST_TO_SOLVE if self.export is None else _MOST_TO_EXPORT
        reason = (
            f"the time limit allows {limit:,.0f}" if variables <= most else f"the limit is {most:,}"
        )
        run.warn(
            f"The exact model was not {'built' if self.export is None else 'written'}: "
            f"it needs about {variables:,.0f} variables, and {reason}."
        )
        return True

    def settle(
        self,
        run: Run[Any, Any],
        model: LinearModel,
        plan: Callable[[Sequence[float]], Any],
        complete: bool = True,
    ) -> None:
        """Export and solve the model, offer its `plan`, and record what is proved.

        Nothing is proved unless the model is `complete`: sure to hold a best plan, if any exists.
        """
        if self.export is not None:
            try:
                model.export(self.export)
            except (InputError, OSError) as error:
                run.warn(f"The exact model was not written: {error}")
            if len(model.low) > _limit(run, _SOLVED_PER_SECOND, _MOST_TO_SOLVE):
                run.warn("The exact model is too large to solve here within the limit.")
                return
        if not self.warm_start:
            model.hint = {}
        # Reading a large model's answer takes a while, and it is lost if that overruns the limit.
        with run.portion(1.0 if len(model.low) <= _LEAST_LIMIT else _SHARE_FOR_LARGE):
            answer = model.solve(run, self.solver)
        if answer.values is not None:
            run.offer(plan(answer.values))
        elif not self.warm_start:
            run.warn(f"{self.solver} found no plan of its own.")
        if complete and answer.bound < math.inf:
            run.prove_bound(answer.bound)
        elif complete and run.best_rank.excess > 0:
            run.prove_infeasible("The exact model shows that no plan keeps all the rules.")


def _limit(run: Run[Any, Any], per_second: int, most: int) -> float:
    return most if run.repeatable else min(most, max(_LEAST_LIMIT, per_second * run.seconds_left))
