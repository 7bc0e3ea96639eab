"""Takes jobs out of the plan one by one, and puts each back at the best of a few times."""

import math

import numpy as np

from schedkit import Run
from schedkit.compiled import NO_MOVE, Ints, borrow, chance, kernel, lean, uniform
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.search.choices import Choice
from schedkit_jobs.search.journal import undo
from schedkit_jobs.search.queues import QueueSearch
from schedkit_jobs.search.queues.moves import move_job
from schedkit_jobs.search.queues.picks import some_hours
from schedkit_jobs.search.queues.state import Queues
from schedkit_jobs.search.settle import settle, take

_TRIES = 24
_MOST_JOBS = 30


def reinsert(
    search: QueueSearch, choice: Choice, run: Run[Jobs, JobsPlan], plan: JobsPlan, size: float, /
) -> JobsPlan:
    """An operator, once it has the search and the choice of jobs."""
    shop = search.shop
    search.load(plan, run.rng.getrandbits(63))
    count = min(max(round(size * len(shop.data.jobs)), 2), _MOST_JOBS)
    chosen = choice(shop, search.state.best, run.rng)
    jobs = list(dict.fromkeys(shop.data.operations["job"][chosen].tolist()))[:count]
    run.rng.shuffle(jobs)
    run.spend(_TRIES * len(jobs))
    _reinsert(search.state, np.array(jobs, np.int64))
    return search.current()


@kernel
def _reinsert(whole: Queues, jobs: Ints) -> None:
    queues = borrow(whole)
    status = queues.walker.status
    for job in jobs:
        least, chosen = math.inf, status.random
        for turn in range(_TRIES + 1):
            # The last turn draws the best once more, and keeps it.
            drawn_from = resume = status.random
            status.random = chosen if turn == _TRIES else drawn_from
            limit = NO_MOVE if turn == _TRIES else least
            delta = settle(queues.schedule, limit) if _place(queues, job) else NO_MOVE
            if turn == _TRIES and delta < NO_MOVE:
                take(queues.schedule)
            else:
                undo(queues.schedule)
            least, chosen = min(delta, least), drawn_from if delta < least else chosen
        status.random = resume


@lean
def _place(queues: Queues, job: int) -> bool:
    """Near where it was, or anywhere up to when it should start."""
    first = queues.schedule.data.jobs[job].first
    own, time = (
        queues.schedule.data.operations[first],
        queues.best[first].start + some_hours(queues),
    )
    if chance(queues.walker, 0.3):
        time = own.release + uniform(queues.walker) * (own.wished - own.release)
    return move_job(queues, first, time)
