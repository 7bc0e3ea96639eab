"""The search for a flow shop without set-ups: a list of orders, dispatched stage by stage.

The first stage takes them as listed, and each later one as they arrive, on the machine that ends
them first. One move thus rearranges every stage to match. Where only the makespan counts, the
shop can also be dispatched backwards, which reaches other plans.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from schedkit.compiled import (
    NO_MOVE,
    CompiledState,
    Floats,
    Ints,
    Orders,
    Walker,
    below,
    chance,
    kernel,
    lean,
    new_walker,
    priced,
    set_keys,
    take_steps,
    uniform,
)
from schedkit_jobs.model import JobsPlan
from schedkit_jobs.moves.graph.state import TIMES
from schedkit_jobs.moves.scales import scales_of
from schedkit_jobs.plant import Plant

_MOVES = {"shift": 1.0, "swap": 1.0}
_MOST_STEPS = 5000
_HOT, _COLD = 0.3, 0.02  # of what a typical move changes


class Flow(NamedTuple):
    walker: Walker
    tables: Any
    hours: Floats
    """By stage, order and machine, as are the `costs`."""
    costs: Floats
    widths: Ints
    opens: float
    """When the machines are ready."""
    releases: Floats
    listed: Ints
    proposed: Ints
    best: Ints
    queue: Ints
    ready: Floats
    """By place in the `queue`."""
    free: Floats
    seats: Ints
    """By stage and order, as are the `ends`: where the last dispatch put it."""
    ends: Floats


def suits(plant: Plant) -> bool:
    tables, (examples, pool_of) = plant.tables, plant.pools
    if not plant.is_plain or plant.has_ties or plant.parts or plant.has_setups:
        return False
    if not len(tables.orders) < len(pool_of) == len(examples) * len(tables.orders) <= _MOST_STEPS:
        return False
    machines = np.concatenate([plant.ways_of(step)["machine"] for step in examples])
    routes = pool_of.reshape(len(tables.orders), -1)
    is_even = (tables.orders["first"] == routes.shape[1] * np.arange(len(routes))).all()
    return bool(is_even and (routes == routes[0]).all() and len(set(machines)) == len(machines))


def can_run_backwards(plant: Plant) -> bool:
    return plant.is_undated and not plant.tables.steps["release"].any() and plant.until == 0


class FlowSearch(CompiledState[JobsPlan]):
    state: Flow

    def __init__(self, plant: Plant, backwards: bool = False) -> None:
        self._plant, self._backwards, tables = plant, backwards, plant.tables
        count, scales = len(tables.orders), scales_of(plant)
        self._numbers = np.arange(len(tables.steps)).reshape(count, -1).T[:: -1 if backwards else 1]
        steps = tables.steps[self._numbers]
        widths = (steps["last_way"] - steps["first_way"])[:, 0].astype(np.int64)
        ways = tables.ways[
            np.minimum(
                steps["first_way"][..., None] + np.arange(widths.max()),
                steps["last_way"][..., None] - 1,
            )
        ]
        hours = np.ascontiguousarray(ways["hours"] + ways["pace"] * steps["quantity"][..., None])
        walker = new_walker(list(_MOVES.values()), [scales.move / min(scales.hours, 1.0)], 1e-7)
        listed, proposed, best, queue = np.zeros((4, count), np.int64)
        state = Flow(
            walker,
            tables,
            hours,
            np.ascontiguousarray(hours * ways["run_cost"]),
            widths,
            float(plant.until),
            steps["release"][0].copy(),
            listed,
            proposed,
            best,
            queue,
            np.zeros(count),
            np.zeros(widths.max()),
            np.zeros(steps.shape, np.int64),
            np.zeros(steps.shape),
        )
        self.moves_per_call = max(100_000 // len(tables.steps), 16)
        super().__init__(
            state, _steps, list(_MOVES), count, (_HOT * scales.move, _COLD * scales.move)
        )

    def encode(self, solution: JobsPlan) -> float:
        state, numbers = self.state, self._numbers[0]
        ways, starts = self._plant.given(solution)
        seats = np.maximum(ways[numbers] - state.tables.steps["first_way"][numbers], 0)
        times = (
            -starts[numbers] - state.hours[0, np.arange(len(seats)), seats]
            if self._backwards
            else starts[numbers]
        )
        state.listed[:] = state.best[:] = np.argsort(times, kind="stable")
        cost, self.excess[0] = _priced_list(state, state.listed)
        return cost

    def current(self) -> JobsPlan:
        return self._decode(self.state.listed)

    def best(self) -> JobsPlan:
        return self._decode(self.state.best)

    def _decode(self, listed: Ints) -> JobsPlan:
        state, timed = self.state, np.zeros(self._numbers.size, TIMES)
        _priced_list(state, listed)
        hours = np.take_along_axis(state.hours, state.seats[..., None], 2)[..., 0]
        ends = state.ends.max() - state.ends + hours if self._backwards else state.ends
        timed["way"][self._numbers] = state.tables.steps["first_way"][self._numbers] + state.seats
        timed["end"][self._numbers] = ends
        timed["setup_start"][self._numbers] = timed["start"][self._numbers] = ends - hours
        return self._plant.plan_of(timed)


@kernel
def _steps(state: Flow, orders: Orders) -> None:
    take_steps(state, orders, _propose, _commit, _undo, _save)


@kernel
def _priced_list(state: Flow, listed: Ints) -> tuple[float, float]:
    return _dispatch(state, listed)


@lean
def _propose(state: Flow, kind: int, limit: float) -> float:
    walker, proposed, count = state.walker, state.proposed, len(state.listed)
    source, far = below(walker, count), 1 + int(count * uniform(walker) ** 2)
    target = min(max(source + (far if chance(walker, 0.5) else -far), 0), count - 1)
    if target == source:
        return NO_MOVE
    _copy(state.listed, proposed)
    set_keys(walker, proposed[source], proposed[target if kind else source])
    step = target - source if kind else 1 if target > source else -1
    for place in range(source, target, step):
        proposed[place], proposed[place + step] = proposed[place + step], proposed[place]
    cost, excess = _dispatch(state, proposed)
    change = excess - walker.excess[0]
    return priced(walker, cost - walker.status.cost, change, walker.weights[0] * change)


@lean
def _dispatch(state: Flow, listed: Ints) -> tuple[float, float]:
    """The cost, and the hours past deadlines."""
    queue, ready, free, cost = state.queue, state.ready, state.free, 0.0
    for place in range(len(listed)):
        queue[place], ready[place] = listed[place], state.releases[listed[place]]
    for stage in range(len(state.widths)):
        for seat in range(len(free)):
            free[seat] = state.opens
        for place in range(len(queue)):
            order, arrives, end, chosen = queue[place], ready[place], math.inf, 0
            for seat in range(state.widths[stage]):
                own = max(free[seat], arrives) + state.hours[stage, order, seat]
                chosen, end = seat if own < end else chosen, min(own, end)
            free[chosen] = state.ends[stage, order] = end
            state.seats[stage, order] = chosen
            cost += state.costs[stage, order, chosen]
            # The places before this one are the next stage's queue already.
            at = place
            while at > 0 and ready[at - 1] > end:
                queue[at], ready[at] = queue[at - 1], ready[at - 1]
                at -= 1
            queue[at], ready[at] = order, end
    excess = 0.0
    for place in range(len(queue)):
        row = state.tables.orders[queue[place]]
        cost += row.late_rate * max(ready[place] - row.due, 0.0)
        excess += max(ready[place] - min(row.deadline, state.tables.horizon) - 1e-7, 0.0)
    return cost + state.tables.makespan_rate * ready[len(ready) - 1], excess


@lean
def _copy(source: Ints, target: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]


@lean
def _commit(state: Flow) -> None:
    _copy(state.proposed, state.listed)
    state.walker.excess[0] = state.walker.status.next_excess


@lean
def _undo(state: Flow) -> None:
    """A proposal leaves the list as it is."""


@lean
def _save(state: Flow) -> None:
    _copy(state.listed, state.best)
