"""A lower bound for making items in lots on shared machines, with prices on machine time."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from schedkit.compiled import Floats
from schedkit.core.capabilities import Relaxation
from schedkit.timeline.bounds.covering import DUE, GROUP, ITEM, OFFER, SHAPE, cover, price_shapes

_SNAP = 1e-9
# Two lots across one due time are followed exactly while a due time has this few shapes.
_SHAPES_FOR_PAIRS = 600
_OFFERS_PER_ITERATION = 50


class LotSizing(Relaxation):
    """Each item picks lots alone, by dynamic programming, and pays rent for its machines.

    Amounts are whole steps of a grid. The bound is valid if every real lot is offered with its
    amounts rounded both down and up, at costs that interpolate to no more than its real cost.
    Any plan is an average of such roundings, so a grid that divides the data loses nothing.
    """

    def __init__(
        self,
        windows: Sequence[Sequence[tuple[float, float]]],
        horizon: float,
        buckets: int,
        fixed_cost: float = 0.0,
        most_lots: Sequence[float] | None = None,
    ) -> None:
        """`windows` are each machine's working times. Each of `buckets` has a price per machine."""
        self._fixed_cost = fixed_cost
        self._width = horizon / buckets
        self._edges = np.linspace(0.0, horizon, buckets + 1)
        self._open = np.array([self._by_bucket(*np.reshape(own, (-1, 2)).T) for own in windows])
        self._most_lots = np.array(most_lots or [math.inf] * len(windows), dtype=float)
        self._dues: list[Any] = []
        self._items: list[tuple[int, int, int]] = []
        self._offers: list[Any] = [np.empty(0, OFFER)]
        self.size = self._open.size + len(windows)

    @staticmethod
    def grid(amounts: Sequence[float], finest: float) -> float | None:
        """The largest step that divides all the amounts, unless it is below `finest`."""
        step = Fraction(0)
        for amount in sorted(set(amounts)):
            exact = Fraction(amount).limit_denominator(1000)
            if not math.isclose(exact, amount, rel_tol=_SNAP / 100, abs_tol=_SNAP * finest / 100):
                return None
            shared = math.gcd(
                step.numerator * exact.denominator, exact.numerator * step.denominator
            )
            step = Fraction(shared, step.denominator * exact.denominator)
        return float(step) if step and step >= finest else None

    @staticmethod
    def steps(amounts: ArrayLike) -> tuple[Any, Any]:
        """Amounts in steps, rounded down and up. Floating-point noise does not count."""
        exact = np.asarray(amounts, dtype=float)
        noise = _SNAP * np.maximum(1.0, np.abs(exact))
        return np.floor(exact + noise).astype(np.int64), np.ceil(exact - noise).astype(np.int64)

    def add_item(
        self,
        step: float,
        needs: Sequence[float],
        holding: Sequence[float],
        late: Sequence[float | None],
        on_grid: bool = False,
    ) -> None:
        """Begin an item. By due time: what must be made so far, and the cost of more and less.

        `on_grid` says that every real lot makes whole steps by every due time.
        """
        dues = np.zeros(len(needs), DUE)
        dues["need"], dues["holding"] = np.divide(needs, step), np.multiply(holding, step)
        dues["late"] = [math.inf if cost is None else cost * step for cost in late]
        floor, ceiling = self.steps(dues["need"])
        floor = ceiling if on_grid else floor
        dues["floor"], dues["linear"] = floor, 2 * ceiling - floor
        forced = np.maximum.accumulate(np.where(np.isinf(dues["late"]), floor, 0).clip(min=0))
        dues["lowest"][1:] = forced[:-1]
        first = self._items[-1][1] if self._items else 0
        self._items.append((first, first + len(dues), int(dues["linear"].max(initial=0))))
        self._dues.append(dues)

    def offer(
        self,
        machine: int,
        due: ArrayLike,
        early: ArrayLike,
        total: ArrayLike,
        cost: ArrayLike,
        hours: ArrayLike,
        earliest: ArrayLike,
        latest: ArrayLike,
    ) -> None:
        """Add lots of the last item, as arrays that broadcast together.

        A lot makes `total` steps, `early` of them by the first due time after its start, which is
        number `due`. Later due times count all of it as made, so take the holding of what is not
        off its `cost`, which must otherwise not be negative. It holds the machine for `hours`,
        from any time between `earliest` and `latest`; if there is none, it is left out.
        """
        given = np.broadcast_arrays(due, total, early, machine, cost, hours, earliest, latest)
        columns = dict(zip(OFFER.names or (), given, strict=True))
        fits = columns["earliest"] <= columns["latest"] + _SNAP * self._edges[-1]
        fits &= (columns["total"] > 0) & (columns["early"] <= columns["total"])
        offers = np.empty(np.count_nonzero(fits), OFFER)
        for name, column in columns.items():
            offers[name] = column[fits]
        offers["due"] += self._items[-1][0]
        self._offers.append(offers)

    def supply(self, prices: Floats) -> tuple[float, Floats]:
        """The machines' side: their cost less the rent they earn, and the hours they give.

        Prices and hours are by machine and bucket. Override it if machine time has a cost.
        """
        return -float(np.sum(prices * self._open)), self._open

    def solve(self, prices: Floats) -> tuple[float, Floats]:
        items, dues, groups, shapes, offers = self._tables
        machines = len(self._open)
        hourly = prices[:-machines].reshape(self._open.shape)
        paid = np.zeros((machines, len(self._edges)))
        np.cumsum(hourly * self._width, axis=1, out=paid[:, 1:])
        # A lot counts as one bucket of time, so that all prices move at a like pace.
        limited = np.isfinite(self._most_lots)
        per_lot = np.where(limited, prices[-machines:] * self._width, 0.0)
        price_shapes(offers, shapes, paid, self._width, per_lot)
        taken, pairs = np.zeros(len(shapes)), len(shapes) <= _SHAPES_FOR_PAIRS * len(dues)
        value = sum(cover(item, dues, groups, shapes, pairs, taken) for item in items)
        used = np.flatnonzero(taken)
        chosen = np.repeat(shapes[used], taken[used].astype(np.int64))
        own, given = self.supply(hourly)
        overuse = -given
        for machine in range(machines):
            lots = chosen[chosen["machine"] == machine]
            overuse[machine] += self._by_bucket(lots["start"], lots["start"] + lots["hours"])
        allowed = np.where(limited, self._most_lots, 0.0)
        surplus = limited * (np.bincount(chosen["machine"], minlength=machines) - allowed)
        value += self._fixed_cost + own - float(per_lot @ allowed)
        return value, np.concatenate([overuse.ravel(), surplus * self._width])

    def _by_bucket(self, starts: Floats, ends: Floats) -> Floats:
        """How many hours of these stretches lie in each bucket."""
        return np.diff(_hours_since(starts, self._edges) - _hours_since(ends, self._edges))

    @functools.cached_property
    def _tables(self) -> tuple[Any, ...]:
        offers, self._offers = np.concatenate(self._offers), []
        span = int(offers["total"].max(initial=0)) + 1
        keys = (offers["due"].astype(np.int64) * span + offers["total"]) * span + offers["early"]
        order = np.argsort(keys, kind="stable")
        offers, keys = offers.take(order), keys[order]
        shapes, keys = _runs_of(keys, SHAPE)
        shapes["total"], shapes["early"] = keys // span % span, keys % span
        groups, keys = _runs_of(keys // span, GROUP)
        groups["total"] = keys % span
        dues = np.concatenate([np.empty(0, DUE), *self._dues])
        firsts = np.searchsorted(keys // span, np.arange(len(dues) + 1))
        dues["first"], dues["last"] = firsts[:-1], firsts[1:]
        self.effort = 1000 + len(offers) // _OFFERS_PER_ITERATION
        return np.array(self._items, ITEM), dues, groups, shapes, offers


def _runs_of(keys: Any, dtype: Any) -> tuple[Any, Any]:
    """A record with `first` and `last` for each run of equal keys, and those keys."""
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    records = np.zeros(len(firsts), dtype)
    records["first"], records["last"] = firsts, np.append(firsts, len(keys))[1:]
    return records, keys[firsts]


def _hours_since(times: Floats, edges: Floats) -> Floats:
    """For each edge, the sum of how far it lies past each of the times."""
    times = np.sort(times)
    passed = np.searchsorted(times, edges)
    hours: Floats = passed * edges - np.append(0.0, np.cumsum(times))[passed]
    return hours
