"""Operators on the pattern of set-ups, for plants whose time is parted into buckets."""

import functools
from collections.abc import Callable
from random import Random

import numpy as np

from schedkit import Operator, Run
from schedkit.compiled import Floats
from schedkit_lssp.buckets.anneal import Annealer
from schedkit_lssp.buckets.mip import FacilityModel
from schedkit_lssp.buckets.model import BucketModel, Pattern
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.operators.setups import FRACTIONAL, QUICK, free_count
from schedkit_lssp.plant import Plant

# Where a cooling starts, from the coldest temperature (0) to the hottest (1).
_HEAT = (0.5, 1.0)
# Moves for each possible set-up, at an operator's full size.
_SWEEPS = 6000
# How many of the latest coolings a recombination draws on.
_DONORS = 3


def pattern_operators(plant: Plant) -> dict[str, Operator[LsspPlan]]:
    patterns = _Patterns(plant)
    picks = {
        "dive": patterns.doubtful,
        "recombine": patterns.disputed,
        "fix all but products": patterns.products,
    }
    rebuilds = {name: functools.partial(patterns.rebuild, pick) for name, pick in picks.items()}
    return {"anneal set-ups": patterns.anneal, **rebuilds}


class _Patterns:
    def __init__(self, plant: Plant) -> None:
        self._plant, self._model = plant, BucketModel(plant)
        self._annealer = Annealer(self._model)
        self._possible = np.isfinite(self._model.setup_costs)
        self._donors: list[Pattern] = []
        self._unfinished: Pattern | None = None
        """Where the search for a first feasible pattern goes on."""
        self._relaxed: Floats | None = None

    def anneal(self, run: Run[Lssp, LsspPlan], plan: LsspPlan, size: float) -> LsspPlan | None:
        pattern = self._pattern(plan)
        with run.portion(iterations=size * _SWEEPS * self._possible.sum()):
            if run.best_rank.excess > 0:
                # The first feasible plan does not wait for the end of a cooling.
                start = pattern if self._unfinished is None else self._unfinished
                if (first := self._annealer.cool(run, start, 1.0, until_feasible=True)) is None:
                    self._unfinished = self._annealer.current
                    return None
                run.offer(self._plan(pattern := first))
            found = self._annealer.cool(run, pattern, run.rng.uniform(*_HEAT))
        if found is None:
            return None
        self._donors = [*self._donors, found][-_DONORS:]
        cooled = self._plan(found)
        # A worse one is of use as a donor, and the compiled moves could not mend it.
        return cooled if run.evaluate(cooled).rank < run.evaluate(plan).rank else None

    def rebuild(
        self,
        pick: Callable[[Run[Lssp, LsspPlan], Pattern, int], Pattern],
        run: Run[Lssp, LsspPlan],
        plan: LsspPlan,
        size: float,
    ) -> LsspPlan | None:
        if run.best_rank.excess > 0 and self._unfinished is not None:
            return None
        pattern = self._pattern(plan)
        free = pick(run, pattern, free_count(size))
        model = self._facility_model(pattern, free)
        model.node_effort, model.scip_options = len(model.rows), QUICK
        run.spend(10 * len(model.rows))
        values = model.solve(run).values
        return None if values is None else self._plan(model.shares(values) > 0.5)

    def doubtful(self, run: Run[Lssp, LsspPlan], pattern: Pattern, count: int) -> Pattern:
        """Where the plan and the linear relaxation disagree, near some bucket."""
        if self._relaxed is None:
            model = self._facility_model(pattern, self._possible)
            self._relaxed = model.shares(model.solve_lp(run.seconds_left).values or model.low)
            run.spend(100 * len(model.rows))
        return _nearest(run.rng, abs(self._relaxed - pattern) > FRACTIONAL, 2 * count)

    def disputed(self, run: Run[Lssp, LsspPlan], pattern: Pattern, count: int) -> Pattern:
        """Where the plan and the latest coolings disagree, near some bucket."""
        differs = np.any([donor != pattern for donor in (pattern, *self._donors)], axis=0)
        return _nearest(run.rng, differs, 2 * count)

    def products(self, run: Run[Lssp, LsspPlan], pattern: Pattern, count: int) -> Pattern:
        """Some products, for a short or a long stretch of time."""
        wanted = self._plant.wanted
        number = max(2, count // (run.rng.choice((5, 15)) * self._model.machines))
        chosen = np.isin(range(len(pattern)), run.rng.sample(wanted, min(number, len(wanted))))
        return _nearest(run.rng, self._possible & chosen[:, None], count)

    def _facility_model(self, pattern: Pattern, free: Pattern) -> FacilityModel:
        flows = self._annealer.flows(pattern)
        return FacilityModel(self._model, pattern, free, flows, self._annealer.dearest_overtime)

    def _pattern(self, plan: LsspPlan) -> Pattern:
        return self._model.pattern(self._plant.lanes(plan))

    def _plan(self, pattern: Pattern) -> LsspPlan:
        return self._plant.plan(self._model.lanes(self._annealer.flows(pattern)))


def _nearest(rng: Random, among: Pattern, count: int) -> Pattern:
    centre = rng.uniform(0, among.shape[1] - 1)
    places = sorted(np.argwhere(among).tolist(), key=lambda at: abs(at[1] + rng.random() - centre))
    chosen = np.zeros_like(among)
    for product, bucket in places[:count]:
        chosen[product, bucket] = True
    return chosen
