"""Dispatch rules: whenever a machine is free, it takes the most urgent of the steps that wait.

A step's urgency is `worth` - `per_slack` × its slack - `per_setup` × its set-up. With the right
terms that is the earliest due date, or the logarithm of the apparent tardiness cost with set-ups.
Steps that may go on the same machines wait in one *pool*.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from schedkit.compiled import NO_MOVE, Floats, Ints, borrow, fields, kernel, lean
from schedkit_jobs.moves.graph import GraphSearch
from schedkit_jobs.moves.graph.edits import attach, head_of
from schedkit_jobs.moves.graph.journal import begin, save
from schedkit_jobs.moves.graph.settle import settle
from schedkit_jobs.moves.graph.state import Graph
from schedkit_jobs.moves.graph.steps import hold_frozen, pull_forward, take
from schedkit_jobs.moves.graph.timing import arrival
from schedkit_jobs.moves.lookups import first_moment, setup_after
from schedkit_jobs.plant import Plant
from schedkit_jobs.tables import NOISE, NONE

_WAITING = fields("arrival worth wished", "step")
_POOL = fields("", "first last")
# A machine's place among the ways of the steps in a pool.
_SEAT = fields("", "pool offset")
# Keys beyond any time, so that a new step gives way to all that is planned.
_LAST_KEY = 1e9
_SHUNNED = 1e12


class Rule(NamedTuple):
    worth: Floats
    wished: Floats
    per_slack: float
    per_setup: float
    """For each unit of a set-up's cost, with its hours priced."""
    thrift: float
    """When a step chooses among machines: how much costs count beside an early end."""


class _Floor(NamedTuple):
    graph: Graph
    rule: Rule
    pool_of: Ints
    pools: Any
    waiting: Any
    first_seat: Ints
    seats: Any
    awaited: Ints
    """By step, how many steps must still be planned before it."""
    wakes: Floats
    """By machine, when to look at it next."""
    taken_until: Floats
    """By resource, when the last of it comes free."""


class Dispatcher:
    def __init__(self, search: GraphSearch) -> None:
        self._search = search
        plant = search.plant
        steps, ways = plant.tables.steps, plant.tables.ways
        examples, self._pool_of = plant.pools
        sizes = np.bincount(self._pool_of)
        self._pools = np.zeros(len(sizes), _POOL)
        self._pools["first"] = self._pools["last"] = np.cumsum(sizes) - sizes
        seats = sorted(
            (int(ways["machine"][way]), pool, way - int(step["first_way"]))
            for pool, step in enumerate(steps[examples])
            for way in range(step["first_way"], step["last_way"])
        )
        self._first_seat = np.searchsorted(
            [seat[0] for seat in seats], np.arange(len(plant.machines) + 1)
        )
        self._seats = np.array([seat[1:] for seat in seats], _SEAT)

    def dispatch(self, rule: Rule) -> None:
        """The plan is the search's current one afterwards."""
        search, tables = self._search, self._search.plant.tables
        search.clear()
        floor = _Floor(
            search.state,
            rule,
            self._pool_of,
            self._pools.copy(),
            np.zeros(len(tables.steps), _WAITING),
            self._first_seat,
            self._seats,
            awaited=np.bincount(search.plant.arcs[1], minlength=len(tables.steps)),
            wakes=np.full(len(tables.machines), np.inf),
            taken_until=np.zeros(len(tables.counts)),
        )
        _dispatch(floor)


def earliest_due_date(plant: Plant) -> Rule:
    wished = plant.tables.steps["wished"].copy()
    return Rule(-wished, wished, 0.0, 0.0, 0.0)


def apparent_tardiness_cost(
    search: GraphSearch, foresight: float, batching: float, thrift: float
) -> Rule:
    """Slack of `foresight` steps, or 1 / `batching` typical set-ups, divides urgency by e."""
    plant, habits = search.plant, search.state.habits
    orders, steps = plant.tables.orders, plant.tables.steps
    rates = np.maximum(orders["late_rate"], 0.1 * habits.hour_price)
    rates[np.isfinite(orders["deadline"])] = 10 * rates.max(initial=0.0)
    for part, user in zip(*(steps["order"][own[::-1]].tolist() for own in plant.arcs), strict=True):
        rates[part] = max(rates[part], rates[user])
    work = np.bincount(steps["order"], plant.shortest)
    per_setup = batching / habits.setup_effort if habits.setup_effort else 0.0
    worth = np.log(rates / work)[steps["order"]]
    return Rule(
        worth, steps["wished"].copy(), 1 / (foresight * habits.span), per_setup, float(thrift)
    )


@kernel
def _dispatch(whole: _Floor) -> None:
    floor = borrow(whole)
    hold_frozen(floor.graph)
    for number in range(len(floor.awaited)):
        if floor.awaited[number] == 0:
            _enter(floor, number)
    now = _soonest(floor.wakes)
    while now < math.inf:
        for machine in range(len(floor.wakes)):
            if floor.wakes[machine] <= now:
                _serve(floor, machine, now)
        now = _soonest(floor.wakes)
    pull_forward(floor.graph)
    save(floor.graph)


@lean
def _soonest(times: Floats) -> float:
    least = math.inf
    for machine in range(len(times)):
        least = min(least, times[machine])
    return least


@lean
def _last_on(graph: Graph, machine: int) -> Any:
    return graph.nodes[graph.nodes[head_of(graph, machine)].before]


@lean
def _free_at(graph: Graph, machine: int) -> float:
    last = _last_on(graph, machine)
    return first_moment(graph.tables, last.stretch, last.worked_end)[0]


@lean
def _enter(floor: _Floor, number: int) -> None:
    tables, pool = floor.graph.tables, floor.pools[floor.pool_of[number]]
    entry = floor.waiting[pool.last]
    pool.last += 1
    entry.step, entry.arrival = number, arrival(floor.graph, number)[0]
    entry.worth, entry.wished = floor.rule.worth[number], floor.rule.wished[number]
    for way in range(tables.steps[number].first_way, tables.steps[number].last_way):
        machine = tables.ways[way].machine
        if floor.wakes[machine] > entry.arrival:
            floor.wakes[machine] = max(entry.arrival, _free_at(floor.graph, machine))


@lean
def _serve(floor: _Floor, machine: int, now: float) -> None:
    """Plan the most urgent step that could start on the machine; or let it sleep until one can."""
    graph, rule, tables = floor.graph, floor.rule, floor.graph.tables
    free = _free_at(graph, machine)
    if free > now:
        floor.wakes[machine] = free
        return
    last, chosen, highest, wakes = _last_on(graph, machine), NONE, -math.inf, math.inf
    for seat in range(floor.first_seat[machine], floor.first_seat[machine + 1]):
        pool = floor.pools[floor.seats[seat].pool]
        for place in range(pool.first, pool.last):
            entry = floor.waiting[place]
            urgency = entry.worth - rule.per_slack * max(entry.wished - now, 0.0)
            if urgency <= highest:
                continue
            ready = entry.arrival
            if ready <= now:
                way = tables.ways[tables.steps[entry.step].first_way + floor.seats[seat].offset]
                hours, cost, is_shunned = _setup(floor, last, way)
                urgency -= (
                    rule.per_setup * (cost + graph.habits.hour_price * hours)
                    + _SHUNNED * is_shunned
                )
                ready = floor.taken_until[way.tool] if way.tool != NONE else ready
            if ready > now:
                wakes = min(wakes, ready)
            elif urgency > highest:
                chosen, highest = place, urgency
    if chosen == NONE:
        floor.wakes[machine] = wakes
        return
    number = floor.waiting[chosen].step
    pool = floor.pools[floor.pool_of[number]]
    pool.last -= 1
    floor.waiting[chosen] = floor.waiting[pool.last]
    _plan(floor, number, now)


@lean
def _setup(floor: _Floor, last: Any, way: Any) -> tuple[float, float, bool]:
    """It is shunned if forbidden, or if the tool would have to have stayed where it has not."""
    hours, cost, forbidden = setup_after(floor.graph.tables, last, way)
    stays = way.tool != NONE and (
        way.tool == last.tool or (last.kind == NONE and last.product == way.product)
    )
    return (
        hours,
        cost,
        bool(forbidden or (stays and floor.taken_until[way.tool] > last.end + NOISE)),
    )


@lean
def _plan(floor: _Floor, lead: int, now: float) -> None:
    """The step, and with it those that may not wait long after it."""
    graph, steps, number = floor.graph, floor.graph.tables.steps, lead
    begin(graph)
    while True:
        way = _best_way(floor, number, now)
        attach(
            graph, number, way, graph.nodes[head_of(graph, graph.tables.ways[way].machine)].before
        )
        graph.nodes[number].key = _LAST_KEY + number - lead
        if steps[number].next == NONE or steps[number + 1].lead != lead:
            break
        number += 1
    settle(graph, NO_MOVE)
    take(graph)
    for member in range(lead, number + 1):
        tool = graph.nodes[member].tool
        if tool != NONE:
            floor.taken_until[tool] = _last_full(graph, tool)
    if steps[number].next != NONE:
        _enter(floor, number + 1)
        return
    order = graph.tables.orders[steps[number].order]
    for link in range(order.first_user, order.last_user):
        first = graph.tables.orders[graph.tables.linked[link]].first
        floor.awaited[first] -= 1
        if floor.awaited[first] == 0:
            _enter(floor, first)


@lean
def _best_way(floor: _Floor, number: int, now: float) -> int:
    graph, step = floor.graph, floor.graph.tables.steps[number]
    ready, chosen, least = max(arrival(graph, number)[0], now), NONE, math.inf
    for own in range(step.first_way, step.last_way):
        way = graph.tables.ways[own]
        setup, cost, is_shunned = _setup(floor, _last_on(graph, way.machine), way)
        hours = way.hours + way.pace * step.quantity
        end = max(ready, _free_at(graph, way.machine)) + setup + hours
        # Its own hours count again, since they keep the machine from other work.
        spent = (cost + hours * way.run_cost) / graph.habits.hour_price + setup + hours
        value = end + floor.rule.thrift * spent + _SHUNNED * is_shunned
        if value < least:
            chosen, least = own, value
    return chosen


@lean
def _last_full(graph: Graph, resource: int) -> float:
    events, count = graph.events, graph.tables.counts[resource]
    at = len(events) - 2 * (len(graph.tables.counts) - resource) + 1
    for _ in range(4 * count):
        if events[at].time == -math.inf:
            break
        if events[events[at].previous].level >= count:
            return float(events[at].time)
        at = events[at].previous
    return 0.0
