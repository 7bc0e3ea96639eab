"""Single and mixed campaigns: free the order, or the batch counts near the present ones."""

import math
from itertools import groupby, pairwise
from random import Random

from schedkit import RepairModel
from schedkit.solvers import LinearModel
from schedkit_batchdesign.multiproduct.exact.chords import Chords
from schedkit_batchdesign.multiproduct.exact.solving import SCALE
from schedkit_batchdesign.multiproduct.exact.successions import Successions, all_arcs
from schedkit_batchdesign.multiproduct.fragments.grid import OVERRUN, Decode, Value, on_grid
from schedkit_batchdesign.multiproduct.model import Design
from schedkit_batchdesign.multiproduct.plant import SPARE_HOURS, Order, Plant
from schedkit_batchdesign.multiproduct.sequence import (
    MOST_CAMPAIGNS,
    Follows,
    euler_order,
    first_appearances,
    hours_of,
    mended_follows,
)

_MOST_CUTS = 100
# Spare hours are worth a little, as they make room for a smaller plant later.
_TIE_BREAK = 0.01


def free_order(
    plant: Plant, model: RepairModel, design: Design, size: float, rng: Random
) -> Decode | None:
    """Cut the order into pieces, and join them up in the shortest way."""
    order = plant.order_of(design)
    batches = plant.batches_of(design)
    if plant.campaign == "single" or len({product for product, _ in order}) < plant.ends:
        order = euler_order(plant, mended_follows(plant, order, batches))
    if len(order) < 2:
        return None
    most = min(len(order) - 1, _MOST_CUTS)
    cuts = rng.sample(range(1, len(order)), min(most, 5 + math.ceil(math.sqrt(size) * most)))
    pieces = [order[a:b] for a, b in pairwise([0, *sorted(cuts), len(order)])]
    pieces.append([(plant.ends, 1)])
    nodes = range(len(pieces))
    arcs = {(a, b): model.flag(b == (a + 1) % len(pieces)) for a in nodes for b in nodes if a != b}
    model.cp.add_circuit([(a, b, flag) for (a, b), flag in arcs.items()])
    model.charge((plant.delay[pieces[a][-1][0]][pieces[b][0][0]], x) for (a, b), x in arcs.items())

    def decode(value: Value) -> Design:
        after = dict(arc for arc, flag in arcs.items() if value(flag))
        rows: Order = []
        piece = after[nodes[-1]]
        while piece != nodes[-1]:
            rows += pieces[piece]
            piece = after[piece]
        runs = groupby(rows, key=lambda row: row[0])
        return plant.design([(product, sum(n for _, n in run)) for product, run in runs])

    return decode


def free_batches(
    plant: Plant, model: RepairModel, design: Design, size: float, rng: Random
) -> Decode | None:
    """Let every count move a little, and in mixed campaigns the order with it."""
    known, order = plant.batches_of(design), plant.order_of(design)
    follows = mended_follows(plant, order, known)
    late = hours_of(plant, follows) - plant.horizon
    if plant.campaign == "single" and late > SPARE_HOURS and known == plant.fewest:
        return None
    share = 0.3 * math.sqrt(size) * rng.random() ** 2
    reach = [math.ceil(count * share) for count in known]
    low = [max(known[i] - reach[i], plant.fewest[i]) for i in plant.products]
    high = [known[i] + reach[i] for i in plant.products]
    counts = Chords(plant, known, low, high)
    linear = counts.model
    counts.hint(known)
    allowed = plant.horizon
    if plant.campaign == "single":
        successions = None
        hours = [(plant.delay[i][i], count) for i, count in enumerate(counts.batches)]
        allowed += sum(plant.delay[i][i] * known[i] for i in plant.products)
        allowed -= hours_of(plant, follows)
    else:
        successions = _nearby_order(plant, linear, follows, max(reach), size, rng)
        for product, count in enumerate(counts.batches):
            successions.visit(product, 0, count)
        hours = successions.hours
    hour = SCALE / plant.horizon
    for delay, variable in hours:
        linear.costs[variable] += _TIE_BREAK * hour * delay
    if late > SPARE_HOURS:
        hours = [*hours, (-1, linear.variable(0, 2 * late, OVERRUN * hour))]
    linear.require(hours, high=allowed)
    read = on_grid(linear, model)

    def decode(value: Value) -> Design:
        if successions is not None:
            return plant.design(euler_order(plant, successions.follows(read(value))))
        batches = counts.chosen(read(value))
        return plant.design([(i, batches[i]) for i in first_appearances(plant, order)])

    return decode


def _nearby_order(
    plant: Plant, linear: LinearModel, follows: Follows, reach: int, size: float, rng: Random
) -> Successions:
    """The successions in use and some others. A spanning tree stays, and keeps them connected."""
    chance = min(1.0, (2 + 10 * size) / plant.ends)
    arcs = [
        (a, b)
        for a, b in all_arcs(plant, repeats=True)
        if a == b or (a, b) in follows or rng.random() < chance
    ]
    successions = Successions(linear, plant, arcs, [])
    successions.hint(follows)
    reach = math.ceil(2 * reach + size * rng.random() * max(follows.values()))
    for arc, times in successions.times.items():
        now = follows.get(arc, 0)
        linear.low[times], linear.high[times] = max(now - reach, 0), now + reach
    for arc in _spanning_arcs(follows, rng):
        linear.low[successions.times[arc]] = max(linear.low[successions.times[arc]], 1)
    changes = [(1, times) for (a, b), times in successions.times.items() if a != b]
    linear.require(changes, high=MOST_CAMPAIGNS + 1)
    return successions


def _spanning_arcs(follows: Follows, rng: Random) -> list[tuple[int, int]]:
    """Enough successions to connect all products, mostly frequent ones."""
    import networkx as nx

    graph = nx.Graph()
    for arc, times in follows.items():
        graph.add_edge(*arc, weight=times * rng.random(), arc=arc)
    return [data["arc"] for _, _, data in nx.maximum_spanning_edges(graph)]
