"""The steps of a first-order method for linear programs: reflected Halpern PDHG (Lu and Yang)."""

import math
from typing import Any, NamedTuple

from schedkit.compiled import Floats, kernel


class Sparse(NamedTuple):
    """A matrix by rows. The indices are unsigned, which spares numba a test at each."""

    starts: Any
    indices: Any
    values: Any


class Scaled(NamedTuple):
    """Minimise costs · x, with x and the rows within limits. The matrix's norm is at most 1."""

    rows: Sparse
    columns: Sparse
    costs: Floats
    low: Floats
    high: Floats
    row_low: Floats
    row_high: Floats


class Pair(NamedTuple):
    """Values of the variables, and prices of the rows."""

    x: Floats
    y: Floats


@kernel
def advance(
    lp: Scaled,
    now: Pair,
    anchor: Pair,
    step: Pair,
    mirror: Floats,
    weight: float,
    first: int,
    last: int,
) -> float:
    """Take steps `first` to `last` since the `anchor`. Leaves the last plain step in `step`.

    Returns how far that step went, which is 0 only at an optimum.
    """
    primal, dual, moved = 0.998 / weight, 0.998 * weight, 0.0
    for number in range(first, last):
        pull, moved = 1 / (number + 2), 0.0
        for j in range(len(now.x)):
            reduced = lp.costs[j]
            for at in range(lp.columns.starts[j], lp.columns.starts[j + 1]):
                reduced -= lp.columns.values[at] * now.y[lp.columns.indices[at]]
            old = now.x[j]
            new = step.x[j] = min(max(old - primal * reduced, lp.low[j]), lp.high[j])
            mirror[j] = 2 * new - old
            now.x[j] = (1 - pull) * (2 * new - old) + pull * anchor.x[j]
            moved += weight * (new - old) ** 2
        for i in range(len(now.y)):
            activity = 0.0
            for at in range(lp.rows.starts[i], lp.rows.starts[i + 1]):
                activity += lp.rows.values[at] * mirror[lp.rows.indices[at]]
            old = now.y[i]
            free = old - dual * activity
            new = step.y[i] = max(free + dual * lp.row_low[i], 0.0) + min(
                free + dual * lp.row_high[i], 0.0
            )
            now.y[i] = (1 - pull) * (2 * new - old) + pull * anchor.y[i]
            moved += (new - old) ** 2 / weight
    return math.sqrt(moved)
