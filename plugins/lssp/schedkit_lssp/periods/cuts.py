"""Cuts that tie orders to changeovers.

Each machine's changeovers form one path through (period, product), from what it is set up for at
first. An order's shares must all be reached along those paths. Fractions can cheat, by circling
among a few like products or by counting one change twice, and a narrow cut in the network shows it.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from schedkit.compiled import Floats
from schedkit_lssp.periods.model import PeriodModel
from schedkit_lssp.periods.network import narrowest_cut

Cut = tuple[Any, Any]

_VIOLATION = 0.01
# Fractions below this are the method's noise.
_FAINT = 1e-3


class _Order(NamedTuple):
    """Its shares' variables, and pairs of a node and the number of a share that it can serve.

    A machine's hours in a period count as an order too, each as a share of `whole`.
    """

    whole: float
    shares: Any
    nodes: Any
    served: Any


class Cuts:
    def __init__(self, model: PeriodModel) -> None:
        self._numbers: dict[tuple[int, int, int], int] = {}
        arcs, totals = [], {}
        for machine, side in enumerate(model.machines):
            for number, period in enumerate(side.periods if side.has_arcs else ()):
                for product, state in period.opening.items():
                    tail = self._node(machine, number - 1, product) if number else 0
                    arcs.append((tail, self._node(machine, number, product), state, 0))
                for (one, other), count in period.arcs.items():
                    arcs.append(
                        (
                            self._node(machine, number, one),
                            self._node(machine, number, other),
                            count,
                            1,
                        )
                    )
                for product, cell in period.cells.items():
                    totals[self._node(machine, number, product)] = cell.entries[0][1]
        self._tails, self._heads, self._variables, changes = (
            np.array(arcs, np.int64).reshape(-1, 4).T
        )
        self._is_change = changes == 1
        self._count = len(self._numbers) + 1
        self._totals = np.full(self._count, -1)
        self._totals[list(totals)] = list(totals.values())
        self._arriving = np.bincount(self._heads[self._is_change], minlength=self._count)
        self._orders = [*self._list_orders(model), *self._list_hours(model)] if arcs else []

    def violated(self, values: Floats) -> list[Cut]:
        used = np.flatnonzero((values[self._variables] > _FAINT) & (self._tails != self._heads))
        tails, heads, room = self._tails[used], self._heads[used], values[self._variables[used]]
        # Orders that one circle serves all give the same nodes, and one cut is enough to break it.
        cuts: dict[bytes, Cut] = {}
        for order in self._orders:
            shares = values[order.shares].clip(min=0) / order.whole
            ends = self._count + np.arange(len(shares) + 1)
            side = narrowest_cut(
                np.concatenate([tails, order.nodes, ends[:-1]]),
                np.concatenate([heads, ends[order.served], np.full(len(shares), ends[-1])]),
                np.concatenate([room, np.full(len(order.nodes), np.inf), shares]),
                int(ends[-1]),
                shares.sum() - _VIOLATION,
            )
            nodes = np.sort(side[side < self._count])
            if len(nodes) and nodes.tobytes() not in cuts:
                weights, variables = self._cut(order, nodes)
                if (weights * values[variables]).sum() < -_VIOLATION / 2:
                    cuts[nodes.tobytes()] = weights, variables
        return list(cuts.values())

    def _node(self, machine: int, period: int, product: int) -> int:
        return self._numbers.setdefault((machine, period, product), len(self._numbers) + 1)

    def _list_orders(self, model: PeriodModel) -> Iterator[_Order]:
        for product, side in enumerate(model.products):
            groups, spans = model.groups(product), model.spans(product)
            for order in side.orders:
                shares: list[int] = []
                pairs = []
                for group, checkpoint, share in order:
                    if all(model.machines[machine].has_arcs for machine in groups[group]):
                        places = ((m, t, product) for m in groups[group] for t in spans[checkpoint])
                        pairs += [
                            (self._numbers[at], len(shares)) for at in places if at in self._numbers
                        ]
                        shares.append(share)
                if pairs:
                    yield _Order(1.0, np.array(shares), *np.array(pairs, np.int64).T.copy())

    def _list_hours(self, model: PeriodModel) -> Iterator[_Order]:
        for machine, side in enumerate(model.machines):
            for number, period in enumerate(side.periods if side.has_arcs else ()):
                if hours := [cell.hours for cell in period.cells.values()]:
                    nodes = np.array([self._numbers[machine, number, own] for own in period.cells])
                    yield _Order(
                        model.high[hours[0]], np.array(hours), nodes, np.arange(len(hours))
                    )

    def _cut(self, order: _Order, nodes: Any) -> Cut:
        """All that enters those nodes is at least the shares that only they can serve."""
        inside = np.zeros(self._count, bool)
        inside[nodes] = True
        into, within = inside[self._heads], inside[self._tails]
        # Where it is shorter: all changes into a node, less those from inside.
        inner = np.bincount(self._heads[into & within & self._is_change], minlength=self._count)
        by_total = inside & (self._totals >= 0) & (2 * inner + 1 < self._arriving)
        netted = by_total[self._heads] & self._is_change
        served = np.ones(len(order.shares), bool)
        served[order.served[~inside[order.nodes]]] = False
        plus = np.append(self._variables[into & ~within & ~netted], self._totals[by_total])
        inner, shares = self._variables[netted & within], order.shares[served]
        weights = np.repeat([1.0, -1.0, -1 / order.whole], [len(plus), len(inner), len(shares)])
        return weights, np.concatenate([plus, inner, shares])
