"""The search for a plant that is one queue: a single machine, or a line with no waiting.

There a plan is an order of the orders, and each starts a fixed delay after the one before, or at
its release. Every move has two stretches trade places, A M B -> B M A, where M may be empty.
"""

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
    few,
    fields,
    kernel,
    lean,
    new_walker,
    priced,
    set_keys,
    take_steps,
    uniform,
)
from schedkit_jobs.model import JobsPlan
from schedkit_jobs.moves.graph import GraphSearch
from schedkit_jobs.moves.scales import scales_of
from schedkit_jobs.plant import Plant

_MOVES = {"shift": 2.0, "swap": 1.0, "splice": 2.0}
_SHIFT, _SWAP = 0, 1
_DEADLINES, _FORBIDDEN = 0, 1
_NEIGHBOURS = 8
_MOST_ORDERS = 1000
_HOT, _COLD = 0.25, 0.003  # of what a typical move changes

_ARC = fields("delay cost forbidden")
_JOB = fields("release length due late_rate deadline", "place")
# All but `start` are sums up to this place. `pull` sums the rates of the orders that are late.
_PLACE = fields("start late overdue pull waits", "job")


class Queue(NamedTuple):
    """The last job stands for hour 0, and has place 0."""

    walker: Walker
    tables: Any
    jobs: Any
    arcs: Any
    neighbours: Ints
    """By job, those that best follow it."""
    places: Any
    cuts: Ints
    """Where A, M, B and the rest begin."""
    banned: Floats
    """The move's change in forbidden pairs."""
    spare: Ints
    best: Ints


def suits(plant: Plant) -> bool:
    steps, ways, orders = plant.tables.steps, plant.tables.ways, plant.tables.orders
    if (
        not plant.is_plain
        or len(orders) > _MOST_ORDERS
        or len(set(orders["last"] - orders["first"])) > 1
    ):
        return False
    line = ways[steps["first_way"]].reshape(len(orders), -1)
    is_one_route = (line["machine"] == line["machine"][0]).all() and len(
        set(line["machine"][0])
    ) == line.shape[1]
    is_rigid = (line["max_wait"][:, :-1] == 0).all() and (line.shape[1] == 1 or not plant.parts)
    return bool(is_one_route and is_rigid and (steps["last_way"] - steps["first_way"] == 1).all())


class SequenceSearch(CompiledState[JobsPlan]):
    state: Queue
    moves_per_call = 8192

    def __init__(self, plant: Plant) -> None:
        self._plant, self._graph, scales = plant, GraphSearch(plant), scales_of(plant)
        tables, count = plant.tables, len(plant.orders)
        line = tables.ways[tables.steps["first_way"]].reshape(count, -1)
        hours = plant.shortest.reshape(count, -1)
        self._offsets = np.cumsum(hours, axis=1) - hours
        self._run_cost = plant.fixed_cost + float((hours * line["run_cost"]).sum())
        arcs = _arcs(plant, line, hours, self._offsets)
        jobs = np.zeros(count + 1, _JOB)
        jobs["release"][:-1], jobs["length"][:-1] = (
            tables.steps["release"][tables.orders["first"]],
            hours.sum(axis=1),
        )
        jobs["due"][:-1], jobs["late_rate"][:-1] = tables.orders["due"], tables.orders["late_rate"]
        jobs["deadline"][:-1] = np.minimum(tables.orders["deadline"], tables.horizon)
        # An hour lost in the queue puts off several late orders.
        price = tables.makespan_rate + float(np.mean(tables.orders["late_rate"])) * count**0.5
        efforts = arcs["cost"] + price * arcs["delay"]
        efforts = efforts - efforts.min(axis=0)
        unit = float(np.median(efforts - efforts.min(axis=1, keepdims=True))) or scales.move
        efforts[arcs["forbidden"] > 0] = efforts[np.arange(count), np.arange(count)] = np.inf
        neighbours = np.argsort(efforts, axis=1, kind="stable")[:, :_NEIGHBOURS].copy()
        walker = new_walker(
            list(_MOVES.values()), [unit / (scales.hours + scales.setup_time), 3 * unit], 1e-7
        )
        spare, best = np.zeros((2, count + 1), np.int64)
        state = Queue(
            walker,
            tables,
            jobs,
            arcs,
            neighbours,
            np.zeros(count + 1, _PLACE),
            np.zeros(4, np.int64),
            np.zeros(1),
            spare,
            best,
        )
        super().__init__(state, _steps, list(_MOVES), count, (_HOT * unit, _COLD * unit))

    def encode(self, solution: JobsPlan) -> float:
        state, tables = self.state, self._plant.tables
        # The graph mends the plan, so that parts come before their assemblies.
        self._graph.arrange(*self._plant.given(solution), keep_times=False, pull=False)
        order = np.argsort(self._graph.state.best["start"][tables.orders["first"]], kind="stable")
        jobs = state.best[:] = state.places["job"] = np.append(len(order), order)
        _time_all(state)
        arcs, last = state.arcs[jobs[:-1], jobs[1:]], state.places[-1]
        self.excess[:] = last["overdue"], arcs["forbidden"].sum()
        makespan = last["start"] + state.jobs["length"][jobs[-1]]
        return float(
            self._run_cost + arcs["cost"].sum() + last["late"] + tables.makespan_rate * makespan
        )

    def current(self) -> JobsPlan:
        return self._decode(self.state.places["job"])

    def best(self) -> JobsPlan:
        return self._decode(self.state.best)

    def _decode(self, jobs: Ints) -> JobsPlan:
        starts, time = np.zeros(len(jobs) - 1), 0.0
        delays = self.state.arcs["delay"][jobs[:-1], jobs[1:]]
        for job, delay in zip(jobs[1:], delays, strict=True):
            time = starts[job] = max(time + delay, self.state.jobs["release"][job])
        ways = self._plant.tables.steps["first_way"]
        self._graph.arrange(ways, (starts[:, None] + self._offsets).ravel(), pull=False)
        return self._graph.current()


def _arcs(plant: Plant, line: Any, hours: Floats, offsets: Floats) -> Any:
    arcs = np.zeros((len(line) + 1, len(line)), _ARC)
    for stage, ways in enumerate(line.T):
        machine = plant.tables.machines[ways["machine"][:1]]
        ends = offsets[:, stage] + hours[:, stage]
        for rows, befores, free in (
            (arcs[:-1], ways, ends),
            (arcs[-1:], machine, machine["ready"]),
        ):
            setups, costs, forbidden = plant.setups(befores[:, None], ways[None, :])
            rows["delay"] = np.maximum(rows["delay"], free[:, None] + setups - offsets[:, stage])
            rows["cost"] += costs
            rows["forbidden"] += forbidden
    return arcs


@kernel
def _steps(state: Queue, orders: Orders) -> None:
    take_steps(state, orders, _propose, _commit, _undo, _save)


@kernel
def _time_all(state: Queue) -> None:
    _time_from(state, 1)


@lean
def _propose(state: Queue, kind: int, limit: float) -> float:
    cuts, places = state.cuts, state.places
    _draw(state, kind)
    if not 1 <= cuts[0] < cuts[1] <= cuts[2] < cuts[3] <= len(places):
        return NO_MOVE
    cost, banned, least = _screen(state)
    weights = state.walker.weights
    hoped = weights[_DEADLINES] * places[len(places) - 1].overdue - weights[_FORBIDDEN] * banned
    if cost + least - hoped > limit or _breaks_a_link(state):
        return NO_MOVE
    set_keys(state.walker, places[cuts[0]].job, places[cuts[2]].job)
    state.banned[0] = banned
    late, overdue = _time_move(state)
    return priced(
        state.walker,
        cost + late,
        overdue + banned,
        weights[_DEADLINES] * overdue + weights[_FORBIDDEN] * banned,
    )


@lean
def _draw(state: Queue, kind: int) -> None:
    walker, cuts, count = state.walker, state.cuts, len(state.places) - 1
    first = 1 + below(walker, count)
    short, far = 1 + few(walker, 0.5), 1 + int(count * uniform(walker) ** 3)
    if kind == _SWAP:
        cuts[0], cuts[1], cuts[2] = first, first + short, first + short + far
        cuts[3] = cuts[2] + 1 + few(walker, 0.4)
        return
    if kind == _SHIFT:
        middle, last = first + (short if chance(walker, 0.5) else far), first + short + far
    else:
        # Two of the three new pairs are good ones.
        middle = _good_follower(state, first - 1)
        if middle > first:
            last = _good_follower(state, middle - 1) if chance(walker, 0.6) else middle + short
        else:
            first, last = middle, first
            middle = _good_follower(state, first - 1) if chance(walker, 0.6) else first + short
    cuts[0], cuts[1], cuts[2], cuts[3] = first, middle, middle, last


@lean
def _good_follower(state: Queue, place: int) -> int:
    rank = int(state.neighbours.shape[1] * uniform(state.walker) ** 2)
    return int(state.jobs[state.neighbours[state.places[place].job, rank]].place)


@lean
def _stretch(state: Queue, turn: int) -> tuple[int, int]:
    """B, M, A and the rest, by their places before the move."""
    if turn == 3:
        return state.cuts[3], len(state.places)
    return state.cuts[2 - turn], state.cuts[3 - turn]


@lean
def _screen(state: Queue) -> tuple[float, float, float]:
    """The change in set-up cost and forbidden pairs, and the least that time can add.

    Lateness is convex, so a stretch costs at least its shift at the rates of its late orders.
    """
    places, before = state.places, state.cuts[0] - 1
    time, cost, banned, least, shift = places[before].start, 0.0, 0.0, 0.0, 0.0
    for turn in range(4):
        first, stop = _stretch(state, turn)
        if first < stop:
            new, old = (
                state.arcs[places[before].job, places[first].job],
                state.arcs[places[first - 1].job, places[first].job],
            )
            cost, banned = cost + new.cost - old.cost, banned + new.forbidden - old.forbidden
            shift = (
                max(time + new.delay, state.jobs[places[first].job].release) - places[first].start
            )
            if shift > 0:
                shift = max(shift - (places[stop - 1].waits - places[first].waits), 0.0)
            least += shift * (places[stop - 1].pull - places[first - 1].pull)
            before, time = stop - 1, places[stop - 1].start + shift
    return (
        cost,
        banned,
        least + state.tables.makespan_rate * _later_end(state, places[before].job, time),
    )


@lean
def _later_end(state: Queue, job: int, start: float) -> float:
    last = state.places[len(state.places) - 1]
    return float(start + state.jobs[job].length - last.start - state.jobs[last.job].length)


@lean
def _breaks_a_link(state: Queue) -> bool:
    tables, cuts = state.tables, state.cuts
    for place in range(cuts[0], cuts[2] if len(tables.linked) else 0):
        order, passed = (
            tables.orders[state.places[place].job],
            cuts[1] if place < cuts[1] else cuts[2],
        )
        for link in range(order.first_user, order.last_user):
            if passed <= state.jobs[tables.linked[link]].place < cuts[3]:
                return True
    return False


@lean
def _time_move(state: Queue) -> tuple[float, float]:
    """The change in what time costs, and in the hours past deadlines."""
    places, reached = state.places, state.places[state.cuts[0] - 1]
    time, before, late, overdue = reached.start, reached.job, reached.late, reached.overdue
    for turn in range(4):
        first, stop = _stretch(state, turn)
        for place in range(first, stop):
            job = state.jobs[places[place].job]
            time = max(time + state.arcs[before, places[place].job].delay, job.release)
            if turn == 3 and time == places[place].start:
                return late - places[place - 1].late, overdue - places[place - 1].overdue
            late += job.late_rate * max(time + job.length - job.due, 0.0)
            overdue += _overdue(job, time)
            before = places[place].job
    last = places[len(places) - 1]
    return late - last.late + state.tables.makespan_rate * _later_end(
        state, before, time
    ), overdue - last.overdue


@lean
def _overdue(job: Any, start: float) -> float:
    hours = start + job.length - job.deadline
    return hours if hours > 1e-7 else 0.0


@lean
def _time_from(state: Queue, first: int) -> None:
    for number in range(first, len(state.places)):
        place, before = state.places[number], state.places[number - 1]
        job, ready = state.jobs[place.job], before.start + state.arcs[before.job, place.job].delay
        job.place, place.start = number, max(ready, job.release)
        hours = max(place.start + job.length - job.due, 0.0)
        place.late, place.pull = (
            before.late + job.late_rate * hours,
            before.pull + job.late_rate * (hours > 0),
        )
        place.overdue, place.waits = (
            before.overdue + _overdue(job, place.start),
            before.waits + place.start - ready,
        )


@lean
def _commit(state: Queue) -> None:
    at = state.cuts[0]
    for turn in range(3):
        first, stop = _stretch(state, turn)
        for place in range(first, stop):
            state.spare[at] = state.places[place].job
            at += 1
    for place in range(state.cuts[0], at):
        state.places[place].job = state.spare[place]
    _time_from(state, state.cuts[0])
    state.walker.excess[_DEADLINES] = state.places[len(state.places) - 1].overdue
    state.walker.excess[_FORBIDDEN] += state.banned[0]


@lean
def _undo(state: Queue) -> None:
    """A proposal changes nothing."""


@lean
def _save(state: Queue) -> None:
    for place in range(len(state.places)):
        state.best[place] = state.places[place].job
