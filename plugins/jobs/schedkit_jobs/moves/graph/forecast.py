"""Guesses what a move will cost from the nodes that it edits alone, before anything else is timed.

Every node waits for one other, so the plan is a forest. A node's *pull* is what it costs, by the
hour, to put off its whole subtree: the late rates of the orders there that are late already.
Lateness is convex in time, so a guess from pulls errs on the hopeful side, calendars and
resources apart.
"""

from schedkit.compiled import lean
from schedkit_jobs.moves.graph.state import Graph
from schedkit_jobs.moves.graph.timing import time_alone
from schedkit_jobs.tables import NONE

# Pulls are summed again once moves have touched this share of the nodes.
_STALE = 0.3


@lean
def sum_pulls_if_stale(graph: Graph) -> None:
    tables, pulls, children, count = graph.tables, graph.pulls, graph.stack, len(graph.best)
    if graph.tally.touched < _STALE * count:
        return
    graph.tally.touched = 0
    for number in range(count):
        is_late = graph.nodes[number].late > 0
        pulls[number] = tables.orders[tables.steps[number].order].late_rate if is_late else 0.0
        children[number] = 0
    if graph.tally.last != NONE:
        pulls[graph.tally.last] += tables.makespan_rate
    for number in range(count):
        node = graph.nodes[number]
        parent = node.cause if node.blocker == NONE else node.blocker
        graph.parents[number] = parent if parent < count else NONE
        if 0 <= parent < count:
            children[parent] += 1
    for leaf in range(count):
        number = leaf
        while children[number] == 0 and graph.parents[number] != NONE:
            children[number], parent = -1, graph.parents[number]
            pulls[parent] += pulls[number]
            children[parent] -= 1
            number = parent


@lean
def forecast(graph: Graph) -> tuple[float, float]:
    """What the edited nodes' new times will save at most, and what they will add at least."""
    nodes, tables, entries = graph.nodes, graph.tables, graph.stack
    count = _edited_by_key(graph)
    for entry in entries[:count]:
        node = nodes[graph.journal[entry]]
        time_alone(graph, graph.journal[entry], 0.0)
        node.moved, node.was_end = 1, _shift(graph, entry)
    saved = added = 0.0
    for entry in entries[:count]:
        number, old = graph.journal[entry], graph.copies[entry]
        node, parent, step = nodes[number], graph.parents[number], tables.steps[number]
        inherited = nodes[parent].was_end if parent != NONE and nodes[parent].moved else 0.0
        change = graph.pulls[number] * (node.was_end - inherited)
        if step.next == NONE:
            order = tables.orders[step.order]
            exact = order.late_rate * max(node.finish - order.due, 0.0) - old.late
            change += exact - order.late_rate * node.was_end * (old.late > 0)
        saved, added = saved - min(change, 0.0), added + max(change, 0.0)
    return saved, added


@lean
def _shift(graph: Graph, entry: int) -> float:
    """How much later the node's followers are, on the clock. Among many, pauses average out."""
    node, old = graph.nodes[graph.journal[entry]], graph.copies[entry]
    if node.machine == old.machine:
        return float((node.worked_end - old.worked_end) * graph.habits.stretching)
    return float(node.end - old.end)


@lean
def _edited_by_key(graph: Graph) -> int:
    """Their entries in the journal, into the `stack`."""
    entries, count = graph.stack, 0
    for entry in range(graph.tally.journaled):
        node = graph.nodes[graph.journal[entry]]
        if node.queued:
            at = count
            while at > 0 and graph.nodes[graph.journal[entries[at - 1]]].key > node.key:
                entries[at] = entries[at - 1]
                at -= 1
            entries[at] = entry
            count += 1
    return count
