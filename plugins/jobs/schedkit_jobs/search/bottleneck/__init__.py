"""The search over the sequences at the bottleneck, for batches that cannot wait on their way there.

In a list or in the queues, a new sequence on a filler upsets the turns in which the steps before
feed all fillers. Here those turns follow from the sequences, as in drum-buffer-rope.
"""

from typing import Any

import numpy as np

from schedkit.compiled import CompiledState, new_walker, record
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import NONE, TIMES
from schedkit_jobs.lookups import run_cost
from schedkit_jobs.model import JobsPlan
from schedkit_jobs.search.bottleneck import steps
from schedkit_jobs.search.bottleneck.state import JOB, LINK, PLACE, STATUS, Sequences
from schedkit_jobs.search.kinds import NAMES, Kind
from schedkit_jobs.search.queues import completed, rising
from schedkit_jobs.search.scales import bottlenecks, scales_of
from schedkit_jobs.search.schedule import new_schedule

__all__ = ["BottleneckSearch"]

# As shares of what a typical move changes.
_HOT, _COLD = 1.2, 0.12
_TIMINGS_PER_CALL = 100_000
_SHARES = {
    Kind.SHIFT: 0.5,
    Kind.RELOCATE: 1.0,
    Kind.SWAP: 0.5,
    Kind.SHIFT_BLOCK: 1.0,
    Kind.RELOCATE_BLOCK: 1.0,
    Kind.SWAP_BLOCKS: 1.0,
    Kind.JOIN: 1.0,
    Kind.SPLICE: 0.7,
    Kind.CLEAN: 0.5,
}


class BottleneckSearch(CompiledState[JobsPlan]):
    """The sequences, as the engine takes them."""

    state: Sequences

    def __init__(self, shop: Shop) -> None:
        self._shop, data, scales, count = shop, shop.data, scales_of(shop), len(shop.data.jobs)
        shares = [_SHARES.get(kind, 0.0) for kind in Kind]
        shares[Kind.CLEAN] *= scales.cleaning_effort > 0
        walker = new_walker(shares, [scales.move / min(scales.hours, 1.0)], 1e-7)
        links, places = (
            np.zeros((3, count + len(data.machines)), LINK),
            np.zeros((2, count + 1), PLACE),
        )
        places["makespan"][:, 0] = data.least_makespan
        state = Sequences(
            walker,
            new_schedule(data, walker),
            scales,
            _jobs(shop),
            links=links[0],
            proposed=links[1],
            best=links[2],
            places=places[0],
            trial=places[1],
            status=record(STATUS),
            fronts=np.zeros(len(data.machines), np.int64),
            wanted=np.zeros(len(data.machines)),
        )
        self.moves_per_call = max(_TIMINGS_PER_CALL // len(data.operations), 8)
        super().__init__(
            state, steps.steps, NAMES, count, (_HOT * scales.move, _COLD * scales.move)
        )

    def encode(self, solution: JobsPlan) -> float:
        shop, count = self._shop, len(self.state.jobs)
        times = completed(shop, shop.given(solution))[self.state.jobs["step"]]
        links = np.zeros_like(self.state.links)
        links["mode"], links["after"] = np.append(times["mode"], shop.data.machines["mode"]), NONE
        machines, lasts = shop.data.modes["machine"][times["mode"]], list(range(count, len(links)))
        for job in np.argsort(rising(times["start"], shop.links), kind="stable").tolist():
            links["after"][lasts[machines[job]]] = lasts[machines[job]] = job
        return steps.decode(self.state, links, np.zeros(0, TIMES), True)[0]

    def current(self) -> JobsPlan:
        return self._plan(self.state.links)

    def best(self) -> JobsPlan:
        return self._plan(self.state.best)

    def _plan(self, links: Any) -> JobsPlan:
        times = np.zeros(len(self._shop.keys), TIMES)
        steps.decode(self.state, links, times, False)
        return self._shop.plan_of(times)


def _jobs(shop: Shop) -> Any:
    owners, jobs = shop.data.operations["job"], np.zeros(len(shop.data.jobs), JOB)
    jobs["step"] = bottlenecks(shop)
    is_before = np.arange(len(owners)) < jobs["step"][owners]
    leeways = -shop.least(lambda _, mode: mode["min_wait"] - mode["max_wait"])
    jobs["lead"] = np.bincount(owners, np.maximum(shop.shortest + shop.least_wait, 0) * is_before)
    jobs["leeway"] = np.bincount(owners, np.where(is_before, leeways, 0.0))
    jobs["run"] = np.bincount(owners, shop.least(run_cost))
    return jobs
