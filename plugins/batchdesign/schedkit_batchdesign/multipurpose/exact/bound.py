"""A lower bound on the cost in each narrow slice of cycle times, type by type."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from schedkit import Relaxation
from schedkit_batchdesign.multipurpose.plant import HAIR, Plant, Pool

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_SLICES = 400


class Envelope(Relaxation):
    """Starts from what workload alone demands, and sharpens as each type's designs are listed."""

    size = 0
    effort = 100

    def __init__(self, plant: Plant) -> None:
        self._pools = plant.pools
        ratio = plant.longest / plant.shortest
        edges = [plant.shortest * ratio ** (edge / _SLICES) for edge in range(_SLICES + 1)]
        self._lows, self._highs = edges[:-1], [edge * (1 + HAIR) for edge in edges[1:]]
        self._costs = [[0.0] * _SLICES for _ in plant.pools]
        for place, pool in enumerate(plant.pools):
            self.sharpen(place, _workload_size(pool))

    @property
    def bound(self) -> float:
        return min(map(sum, zip(*self._costs, strict=True)))

    def solve(self, prices: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        return self.bound, prices

    def sharpen(self, place: int, least_size: Callable[[float], float]) -> None:
        """`least_size(cycle)` bounds the pool's size at that cycle time and all shorter ones."""
        pool, costs = self._pools[place], self._costs[place]
        for number, (low, high) in enumerate(zip(self._lows, self._highs, strict=True)):
            size = least_size(high)
            costs[number] = max(costs[number], pool.rate(low) * size if size < math.inf else size)

    def ceiling(self, place: int, cutoff: float) -> Callable[[float], float]:
        """For a design that needs some cycle time, the size from which it cannot beat `cutoff`."""
        sizes = []
        for low, costs in zip(self._lows, zip(*self._costs, strict=True), strict=True):
            if sum(costs) >= cutoff:
                sizes.append(0.0)
            else:
                rate = self._pools[place].rate(low)
                sizes.append((cutoff - sum(costs) + costs[place]) / rate if rate else math.inf)
        onward = [*reversed(list(itertools.accumulate(reversed(sizes), max))), 0.0]
        return lambda cycle: onward[bisect.bisect_left(self._highs, cycle)]


def _workload_size(pool: Pool) -> Callable[[float], float]:
    """A job's units are at least as dear as the best split of it, and busy while it is there."""
    exponent = pool.kind.cost_exponent
    split = min(1.0, pool.kind.max_units ** (1 - exponent))
    sizes = [split * job.need**exponent for job in pool.jobs]
    work = sum(size * hours for size, hours in zip(sizes, pool.busy, strict=True))
    return lambda cycle: max(sizes[0], work / cycle)
