"""Variables for how often one product follows another, and the cuts that make them one order."""

import math
from collections.abc import Iterable, Iterator

from schedkit.solvers import LinearModel
from schedkit_batchdesign.multiproduct.exact.solving import Terms, Values
from schedkit_batchdesign.multiproduct.plant import Plant
from schedkit_batchdesign.multiproduct.sequence import Follows, islands

Group = frozenset[int]
_BROKEN = 1 - 1e-4
# Islands are sought among the arcs above each of these values.
_LEVELS = (1e-6, 0.26, 0.51, 0.99)


class Successions:
    """`groups` lists sets of products that an order must be told to leave. Models may share it."""

    def __init__(
        self,
        model: LinearModel,
        plant: Plant,
        arcs: Iterable[tuple[int, int]],
        groups: list[Group],
    ) -> None:
        self._model, self._plant, self._groups = model, plant, groups
        self.times = {arc: model.variable(whole=True) for arc in arcs}
        self.hours: Terms = [(plant.delay[a][b], times) for (a, b), times in self.times.items()]
        self._into: list[Terms] = [[] for _ in range(plant.ends + 1)]
        self._out_of: list[Terms] = [[] for _ in range(plant.ends + 1)]
        for (a, b), times in self.times.items():
            self._out_of[a].append((1, times))
            self._into[b].append((1, times))
        self._told = 0
        self.visit(plant.ends, 1)
        self.catch_up()

    def visit(self, product: int, count: float, more: int | None = None) -> None:
        """The product has `count` batches, and as many again as the variable `more` says."""
        extra: Terms = [] if more is None else [(-1, more)]
        for side in (self._into, self._out_of):
            self._model.require(side[product] + extra, count, count)

    def set_whole(self, whole: bool) -> None:
        for times in self.times.values():
            self._model.whole[times] = whole

    def hint(self, follows: Follows) -> None:
        self._model.hint |= {times: follows.get(arc, 0) for arc, times in self.times.items()}

    def are_whole(self, values: Values) -> bool:
        return all(abs(values[x] - round(values[x])) < 1e-5 for x in self.times.values())

    def follows(self, values: Values) -> Follows:
        counts = ((arc, round(values[times])) for arc, times in self.times.items())
        return {arc: count for arc, count in counts if count > 0}

    def connect(self, values: Values) -> bool:
        """Cut off an answer that falls apart. False if it does not."""
        used = {
            (a, b): values[x] for (a, b), x in self.times.items() if a != b and values[x] > 1e-6
        }
        for group in self._loose_groups(used):
            if group not in self._groups:
                self._groups.append(group)
        return self.catch_up()

    def catch_up(self) -> bool:
        """Add the cuts that are new to this model."""
        news = self._groups[self._told :]
        for group in news:
            others = [b for b in range(self._plant.ends + 1) if b not in group]
            self._model.require(((1, self.times[a, b]) for a in sorted(group) for b in others), 1)
        self._told = len(self._groups)
        return bool(news)

    def _loose_groups(self, used: dict[tuple[int, int], float]) -> Iterator[Group]:
        found = False
        for level in _LEVELS:
            groups = islands(self._plant, [arc for arc, value in used.items() if value > level])
            for group in map(frozenset, groups if len(groups) > 1 else ()):
                if sum(x for (a, b), x in used.items() if a in group and b not in group) < _BROKEN:
                    found = True
                    yield self._without_ends(group)
        if not found and any(not math.isclose(x, round(x), abs_tol=1e-5) for x in used.values()):
            yield from self._least_cut(used)

    def _least_cut(self, used: dict[tuple[int, int], float]) -> Iterator[Group]:
        import networkx as nx

        graph = nx.Graph()
        for (a, b), value in used.items():
            graph.add_edge(a, b, weight=value + used.get((b, a), 0.0))
        # The counts are balanced, so half of what crosses a cut leaves it.
        crossing, (side, _) = nx.stoer_wagner(graph)
        if crossing < 2 * _BROKEN:
            yield self._without_ends(frozenset(side))

    def _without_ends(self, group: Group) -> Group:
        """A group and the rest give the same cut."""
        return frozenset(self._plant.products) - group if self._plant.ends in group else group


def all_arcs(plant: Plant, repeats: bool) -> list[tuple[int, int]]:
    nodes = range(plant.ends + 1)
    return [(a, b) for a in nodes for b in nodes if a != b or (repeats and a != plant.ends)]


def each_alone(plant: Plant) -> list[Group]:
    """The first cuts: no product follows only itself."""
    return [frozenset([product]) for product in plant.products]
