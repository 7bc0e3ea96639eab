"""Dispatches the whole plan anew, by variations of the rule that has done best so far."""

import math

from schedkit import Rank, Run
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.moves.dispatch import Dispatcher, apparent_tardiness_cost
from schedkit_jobs.moves.graph import GraphSearch

_TRIES = 12


class Redispatch:
    def __init__(self, search: GraphSearch) -> None:
        self._search, self._dispatcher = search, Dispatcher(search)
        self._terms, self._rank = [1.0, 2.0, 0.2], Rank(math.inf, math.inf)

    def __call__(
        self, run: Run[Jobs, JobsPlan], solution: JobsPlan, size: float, /
    ) -> JobsPlan | None:
        search, found = self._search, None
        for _ in range(_TRIES):
            terms = [term * math.exp(run.rng.gauss(0.0, 0.6)) for term in self._terms]
            self._dispatcher.dispatch(apparent_tardiness_cost(search, *terms))
            run.spend(search.size)
            if search.rank < self._rank:
                self._terms, self._rank, found = terms, search.rank, search.state.best.copy()
            if run.done:
                break
        return (
            search.plant.plan_of(found)
            if found is not None and self._rank < run.best_rank
            else None
        )
