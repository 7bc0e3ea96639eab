"""Plans to compiled arrays and back, and the search's scales."""

import math
from random import Random

import numpy as np

from schedkit.compiled import CompiledState, Floats, new_walker
from schedkit_batchdesign.multiproduct.construct import construct
from schedkit_batchdesign.multiproduct.model import Design
from schedkit_batchdesign.multiproduct.moves.state import Sizing, new_state
from schedkit_batchdesign.multiproduct.moves.steps import MOVES, SWAP, steps
from schedkit_batchdesign.multiproduct.plant import SPARE_HOURS, Plant
from schedkit_batchdesign.multiproduct.sequence import euler_order, hours_of, mended_follows

_SIZING = {"shrink": 2, "grow": 2, "trade": 4, "scale": 1}
_SHARES = {
    "single": _SIZING | {"relocate": 20},
    "mixed": _SIZING | {"batch": 1, "swap": 25, "relocate": 45},
    "long": _SIZING | {"units": 2},
}


class DesignSearch(CompiledState[Design]):
    """Batch counts, unit counts and who follows whom. Only the horizon may be broken."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        first = construct(plant, Random(0))
        batches = plant.batches_of(first)
        # Were the horizon 1% longer, every unit could be 1% smaller.
        elasticity = sum(
            row.count * plant.price(k, row.volume) * plant.problem.stages[k].cost_exponent
            for k, row in enumerate(first.units)
        )
        worth = elasticity or 1.0
        self._hour_price = 1.5 * worth / plant.horizon
        size = plant.ends + len(plant.stages)
        if plant.campaign == "long":
            finest, temperatures = 1e-5, (0.2 * worth / len(plant.stages), 1e-6 * worth)
        else:
            batch = worth / sum(batches)
            finest = 0.3 / max(batches)
            temperatures = max(0.5 * batch, 5e-4 * worth), max(0.01 * batch, 1e-8 * worth)
            size += plant.ends
        # Resizing touches every product, and rarely helps if there is no time for second batches.
        ordering = max(1.0, plant.ends / 20, 10.0 * (max(batches) == 1))
        shares = [
            _SHARES[plant.campaign].get(name, 0) * (ordering if kind >= SWAP else 1.0)
            for kind, name in enumerate(MOVES)
        ]
        walker = new_walker(shares, np.array([self._hour_price]))
        super().__init__(new_state(plant, walker, finest), steps, MOVES, size, temperatures)

    def walk(self, thresholds: Floats) -> None:
        # Until some order fits, hours are all that is searched for. A penalty that rises for
        # want of such an order would otherwise only freeze that search.
        stuck = self.best_rank.excess > 0
        super().walk(thresholds * max(1.0, self.weights[0] / self._hour_price * stuck))

    def encode(self, solution: Design) -> float:
        plant, state = self._plant, self.state
        batches, units = plant.batches_of(solution), plant.units_of(solution)
        volumes = plant.volumes_for(batches)
        for sizing in (state.now, state.best):
            sizing.batches[:], sizing.volumes[:], sizing.units[:] = batches, volumes, units
        if plant.campaign == "long":
            hours = plant.long_hours(batches, units)
        else:
            hours = self._encode_order(solution, batches)
        state.totals["hours"] = hours
        self.excess[0] = hours - plant.horizon if hours > plant.horizon + SPARE_HOURS else 0.0
        return math.fsum(units[k] * plant.price(k, volumes[k]) for k in plant.stages)

    def _encode_order(self, solution: Design, batches: list[float]) -> float:
        plant, graph = self._plant, self.state.graph
        follows = mended_follows(plant, plant.order_of(solution), batches)
        graph.follows[:] = graph.degree[:] = 0
        for (before, after), times in sorted(follows.items()):
            if before != after or plant.campaign == "mixed":
                graph.follows[before, after] = times
                graph.sources[after, graph.degree[after]] = before
                graph.degree[after] += 1
        self.state.best_follows[:] = graph.follows
        self.state.totals["campaigns"] = graph.follows.sum() - graph.follows.trace() - 1
        return hours_of(plant, follows)

    def current(self) -> Design:
        return self._decode(self.state.now, self.state.graph.follows)

    def best(self) -> Design:
        return self._decode(self.state.best, self.state.best_follows)

    def _decode(self, sizing: Sizing, counts: Floats) -> Design:
        plant = self._plant
        if plant.campaign == "long":
            return plant.long_design(sizing.batches.tolist(), [int(n) for n in sizing.units])
        follows = {(a, b): int(counts[a, b]) for a, b in np.argwhere(counts).tolist()}
        if plant.campaign == "single":
            follows |= {(i, i): int(sizing.batches[i]) - 1 for i in plant.products}
        return plant.design(euler_order(plant, follows))
