"""MIPs on HiGHS and CP-SAT, through MathOpt."""

import math
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from schedkit.core.errors import SolverError
from schedkit.core.run import Run
from schedkit.solvers.cpsat import set_limits
from schedkit.solvers.program import GAP, LinearAnswer, Program, Solver, node_limit
from schedkit.solvers.watch import watched

# CP-SAT takes continuous variables in steps of one over this.
_GRID = 120
_TRUSTED = (
    mathopt.TerminationReason.OPTIMAL,
    mathopt.TerminationReason.FEASIBLE,
    mathopt.TerminationReason.NO_SOLUTION_FOUND,
)
_EMPTY = (mathopt.TerminationReason.INFEASIBLE, mathopt.TerminationReason.INFEASIBLE_OR_UNBOUNDED)


def solve_mathopt(
    model: Program, run: Run[Any, Any], solver: Solver, hint: Mapping[int, float]
) -> LinearAnswer:
    built = mathopt.Model.from_model_proto(_proto(model))
    variables = list(built.variables())
    known = mathopt.SolutionHint({variables[index]: value for index, value in hint.items()})
    extras = mathopt.ModelSolveParameters(solution_hints=[known] if hint else [])
    gridded = solver == "cpsat"
    kind = mathopt.SolverType.CP_SAT if gridded else mathopt.SolverType.HIGHS
    options = _cpsat_options(run) if gridded else _highs_options(model, run)
    interrupter = SolveInterrupter()

    def solve() -> mathopt.SolveResult:
        return mathopt.solve(
            built, kind, params=options, model_params=extras, interrupter=interrupter
        )

    result = watched(run, solver, solve, interrupter.interrupt)
    run.spend(model.node_effort * max(1, result.solve_stats.node_count))
    if result.termination.reason in _EMPTY:
        return LinearAnswer(None, math.inf, -math.inf if gridded else math.inf)
    if result.termination.reason not in _TRUSTED:
        raise SolverError(f"{solver} failed: {result.termination.detail or 'numerical trouble'}.")
    bound = -math.inf if gridded else result.termination.objective_bounds.dual_bound
    if not result.has_primal_feasible_solution():
        return LinearAnswer(None, math.inf, bound)
    return LinearAnswer(result.variable_values(variables), result.objective_value(), bound)


def _highs_options(model: Program, run: Run[Any, Any]) -> Any:
    options = mathopt.SolveParameters(
        relative_gap_tolerance=GAP,
        absolute_gap_tolerance=0.0,
        random_seed=run.rng.getrandbits(30),
        node_limit=node_limit(model, run),
    )
    if math.isfinite(run.seconds_left):
        options.time_limit = timedelta(seconds=min(run.seconds_left, 1e9))
    return options


def _cpsat_options(run: Run[Any, Any]) -> Any:
    options = mathopt.SolveParameters()
    set_limits(options.cp_sat, run, math.inf, run.workers)
    options.cp_sat.mip_var_scaling = _GRID
    options.cp_sat.mip_max_bound = 1e10
    return options


def _proto(model: Program) -> Any:
    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(len(model.low)))
    proto.variables.lower_bounds.extend(model.low)
    proto.variables.upper_bounds.extend(model.high)
    proto.variables.integers.extend(model.whole)
    proto.objective.offset = model.offset
    proto.objective.linear_coefficients.ids.extend(range(len(model.costs)))
    proto.objective.linear_coefficients.values.extend(model.costs)
    rows, matrix = proto.linear_constraints, proto.linear_constraint_matrix
    rows.ids.extend(range(len(model.rows)))
    rows.lower_bounds.extend(low for _, low, _ in model.rows)
    rows.upper_bounds.extend(high for _, _, high in model.rows)
    for number, (row, _, _) in enumerate(model.rows):
        columns = sorted(row)
        matrix.row_ids.extend([number] * len(columns))
        matrix.column_ids.extend(columns)
        matrix.coefficients.extend(row[column] for column in columns)
    return proto
