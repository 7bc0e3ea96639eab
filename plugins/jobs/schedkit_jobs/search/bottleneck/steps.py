"""The kernels of the search over the sequences at the bottleneck."""

import math
from typing import Any

from schedkit.compiled import NO_MOVE, Orders, borrow, chance, kernel, lean, priced, take_steps
from schedkit_jobs.search.bottleneck.merge import merge
from schedkit_jobs.search.bottleneck.moves import join, propose
from schedkit_jobs.search.bottleneck.state import Sequences
from schedkit_jobs.search.margins import PROBES, learn
from schedkit_jobs.search.schedule import clock_start
from schedkit_jobs.search.whole import clear, read_times

# The rare move that spares a cleaning looks bad to both screens, so their margins are widened.
_LENIENCE = 2.0


@kernel
def steps(state: Sequences, orders: Orders) -> None:
    take_steps(state, orders, _propose, _commit, _undo, _save)


@kernel
def decode(whole: Sequences, links: Any, times: Any, keep: bool) -> tuple[float, float]:
    """Their cost and excess. Their plan goes into `times`; with `keep` they are the current."""
    state = borrow(whole)
    clear(state.schedule)
    state.status.decoded = 1
    _copy(links, state.proposed)
    for before in range(len(links)):
        join(state, before, links[before].after)
    merge(state, math.inf)
    for number in range(len(times)):
        read_times(state.schedule, number, times)
    if keep:
        _commit(state)
        _save(state)
    return _cost(state), state.trial[len(state.jobs)].excess


@lean
def _propose(state: Sequences, kind: int, limit: float) -> float:
    walker, status = state.walker, state.status
    _copy(state.links, state.proposed)
    status.setups, is_probe = 0.0, chance(walker, PROBES)
    if not propose(state, kind) or (
        status.setups > limit + _LENIENCE * status.setup_margin and not is_probe
    ):
        return NO_MOVE
    rise = merge(state, math.inf if is_probe else limit + _LENIENCE * status.cost_margin)
    if rise == math.inf:
        return NO_MOVE
    cost, excess = (
        _cost(state) - walker.status.cost,
        state.trial[len(state.jobs)].excess - walker.excess[0],
    )
    delta = priced(walker, cost, excess, walker.weights[0] * excess)
    if is_probe:
        status.setup_margin = learn(status.setup_margin, status.setups, delta)
        status.cost_margin = learn(status.cost_margin, rise, delta)
    return delta


@lean
def _cost(state: Sequences) -> float:
    data, sums = state.schedule.data, state.trial[len(state.jobs)]
    return float(data.fixed_cost + sums.cost + data.makespan_rate * sums.makespan)


@lean
def _copy(source: Any, target: Any) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@lean
def _commit(state: Sequences) -> None:
    _copy(state.proposed, state.links)
    _copy(state.trial, state.places)
    for job in range(len(state.jobs)):
        link, node = state.links[job], state.schedule.nodes[state.jobs[job].step]
        link.start, link.cleans = clock_start(state.schedule, node), node.cleans
    state.walker.excess[0] = state.trial[len(state.jobs)].excess


@lean
def _undo(state: Sequences) -> None:
    """A proposal leaves the sequences as they are."""


@lean
def _save(state: Sequences) -> None:
    _copy(state.links, state.best)
