"""MIPs on SCIP. Through MathOpt, every solve that can be interrupted prints an error."""

import math
from collections.abc import Mapping
from typing import Any

from ortools.linear_solver import linear_solver_pb2 as messages
from ortools.linear_solver import pywraplp

from schedkit.core.errors import SolverError
from schedkit.core.run import Run
from schedkit.solvers.glop import fill
from schedkit.solvers.program import GAP, LinearAnswer, Program, node_limit
from schedkit.solvers.watch import watched

_SCIP_INFINITY = 1e20


def solve_scip(model: Program, run: Run[Any, Any], hint: Mapping[int, float]) -> LinearAnswer:
    proto = messages.MPModelProto()
    fill(proto, model, with_whole=True)
    solver = pywraplp.Solver.CreateSolver("SCIP")
    if refusal := solver.LoadModelFromProto(proto):
        raise SolverError(f"scip refused the model: {refusal.splitlines()[0]}.")
    if hint:
        solver.SetHint([solver.variable(index) for index in hint], list(hint.values()))
    options = [
        "misc/catchctrlc = FALSE",
        f"randomization/randomseedshift = {run.rng.getrandbits(20)}",
    ]
    options += [f"{name} = {value}" for name, value in model.scip_options.items()]
    if nodes := node_limit(model, run):
        options.append(f"limits/totalnodes = {nodes}")
    solver.SetSolverSpecificParametersAsString("\n".join(options))
    if math.isfinite(run.seconds_left):
        solver.SetTimeLimit(min(2**40, 1 + int(1000 * run.seconds_left)))
    gap = pywraplp.MPSolverParameters()
    gap.SetDoubleParam(gap.RELATIVE_MIP_GAP, GAP)
    status = watched(run, "scip", lambda: solver.Solve(gap), solver.InterruptSolve)
    if status == solver.INFEASIBLE:
        return LinearAnswer(None, math.inf, math.inf)
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        # A stop before the first solution has the same status as a failure.
        if status != solver.NOT_SOLVED and not (run.done or nodes):
            raise SolverError("scip failed: numerical trouble, or the model is unbounded.")
        run.spend(model.node_effort * (nodes or 1))
        return LinearAnswer(None, math.inf, -math.inf)
    run.spend(model.node_effort * max(1, solver.nodes()))
    response = messages.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    bound = response.best_objective_bound
    bound = bound if abs(bound) < _SCIP_INFINITY / 2 else -math.inf
    return LinearAnswer(list(response.variable_value), response.objective_value, bound)
