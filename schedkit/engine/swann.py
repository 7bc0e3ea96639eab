"""Swann's search over a plugin's continuous parameters, around any other algorithm."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from schedkit.core.charts import Lines, Series
from schedkit.core.errors import InputError
from schedkit.core.evaluation import WORST, Rank
from schedkit.core.plugin import Algorithm, Parameter
from schedkit.core.registry import registry
from schedkit.core.run import Run
from schedkit.engine.options import check_suits
from schedkit.solvers.direct import SwannSettings, descend

# No inner solve may take more of the remaining budget, so that a short run still sweeps.
_INNER_SHARE = 0.1
_GOLDEN_ANGLE = (math.sqrt(5) - 1) / 2
_CURVES, _POINTS_PER_CURVE = 6, 400
_KICKED = 3


class Swann(Algorithm):
    """Swann's search over continuous parameters, with an inner solve at each point."""

    name = "swann"
    thread_safe = True
    needs = ("parameters", "fix")
    settings = SwannSettings
    parallel = False

    def search(self, run: Run[Any, Any], settings: SwannSettings) -> None:
        sweep = _Sweep(run, settings)
        try:
            sweep.search()
        finally:
            if curves := sweep.curves():
                run.note(curves)


class _Sweep:
    """Works in the unit cube, where each axis is the range of one parameter that can vary."""

    def __init__(self, run: Run[Any, Any], settings: SwannSettings) -> None:
        self._run, self._settings = run, settings
        self._parameters = list(run.plugin.parameters(run.problem))
        for one in self._parameters:
            if not -math.inf < one.low <= one.high < math.inf:
                raise InputError(f"swann cannot sweep {one.name} from {one.low} to {one.high}")
        self._free = [one for one in self._parameters if one.low < one.high]
        self._best = [_position(one, one.start) for one in self._free]
        self._best_rank = WORST
        self._foot: tuple[Rank, Any] | None = None
        """The best plan of the current descent."""
        self._trials: list[dict[int, tuple[Rank, float]]] = [{} for _ in self._free[:_CURVES]]
        self._inner = registry().algorithm(settings.inner)
        if isinstance(self._inner, Swann):
            raise InputError("swann cannot be its own inner algorithm")
        first = run.plugin.fix(run.problem, self._values(self._best))
        check_suits(self._inner, run.plugin, first)
        self._inner_settings = self._inner.settings_for(run.plugin)()
        with run.variant(first) as variant:
            self._inner.prepare(variant)

    def search(self) -> None:
        run, settings = self._run, self._settings
        if not self._free:
            self._solve_at([])
            return
        descents = None if settings.restarts is None else settings.restarts + 1
        for start in itertools.islice(self._starts(), descents):
            self._foot = None
            descend(self._solve_at, start, settings.step, settings.tolerance, lambda: run.done)
            if self._foot:
                run.polish(self._foot[1])  # Free of the fixed values, it may slide further.
            if run.done:
                return

    def curves(self) -> Lines | None:
        """For each of the first few parameters, the least cost seen at each of its values."""
        series = []
        for parameter, trials in zip(self._free, self._trials, strict=False):
            points = [trials[slot] for slot in sorted(trials)]
            costs = [None if rank.excess else rank.cost for rank, _ in points]
            values = [value for _, value in points]
            panel = parameter.name if len(self._free) > 1 else ""
            series.append(Series("least cost", values, costs, "points", panel))
        if not series:
            return None
        swept = self._free[0].name if len(series) == 1 else "each parameter"
        return Lines(f"Cost against {swept}", swept, "cost", series)

    def _starts(self) -> Iterator[list[float]]:
        """The plugin's guess, then points that may lie on other teeth of the curve."""
        rng = self._run.rng
        yield self._best
        spread = rng.random()
        for restart in itertools.count():
            start = list(self._best)
            for axis in rng.sample(range(len(start)), rng.randint(1, min(_KICKED, len(start)))):
                if restart % 2:
                    nearby = rng.gauss(start[axis], 2 * self._settings.step)
                    start[axis] = min(max(nearby, 0.0), 1.0)
                else:
                    start[axis] = spread = (spread + _GOLDEN_ANGLE) % 1
            yield start

    def _values(self, point: Sequence[float]) -> list[float]:
        positions = iter(point)
        return [
            _value(one, next(positions)) if one.low < one.high else one.low
            for one in self._parameters
        ]

    def _solve_at(self, positions: Iterable[float]) -> Rank:
        run, point = self._run, [float(position) for position in positions]
        fixed = run.plugin.fix(run.problem, self._values(point))
        share = _INNER_SHARE if self._free else 1.0
        with run.portion(share, self._settings.effort), run.variant(fixed) as variant:
            self._inner.search(variant, self._inner_settings)
            plan, rank = variant.best, variant.best_rank
        run.spend(1)
        if rank < run.best_rank:
            run.offer(plan)
        if self._foot is None or rank < self._foot[0]:
            self._foot = rank, plan
        if rank < self._best_rank:
            self._best, self._best_rank = point, rank
        for parameter, position, trials in zip(self._free, point, self._trials, strict=False):
            slot, trial = round(position * _POINTS_PER_CURVE), (rank, _value(parameter, position))
            trials[slot] = min(trials.get(slot, trial), trial)
        return rank


def _value(parameter: Parameter, position: float) -> float:
    """A positive range is swept by ratios, so that it may span many orders of magnitude."""
    low, high = parameter.low, parameter.high
    value = low * (high / low) ** position if low > 0 else low + (high - low) * position
    return min(max(float(value), low), high)


def _position(parameter: Parameter, value: float) -> float:
    low, high = parameter.low, parameter.high
    value = min(max(value, low), high)
    return math.log(value / low) / math.log(high / low) if low > 0 else (value - low) / (high - low)
