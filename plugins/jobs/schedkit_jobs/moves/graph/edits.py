"""Taking steps off their machines and putting them back, so that keys still rise."""

from schedkit.compiled import lean
from schedkit_jobs.moves.graph.journal import touch, wake
from schedkit_jobs.moves.graph.settle import reprice
from schedkit_jobs.moves.graph.state import Graph
from schedkit_jobs.moves.graph.timing import time_alone
from schedkit_jobs.moves.lookups import setup_after
from schedkit_jobs.tables import NONE

# Hours: keeps two keys apart, and is less than any real step takes.
NUDGE = 1e-6


@lean
def head_of(graph: Graph, machine: int) -> int:
    return len(graph.best) + machine


@lean
def lift(graph: Graph, number: int) -> None:
    node = touch(graph, number)
    touch(graph, node.before).after = node.after
    touch(graph, node.after).before = node.before
    graph.tally.cost -= node.cost
    node.cost, node.way, node.moved = 0.0, NONE, 1
    _price_setup(graph, node.after)


@lean
def leave_out(graph: Graph, number: int) -> None:
    """Lift a step for longer than this move. So it must be with all steps of its order."""
    lift(graph, number)
    reprice(graph, number, 0.0, 0.0)
    node = graph.nodes[number]
    node.finish = node.clash = 0.0
    graph.tally.next_last = NONE


@lean
def attach(graph: Graph, number: int, way_number: int, before: int) -> None:
    """Put a lifted step after a node, with a first guess at its times and a key to match."""
    node, way, step = (
        touch(graph, number),
        graph.tables.ways[way_number],
        graph.tables.steps[number],
    )
    node.way, node.machine, node.moved = way_number, way.machine, 1
    node.product, node.kind, node.slot = way.product, way.kind, way.slot
    node.tool, node.crew, node.blocker, node.clash = way.tool, way.crew, NONE, 0.0
    node.hours = way.hours + way.pace * step.quantity
    node.before, node.after = before, graph.nodes[before].after
    touch(graph, before).after = touch(graph, node.after).before = number
    _price_setup(graph, number)
    _price_setup(graph, node.after)
    time_alone(graph, number, node.floor)
    low, key = graph.nodes[before].key, node.start
    if (
        step.next != NONE
        and graph.nodes[step.next].way != NONE
        and graph.nodes[step.next].key > low
    ):
        key = min(key, graph.nodes[step.next].key - NUDGE)
    high = graph.nodes[node.after].key if node.after < len(graph.best) else max(key, low) + 1.0
    margin = min(NUDGE, (high - low) / 2)
    node.key = min(max(key, low + margin), high - margin)


@lean
def seat(graph: Graph, near: int, key: float) -> int:
    """The last node with at most that key, in the queue of the node `near`."""
    nodes, steps = graph.nodes, len(graph.best)
    if near >= steps and key - nodes[nodes[near].after].key > nodes[nodes[near].before].key - key:
        near = nodes[near].before
    while nodes[near].key > key:
        near = nodes[near].before
    while nodes[near].after < steps and nodes[nodes[near].after].key <= key:
        near = nodes[near].after
    return near


@lean
def drag(graph: Graph, number: int, gently: bool) -> bool:
    """Move the steps before and after a moved one as far as they must go. False if too many must.

    They go to where they would be on time for it; or, `gently`, just far enough to keep order.
    """
    return _drag(graph, number, 1, gently) and _drag(graph, number, -1, gently)


@lean
def _drag(graph: Graph, number: int, direction: int, gently: bool) -> bool:
    tables, stack, count = graph.tables, graph.stack, 1
    stack[0] = number
    while count:
        count -= 1
        number = stack[count]
        step = tables.steps[number]
        order, neighbour = tables.orders[step.order], step.next if direction > 0 else step.previous
        first, last = (
            (order.first_user, order.last_user)
            if direction > 0
            else (order.first_part, order.last_part)
        )
        for link in range(first, last if neighbour == NONE else first + 1):
            other = neighbour
            if other == NONE:
                linked = tables.orders[tables.linked[link]]
                other = linked.first if direction > 0 else linked.last
            if graph.nodes[other].way != NONE and _pull(graph, number, other, direction, gently):
                if count == len(stack):
                    return False
                stack[count] = other
                count += 1
    return True


@lean
def _pull(graph: Graph, number: int, other: int, direction: int, gently: bool) -> bool:
    """Move `other`, which is next to the node in that direction, if it is out of order or reach."""
    first, second = (number, other) if direction > 0 else (other, number)
    earlier, later = graph.nodes[first], graph.nodes[second]
    way = graph.tables.ways[earlier.way]
    span, slack = earlier.hours + way.min_wait, later.key - earlier.key
    is_tied = graph.tables.steps[second].lead != second
    if slack > 0 and not (is_tied and not gently and slack > 2 * span + way.max_wait):
        return False
    node = graph.nodes[other]
    key = graph.nodes[number].key + direction * (NUDGE if gently else max(span, NUDGE))
    way_number, near = node.way, node.before
    lift(graph, other)
    attach(graph, other, way_number, seat(graph, near, key))
    node.key = key
    return True


@lean
def _price_setup(graph: Graph, number: int) -> None:
    node = graph.nodes[number]
    if node.way != NONE:
        way = graph.tables.ways[node.way]
        node.setup, node.setup_cost, node.forbidden = setup_after(
            graph.tables, graph.nodes[node.before], way
        )
        cost = node.setup_cost + node.hours * way.run_cost
        graph.tally.cost += cost - node.cost
        node.cost = cost
        wake(graph, number, True)
