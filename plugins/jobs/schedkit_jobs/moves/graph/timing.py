"""The earliest times of a node, given those of the nodes that it waits for."""

import math
from typing import Any

from schedkit.compiled import lean
from schedkit_jobs.moves.graph.contention import FREE, PATIENCE, busy_until, mounter, stays_mounted
from schedkit_jobs.moves.graph.holds import CREW, TOOL, book
from schedkit_jobs.moves.graph.journal import release, touch, wake
from schedkit_jobs.moves.graph.state import Graph
from schedkit_jobs.moves.lookups import (
    clear_of_stops,
    first_moment,
    last_moment,
    worked_at,
    worked_to_end_at,
)
from schedkit_jobs.tables import NOISE, NONE

# For each step of a group. Two calendars may never let a limited wait be kept.
_TRIES = 30
# Beyond this a node takes no resource at all, so that timing is sure to end.
_LAST_PATIENCE = 20 * PATIENCE


@lean
def arrival(graph: Graph, number: int) -> tuple[float, int]:
    """When the order is ready for the step, and which node it waits for."""
    tables, step = graph.tables, graph.tables.steps[number]
    if step.previous != NONE:
        return graph.nodes[step.previous].finish, int(step.previous)
    time, cause, order = step.release, NONE, tables.orders[step.order]
    for link in range(order.first_part, order.last_part):
        last = int(tables.orders[tables.linked[link]].last)
        if graph.nodes[last].finish > time:
            time, cause = graph.nodes[last].finish, last
    return time, cause


@lean
def time_alone(graph: Graph, number: int, floor: float) -> None:
    """Time the node as if it needed no resource, to start at `floor` working hours or later."""
    tables, node = graph.tables, graph.nodes[number]
    before, machine = graph.nodes[node.before], tables.machines[node.machine]
    ready, node.cause = arrival(graph, number)
    worked = worked_at(tables, before.stretch, ready)
    if worked <= before.worked_end + node.setup:
        worked, node.cause = before.worked_end + node.setup, node.before
    worked = max(worked, floor)
    if machine.first_stop < machine.last_stop:
        worked = node.setup + clear_of_stops(
            tables, machine, worked - node.setup, node.setup + node.hours
        )
    node.worked_end = worked + node.hours
    node.setup_start, stretch = first_moment(tables, before.stretch, worked - node.setup)
    node.start, stretch = first_moment(tables, stretch, worked)
    node.end, node.stretch = last_moment(tables, stretch, node.worked_end)
    node.finish = node.end + tables.ways[node.way].min_wait


@lean
def time_group(graph: Graph, lead: int, last: int) -> None:
    """A step that cannot start within `max_wait` puts off the step before it."""
    nodes, tables = graph.nodes, graph.tables
    tries = _TRIES * (last - lead) if nodes[lead].visits <= PATIENCE + last - lead else 0
    gave_up, number = False, lead
    while number <= last:
        _time_node(graph, number)
        if number == lead or gave_up or overdue(graph, number) == 0:
            number += 1
        elif tries > 0 and nodes[number].end <= tables.horizon:
            tries -= 1
            earlier = nodes[number - 1]
            time = nodes[number].start - tables.ways[earlier.way].max_wait
            earlier.tie_floor = worked_to_end_at(tables, earlier.stretch, time) - earlier.hours
            _let_go(graph, number - 1, number)
            number -= 1
        else:
            _let_go(graph, lead, number)
            for member in range(lead, last):
                nodes[member].tie_floor = 0.0
            gave_up, number = True, lead


@lean
def overdue(graph: Graph, number: int) -> float:
    """By how much a step that is not a lead waits too long."""
    earlier = graph.nodes[number - 1]
    hours = graph.nodes[number].start - earlier.end - graph.tables.ways[earlier.way].max_wait
    return hours if hours > 10 * NOISE else 0.0


@lean
def _let_go(graph: Graph, first: int, last: int) -> None:
    for number in range(first, last + 1):
        if graph.nodes[number].holding:
            release(graph, number)


@lean
def _time_node(graph: Graph, number: int) -> None:
    node = graph.nodes[number]
    time_alone(graph, number, max(node.floor, node.tie_floor))
    if node.tool != NONE or node.crew != NONE:
        _take_resources(graph, number)


@lean
def _take_resources(graph: Graph, number: int) -> None:
    node, is_mounted = graph.nodes[number], stays_mounted(graph, number)
    before = graph.nodes[node.before]
    node.clash, node.blocker, node.rebooked = 0.0, NONE, 1
    until = math.inf
    while node.visits <= _LAST_PATIENCE:
        node.mounted = before.end if is_mounted else node.setup_start
        until = FREE if is_mounted else busy_until(graph, number, TOOL)
        if until == FREE:
            until = busy_until(graph, number, CREW)
        if until == FREE or until == math.inf:
            break
        time_alone(graph, number, _start_after(graph, node, until))
    if until == math.inf:
        node.clash = node.end - node.setup_start
        return
    until = busy_until(graph, number, TOOL) if is_mounted else FREE
    if until != FREE:
        first = mounter(graph, number)
        if first < len(graph.best) and node.visits <= PATIENCE:
            _put_off_run(graph, first, number, until)
            return
        node.clash = min(until, node.end) - node.mounted
    elif node.tool != NONE:
        book(graph, number, TOOL)
    if node.crew != NONE:
        book(graph, number, CREW)


@lean
def _start_after(graph: Graph, node: Any, until: float) -> float:
    """The start, in working hours, if the set-up waits until then."""
    return float(worked_at(graph.tables, graph.nodes[node.before].stretch, until) + node.setup)


@lean
def _put_off_run(graph: Graph, first: int, last: int, until: float) -> None:
    node = touch(graph, first)
    node.floor = _start_after(graph, node, until)
    while last != node.before:
        release(graph, last)
        wake(graph, last, False)
        last = graph.nodes[last].before
