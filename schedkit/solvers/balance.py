"""Rescales a model whose coefficients are far from 1, as when quantities run into billions.

The solvers' tolerances are absolute. A cost of 1e-8 a unit counts as none, and they then call a
dear plan optimal.
"""

import copy
import math
import statistics

import numpy as np

from schedkit.solvers.program import Program

_SAFE = 2.0**20
_SMALL_COST, _LARGEST_COST = 2.0**-7, 2.0**30
_PASSES = 200


def balanced(model: Program) -> tuple[Program, list[float]]:
    """The same model in other units, and how many of each variable's old units make a new one."""
    weights = (weight for row, _, _ in model.rows for weight in row.values() if weight)
    if all(1 / _SAFE < abs(weight) < _SAFE for weight in weights):
        return model, [1.0] * len(model.low)
    factors, units = _scales(model)
    scaled = copy.copy(model)
    scaled.low = [low / unit for low, unit in zip(model.low, units, strict=True)]
    scaled.high = [high / unit for high, unit in zip(model.high, units, strict=True)]
    scaled.costs = [cost * unit for cost, unit in zip(model.costs, units, strict=True)]
    scaled.rows = [
        ({at: weight * by * units[at] for at, weight in row.items()}, low * by, high * by)
        for (row, low, high), by in zip(model.rows, factors, strict=True)
    ]
    return scaled, units


def with_larger_costs(model: Program) -> tuple[Program, float]:
    """The same model with a typical cost near 1 if that was tiny, and the factor on its costs."""
    costs = [abs(cost) for cost in model.costs if cost]
    if not costs or (typical := statistics.median_low(costs)) >= _SMALL_COST:
        return model, 1.0
    factor = 2.0 ** math.floor(
        math.log2(max(min(1 / max(typical, 1e-300), _LARGEST_COST / max(costs)), 1))
    )
    scaled = copy.copy(model)
    scaled.costs, scaled.offset = [cost * factor for cost in model.costs], model.offset * factor
    return scaled, factor


def _scales(model: Program) -> tuple[list[float], list[float]]:
    """For rows and columns, by least squares on logarithms. Powers of two round nothing."""
    entries = [
        (at, column, weight)
        for at, (row, _, _) in enumerate(model.rows)
        for column, weight in row.items()
        if weight
    ]
    rows, columns, weights = (np.array(values) for values in zip(*entries, strict=True))
    sizes = np.log2(np.abs(weights))
    in_row = np.maximum(1, np.bincount(rows, minlength=len(model.rows)))
    in_column = np.maximum(1, np.bincount(columns, minlength=len(model.low)))
    factors, units = np.zeros(len(in_row)), np.zeros(len(in_column))
    free = ~np.array(model.whole)
    for _ in range(_PASSES):
        factors = -np.bincount(rows, sizes + units[columns], len(in_row)) / in_row
        units = -np.bincount(columns, sizes + factors[rows], len(in_column)) / in_column * free
    return np.exp2(factors.round()).tolist(), np.exp2(units.round()).tolist()
