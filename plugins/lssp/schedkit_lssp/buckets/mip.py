"""The facility-location model of a `BucketModel`, with most set-ups held."""

import math
from collections.abc import Sequence

import numpy as np

from schedkit.compiled import Floats
from schedkit.solvers import LinearModel
from schedkit_lssp.buckets.model import BucketModel, Pattern

# For each machine: from how many of its cheapest buckets an order may come, if its product has
# free set-ups, and if not.
_SOURCES, _HELD_SOURCES = 6, 3


class FacilityModel(LinearModel):
    def __init__(
        self, model: BucketModel, pattern: Pattern, free: Pattern, flows: Floats, overtime: float
    ) -> None:
        """The arcs that have `flows` are kept, so the `pattern` stays a solution."""
        super().__init__()
        self._pattern = pattern
        self.setups = {
            (product, bucket): self.flag(float(model.setup_costs[product, bucket]))
            for product, bucket in np.argwhere(free).tolist()
        }
        self.hint = {flag: float(pattern[place]) for place, flag in self.setups.items()}
        loads = [[(-1.0, self.variable(cost=overtime))] for _ in model.buckets]
        for (product, bucket), flag in self.setups.items():
            loads[bucket].append((float(model.setup_times[product, bucket]), flag))
        for product, usable in enumerate(pattern | free):
            count = model.machines * (_SOURCES if free[product].any() else _HELD_SOURCES)
            for order in range(*model.first_orders[product : product + 2]):
                amount, costs = float(model.amounts[order]), model.costs[order].tolist()
                buckets = sorted(np.flatnonzero(usable).tolist(), key=costs.__getitem__)[:count]
                buckets += np.flatnonzero(flows[order, :-1]).tolist()
                unmade = costs[-1] * amount if costs[-1] < math.inf else None
                shares = [] if unmade is None else [(1.0, self.variable(cost=unmade))]
                for bucket in (one for one in dict.fromkeys(buckets) if costs[one] < math.inf):
                    share = self.variable(high=1, cost=amount * costs[bucket])
                    shares.append((1.0, share))
                    loads[bucket].append((amount, share))
                    if (product, bucket) in self.setups:
                        self.require([(1, share), (-1, self.setups[product, bucket])], high=0)
                if shares:
                    self.require(shares, 1, 1)
        rooms = model.capacities - (model.setup_times * (pattern & ~free)).sum(axis=0)
        for terms, room in zip(loads, rooms.tolist(), strict=True):
            self.require(terms, high=room)

    def shares(self, values: Sequence[float]) -> Floats:
        """How much of each set-up a solution has."""
        shares = self._pattern.astype(float)
        for place, flag in self.setups.items():
            shares[place] = values[flag]
        return shares
