"""Who gets a tool or a crew when two want it.

A tool goes to the lower key, since waiting out a whole run is a far larger change than pushing it
a little. A crew is held briefly, so a node mostly waits for a gap, which leaves the other machines
as they are. A tool that stays mounted cannot be waited for: its whole run of steps has to give way.
"""

import math

from schedkit.compiled import lean
from schedkit_jobs.moves.graph.holds import CREW, TOOL, event_at, first_full, node_of
from schedkit_jobs.moves.graph.journal import release, wake
from schedkit_jobs.moves.graph.state import BUMPS_ALL, BUMPS_TOOLS, Graph
from schedkit_jobs.tables import NOISE, NONE

FREE = -math.inf
# A node that is timed more often than this in one move is in a circle of waits. It stops pressing
# its claims, and what it then breaks counts as excess.
PATIENCE = 12


@lean
def stays_mounted(graph: Graph, number: int) -> bool:
    node = graph.nodes[number]
    before = graph.nodes[node.before]
    is_initial = before.kind == NONE and before.product == node.product
    return bool(node.tool != NONE and (before.tool == node.tool or is_initial))


@lean
def mounter(graph: Graph, number: int) -> int:
    """The node that mounts this one's tool. It is the machine's own if that is past changing."""
    while number < len(graph.best) and stays_mounted(graph, number):
        number = graph.nodes[number].before
    return number


@lean
def busy_until(graph: Graph, number: int, use: int) -> float:
    """Take the resource from whoever must give way. Then FREE, or a time before which it is not."""
    node, events = graph.nodes[number], graph.events
    resource = node.tool if use == TOOL else node.crew
    start, end = (node.mounted, node.end) if use == TOOL else (node.setup_start, node.start)
    if resource == NONE or end - start <= NOISE:
        return FREE
    count = graph.tables.counts[resource] - int(use == CREW and node.tool == resource)
    if count == 0:
        return math.inf
    while True:
        full = first_full(graph, resource, count, start, end)
        if full == NONE:
            return FREE
        loser = _who_gives_way(graph, number, use, full)
        if loser == NONE:
            node.blocker = node_of(graph, events[full].next)
            return float(events[events[full].next].time)
        release(graph, loser)
        wake(graph, loser, False)


@lean
def _who_gives_way(graph: Graph, number: int, use: int, full: int) -> int:
    nodes, steps, events = graph.nodes, graph.tables.steps, graph.events
    node, loser, highest = nodes[number], NONE, _priority(graph, number, use)
    needed = BUMPS_TOOLS if use == TOOL else BUMPS_ALL
    may_bump = graph.tally.bumps >= needed and node.visits <= PATIENCE // 2
    until, at, holders = events[events[full].next].time, full, events[full].level
    while holders > 0:
        if at % 2 == 0 and events[at + 1].time >= until:
            holders -= 1
            other = node_of(graph, at)
            if other != NONE:
                follows = (
                    nodes[other].machine == node.machine
                    or steps[other].order == steps[number].order
                )
                if nodes[steps[other].lead].queued or (follows and nodes[other].key > node.key):
                    return other
                own = _priority(graph, other, at // 2 % 2) if may_bump else -math.inf
                if own > highest:
                    loser, highest = other, own
        at = events[at].previous
    return loser


@lean
def _priority(graph: Graph, number: int, use: int) -> float:
    return float(graph.nodes[mounter(graph, number) if use == TOOL else number].key)


@lean
def wake_waiting(graph: Graph, resource: int, time: float) -> None:
    """A hold no longer lasts until that time: wake those that waited and start then, or next."""
    events, at = graph.events, event_at(graph, resource, time - 2 * NOISE)
    while events[at].time <= time + NOISE:
        at = events[at].next
        other = node_of(graph, at)
        if at % 2 == 0 and other != NONE:
            node = graph.nodes[other]
            if node.blocker != NONE and node.key > graph.tally.now and node.visits == 0:
                wake(graph, other, True)
