"""Hands a linear model to CP-SAT, with its continuous variables on a grid."""

import math
from collections.abc import Callable
from typing import Any

from schedkit import RepairModel
from schedkit.solvers import LinearModel
from schedkit_batchdesign.multiproduct.model import Design

Value = Callable[[Any], int]
Decode = Callable[[Value], Design]

# What overrunning by a whole horizon costs, in plants.
OVERRUN = 100.0
_GRID = 100_000


def on_grid(linear: LinearModel, model: RepairModel) -> Callable[[Value], list[float]]:
    """Copy a model whose variables are all bounded. Returns how to read their values."""
    steps, variables = [], []
    for index, (low, high) in enumerate(zip(linear.low, linear.high, strict=True)):
        step = 1.0 if linear.whole[index] or high <= low else (high - low) / _GRID
        hint = round((linear.hint[index] - low) / step) if index in linear.hint else None
        # A few steps beyond, so that rounding to the safe side leaves the top within reach.
        top = round((high - low) / step) + 10 * (not linear.whole[index])
        steps.append(step)
        variables.append(model.integer(0, top, hint))
    for row, low, high in linear.rows:
        terms = [(weight * steps[index], variables[index]) for index, weight in row.items()]
        base = math.fsum(weight * linear.low[index] for index, weight in row.items())
        if low > -math.inf:
            model.at_least(terms, low - base)
        if high < math.inf:
            model.at_most(terms, high - base)
    model.charge(zip(map(math.prod, zip(linear.costs, steps, strict=True)), variables, strict=True))
    columns = list(zip(linear.low, steps, variables, strict=True))
    return lambda value: [low + step * value(variable) for low, step, variable in columns]
