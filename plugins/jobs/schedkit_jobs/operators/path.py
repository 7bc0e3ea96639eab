"""Tabu search on the critical path, for shops where only the makespan can change.

Each turn takes one step of a longest path out, and puts it back at the place that promises the
shortest path through it: at an end of its block (or an end step inside it), or on another machine.
Promises come from heads and tails, after Balas and Vazacopoulos, and Mastrolilli and Gambardella.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from schedkit import Run
from schedkit.compiled import (
    Floats,
    Ints,
    Walker,
    below,
    borrow,
    chance,
    fields,
    kernel,
    lean,
    new_walker,
    record,
    uniform,
)
from schedkit_jobs.arrays import each_way
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.moves.graph import GraphSearch
from schedkit_jobs.plant import Plant
from schedkit_jobs.tables import NOISE, NONE

_MOST_STEPS = 2500
_STEPS_PER_CALL = 1_000_000
_TENURE = 4
# Turns without a better plan, after which the search goes back to its best and is shaken.
_PATIENCE, _SHAKES = 8000, 8
# Of two places that promise much the same, the one with less work leaves more room.
_THRIFT = 0.5

# `tail` includes the step's own hours. The last node stands for "none".
_NODE = fields("hours head tail release", "way machine place before after previous next awaited")
_STATUS = fields("makespan best least", "turn improved step way place")


class _Shop(NamedTuple):
    walker: Walker
    tables: Any
    nodes: Any
    queues: Ints
    lengths: Ints
    best_nodes: Any
    status: Any
    banned_pairs: Any
    """The turn until which one step may not go before another."""
    banned_ways: Any
    """By step and machine."""
    line: Ints
    heads: Floats


def suits(plant: Plant) -> bool:
    steps, ways = plant.tables.steps, plant.tables.ways
    is_simple = (
        plant.is_plain
        and plant.is_undated
        and not (plant.has_ties or plant.parts or plant.has_setups)
    )
    if not is_simple or len(steps) > _MOST_STEPS:
        return False
    costs = [
        (way["hours"] + way["pace"] * steps["quantity"]) * way["run_cost"]
        for way in each_way(steps, ways)
    ]
    return not np.ptp(costs, axis=0).any()


class CriticalPath:
    """Keeps its own course from call to call, until another method finds a better plan."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._graph = plant, GraphSearch(plant)
        steps, machines = plant.tables.steps, len(plant.machines)
        count = len(steps)
        nodes = np.zeros(count + 1, _NODE)
        nodes["release"][:-1] = np.maximum(steps["release"], plant.until)
        for name in ("previous", "next"):
            nodes[name][:-1] = np.where(steps[name] == NONE, count, steps[name])
        self._shop = _Shop(
            new_walker([1.0]),
            plant.tables,
            nodes,
            np.zeros((machines, count + 1), np.int64),
            np.zeros(machines, np.int64),
            nodes.copy(),
            record(_STATUS),
            np.zeros((count, count), np.int32),
            np.zeros((count, machines), np.int32),
            np.zeros(count, np.int64),
            np.zeros(count),
        )
        self._shop.status["best"] = math.inf

    def __call__(
        self, run: Run[Jobs, JobsPlan], solution: JobsPlan, size: float, /
    ) -> JobsPlan | None:
        shop, graph = self._shop, self._graph
        graph.arrange(*self._plant.given(solution))
        given, timed = float(graph.state.tally["makespan"]), graph.state.best
        if given < shop.status["best"] - NOISE:
            self._start_from(timed)
        shop.walker.status["random"] = run.rng.getrandbits(63)
        while not run.done:
            turns = int(min(_STEPS_PER_CALL // len(timed), run.iterations_left))
            _search(shop, turns)
            run.spend(10 * turns)
        if shop.status["best"] >= given - NOISE:
            return None
        graph.arrange(shop.best_nodes["way"][:-1], shop.best_nodes["head"][:-1])
        return graph.current()

    def _start_from(self, timed: Any) -> None:
        shop, nodes = self._shop, self._shop.nodes[:-1]
        nodes["way"], nodes["hours"] = timed["way"], timed["end"] - timed["start"]
        nodes["machine"] = shop.tables.ways["machine"][timed["way"]]
        order = np.lexsort((timed["start"], nodes["machine"]))
        nodes["place"][order] = np.arange(len(order)) - np.searchsorted(
            nodes["machine"][order], nodes["machine"][order]
        )
        shop.best_nodes[:] = shop.nodes
        shop.status["best"], shop.status["improved"] = math.inf, shop.status["turn"] - _PATIENCE - 1


@kernel
def _search(whole: _Shop, turns: int) -> None:
    shop = borrow(whole)
    status = shop.status
    for _ in range(turns):
        status.turn += 1
        if status.turn - status.improved > _PATIENCE:
            _go_back(shop)
        _time(shop)
        if status.makespan < status.best + NOISE:
            if status.makespan < status.best - NOISE:
                status.improved = status.turn - _SHAKES
            status.best = status.makespan
            for number in range(len(shop.nodes)):
                shop.best_nodes[number] = shop.nodes[number]
        length = _choose(shop)
        if status.least < math.inf:
            _move(shop, _TENURE + below(shop.walker, _TENURE + length // 3))


@lean
def _go_back(shop: _Shop) -> None:
    shop.status.improved = shop.status.turn
    for machine in range(len(shop.lengths)):
        shop.lengths[machine] = 0
    for number in range(len(shop.line)):
        shop.nodes[number] = shop.best_nodes[number]
        node = shop.nodes[number]
        shop.queues[node.machine, node.place] = number
        shop.lengths[node.machine] += 1
    for machine in range(len(shop.lengths)):
        _relink(shop, machine)


@lean
def _relink(shop: _Shop, machine: int) -> None:
    before = none = len(shop.line)
    shop.queues[machine, shop.lengths[machine]] = none
    for place in range(shop.lengths[machine]):
        node = shop.nodes[shop.queues[machine, place]]
        node.place, node.before, node.after = place, before, shop.queues[machine, place + 1]
        before = shop.queues[machine, place]


@lean
def _end(shop: _Shop, number: int) -> float:
    return float(shop.nodes[number].head + shop.nodes[number].hours)


@lean
def _arrival(shop: _Shop, node: Any) -> float:
    return float(max(node.release, _end(shop, node.previous)))


@lean
def _time(shop: _Shop) -> None:
    nodes, line, none, count, makespan = shop.nodes, shop.line, len(shop.line), 0, 0.0
    for number in range(none):
        nodes[number].awaited = int(nodes[number].previous != none) + int(
            nodes[number].before != none
        )
        if nodes[number].awaited == 0:
            line[count] = number
            count += 1
    nodes[none].awaited = 4 * none
    for turn in range(none):
        node = nodes[line[turn]]
        node.head = max(_arrival(shop, node), _end(shop, node.before))
        makespan = max(makespan, node.head + node.hours)
        for follower in (node.next, node.after):
            nodes[follower].awaited -= 1
            if nodes[follower].awaited == 0:
                line[count] = follower
                count += 1
    for turn in range(none - 1, -1, -1):
        node = nodes[line[turn]]
        node.tail = node.hours + max(nodes[node.next].tail, nodes[node.after].tail)
    shop.status.makespan = makespan


@lean
def _choose(shop: _Shop) -> int:
    """Weigh the moves on a random longest path, from its end, and return its length."""
    nodes, none, number, seen, length = shop.nodes, len(shop.line), 0, 0, 0
    shop.status.least = math.inf
    for order in range(len(shop.tables.orders)):
        if _end(shop, shop.tables.orders[order].last) > shop.status.makespan - NOISE:
            seen += 1
            number = shop.tables.orders[order].last if below(shop.walker, seen) == 0 else number
    last = nodes[number].place
    while number != none:
        node, length = nodes[number], length + 1
        _weigh_machines(shop, number)
        by_machine = node.before != none and _end(shop, node.before) > node.head - NOISE
        by_route = node.previous != none and _end(shop, node.previous) > node.head - NOISE
        if by_machine and not (by_route and chance(shop.walker, 0.5)):
            number = node.before
            continue
        for place in range(node.place, last):
            _weigh_shift(shop, node.machine, place, last)
            _weigh_shift(shop, node.machine, node.place, place)
            if place > node.place:
                _weigh_shift(shop, node.machine, place, node.place)
            if place < last - 1:
                _weigh_shift(shop, node.machine, last, place)
        number = node.previous if by_route else none
        last = nodes[number].place
    return length


@lean
def _may_lead_to(shop: _Shop, first: int, second: int) -> bool:
    """False if there is surely no path from the one to the other."""
    one, other = shop.nodes[first], shop.nodes[second]
    if max(first, second) == len(shop.line):
        return False
    fits = other.head > one.head + one.hours - NOISE and one.tail > one.hours + other.tail - NOISE
    return bool(first == second or fits)


@lean
def _weigh_machines(shop: _Shop, number: int) -> None:
    nodes, node, step = shop.nodes, shop.nodes[number], shop.tables.steps[number]
    for own in range(step.first_way, step.last_way):
        way, before = shop.tables.ways[own], len(shop.line)
        if own == node.way:
            continue
        hours, arrives, rest = (
            way.hours + way.pace * step.quantity,
            _arrival(shop, node),
            nodes[node.next].tail,
        )
        least, chosen = math.inf, 0
        for place in range(shop.lengths[way.machine] + 1):
            after = shop.queues[way.machine, place]
            promise = max(arrives, _end(shop, before)) + hours + max(rest, nodes[after].tail)
            if promise < least and not _may_lead_to(shop, after, node.previous):
                if _may_lead_to(shop, node.next, before):
                    break
                least, chosen = promise, place
            if nodes[after].tail <= rest and least < math.inf:
                break
            before = after
        is_banned = shop.banned_ways[number, way.machine] > shop.status.turn
        _consider(shop, least, _THRIFT * (hours - node.hours), is_banned, number, own, chosen)


@lean
def _weigh_shift(shop: _Shop, machine: int, source: int, target: int) -> None:
    nodes, queue, number = shop.nodes, shop.queues[machine], shop.queues[machine, source]
    node, low, high = nodes[number], min(source, target), max(source, target)
    if source == target or (
        _may_lead_to(shop, node.next, queue[target])
        if target > source
        else _may_lead_to(shop, queue[target], node.previous)
    ):
        return
    direction, is_banned = 1 if target > source else -1, False
    time, tail, promise = _end(shop, nodes[queue[low]].before), nodes[queue[high + 1]].tail, 0.0
    for place in range(low, high + 1):
        other = number if place == target else queue[place + direction]
        shop.heads[place] = max(time, _arrival(shop, nodes[other]))
        time = shop.heads[place] + nodes[other].hours
        until = (
            shop.banned_pairs[other, number] if direction > 0 else shop.banned_pairs[number, other]
        )
        is_banned = is_banned or until > shop.status.turn
    for place in range(high, low - 1, -1):
        moved = nodes[number if place == target else queue[place + direction]]
        tail = moved.hours + max(tail, nodes[moved.next].tail)
        promise = max(promise, shop.heads[place] + tail)
    _consider(shop, promise, 0.0, is_banned, number, node.way, target)


@lean
def _consider(
    shop: _Shop, promise: float, bias: float, is_banned: bool, number: int, way: int, place: int
) -> None:
    status, draw = shop.status, uniform(shop.walker)
    score = promise + bias + 1e-6 * status.makespan * draw
    # When shaking, or when all is banned, any move will do. A promise on another machine says
    # little about the rest of the plan, so it lifts no ban.
    is_let_off = promise < status.best - NOISE and way == shop.nodes[number].way
    if promise < math.inf and (
        (is_banned and not is_let_off) or status.turn - status.improved < _SHAKES
    ):
        score = 100 * status.makespan * (1 + draw)
    if score < status.least:
        status.least, status.step, status.way, status.place = score, number, way, place


@lean
def _move(shop: _Shop, tenure: int) -> None:
    status, queues = shop.status, shop.queues
    number, node, way = status.step, shop.nodes[status.step], shop.tables.ways[status.way]
    source, until = node.machine, status.turn + tenure
    if source == way.machine:
        for place in range(node.place + 1, status.place + 1):
            shop.banned_pairs[number, queues[source, place]] = until
        for place in range(status.place, node.place):
            shop.banned_pairs[queues[source, place], number] = until
    else:
        shop.banned_ways[number, source] = until + tenure
    shop.lengths[source] -= 1
    for place in range(node.place, shop.lengths[source]):
        queues[source, place] = queues[source, place + 1]
    for place in range(shop.lengths[way.machine], status.place, -1):
        queues[way.machine, place] = queues[way.machine, place - 1]
    queues[way.machine, status.place] = number
    shop.lengths[way.machine] += 1
    node.way, node.machine = status.way, way.machine
    node.hours = way.hours + way.pace * shop.tables.steps[number].quantity
    _relink(shop, source)
    _relink(shop, way.machine)
