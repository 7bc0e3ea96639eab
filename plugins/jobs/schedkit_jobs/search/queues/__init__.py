"""The search over machine queues, which can reach every plan."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from schedkit.compiled import CompiledState, Floats, Ints, new_walker, record
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import NOISE, NONE, TIMES
from schedkit_jobs.model import JobsPlan
from schedkit_jobs.search.kinds import NAMES, Kind
from schedkit_jobs.search.queues import steps
from schedkit_jobs.search.queues.state import WINDOW, Queues
from schedkit_jobs.search.scales import scales_of
from schedkit_jobs.search.schedule import new_schedule

__all__ = ["QueueSearch"]

# As shares of what a typical move changes.
_HOT, _COLD = 0.5, 0.01
# Added if every operation blocks, since hardly any move then changes little.
_BLOCKING_HOT, _BLOCKING_COLD = 1.2, 0.28
# With more operations than this there is no time to recover from heat, so there is less of it.
_LARGE = 1000
# Moves are drawn from so many operations at a time, which then stay in the processor's cache.
_WINDOW = 2000
_SHARES = {
    Kind.SHIFT: 3.0,
    Kind.RELOCATE: 1.2,
    Kind.SWAP: 3.0,
    Kind.JOIN: 1.2,
    Kind.ORDER: 1.5,
    Kind.FOLLOW: 3.5,
    Kind.REFRESH: 0.1,
    Kind.SPLICE: 0.1,
    Kind.CLEAN: 1.0,
    Kind.REINSERT: 40.0,
}


class QueueSearch(CompiledState[JobsPlan]):
    """The queues, as the engine takes them."""

    state: Queues
    moves_per_call = 1024

    def __init__(self, shop: Shop) -> None:
        self.shop, data, scales = shop, shop.data, scales_of(shop)
        count = len(data.operations)
        shares = np.array([_SHARES.get(kind, 1.0) for kind in Kind])
        shares[Kind.JOIN] *= scales.setup_effort > 0
        shares[[Kind.ORDER, Kind.FOLLOW]] *= count > len(data.jobs)
        shares[Kind.CLEAN] *= data.modes["is_cleaned"].any()
        blocking = np.count_nonzero(data.operations["holder"] != NONE) / max(count, 1)
        shares[Kind.REINSERT] *= blocking
        weights = np.full(len(data.jobs), scales.move / min(scales.hours, 1.0))
        walker, window = new_walker(shares.tolist(), weights, 1e-7), record(WINDOW)
        window["width"] = min(count, _WINDOW)
        ties = np.bincount(data.operations["job"], data.operations["tied"] != NONE)
        state = Queues(
            walker,
            new_schedule(data, walker),
            scales,
            4 + int(ties.max(initial=0)),
            *_kin(shop),
            window,
            near=count + np.arange(len(data.machines)),
            stack=np.zeros(2 * count + 200, np.int64),
            cuts=np.zeros(count + 1, np.int64),
            best=np.zeros(count, TIMES),
            unsaved=np.zeros(count, np.int64),
            is_unsaved=np.zeros(count, np.int64),
        )
        unit = scales.move * _LARGE / max(count, _LARGE)
        hot, cold = _HOT + _BLOCKING_HOT * blocking, _COLD + _BLOCKING_COLD * blocking
        super().__init__(state, steps.steps, NAMES, max(count, 1), (hot * unit, cold * unit))

    def encode(self, solution: JobsPlan) -> float:
        return self.arrange(self.shop.given(solution))

    def arrange(self, times: Any, keep_times: bool = True, pull: bool = True) -> float:
        """Queue the operations in the order of their `data.TIMES`, and return the cost.

        With `keep_times` they are timed as given first. With `pull` they then close up.
        """
        own = completed(self.shop, times)
        sequence = np.argsort(own["start"], kind="stable")
        own["start"] = np.where(np.isfinite(times["start"]) & keep_times, times["start"], 0.0)
        steps.load(self.state, sequence, own, pull)
        return float(self.state.walker.status["cost"])

    def times(self) -> Any:
        """The current plan, as `data.TIMES`."""
        times = np.zeros_like(self.state.best)
        steps.read(self.state, times)
        return times

    def current(self) -> JobsPlan:
        return self.shop.plan_of(self.times())

    def best(self) -> JobsPlan:
        return self.shop.plan_of(self.state.best)


def _kin(shop: Shop) -> tuple[Ints, Ints]:
    operations = shop.data.operations
    tools = shop.data.modes["tool"][operations["first_mode"]]
    families = np.where(tools == NONE, -1 - operations["kind"], tools)
    kin = np.argsort(families, kind="stable")
    ends = [np.searchsorted(families[kin], families, side) for side in ("left", "right")]
    return kin, np.stack(ends, axis=1)


def completed(shop: Shop, times: Any) -> Any:
    """With a mode for every operation, and starts that rise along the time lags."""
    rows, own = shop.data.operations, times.copy()
    spread = rows["first_mode"] + np.arange(len(rows)) % (rows["last_mode"] - rows["first_mode"])
    own["mode"] = np.where(times["mode"] == NONE, spread, times["mode"])
    # A step that takes no time comes before another that starts with it.
    starts = times["start"] + NOISE * (times["end"] > times["start"])
    starts = np.where(np.isfinite(starts), starts, np.maximum(rows["wished"], rows["release"]))
    own["start"] = rising(starts, shop.lags)
    return own


def rising(keys: Floats, pairs: Iterable[tuple[int, int]]) -> Floats:
    """Raised until the second of each pair has no less than the first, whose number is lower."""
    listed = keys.tolist()
    for earlier, later in pairs:
        listed[later] = max(listed[later], listed[earlier])
    return np.array(listed)
