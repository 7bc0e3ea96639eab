"""Changes to the counts of who follows whom. They stay balanced; `connected` checks the rest."""

import math

from schedkit.compiled import below, inner, set_keys, uniform
from schedkit_batchdesign.multiproduct.moves.state import MIXED, Graph, State

_NEIGHBOURS = 12


@inner
def _count(graph: Graph, before: int, after: int, times: float) -> None:
    was = graph.follows[before, after]
    graph.follows[before, after] = was + times
    sources = graph.sources
    if was == 0:
        sources[after, graph.degree[after]] = before
        graph.degree[after] += 1
    elif was + times == 0:
        graph.degree[after] -= 1
        at = 0
        while sources[after, at] != before:
            at += 1
        # Sorted lists make undoing exact, which a tabu step needs to redraw its move.
        for later in range(at, graph.degree[after]):
            sources[after, later] = sources[after, later + 1]
        return
    at = graph.degree[after] - 1
    while at > 0 and sources[after, at - 1] > sources[after, at]:
        sources[after, at - 1], sources[after, at] = sources[after, at], sources[after, at - 1]
        at -= 1


@inner
def _link(state: State, before: int, after: int, times: float) -> None:
    totals, graph = state.totals, state.graph
    _count(graph, before, after, times)
    change = graph.changes[totals.changes]
    change.before, change.after, change.times = before, after, times
    totals.changes += 1
    totals.next_hours += times * state.data.delay[before, after]
    if before != after:
        totals.campaigns += times
        totals.arc_lost |= graph.follows[before, after] == 0


@inner
def take_back(state: State) -> None:
    totals = state.totals
    while totals.changes > 0:
        totals.changes -= 1
        change = state.graph.changes[totals.changes]
        _count(state.graph, change.before, change.after, -change.times)
        if change.before != change.after:
            totals.campaigns -= change.times


@inner
def connected(graph: Graph) -> bool:
    nodes = len(graph.degree)
    for node in range(nodes):
        graph.reached[node] = node == 0
    graph.queue[0], found, done = 0, 1, 0
    while done < found:
        node = graph.queue[done]
        done += 1
        for at in range(graph.degree[node]):
            source = graph.sources[node, at]
            if not graph.reached[source]:
                graph.reached[source], graph.queue[found] = 1, source
                found += 1
    return found == nodes


@inner
def _has_room(state: State) -> bool:
    return bool(state.totals.changes + 3 <= len(state.graph.changes))


@inner
def add_batches(state: State, product: int, count: float) -> bool:
    """Put batches where they add least time: in the product's own campaign, or between two."""
    graph, delay = state.graph, state.data.delay
    while count > 0 and _has_room(state):
        least, a, b = delay[product, product], product, product
        for after in range(len(graph.degree)):
            for at in range(graph.degree[after]):
                before = graph.sources[after, at]
                added = delay[before, product] + delay[product, after] - delay[before, after]
                if added < least and before != product and after != product:
                    least, a, b = added, before, after
        times = count
        if a != product:
            times = min(count, graph.follows[a, b])
            _link(state, a, b, -times)
            _link(state, a, product, times)
        _link(state, product, b, times)
        count -= times
    return count == 0


@inner
def drop_batches(state: State, product: int, count: float) -> bool:
    """Take batches out where that saves most time."""
    graph, delay, follows = state.graph, state.data.delay, state.graph.follows
    # Often the last link between two products is all that holds the order together.
    kept = below(state.walker, 2)
    while count > 0 and _has_room(state):
        most, a, b, times = -math.inf, product, product, follows[product, product]
        if times > 0:
            most = delay[product, product]
        for after in range(len(graph.degree)):
            if after == product or follows[product, after] <= kept:
                continue
            for at in range(graph.degree[product]):
                before = graph.sources[product, at]
                saved = delay[before, product] + delay[product, after] - delay[before, after]
                if saved > most and before != product and follows[before, product] > kept:
                    most, a, b = saved, before, after
                    times = min(follows[a, product], follows[product, b]) - kept
        times = min(times, count)
        if times == 0:
            if not kept:
                return False
            kept = 0
            continue
        if a != product:
            _link(state, a, product, -times)
            _link(state, a, b, times)
        _link(state, product, b, -times)
        count -= times
    return count == 0


@inner
def _any_source(state: State, node: int) -> int:
    source: int = state.graph.sources[node, below(state.walker, state.graph.degree[node])]
    return source


@inner
def _good_successor(state: State, node: int) -> int:
    choices, draw = len(state.graph.degree), uniform(state.walker)
    if uniform(state.walker) < 0.8:
        choices = min(choices, _NEIGHBOURS)
    successor: int = state.graph.nearest[node, int(draw * choices)]
    return successor


@inner
def _some_of(state: State, most: float) -> float:
    """One, all, all but one, or any number between."""
    way = below(state.walker, 4)
    if way == 0:
        return most
    if way == 1:
        return max(most - 1, 1.0)
    return 1.0 if way == 2 else float(math.ceil(most ** uniform(state.walker)))


@inner
def _scatter(node: int) -> int:
    return (node + 7) ** 3


@inner
def trade_successors(state: State, three: bool, most_hours: float) -> bool:
    """Batches a and c, or a, c and e, pass on their successors b, d and f.

    With three, a stretch of the order moves elsewhere. No move adds more than `most_hours`.
    """
    delay, follows = state.data.delay, state.graph.follows
    b = below(state.walker, len(delay))
    a = _any_source(state, b)
    d = _good_successor(state, a)
    c = _any_source(state, d)
    f = _good_successor(state, c) if three else b
    e = _any_source(state, f) if three else a
    added = delay[a, d] + delay[c, f] - delay[a, b] - delay[c, d]
    if three:
        added += delay[e, b] - delay[e, f]
    if b == d or a == c or (three and (f in (b, d) or e in (a, c))):
        return False
    times = 1.0
    if state.data.campaign == MIXED:
        times = _some_of(state, min(follows[a, b], follows[c, d], follows[e, f]))
    if times * added > most_hours:
        return False
    _link(state, a, b, -times)
    _link(state, c, d, -times)
    _link(state, a, d, times)
    _link(state, c, f, times)
    if three:
        _link(state, e, f, -times)
        _link(state, e, b, times)
    # Any move on the same batches has the same keys, and so has the way back.
    heads = _scatter(b) + _scatter(d) + three * _scatter(f)
    set_keys(state.walker, heads, -(_scatter(a) + _scatter(c) + three * _scatter(e)))
    return True
