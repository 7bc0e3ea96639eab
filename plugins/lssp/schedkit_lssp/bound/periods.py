"""A bound from the period model's linear relaxation, tightened by cuts while there is time."""

import math
from typing import Any

from schedkit import Relaxation
from schedkit.compiled import Floats
from schedkit.solvers import LinearAscent
from schedkit_lssp.periods.cuts import Cuts
from schedkit_lssp.periods.model import PeriodModel, detail_for
from schedkit_lssp.plant import Plant

# Coefficients: what a second can get a useful bound from, and the least and the most to allow.
_PER_SECOND, _LEAST, _MOST = 40_000, 70_000, 260_000
# In coefficients times steps: the work of one `solve`, and what counts as one move.
_SLICE, _PER_MOVE = 100_000_000, 1000
_MOST_STEPS = 1000
# Cuts are looked for after this many steps if bound and cost are `_MET` apart: sooner if they are
# nearer, and up to `_PATIENCE` times later if not.
_STEPS_PER_ROUND, _MET, _PATIENCE = 1000, 2e-2, 2
_CONVERGED = 1e-7


class Periods(Relaxation):
    size = 0

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._ascent: Any = None
        self._steps = self._idle_rounds = 0
        self._reached = -math.inf

    @staticmethod
    def always_fits(plant: Plant) -> bool:
        return detail_for(plant, _LEAST) is not None

    def solve(self, prices: Floats) -> tuple[float, Floats]:
        if self._ascent is None:
            detail = detail_for(self._plant, min(max(_PER_SECOND * self.seconds, _LEAST), _MOST))
            if detail is None:
                return -math.inf, prices
            model = PeriodModel(self._plant, detail)
            self._ascent, self._cuts = LinearAscent(model, model.usual_sizes()), Cuts(model)
        ascent = self._ascent
        steps = min(_SLICE // (ascent.size + 1), _MOST_STEPS)
        bound = ascent.climb(steps)
        self.effort, self._steps = 1000 + steps * ascent.size // _PER_MOVE, self._steps + steps
        apart = abs(ascent.cost - bound) / (abs(bound) or 1.0)
        if self._steps >= _STEPS_PER_ROUND * min(apart / _MET, _PATIENCE):
            cuts, self._steps = self._cuts.violated(ascent.values), 0
            if cuts:
                ascent.cut(cuts)
            gain, self._reached = (bound - self._reached) / (abs(bound) or 1.0), bound
            stalled = not cuts and gain < 1e-5
            self._idle_rounds = (self._idle_rounds + 1 + 5 * (apart < _CONVERGED)) * stalled
        self.unfinished = self._idle_rounds < 6
        return bound, prices
