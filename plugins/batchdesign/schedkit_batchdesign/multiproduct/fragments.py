"""Parts of a design for CP-SAT to redo: a stretch of the order, or the sizes near the present."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from itertools import groupby, pairwise
from random import Random
from typing import Any

from schedkit import Fragment, RepairModel
from schedkit.solvers import LinearModel
from schedkit_batchdesign.multiproduct.construct import fit_long
from schedkit_batchdesign.multiproduct.exact.chords import Chords
from schedkit_batchdesign.multiproduct.exact.solving import SCALE
from schedkit_batchdesign.multiproduct.exact.successions import Successions, all_arcs
from schedkit_batchdesign.multiproduct.model import Design
from schedkit_batchdesign.multiproduct.plant import Order, Plant
from schedkit_batchdesign.multiproduct.sequence import (
    MOST_CAMPAIGNS,
    Follows,
    euler_order,
    first_appearances,
    hours_of,
    islands,
    mended_follows,
)

Value = Callable[[Any], int]
Decode = Callable[[Value], Design]

_MOST_CUTS = 100
_GRID = 100_000
# In the price of the whole plant per horizon: overrunning is dear, and spare hours break ties.
_OVERRUN, _TIE_BREAK = 100.0, 0.01


def fragments_of(plant: Plant) -> Mapping[str, Fragment[Design]]:
    if plant.campaign == "long":
        return {"units": partial(_free_units, plant)}
    return {"order": partial(_free_order, plant), "batches": partial(_free_batches, plant)}


def _free_order(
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
    cuts = rng.sample(range(1, len(order)), min(most, 3 + math.ceil(size * most)))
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


def _free_batches(
    plant: Plant, model: RepairModel, design: Design, size: float, rng: Random
) -> Decode:
    """Let every count move a little, and in mixed campaigns the order with it."""
    known, order = plant.batches_of(design), plant.order_of(design)
    follows = mended_follows(plant, order, known)
    share = 0.4 * size * rng.random() ** 2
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
    if (late := hours_of(plant, follows) - plant.horizon) > 0:
        hours = [*hours, (-1, linear.variable(0, 2 * late, _OVERRUN * hour))]
    linear.require(hours, high=allowed)
    read = _on_grid(linear, model)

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
    tree: list[tuple[int, int]] = []
    for arc in sorted(follows, key=lambda arc: -follows[arc] * rng.random()):
        if len(islands(plant, [*tree, arc])) == plant.ends - len(tree):
            tree.append(arc)
            linear.low[successions.times[arc]] = max(linear.low[successions.times[arc]], 1)
    changes = [(1, times) for (a, b), times in successions.times.items() if a != b]
    linear.require(changes, high=MOST_CAMPAIGNS + 1)
    return successions


def _on_grid(linear: LinearModel, model: RepairModel) -> Callable[[Value], list[float]]:
    """Copy a model whose variables are all bounded. Returns how to read their values."""
    steps, variables = [], []
    for index, (low, high) in enumerate(zip(linear.low, linear.high, strict=True)):
        step = 1.0 if linear.whole[index] or high <= low else (high - low) / _GRID
        hint = round((linear.hint[index] - low) / step) if index in linear.hint else None
        # A few steps beyond, so that rounding to the safe side leaves the top within reach.
        top = round((high - low) / step) + 10 * (not linear.whole[index])
        steps.append(step)
        variables.append(model.integer(0, top, hint))
    for row, low, high in linear.rows:
        terms = [(weight * steps[index], variables[index]) for index, weight in row.items()]
        base = math.fsum(weight * linear.low[index] for index, weight in row.items())
        if low > -math.inf:
            model.at_least(terms, low - base)
        if high < math.inf:
            model.at_most(terms, high - base)
    model.charge(zip(map(math.prod, zip(linear.costs, steps, strict=True)), variables, strict=True))
    columns = list(zip(linear.low, steps, variables, strict=True))
    return lambda value: [low + step * value(variable) for low, step, variable in columns]


def _free_units(
    plant: Plant, model: RepairModel, design: Design, size: float, rng: Random
) -> Decode:
    """Long campaigns: some stages may gain or lose a unit, and all may take a nearby volume."""
    linear = LinearModel()
    batches, units = plant.batches_of(design), plant.units_of(design)
    volumes, cycles = plant.volumes_for(batches), plant.cycles(units)
    money = sum(units[k] * plant.price(k, volumes[k]) for k in plant.stages) / SCALE or 1.0
    freed = rng.sample(plant.stages, math.ceil(size * len(plant.stages)))
    stride = rng.uniform(0.01, 0.2)
    options: list[dict[tuple[int, float], int]] = []
    for k in plant.stages:
        reach = int(k in freed)
        counts = range(max(units[k] - reach, 1), min(units[k] + reach, plant.most_units[k]) + 1)
        sizes = sorted({plant.on_offer(k, volumes[k] * math.exp(stride * j)) for j in range(-4, 5)})
        flags = {(n, v): linear.flag(n * plant.price(k, v) / money) for n in counts for v in sizes}
        linear.hint |= {flag: option == (units[k], volumes[k]) for option, flag in flags.items()}
        linear.require(((1, flag) for flag in flags.values()), 1, 1)
        options.append(flags)
    shares = [(-1.0, linear.variable(0, _late_share(plant, batches, units), _OVERRUN))]
    for i in plant.products:
        # Logarithms of the change in the product's batches, and in its cycle time.
        more, slower = linear.variable(-1, 1), linear.variable(-1, 1)
        for k, flags in enumerate(options):
            if load := plant.load[i][k] / batches[i]:
                linear.require(
                    [(1, more), *((math.log(v / load), x) for (_, v), x in flags.items())], 0
                )
            if held := plant.held[i][k] / cycles[i]:
                linear.require(
                    [(1, slower), *((math.log(n / held), x) for (n, _), x in flags.items())], 0
                )
        now = SCALE * batches[i] * cycles[i] / plant.horizon
        share = linear.variable(0, 8 * now)
        for point in (j * abs(j) / 50 for j in range(-9, 10)):
            height = now * math.exp(point)
            linear.require([(1, share), (-height, more), (-height, slower)], height * (1 - point))
        shares.append((1, share))
    linear.require(shares, high=SCALE * 1.001)  # Leeway for the grid; decoding takes it back.
    read = _on_grid(linear, model)

    def decode(value: Value) -> Design:
        values = read(value)
        chosen = [next(option for option, x in flags.items() if values[x]) for flags in options]
        return fit_long(plant, [n for n, _ in chosen], [v for _, v in chosen], keep_sizes=True)

    return decode


def _late_share(plant: Plant, batches: list[float], units: list[int]) -> float:
    """Room for the plan's overrun."""
    return SCALE * (max(plant.long_hours(batches, units) / plant.horizon - 1, 0) + 0.01)
