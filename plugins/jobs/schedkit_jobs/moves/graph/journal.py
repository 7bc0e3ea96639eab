"""What a move has touched, which of that waits to be timed, and how the move ends."""

from typing import Any

from schedkit.compiled import lean
from schedkit_jobs.moves.graph.holds import book, unbook
from schedkit_jobs.moves.graph.state import BUMPS_TOOLS, Graph
from schedkit_jobs.tables import NOISE, NONE

_EDITING = -float("inf")


@lean
def begin(graph: Graph) -> None:
    tally = graph.tally
    tally.cost = tally.late_change = tally.lost = tally.excess = tally.penalty = tally.peak = 0.0
    tally.journaled = tally.queued = tally.gains = 0
    tally.now, tally.bumps, tally.next_last = _EDITING, BUMPS_TOOLS, tally.last


@lean
def touch(graph: Graph, number: int) -> Any:
    """The node, ready to be changed."""
    node, tally = graph.nodes[number], graph.tally
    if not node.journaled:
        graph.journal[tally.journaled] = number
        graph.copies[tally.journaled] = node
        tally.journaled += 1
        node.journaled = 1
    return node


@lean
def release(graph: Graph, number: int) -> None:
    """Give up what the node holds."""
    touch(graph, number).rebooked = 1
    unbook(graph, number)


@lean
def wake(graph: Graph, number: int, may_gain: bool) -> None:
    """Have the node timed again, unless it is a machine's own or is not in the plan."""
    if graph.nodes[number].way == NONE:
        return
    lead = graph.tables.steps[number].lead
    node = touch(graph, lead)
    if may_gain and not node.may_gain:
        node.may_gain = 1
        graph.tally.gains += 1
    if not node.queued:
        node.queued = 1
        # While the move is being made, keys may still change.
        if graph.tally.now > _EDITING:
            push(graph, lead)


@lean
def push(graph: Graph, number: int) -> None:
    heap, keys, key = graph.heap, graph.heap_keys, graph.nodes[number].key
    at = graph.tally.queued
    graph.tally.queued += 1
    while at > 0 and keys[(at - 1) >> 1] > key:
        heap[at], keys[at] = heap[(at - 1) >> 1], keys[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at], keys[at] = number, key


@lean
def pop(graph: Graph) -> int:
    heap, keys, tally = graph.heap, graph.heap_keys, graph.tally
    first: int = heap[0]
    tally.now = keys[0]
    tally.queued -= 1
    count, at = tally.queued, 0
    while 2 * at + 1 < count:
        child = 2 * at + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[count]:
            break
        heap[at], keys[at] = heap[child], keys[child]
        at = child
    heap[at], keys[at] = heap[count], keys[count]
    node = graph.nodes[first]
    tally.gains -= node.may_gain
    node.queued = node.may_gain = 0
    return first


@lean
def commit(graph: Graph) -> None:
    tally, excess = graph.tally, graph.walker.excess
    for entry in range(tally.journaled):
        number, old = graph.journal[entry], graph.copies[entry]
        node = graph.nodes[number]
        node.journaled = node.queued = node.may_gain = node.moved = node.rebooked = node.visits = 0
        if number >= len(graph.best):
            continue
        node.key, node.floor = node.start, 0.0
        tally.clashes += int(node.clash > 0) - int(old.clash > 0)
        if node.excess != old.excess:
            order = graph.tables.steps[number].order
            total = excess[order] + node.excess - old.excess
            excess[order] = total if total > NOISE else 0.0
        if not node.unsaved:
            node.unsaved = 1
            graph.unsaved[tally.unsaved] = number
            tally.unsaved += 1
    tally.late += tally.late_change
    tally.touched = min(tally.touched + tally.journaled, len(graph.best))
    tally.makespan, tally.last = tally.peak, tally.next_last
    tally.journaled = 0


@lean
def undo(graph: Graph) -> None:
    for entry in range(graph.tally.journaled):
        number = graph.journal[entry]
        rebooked = graph.nodes[number].rebooked
        if rebooked:
            unbook(graph, number)
        graph.nodes[number] = graph.copies[entry]
        for use in range(2 * rebooked):
            if graph.nodes[number].holding >> use & 1:
                book(graph, number, use)
    graph.tally.journaled = 0


@lean
def save(graph: Graph) -> None:
    for entry in range(graph.tally.unsaved):
        node, kept = graph.nodes[graph.unsaved[entry]], graph.best[graph.unsaved[entry]]
        kept.way, kept.setup_start, kept.start, kept.end = (
            node.way,
            node.setup_start,
            node.start,
            node.end,
        )
        node.unsaved = 0
    graph.tally.unsaved = 0
