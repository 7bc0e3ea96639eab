"""The narrowest cut in a network, for cuts that tie orders to changeovers."""

from typing import Any

import numpy as np

from schedkit.compiled import Floats, Ints, kernel

_EMPTY = 1e-6


@kernel
def narrowest_cut(tails: Ints, heads: Ints, room: Floats, sink: int, wanted: float) -> Any:
    """The nodes on the sink's side, if less than `wanted` can flow there from node 0; else none.

    The sink is the highest node. Of several narrowest cuts, this is the nearest to it.
    """
    # Arc 2k is the k-th, and 2k + 1 its reverse. `first` and `then` chain the arcs into each node.
    left, source = np.zeros(2 * len(room)), np.empty(2 * len(room), np.int64)
    first, then = np.full(sink + 1, -1), np.empty(2 * len(room), np.int64)
    for arc in range(len(room)):
        left[2 * arc], source[2 * arc], source[2 * arc + 1] = room[arc], tails[arc], heads[arc]
        then[2 * arc], first[heads[arc]] = first[heads[arc]], 2 * arc
        then[2 * arc + 1], first[tails[arc]] = first[tails[arc]], 2 * arc + 1
    onward, queue = np.empty(sink + 1, np.int64), np.empty(sink + 1, np.int64)
    while wanted > 0:
        for node in range(sink + 1):
            onward[node] = -1
        queue[0], onward[sink], done, found = sink, len(left), 0, 1
        while done < found and onward[0] < 0:
            arc, done = first[queue[done]], done + 1
            while arc >= 0:
                if left[arc] > _EMPTY and onward[source[arc]] < 0:
                    onward[source[arc]], queue[found], found = arc, source[arc], found + 1
                arc = then[arc]
        if onward[0] < 0:
            return queue[:found]
        flow, node = np.inf, 0
        while node != sink:
            flow, node = min(flow, left[onward[node]]), source[onward[node] ^ 1]
        node, wanted = 0, wanted - flow
        while node != sink:
            left[onward[node]] -= flow
            left[onward[node] ^ 1] += flow
            node = source[onward[node] ^ 1]
    return queue[:0]
