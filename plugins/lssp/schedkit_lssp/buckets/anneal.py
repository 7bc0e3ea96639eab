"""Coolings of the pattern of set-ups. Overtime at a penalty leads through infeasible ones."""

import math
from typing import Any

import numpy as np

from schedkit import Run
from schedkit.compiled import Floats, new_walker, record
from schedkit_lssp.buckets.model import BucketModel, Pattern
from schedkit_lssp.buckets.moves import MOST_FLIPS, solve, walk
from schedkit_lssp.buckets.transport import ENTRY, STATUS, Transport

# In units of the model's `money`.
_HOT, _COLD = 0.3, 0.025
# With more buckets than these, a move takes longer, and a call makes fewer.
_MOVES_PER_CALL, _FEW_BUCKETS = 4000, 30
# For a mean order's hours of overtime, in the same units. It rises while few steps are feasible.
_LIGHTEST, _HEAVIEST = 20.0, 1e3
_RISE, _FALL, _FEW = 1.15, 0.9, 0.3


class Annealer:
    def __init__(self, model: BucketModel) -> None:
        self._model, self._net = model, _transport(model)
        possible, costs = np.isfinite(model.setup_costs), model.costs[:, :-1]
        self._money = model.money
        # To leave a firm order unmade must cost more than any way to make it, overtime included.
        products = self._net.products[: len(costs)]
        setup_costs = np.max(model.setup_costs, axis=1, where=possible, initial=0.0)[products]
        dearest = np.max(costs, axis=1, where=np.isfinite(costs), initial=0.0)
        self._unmade_costs = 2 * (dearest + setup_costs / model.amounts)
        self._unmade_hours = 2 * (1 + model.setup_times.max(axis=1)[products] / model.amounts)
        unit = self._money / float(model.amounts.mean())
        self._overtime = self._cheapest_overtime = _LIGHTEST * unit
        self.dearest_overtime = _HEAVIEST * unit + 10 * float(
            model.costs[np.isfinite(model.costs)].max(initial=0)
        )
        """For an hour. At this price, a pattern has overtime only if it must."""

    @property
    def current(self) -> Pattern:
        pattern: Pattern = self._net.pattern[: len(self._model.setup_costs)].copy()
        return pattern

    def flows(self, pattern: Pattern) -> Floats:
        """The best for that pattern, by order and bucket."""
        self._net.pattern[: len(pattern)] = pattern
        self._solve(self.dearest_overtime)
        return self._net.flows

    def cool(
        self, run: Run[Any, Any], start: Pattern, heat: float, until_feasible: bool = False
    ) -> Pattern | None:
        """The best feasible pattern of a cooling over what is left of the innermost portion."""
        net, cold = self._net, self._money * _COLD
        moves = math.ceil(_MOVES_PER_CALL * min(1, _FEW_BUCKETS / len(self._model.buckets)) ** 2)
        net.walker.status["random"] = run.rng.getrandbits(63)
        net.pattern[: len(start)] = start
        self._solve(self._overtime)
        net.status["best"] = math.inf
        walk(net, moves, cold * (_HOT / _COLD) ** heat, self._model.machines)
        if not until_feasible:
            # Forget the start, or it would come back as the best, with nothing new to recombine.
            net.status["best"] = math.inf
        with run.portion():
            while not run.done and not (until_feasible and net.status["best"] < math.inf):
                temperature = cold * (_HOT / _COLD) ** (heat * (1 - run.progress))
                feasible = walk(net, moves, temperature, self._model.machines)
                run.spend(moves)
                price = self._overtime * (_RISE if feasible < _FEW * moves else _FALL)
                price = min(max(price, self._cheapest_overtime), self.dearest_overtime)
                if price != self._overtime:
                    self._overtime = price
                    self._solve(price)
        return net.best_pattern[: len(start)].copy() if net.status["best"] < math.inf else None

    def _solve(self, overtime: float) -> None:
        net, given = self._net, self._model.costs[:, -1]
        penalties = self._unmade_costs + overtime * self._unmade_hours
        net.costs[: len(given), -1] = np.where(np.isinf(given), penalties, given)
        net.costs[len(given) : -1, -1] = overtime
        solve(net)


def _transport(model: BucketModel) -> Transport:
    """With more orders, each of a product of its own: one for each bucket, and then idle time.

    A bucket gets twice its hours, and its own order fills half. What that lacks is overtime.
    """
    count = len(model.buckets)
    buckets, products = count + 1, len(model.setup_costs) + count + 1
    orders = len(model.amounts) + count + 1
    first_orders = np.append(model.first_orders, range(len(model.amounts) + 1, orders + 1))
    pattern = np.vstack([np.isfinite(model.setup_costs), np.eye(count), np.ones(count)]) > 0
    status = record(STATUS)
    status["noise"] = 1e-11 * model.capacities.sum()

    def padded(table: Floats) -> Floats:
        return np.pad(table, ((0, count + 1), (0, 0)))

    return Transport(
        walker=new_walker([1.0]),
        status=status,
        capacities=2 * model.capacities,
        setup_times=padded(model.setup_times),
        setup_costs=padded(model.setup_costs),
        amounts=np.concatenate([model.amounts, model.capacities, [3 * model.capacities.sum()]]),
        costs=padded(model.costs),
        firm=np.concatenate([np.isinf(model.costs[:, -1]), [True] * count, [False]]),
        products=np.repeat(np.arange(products), np.diff(first_orders)),
        first_orders=first_orders,
        pattern=pattern,
        best_pattern=pattern.copy(),
        opened=np.zeros((products, buckets), np.int64),
        opened_counts=np.zeros(products, np.int64),
        flows=np.zeros((orders, buckets)),
        served=np.zeros((buckets, orders), np.int64),
        served_counts=np.zeros(buckets, np.int64),
        slots=np.zeros((orders, buckets), np.int64),
        homes=np.zeros(orders, np.int64),
        duals=np.zeros(buckets),
        overloads=np.zeros(buckets),
        saved=np.zeros((2, buckets)),
        # A flip moves each of its product's flows once at most, and the paths get as much again.
        log=np.zeros(4 * MOST_FLIPS * (orders + 2 * buckets), ENTRY),
        distances=np.zeros(buckets),
        reached=np.zeros(buckets, np.bool_),
        scanned=np.zeros(orders),
        paths=np.zeros((buckets, 2), np.int64),
    )
