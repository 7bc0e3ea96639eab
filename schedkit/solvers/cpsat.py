"""CP-SAT: the one place where fractions become whole numbers, and a safe way to solve."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from schedkit.core.capabilities import Terms
from schedkit.core.errors import SolverError
from schedkit.core.run import Run
from schedkit.solvers.watch import watched

# The largest coefficient of a row that cannot be made whole exactly.
_RESOLUTION = 1e7
_EXACT_FACTORS = (1, 2, 4, 10, 20, 100, 1000, 10_000)
# Deterministic time runs at about this share of clock time on small models.
_DETERMINISTIC_PACE = 0.2


class ScaledModel:
    """Implements RepairModel."""

    def __init__(self) -> None:
        self.cp: Any = cp_model.CpModel()
        self._costs: list[tuple[float, Any]] = []

    def integer(self, low: int, high: int, current: int | None = None) -> Any:
        variable = self.cp.new_int_var(low, high, "")
        if current is not None:
            self.cp.add_hint(variable, min(max(current, low), high))
        return variable

    def flag(self, current: bool | None = None) -> Any:
        variable = self.cp.new_bool_var("")
        if current is not None:
            self.cp.add_hint(variable, bool(current))
        return variable

    def at_most(self, terms: Terms, limit: float, only_if: Sequence[Any] = ()) -> None:
        pairs = [(weight, variable) for weight, variable in terms if weight]
        factor = _factor([weight for weight, _ in pairs])
        weights = [round(weight * factor) for weight, _ in pairs]
        # The most that rounding the coefficients can take off the left-hand side.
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

    def finished(self) -> Any:
        factor = _factor([weight for weight, _ in self._costs])
        weights = [round(weight * factor) for weight, _ in self._costs]
        variables = [variable for _, variable in self._costs]
        self.cp.minimize(cp_model.LinearExpr.weighted_sum(variables, weights))
        return self.cp


class CpAnswer(NamedTuple):
    value: Callable[[Any], int] | None
    """Reads a variable in the best solution; None if there is no solution."""
    proved: bool
    """The solution is optimal for the model, or the model has none."""
    bound: float


def solve_cpsat(
    run: Run[Any, Any], model: Any, seconds: float = math.inf, threads: int = 1, **parameters: Any
) -> CpAnswer:
    """Solve a CpModel within the run's budget, stopping on Ctrl-C."""
    if problem := model.validate():
        raise SolverError(f"CP-SAT refused the model: {problem.splitlines()[0]}.")
    solver = cp_model.CpSolver()
    options = solver.parameters
    options.catch_sigint_signal = False
    options.random_seed = run.rng.getrandbits(31)
    options.num_workers = 1 if run.repeatable else threads
    options.max_time_in_seconds = run.seconds_left
    if run.repeatable:
        options.max_deterministic_time = _DETERMINISTIC_PACE * min(
            seconds, max(0.25, run.iterations_left / 40_000)
        )
    else:
        options.max_time_in_seconds = min(seconds, run.seconds_left)
    for name, value in parameters.items():
        setattr(options, name, value)
    status = watched(run, "CP-SAT", lambda: solver.solve(model), solver.stop_search)
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model: {solver.solution_info()}.")
    solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return CpAnswer(
        solver.value if solved else None,
        status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
        solver.best_objective_bound if solved else -math.inf,
    )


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
