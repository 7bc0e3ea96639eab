"""Minimisation without derivatives: Swann's line search, and Davies–Swann–Campey on top of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Annotated

from pydantic import Field, NonNegativeInt, PositiveInt

from schedkit.core.evaluation import WORST, Rank
from schedkit.core.problem import Settings
from schedkit.core.schema import Column

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_GOLDEN = (3 - math.sqrt(5)) / 2
_SHORTER = 0.25
# Along one of several directions, a rough minimum serves as well as an exact one.
_ROUGH = 0.3


class SwannSettings(Settings):
    """The settings of `swann`. To change a default, name a subclass in `Plugin.settings`."""

    inner: Annotated[str, Column("The algorithm that solves at each point.")] = "construct"
    effort: Annotated[PositiveInt, Column("The iterations of one inner solve, at most.")] = 5000
    step: Annotated[
        float, Field(gt=0, le=1), Column("The first step, as a share of a parameter's range.")
    ] = 0.05
    tolerance: Annotated[
        float, Field(ge=1e-12, le=1), Column("The share of the range at which a descent ends.")
    ] = 1e-7
    restarts: Annotated[
        NonNegativeInt | None, Column("Descents after the first. By default as many as fit.")
    ] = None


def swann_search(
    cost: Callable[[float], float],
    start: float,
    low: float,
    high: float,
    *,
    step: float,
    tolerance: float,
    stop: Callable[[], bool] = lambda: False,
) -> tuple[float, float]:
    """A local minimum of `cost` between `low` and `high`, and the cost there.

    Steps from `start` double until they bracket a minimum, and the bracket shrinks to `tolerance`.
    `cost` is infinite where nothing is feasible. `stop` is asked before every call but the first.
    """
    if not (low <= start <= high and step > 0 and tolerance > 0):
        raise ValueError("needs low ≤ start ≤ high, and a positive step and tolerance")

    def rank(x: float) -> Rank:
        value = cost(x)
        return Rank(0.0, value) if value < math.inf else WORST

    line = _Line(rank, start, rank(start), stop)
    line.minimise(low, high, step, tolerance)
    return line.best, line.seen[line.best].cost


def descend(
    rank: Callable[[NDArray[np.float64]], Rank],
    start: Sequence[float],
    step: float,
    tolerance: float,
    stop: Callable[[], bool],
) -> tuple[NDArray[np.float64], Rank]:
    """Davies–Swann–Campey in the unit cube: line searches along directions that turn downhill."""
    import numpy as np

    point = np.array(start, np.float64)
    height = rank(point)
    directions, turned = np.eye(len(point)), False
    while not stop():
        lengths = np.zeros(len(point))
        for number, direction in enumerate(directions):
            if stop():
                return point, height
            precision = tolerance if len(point) == 1 else _ROUGH * step
            lengths[number], height = _along(rank, point, height, direction, step, precision, stop)
            point = (point + lengths[number] * direction).clip(0, 1)
        if len(point) == 1:
            break
        if math.hypot(*lengths) >= step:
            directions, turned = _turned(directions, lengths), True
        elif step > tolerance:
            step *= _SHORTER
        elif turned:
            # A wall or a kink can block every slanted direction and still leave an axis free.
            directions, turned = np.eye(len(point)), False
        else:
            break
    return point, height


def _along(
    rank: Callable[[NDArray[np.float64]], Rank],
    point: NDArray[np.float64],
    height: Rank,
    direction: NDArray[np.float64],
    step: float,
    tolerance: float,
    stop: Callable[[], bool],
) -> tuple[float, Rank]:
    """How far to go along a direction, sliding along the cube's faces, and the rank there."""
    lead = int(abs(direction).argmax())
    ends = [float((face - point[lead]) / direction[lead]) for face in (0, 1)]
    line = _Line(lambda length: rank((point + length * direction).clip(0, 1)), 0.0, height, stop)
    line.minimise(min(ends), max(ends), step, tolerance)
    return line.best, line.seen[line.best]


def _turned(directions: NDArray[np.float64], lengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Orthonormal directions, of which the first is the whole of the last round's progress."""
    import numpy as np

    moved = lengths != 0
    remaining = np.cumsum((lengths[moved, None] * directions[moved])[::-1], axis=0)[::-1]
    return np.vstack([np.linalg.qr(remaining.T)[0].T, directions[~moved]])


class _Line:
    """The points tried on one line. The best one's neighbours are its bracket."""

    def __init__(
        self, rank: Callable[[float], Rank], start: float, height: Rank, stop: Callable[[], bool]
    ) -> None:
        self._rank, self._stop = rank, stop
        self.seen = {start: height}
        self.best = start

    def minimise(self, low: float, high: float, step: float, tolerance: float) -> None:
        self._leave_blind_spot(low, high, step)
        if self.seen[self.best] < WORST:
            self._bracket(low, high, step)
            self._narrow(tolerance)

    def _improves(self, x: float) -> bool:
        if x in self.seen or self._stop():
            return False
        self.seen[x] = self._rank(x)
        if self.seen[x] >= self.seen[self.best]:
            return False
        self.best = x
        return True

    def _leave_blind_spot(self, low: float, high: float, step: float) -> None:
        """Where nothing tells which way is down, look ever further to both sides."""
        start = self.best
        while self.seen[self.best] == WORST and step < 2 * (high - low) and not self._stop():
            if not self._improves(min(start + step, high)):
                self._improves(max(start - step, low))
            step *= 2

    def _bracket(self, low: float, high: float, step: float) -> None:
        start = self.best
        for stride in (step, -step):
            while self._improves(min(max(self.best + stride, low), high)):
                stride *= 2
            if self.best != start:
                return

    def _narrow(self, tolerance: float) -> None:
        widths = [math.inf, math.inf]
        while not self._stop():
            left = max((x for x in self.seen if x < self.best), default=self.best)
            right = min((x for x in self.seen if x > self.best), default=self.best)
            wider = right - self.best if right - self.best > self.best - left else left - self.best
            if abs(wider) <= tolerance:
                return
            # Parabolas are quick on smooth curves; golden section takes over when they stall.
            x = self._vertex(left, right) if right - left < widths[-2] / 2 else None
            if x is None:
                at_end = self.best in (left, right)
                x = self.best + (_GOLDEN**3 if at_end else _GOLDEN) * wider
            if abs(x - self.best) < tolerance / 2:
                x = self.best + math.copysign(tolerance / 2, wider)
            if x in self.seen:
                return  # Floats can tell no finer.
            self._improves(x)
            widths.append(right - left)

    def _vertex(self, left: float, right: float) -> float | None:
        """The lowest point of the parabola through the bracket, if all of that is feasible."""
        middle = self.best
        if any(self.seen[x].excess for x in (left, middle, right)):
            return None
        falls = (right - middle) * (self.seen[left].cost - self.seen[middle].cost)
        rises = (middle - left) * (self.seen[right].cost - self.seen[middle].cost)
        if not falls + rises > 0:
            return None
        x = middle + (falls * (right - middle) - rises * (middle - left)) / (2 * (falls + rises))
        return x if left < x < right else None
