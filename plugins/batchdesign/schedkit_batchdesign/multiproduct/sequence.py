"""Between an order of batches and the counts of how often one product follows another.

The makespan depends on those counts alone. They are an order exactly if, as a multigraph, they
are balanced and connected: the order is then an Euler path.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from schedkit_batchdesign.multiproduct.plant import Order, Plant

# A plan lists every campaign, so no method alternates products more often than this.
MOST_CAMPAIGNS = 50_000

Follows = dict[tuple[int, int], int]
"""How often the second product follows the first, with `Plant.ends` before and after all."""


def follows_of(plant: Plant, order: Order) -> Follows:
    follows = Counter(pairwise([plant.ends, *(product for product, _ in order), plant.ends]))
    for product, batches in order:
        if batches > 1:
            follows[product, product] += batches - 1
    return dict(follows)


def hours_of(plant: Plant, follows: Follows) -> float:
    return sum(times * plant.delay[a][b] for (a, b), times in follows.items())


def batches_of(plant: Plant, follows: Follows) -> list[int]:
    batches = [0] * (plant.ends + 1)
    for (_, product), times in follows.items():
        batches[product] += times
    return batches[:-1]


def campaigns_in(follows: Follows) -> int:
    return sum(times for (a, b), times in follows.items() if a != b) - 1


def first_appearances(plant: Plant, order: Order) -> list[int]:
    """Every product once, those that the order lacks last."""
    return list(dict.fromkeys([*(product for product, _ in order), *plant.products]))


def arrange(plant: Plant, tour: Sequence[int], batches: Sequence[float]) -> Follows:
    """One campaign per product; if they may mix, the pairs that gain most then alternate."""
    follows = dict.fromkeys(pairwise([plant.ends, *tour, plant.ends]), 1)
    repeats = [int(count) - 1 for count in batches]
    if plant.campaign == "mixed":
        room = (MOST_CAMPAIGNS - plant.ends) // 2
        for a, b in plant.good_pairs:
            if repeats[a] and repeats[b] and (times := min(repeats[a], repeats[b], room)) > 0:
                repeats[a], repeats[b], room = repeats[a] - times, repeats[b] - times, room - times
                follows[a, b] = follows.get((a, b), 0) + times
                follows[b, a] = follows.get((b, a), 0) + times
    return follows | {(i, i): times for i, times in enumerate(repeats) if times}


def mended_follows(plant: Plant, order: Order, batches: Sequence[float]) -> Follows:
    """The order's counts; or, if it cannot be one of these batches, those of a similar order."""
    follows = follows_of(plant, order)
    broken = plant.campaign == "single" and campaigns_in(follows) != plant.ends
    if broken or batches_of(plant, follows) != list(batches):
        return arrange(plant, first_appearances(plant, order), batches)
    return follows


def islands(plant: Plant, arcs: Sequence[tuple[int, int]]) -> list[list[int]]:
    """The groups of products that the arcs join. A real order has only one."""
    import networkx as nx

    graph = nx.empty_graph(plant.ends + 1)
    graph.add_edges_from(arcs)
    return [sorted(group) for group in nx.connected_components(graph)]


def joined(plant: Plant, follows: Follows) -> Follows:
    """Make balanced counts connected, by letting two batches trade successors at least cost."""
    delay, counts = plant.delay, Counter(follows)
    while len(groups := islands(plant, list(counts))) > 1:
        island = {*min(groups, key=len)}
        arcs = [(a, b) for a, b in counts if a != b or plant.campaign == "mixed"]
        _, a, b, c, d = min(
            (delay[a][d] + delay[c][b] - delay[a][b] - delay[c][d], a, b, c, d)
            for a, b in arcs
            if a in island
            for c, d in arcs
            if c not in island
        )
        counts = counts + Counter([(a, d), (c, b)]) - Counter([(a, b), (c, d)])
    return dict(counts)


def euler_order(plant: Plant, follows: Follows) -> Order:
    """An order with these counts, which are balanced and connected.

    The counts fall into a few rounds, each repeated many times. The Euler path takes every round
    once, so its work does not grow with the number of batches.
    """
    rounds = list(_rounds({(a, b): times for (a, b), times in follows.items() if a != b}))
    again: dict[int, list[int]] = {}
    for products, times in rounds:
        again.setdefault(products[0], []).extend(products * (times - 1))
    path: list[int] = []
    for product in _euler_path(plant.ends, [products for products, _ in rounds]):
        path += [*again.pop(product, ()), product]
    order = [(product, 1) for product in path]
    for product in plant.products:
        order[path.index(product)] = (product, 1 + follows.get((product, product), 0))
    return order


def _rounds(follows: Follows) -> Iterator[tuple[list[int], int]]:
    """Split balanced counts into simple cycles and how often each is run."""
    onward: dict[int, dict[int, int]] = {}
    for (a, b), times in sorted(follows.items()):
        onward.setdefault(a, {})[b] = times
    for start in onward:
        while onward[start]:
            seen: dict[int, int] = {}
            node = start
            while node not in seen:
                seen[node] = len(seen)
                node = next(iter(onward[node]))
            cycle = list(seen)[seen[node] :]
            arcs = list(pairwise([*cycle, cycle[0]]))
            times = min(onward[a][b] for a, b in arcs)
            for a, b in arcs:
                onward[a][b] -= times
                if not onward[a][b]:
                    del onward[a][b]
            yield cycle, times


def _euler_path(ends: int, cycles: list[list[int]]) -> list[int]:
    if len(cycles) == 1:
        cut = cycles[0].index(ends)
        return cycles[0][cut + 1 :] + cycles[0][:cut]
    import networkx as nx

    graph = nx.MultiDiGraph()
    for cycle in cycles:
        nx.add_cycle(graph, cycle)
    return [after for _, after in nx.eulerian_circuit(graph, ends)][:-1]
