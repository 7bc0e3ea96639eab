"""Adaptive large-neighbourhood search: remove a part of the plan and rebuild it."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Generic

from pydantic import Field, NonNegativeFloat, NonNegativeInt

from schedkit.core.capabilities import Operator
from schedkit.core.evaluation import Rank, S
from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.core.schema import Column
from schedkit.engine.anneal import warm_start
from schedkit.engine.payoff import Payoff, draw, gain
from schedkit.engine.race import Entrant
from schedkit.engine.search import Search, can_search, warm_up

_WARM_START = 0.1
# An operator that finds nothing new gets more of the plan; one that does harm, or is slow, less.
_GROW, _SHRINK, _SHRINK_WHEN_SLOW = 1.25, 0.95, 0.6
_LEAST_SIZE = 1e-3
# Of the whole budget, what one call may take.
_LONGEST_CALL = 0.1
_LEAST_EFFORT = 200
# Where the mending of a rebuilt plan starts, from the coldest temperature (0) to the hottest (1).
_MENDING_HEAT = 0.25


class AlnsSettings(Settings):
    size: Annotated[
        float, Field(gt=0, le=1), Column("The share of the plan that is removed at first.")
    ] = 0.15
    mending: Annotated[
        NonNegativeInt, Column("Moves per decision, to mend a rebuilt plan that is no better.")
    ] = 100
    heat: Annotated[NonNegativeFloat, Column("Multiplies how much worse a plan may be taken.")] = (
        1.0
    )


class Alns(Algorithm):
    """Removes parts of the plan and rebuilds them, by the operators that have paid best."""

    name = "alns"
    thread_safe = True
    needs = ("operators",)
    settings = AlnsSettings
    native = True
    yields_name = True

    def prepare(self, run: Run[Any, Any]) -> None:
        warm_up(run)

    def search(self, run: Run[Any, Any], settings: AlnsSettings) -> None:
        warm_start(run, _WARM_START)
        # Of spaces that race, the first can hold whatever plan an operator makes.
        space = 0 if run.plugin.races else run.worker
        search = Search(run, space) if can_search(run.plugin) else None
        rebuilding = Rebuilding(run, search, settings)
        while rebuilding.arms and not run.done:
            rebuilding.step(draw(rebuilding.arms, run.rng))


@dataclass(eq=False)
class Arm(Entrant[S]):
    run: Run[Any, S]
    name: str
    operator: Operator[S]
    size: float
    payoff: Payoff

    def attempt(self, start: S) -> None:
        run, plan, self.rank = self.run, start, Rank(math.inf, math.inf)
        while not run.done:
            rebuilt = self.operator(run, plan, self.size)
            run.spend(_LEAST_EFFORT)
            before = run.best_rank
            rank = self.rank if rebuilt is None else run.offer(rebuilt).rank
            run.count({self.name: (1, rank < before)})
            if rebuilt is None or rank >= self.rank:
                return
            plan, self.rank = rebuilt, rank


class Rebuilding(Generic[S]):
    """A current plan, and the operators with how they have fared."""

    def __init__(self, run: Run[Any, S], search: Search[S] | None, settings: AlnsSettings) -> None:
        self._run, self._search, self._settings = run, search, settings
        operators = run.plugin.operators(run.problem)
        self.arms = [
            Arm(run.best_rank, run, name, operator, settings.size, Payoff(run))
            for name, operator in operators.items()
        ]
        self._plan, self._rank = run.best, run.best_rank
        self._best_seen = self._rank

    def step(self, arm: Arm[S]) -> None:
        run = self._run
        if run.best_rank < self._best_seen:
            self._plan, self._rank = run.best, run.best_rank
        before = self._best_seen = run.best_rank
        with arm.payoff.measuring():
            with run.portion(min(1.0, _LONGEST_CALL / max(1 - run.progress, 1e-9))):
                rebuilt = arm.operator(run, self._plan, arm.size)
                was_slow = run.done
            run.spend(_LEAST_EFFORT)
            factor, rank = _GROW, self._rank
            if rebuilt is not None and rebuilt != self._plan:
                rebuilt, rank = self._finished(rebuilt)
                factor = _SHRINK if self._rank < rank else 1.0 if gain(self._rank, rank) else _GROW
                if self._accepts(rank):
                    self._plan, self._rank = rebuilt, rank
            arm.payoff.earn(gain(before, rank))
        arm.size = min(
            1.0, max(arm.size * (_SHRINK_WHEN_SLOW if was_slow else factor), _LEAST_SIZE)
        )
        self._best_seen = min(before, rank)
        run.count({arm.name: (1, rank < before)})

    def _finished(self, plan: S) -> tuple[S, Rank]:
        run, search = self._run, self._search
        rank = run.offer(plan).rank
        if search is not None and self._settings.mending and self._rank < rank:
            hot, cold = search.state.temperatures
            with run.portion(iterations=self._settings.mending * search.state.size * search.pace):
                search.load(plan)
                search.cool(cold * (hot / cold) ** _MENDING_HEAT, cold)
            plan, verdict = search.finish(polish=False)
            rank = verdict.rank
        if gain(self._best_seen, rank):
            plan, verdict = run.polish(plan)
            rank = verdict.rank
        return plan, rank

    def _accepts(self, rank: Rank) -> bool:
        if rank <= self._rank or rank.excess > self._rank.excess:
            return rank <= self._rank
        hot, cold = self._search.state.temperatures if self._search else (0.0, 0.0)
        temperature = self._settings.heat * math.sqrt(hot * cold) * (1 - self._run.progress)
        return rank.cost - self._rank.cost < temperature * self._run.rng.expovariate(1.0)
