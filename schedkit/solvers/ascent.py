"""A bound on a large linear program that is valid after any number of steps.

Simplex has nothing to show until it ends, and OR-Tools' PDLP gives prices that prove little before
it has converged. This takes up cuts as it goes.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from schedkit.compiled import Floats
from schedkit.solvers.halpern import Pair, Scaled, Sparse, advance
from schedkit.solvers.program import Program

_STEPS_PER_LOOK = 50
_SCALING_ROUNDS = 3
# The steps restart when they have shrunk enough; or somewhat, and grow again; or after a long time.
_ENOUGH, _SOMEWHAT, _LONG = 0.2, 0.8, 0.36
# Restless prices cost the bound more than restless values do, so prices start slow.
_FIRST_WEIGHT = 0.1


class LinearAscent:
    """Solves a LinearModel bit by bit, ignoring which variables are whole.

    Every variable needs finite limits. `usual` gives the likely size of those whose range is far
    wider, which speeds the steps up.
    """

    def __init__(self, model: Program, usual: Mapping[int, float]) -> None:
        self._offset = model.offset
        self._costs, self._low, self._high = (
            np.array(own, float) for own in (model.costs, model.low, model.high)
        )
        ranges = self._high - self._low
        if not np.isfinite(ranges).all():
            raise ValueError("a LinearAscent needs finite limits on every variable")
        sizes = ranges.copy()
        sizes[list(usual)] = list(usual.values())
        self._units = np.where(
            ranges * sizes > 0, np.sqrt(np.abs(ranges * np.minimum(sizes, ranges))), 1.0
        )
        rows = [row for row, _, _ in model.rows]
        self._matrix = self._as_matrix(rows, [row.values() for row in rows])
        self._limits = np.array([row[1:] for row in model.rows], float).reshape(-1, 2)
        self._own_rows = len(rows)
        self.values: Floats = self._low.copy()
        """Near a solution, though they may miss the rows a little."""
        self._prices: Floats = np.zeros(len(rows))
        self.bound = -math.inf
        self._weight, self._steps, self._age, self._moves = 0.0, 0, 0, (0.0, math.inf)
        self._begin()

    @property
    def size(self) -> int:
        """About the work of one step."""
        return int(self._matrix.nnz + 3 * sum(self._matrix.shape))

    @property
    def cost(self) -> float:
        """Of `values`. It comes to `bound` as the steps converge."""
        return float(self._offset + (self._costs * self.values).sum())

    def cut(self, rows: Sequence[tuple[Any, Any]]) -> None:
        """Add rows `weights` · `variables` ≥ 0, given as that pair. Idle earlier cuts go."""
        kept = (self._prices != 0) | (np.arange(len(self._prices)) < self._own_rows)
        more = self._as_matrix([row[1] for row in rows], [row[0] for row in rows])
        self._matrix = sparse.vstack([self._matrix[kept], more], "csr")
        self._limits = np.vstack([self._limits[kept], np.tile([0.0, math.inf], (len(rows), 1))])
        self._prices = np.append(self._prices[kept], np.zeros(len(rows)))
        self._begin()

    def climb(self, steps: int) -> float:
        """Take about that many steps, and return the best bound so far."""
        mirror = np.zeros(len(self._costs))
        for _ in range(max(1, steps // _STEPS_PER_LOOK)):
            count = _STEPS_PER_LOOK if self._age else 1
            ages = self._age, self._age + count
            moved = advance(
                self._lp, self._now, self._anchor, self._step, mirror, self._weight, *ages
            )
            self._age, self._steps = ages[1], self._steps + count
            first, before = self._moves[0] or moved, self._moves[1]
            self._moves = first, moved
            shrunk = moved <= _ENOUGH * first or before < moved <= _SOMEWHAT * first
            if count > 1 and (shrunk or self._age >= _LONG * self._steps):
                self._balance()
                self._restart()
        self.values, self._prices = self._step.x * self._by_column, self._step.y * self._by_row
        self.bound = max(self.bound, self._bound_now())
        return self.bound

    def reduced_costs(self) -> Floats:
        reduced: Floats = self._costs - self._matrix.T @ self._prices
        return reduced

    def _as_matrix(self, columns: Sequence[Any], weights: Sequence[Any]) -> Any:
        starts = np.cumsum([0, *map(len, columns)])
        entries = np.fromiter(chain(*weights), float), np.fromiter(chain(*columns), np.int64)
        return sparse.csr_matrix((*entries, starts), (len(columns), len(self._costs)))

    def _bound_now(self) -> float:
        """Weak duality, less what rounding could have added."""
        reduced, prices, limits = self.reduced_costs(), self._prices, self._limits
        sides = np.where(prices > 0, limits[:, 0], np.where(prices < 0, limits[:, 1], 0))
        terms = np.append(prices * sides, reduced * np.where(reduced > 0, self._low, self._high))
        return float(self._offset + terms.sum() - 1e-12 * np.abs(terms).sum())

    def _begin(self) -> None:
        self._scale()
        self._step = Pair(self.values / self._by_column, self._prices / self._by_row)
        self._steps = self._steps // 2
        self._restart()

    def _restart(self) -> None:
        self._now, self._anchor = (Pair(self._step.x.copy(), self._step.y.copy()) for _ in range(2))
        self._age, self._moves = 0, (0.0, math.inf)

    def _balance(self) -> None:
        """Weigh values against prices by how far each has lately moved."""
        far_x, far_y = (
            math.sqrt(((a - b) ** 2).sum()) for a, b in zip(self._step, self._anchor, strict=True)
        )
        if far_x > 1e-12 and far_y > 1e-12:
            self._weight *= min(max(far_y / far_x / self._weight, 0.25), 4.0) ** 0.5

    def _scale(self) -> None:
        """By the variables' sizes; then evenly, as Ruiz does; and last so that the norm is 1."""
        matrix = self._matrix.tocoo()
        by_row, by_column = np.ones(matrix.shape[0]), self._units.copy()
        for turn in range(_SCALING_ROUNDS + 1):
            sizes = np.abs(matrix.data) * by_row[matrix.row] * by_column[matrix.col]
            gather = np.maximum if turn < _SCALING_ROUNDS else np.add
            across, down = np.zeros(len(by_row)), np.zeros(len(by_column))
            gather.at(across, matrix.row, sizes)
            gather.at(down, matrix.col, sizes)
            by_row /= np.where(across > 0, across, 1.0) ** (0.5 if turn else 1.0)
            by_column /= np.where(down > 0, down, 1.0) ** (0.5 if turn else 0.0)
        matrix.data = matrix.data * by_row[matrix.row] * by_column[matrix.col]
        self._by_row, self._by_column = by_row, by_column
        limits = self._limits * by_row[:, None]
        columns = self._costs * by_column, self._low / by_column, self._high / by_column
        self._lp = Scaled(
            _sparse(matrix.tocsr()), _sparse(matrix.tocsc()), *columns, *limits.T.copy()
        )
        if not self._weight:
            sides = math.sqrt((limits[np.isfinite(limits)] ** 2).sum()) or 1.0
            self._weight = _FIRST_WEIGHT * math.sqrt((self._lp.costs**2).sum()) / sides or 1.0


def _sparse(matrix: Any) -> Sparse:
    return Sparse(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)
