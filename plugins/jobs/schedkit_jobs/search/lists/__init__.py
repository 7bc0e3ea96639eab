"""The searches over a list of jobs, in which one move rearranges every machine to match.

A list is decoded job by job, which suits one queue, a line or a project; or stage by stage, which
suits a flow through groups of machines. Where the makespan counts, it may also be decoded
backwards, which reaches other plans. That draft is an estimate, and the plan is timed forwards.
"""

import functools
from typing import Any

import numpy as np

from schedkit.compiled import CompiledState, Floats, Ints, new_walker, record
from schedkit_jobs.compile import Shop
from schedkit_jobs.data import NONE, TIMES, Data
from schedkit_jobs.lookups import hours_of
from schedkit_jobs.model import JobsPlan
from schedkit_jobs.search.kinds import NAMES, Kind
from schedkit_jobs.search.lists import steps
from schedkit_jobs.search.lists.nominal import mirrored, nominal
from schedkit_jobs.search.lists.screens import measure_arcs
from schedkit_jobs.search.lists.state import ARC, LOAD, PLACE, STATUS, Lists
from schedkit_jobs.search.queues import completed, rising
from schedkit_jobs.search.scales import scales_of
from schedkit_jobs.search.schedule import new_schedule

__all__ = ["ListSearch"]

# As shares of what a typical move changes. Stage by stage, one move upsets more.
_HOT, _HOT_BY_ARCS, _COLD, _STAGED_HEAT = 0.25, 0.45, 0.015, 2.5
# Where the makespan counts, no move changes less than this share of an operation.
_LEAST_UNIT = 0.4
# The estimates by loads, or by arcs in one queue, leave about one move in so many to be decoded.
_TIMINGS_PER_CALL, _SPARED, _SPARED_BY_ARCS = 100_000, 8, 5
_NEIGHBOURS = 8
_MOST_PAIRS = 1_000_000  # of a job and an operation
_SHARES = {Kind.SHIFT: 1.0, Kind.RELOCATE: 0.5, Kind.SWAP: 1.0}
_SEGMENTS = {Kind.SHIFT_BLOCK: 1.0, Kind.SWAP_BLOCKS: 0.5, Kind.JOIN: 0.3, Kind.SPLICE: 2.0}


class ListSearch(CompiledState[JobsPlan]):
    """One way to decode the list, as the engine takes it."""

    state: Lists

    def __init__(self, shop: Shop, by_stage: bool, backwards: bool) -> None:
        self._shop, scales, count = shop, scales_of(shop), len(shop.data.jobs)
        data, unit = mirrored(shop) if backwards else shop.data, scales.move
        shares = _SHARES if by_stage else _SHARES | _SEGMENTS
        # Justifying costs several decodings, and gains where work fills gaps in resource profiles.
        shares = shares | {Kind.REFRESH: 0.2 * (len(data.holds) > 0)}
        state = _new_state(data, [shares.get(kind, 0.0) for kind in Kind])
        if backwards:
            state = state._replace(schedule=new_schedule(shop.data, state.walker), backwards=True)
        if by_stage:
            state, unit = state._replace(stages=_stages(data)), _STAGED_HEAT * unit
        elif count * len(data.operations) <= _MOST_PAIRS:
            arcs, neighbours, unit = _arcs(shop, backwards)
            soonest = data.operations["release"][data.jobs["first"]]
            soonest = (
                soonest + np.bincount(data.operations["job"], shop.shortest)[:: 1 - 2 * backwards]
            )
            state = state._replace(arcs=arcs, neighbours=neighbours, soonest=soonest)
        if not by_stage and len(data.operations) > count:
            state = _with_loads(state, data)
        unit = max(unit, _LEAST_UNIT * data.makespan_rate * scales.hours)
        state.walker.weights[:] = unit / min(scales.hours, 1.0)
        self.moves_per_call = max(_TIMINGS_PER_CALL // len(data.operations), 8)
        # Where jobs meet on several machines or resources, long coolings beat many short ones.
        do_meet = len(data.operations) > count or len(data.holds) > 0
        size, hot = (2 * count, _HOT) if do_meet else (count, _HOT_BY_ARCS)
        if len(state.loads) or (len(state.arcs) and not do_meet and len(data.machines) == 1):
            self.moves_per_call *= _SPARED if do_meet else _SPARED_BY_ARCS
        super().__init__(state, steps.steps, NAMES, size, (hot * unit, _COLD * unit))

    def encode(self, solution: JobsPlan) -> float:
        state, data = self.state, self._shop.data
        times, links = completed(self._shop, self._shop.given(solution)), self._shop.links
        keys = rising(times["start"][data.jobs["first"]], links)
        if state.backwards:
            ends = times["start"] + _spans(data, times["mode"])
            keys = -rising(ends[data.jobs["last"] - 1], links)[::-1]
        state.best[:] = np.append(len(keys), np.argsort(keys, kind="stable"))
        cost, self.excess[0] = steps.decode(state, state.best, np.zeros(0, TIMES), True)
        return cost

    def current(self) -> JobsPlan:
        return self._plan(self.state.places["job"].astype(np.int64))

    def best(self) -> JobsPlan:
        return self._plan(self.state.best)

    def _plan(self, listed: Ints) -> JobsPlan:
        times = np.zeros(len(self._shop.keys), TIMES)
        steps.decode(self.state, listed, times, False)
        return self._shop.plan_of(times)


def _new_state(data: Data, shares: list[float]) -> Lists:
    """For decoding job by job, with no arcs."""
    count, walker = len(data.jobs), new_walker(shares, [1.0], 1e-7)
    places, schedule = np.zeros((2, count + 1), PLACE), new_schedule(data, walker)
    places["job"][:, 0], places["makespan"][:, 0] = count, data.least_makespan
    return Lists(
        walker,
        draft=schedule,
        schedule=schedule,
        backwards=False,
        stages=np.zeros(0, np.int64),
        status=record(STATUS),
        places=places[0],
        trial=places[1],
        turned=record(PLACE),
        place_of=np.zeros(count, np.int64),
        cuts=np.zeros(4, np.int64),
        proposed=np.zeros(count + 1, np.int64),
        best=np.zeros(count + 1, np.int64),
        arcs=np.zeros((0, 0), ARC),
        neighbours=np.zeros((0, 0), np.int64),
        loads=np.zeros(0, LOAD),
        fronts=np.zeros((0, 0)),
        soonest=np.zeros(count),
        ready=np.zeros(count),
        waiting=np.zeros(count, np.int64),
    )


def _spans(data: Data, modes: Ints) -> Floats:
    """By operation, its hours in that mode, with pauses spread evenly."""
    own = data.modes[modes]
    spans: Floats = hours_of(data.operations, own) * data.calendars["stretching"][own["calendar"]]
    return spans


def _with_loads(state: Lists, data: Data) -> Lists:
    rows = data.operations
    if (rows["last_mode"] > rows["first_mode"] + 1).any():
        return state
    loads = np.zeros(len(rows), LOAD)
    loads["span"] = _spans(data, rows["first_mode"])
    loads["machine"] = data.modes["machine"][rows["first_mode"]]
    return state._replace(
        loads=loads, fronts=np.zeros((len(data.jobs) + 2, len(data.machines) + 2))
    )


def _stages(data: Data) -> Ints:
    """An operation's is one more than its predecessors'. Those tied together share the highest."""
    stages, before, head = list[int](), data.predecessors.tolist(), 0
    for first, last, tied in data.operations[
        ["first_predecessor", "last_predecessor", "tied"]
    ].tolist():
        head = len(stages) if tied == NONE else head
        stage = max((stages[own] + (own != tied) for own in before[first:last]), default=0)
        stages[head:] = [stage] * (len(stages) - head + 1)
    return np.array(stages, np.int64)


@functools.lru_cache(maxsize=2)
def _arcs(shop: Shop, backwards: bool) -> tuple[Any, Ints, float]:
    """The arcs, each job's best followers, and what a typical move changes."""
    data, count = mirrored(shop) if backwards else nominal(shop), len(shop.data.jobs)
    data.operations["last_predecessor"][data.jobs["first"]] = 0
    arcs = np.zeros((count + 1, count), ARC)
    measure_arcs(_new_state(data, [1.0]), arcs)
    # An hour lost in the queue puts off several late orders.
    price = data.makespan_rate + shop.data.operations["late_rate"].sum() / count**0.5
    efforts = arcs["cost"] + price * arcs["delay"]
    efforts[np.arange(count), np.arange(count)] = np.inf
    efforts -= efforts.min(axis=0)
    unit = float(np.median(efforts - efforts.min(axis=1, keepdims=True))) if count > 2 else 0.0
    efforts[arcs["forbidden"] > 0] = np.inf
    neighbours = np.argsort(efforts, axis=1, kind="stable")[:, :_NEIGHBOURS].copy()
    return arcs, neighbours, unit if unit > 1e-6 * scales_of(shop).move else scales_of(shop).move
