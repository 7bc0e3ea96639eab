"""How many of each resource are held over time."""

from schedkit.compiled import lean
from schedkit_jobs.moves.graph.state import Graph
from schedkit_jobs.tables import NOISE, NONE

TOOL, CREW = 0, 1


@lean
def book(graph: Graph, number: int, use: int) -> None:
    """Hold the node's tool or crew, at the node's times."""
    node = graph.nodes[number]
    start, end = (node.mounted, node.end) if use == TOOL else (node.setup_start, node.start)
    if end - start > NOISE:
        add_hold(graph, 4 * number + 2 * use, node.tool if use == TOOL else node.crew, start, end)
        node.holding |= 1 << use


@lean
def unbook(graph: Graph, number: int) -> None:
    node, events = graph.nodes[number], graph.events
    for use in range(2):
        if node.holding >> use & 1:
            first = 4 * number + 2 * use
            at = first
            while at != first + 1:
                events[at].level -= 1
                at = events[at].next
            for own in (events[first + 1], events[first]):
                events[own.previous].next, events[own.next].previous = own.next, own.previous
            graph.fingers[events[first].resource] = events[first].previous
    node.holding = 0


@lean
def add_hold(graph: Graph, first: int, resource: int, start: float, end: float) -> None:
    """As the events `first` and `first` + 1."""
    events = graph.events
    _insert(graph, first, event_at(graph, resource, start), resource, start)
    at = first
    while events[events[at].next].time < end:
        events[at].level += 1
        at = events[at].next
    _insert(graph, first + 1, at, resource, end)
    events[at].level += 1


@lean
def _insert(graph: Graph, number: int, previous: int, resource: int, time: float) -> None:
    event, before = graph.events[number], graph.events[previous]
    event.time, event.level, event.resource = time, before.level, resource
    event.previous, event.next = previous, before.next
    graph.events[before.next].previous = before.next = number


@lean
def event_at(graph: Graph, resource: int, time: float) -> int:
    """The last event at or before that time."""
    events = graph.events
    at: int = graph.fingers[resource]
    while events[at].time > time:
        at = events[at].previous
    while events[events[at].next].time <= time:
        at = events[at].next
    graph.fingers[resource] = at
    return at


@lean
def first_full(graph: Graph, resource: int, count: int, start: float, end: float) -> int:
    """The first event from which `count` are held for some of the time; or NONE."""
    events, at = graph.events, event_at(graph, resource, start)
    while events[at].time < end:
        event = events[at]
        if (
            event.level >= count
            and min(end, events[event.next].time) - max(start, event.time) > NOISE
        ):
            return at
        at = event.next
    return NONE


@lean
def node_of(graph: Graph, event: int) -> int:
    """NONE for frozen work, and for the ends of a list."""
    return event // 4 if event < 4 * len(graph.tables.steps) else NONE
