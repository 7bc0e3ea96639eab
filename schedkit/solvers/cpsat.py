"""A safe way to solve a CP-SAT model within a run."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from schedkit.core.errors import SolverError
from schedkit.core.run import Run
from schedkit.solvers.watch import watched

# Deterministic time runs at about this share of clock time on small models.
_DETERMINISTIC_PACE = 0.2
_ITERATIONS_PER_SECOND = 40_000


class CpAnswer(NamedTuple):
    value: Callable[[Any], int] | None
    """Reads a variable in the best solution; None if there is no solution."""
    proved: bool
    """The solution is optimal for the model, or the model has none."""
    bound: float
    """For the model; minus infinity if there is no solution."""


def solve_cpsat(
    run: Run[Any, Any], model: Any, seconds: float = math.inf, threads: int = 1, **parameters: Any
) -> CpAnswer:
    """Solve a CpModel within the run's budget, stopping on Ctrl-C.

    `parameters` are CP-SAT's own. Under an iteration budget, `seconds` is turned into
    deterministic time on one thread. The caller decides what to `run.spend`.
    """
    from ortools.sat.python import cp_model

    if problem := model.validate():
        raise SolverError(f"CP-SAT refused the model: {problem.splitlines()[0]}.")
    solver = cp_model.CpSolver()
    set_limits(solver.parameters, run, seconds, threads)
    for name, value in parameters.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    status = watched(run, "CP-SAT", lambda: solver.solve(model), solver.stop_search)
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model: {solver.solution_info()}.")
    solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return CpAnswer(
        solver.value if solved else None,
        status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
        solver.best_objective_bound if solved else -math.inf,
    )


def set_limits(options: Any, run: Run[Any, Any], seconds: float, threads: int) -> None:
    options.catch_sigint_signal = False
    options.random_seed = run.rng.getrandbits(31)
    if run.repeatable:
        seconds = min(seconds, max(0.25, run.iterations_left / _ITERATIONS_PER_SECOND))
        options.num_workers = 1
        options.max_deterministic_time = _DETERMINISTIC_PACE * seconds
        options.max_time_in_seconds = run.seconds_left
    else:
        options.num_workers = threads
        options.max_time_in_seconds = min(seconds, run.seconds_left)
