"""Dispatches the whole plan anew, by variations of the rules that have done best so far."""

import math

from schedkit import Rank, Run
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.search.dispatch import dispatch
from schedkit_jobs.search.queues import QueueSearch
from schedkit_jobs.search.rules import Terms

_TRIES = 30
_FIRST_TERMS = Terms(0.0, 1.0, 0.3, 0.4, 0.5), Terms(1.0, 1.0, 0.2, 0.2, 0.5)


class Redispatch:
    """Remembers the best terms from call to call: for due dates, and for tardiness costs."""

    def __init__(self, search: QueueSearch) -> None:
        self._search = search
        self._rules = [(Rank(math.inf, math.inf), terms) for terms in _FIRST_TERMS]

    def __call__(
        self, run: Run[Jobs, JobsPlan], solution: JobsPlan, size: float, /
    ) -> JobsPlan | None:
        search, rules, found, least = self._search, self._rules, None, run.best_rank
        for turn in range(_TRIES):
            family = turn % 2 if turn % 4 < 2 else rules.index(min(rules))
            terms = Terms(*(term * math.exp(run.rng.gauss(0.0, 0.4)) for term in rules[family][1]))
            search.arrange(dispatch(search.shop, terms))
            run.spend(search.size)
            rules[family] = min(rules[family], (search.rank, terms))
            if search.rank < least:
                least, found = search.rank, search.times()
            if run.done:
                break
        return None if found is None else search.shop.plan_of(found)
