"""LPs and model files, through OR-Tools' lightest interface."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ortools.linear_solver import linear_solver_pb2 as messages
from ortools.linear_solver import pywraplp

from schedkit.solvers.program import LinearAnswer, Program
from schedkit.solvers.watch import failure
from schedkit.system.atomic import write_atomically


def solve_lp(model: Program, seconds: float, fixed: Mapping[int, float]) -> LinearAnswer:
    request: Any = messages.MPModelRequest(solver_type="GLOP_LINEAR_PROGRAMMING")
    if math.isfinite(seconds):
        request.solver_time_limit_seconds = max(seconds, 1e-3)
    fill(request.model, model, with_whole=False)
    for index, value in fixed.items():
        variable = request.model.variable[index]
        variable.lower_bound = variable.upper_bound = value
    response = messages.MPSolutionResponse()
    try:
        pywraplp.Solver.SolveWithProto(request, response)
    except Exception as error:
        raise failure("GLOP", error) from error
    if response.status == messages.MPSOLVER_OPTIMAL:
        cost = response.objective_value
        return LinearAnswer(list(response.variable_value), cost, cost)
    infeasible = response.status == messages.MPSOLVER_INFEASIBLE
    return LinearAnswer(None, math.inf, math.inf if infeasible else -math.inf)


def export(model: Program, path: Path) -> None:
    proto = messages.MPModelProto(name="schedkit")
    fill(proto, model, with_whole=True)
    write = pywraplp.ExportModelAsMpsFormat
    if path.suffix.lower() == ".lp":
        write = pywraplp.ExportModelAsLpFormat
    options = pywraplp.ModelExportOptions()
    options.obfuscate = True  # The variables have no names of their own.
    write_atomically(path, write(proto, options).encode())


def fill(proto: Any, model: Program, with_whole: bool) -> None:
    proto.objective_offset = model.offset
    for low, high, cost, whole in zip(model.low, model.high, model.costs, model.whole, strict=True):
        proto.variable.add(
            lower_bound=low,
            upper_bound=high,
            objective_coefficient=cost,
            is_integer=whole and with_whole,
        )
    for row, low, high in model.rows:
        proto.constraint.add(
            var_index=row.keys(), coefficient=row.values(), lower_bound=low, upper_bound=high
        )
