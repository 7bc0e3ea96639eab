"""Whole plans from other plans, or from none: the first plan, crossover and polish."""

import time
from random import Random

import numpy as np

from schedkit_jobs.compile import Shop
from schedkit_jobs.model import JobsPlan
from schedkit_jobs.search.dispatch import dispatch
from schedkit_jobs.search.queues import QueueSearch
from schedkit_jobs.search.rules import Terms

_RULES = Terms(), Terms(foresight=3.0, batching=2.0), Terms(0.0, 1.0, 0.3, 0.4, 0.5)
_ROUNDS, _MOVES = 20, 100


def first_plan(shop: Shop) -> JobsPlan:
    """The best of earliest due date, apparent tardiness cost with set-ups, and campaigns."""
    search, found = QueueSearch(shop), []
    for terms in _RULES:
        search.arrange(dispatch(shop, terms))
        found.append((search.rank, search.times()))
    return shop.plan_of(min(found, key=lambda pair: pair[0])[1])


def crossover(shop: Shop, mother: JobsPlan, father: JobsPlan, rng: Random) -> JobsPlan:
    """A child keeps its mother's plan up to some time, and goes on in its father's order."""
    if not shop.keys:
        return mother
    hers, child = shop.given(mother), shop.given(father)
    # Operations that are tied together come from one parent.
    is_hers = hers["start"][shop.heads] < rng.choice(hers["start"].tolist())
    child["start"] += hers["start"][is_hers].max(initial=0.0) + 1
    child[is_hers] = hers[is_hers]
    search = QueueSearch(shop)
    search.arrange(child, keep_times=False)
    return search.current()


def polish(shop: Shop, plan: JobsPlan, seconds: float) -> JobsPlan:
    """Take any move that is plainly for the better, and have work as early as it can be."""
    stop, search = time.monotonic() + seconds / 2, QueueSearch(shop)
    search.load(plan, 0)
    search.weights *= 1e6
    for _ in range(_ROUNDS):
        if time.monotonic() < stop:
            search.walk(np.zeros(_MOVES))
    search.arrange(search.times())
    return search.current()
