"""Listed sizes as a shortest path: a node per stage and size, an arc per pair that fits."""

from collections.abc import Iterator
from itertools import pairwise

import networkx as nx

from schedkit_psw.exact.floor import Answer
from schedkit_psw.train import Link, Train

Node = tuple[int, float]
"""A stage's number and batch. The supplier is stage -1, and the customer follows the last."""


class SizeGraph:
    """An arc that skips free stages starts with them unpriced, and rises as it `learn`s."""

    def __init__(self, train: Train) -> None:
        self._train = train
        self._source: Node = (-1, 1.0)
        self._sink: Node = (len(train.links), train.problem.demand_batch)
        listed = [
            [(place, size) for size in _worthwhile(link)]
            for place, link in enumerate(train.links)
            if link.sizes
        ]
        self._layers = [[self._source], *listed, [self._sink]]
        self._graph = nx.DiGraph()
        for tails, heads in pairwise(self._layers):
            self._graph.add_edges_from(self._arcs(tails, heads))

    def shortest(self) -> tuple[float, dict[int, float]]:
        """A lower bound on every design's cost, and the listed sizes that reach it, by stage."""
        length, path = nx.single_source_dijkstra(self._graph, self._source, self._sink)
        return length, dict(path[1:-1])

    def learn(self, answer: Answer) -> None:
        for tails, heads in pairwise(self._layers):
            first, last = tails[0][0], heads[0][0]
            if last == first + 1:
                continue
            floor = answer.floor(first, last)
            ends = {head: self._price(head) + answer.drawing(*head) for head in heads}
            for tail in tails:
                begun = floor + answer.filling(*tail)
                for head, arc in self._graph.adj.get(tail, {}).items():
                    arc["weight"] = max(arc["weight"], begun + ends[head])

    def _price(self, node: Node) -> float:
        place, batch = node
        if node == self._sink:
            return self._train.customer_holding
        return self._train.links[place].batch_cost(batch)

    def _arcs(
        self, tails: list[Node], heads: list[Node]
    ) -> Iterator[tuple[Node, Node, dict[str, float]]]:
        train, first, last = self._train, tails[0][0], heads[0][0]
        adjacent = last == first + 1
        if not adjacent:
            tails = [tail for tail in tails if first < 0 or train.holds(first, tail[1], 0)]
            heads = [head for head in heads if train.holds(last - 1, 0, head[1])]
        for head in heads:
            price = self._price(head)
            for tail in tails:
                if first < 0 or not adjacent:
                    yield tail, head, {"weight": price}
                elif train.holds(first, tail[1], head[1]):
                    link = train.links[first]
                    tank = link.tank_cost(link.swing(tail[1], head[1]))
                    yield tail, head, {"weight": price + tank}


def _worthwhile(link: Link) -> tuple[float, ...]:
    """A size above the stage's own cheapest costs more and needs larger tanks."""
    return link.sizes[: link.sizes.index(min(link.sizes, key=link.batch_cost)) + 1]
