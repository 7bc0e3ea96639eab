"""The best free batches beside given listed ones, with a proof.

Every cost term and every tank's swing is a sum of powers of batches, so all are convex in the
batches' logarithms, whatever the exponent: a geometric programme. A barrier smooths the limits
and the opening stocks, and Newton's equations are tridiagonal.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_banded

from schedkit_psw.exact.floor import Answer
from schedkit_psw.train import Train

Vector = NDArray[np.float64]

# The barrier's weight, as a share of the mean cost of a stage. The last one sets the precision.
_BARRIERS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9)
_MOST_STEPS = 100
_MOST_HALVINGS = 50
_LONGEST_STEP = 3.0
_TINY = 1e-300


class _Step(NamedTuple):
    direction: Vector
    gain: float
    """The fall in cost that a full step promises, to first order."""
    prices: Vector
    """What each tank costs per unit of the logarithm of its swing, after the step."""


class Programme:
    """Arrays by stage end with the customer, whose batch is given and costs nothing."""

    def __init__(self, train: Train) -> None:
        links, stages = train.links, train.problem.stages
        self._demand_batch = train.problem.demand_batch
        self._free = np.array(train.least) == 0
        self._setups = _vector([*(link.setups for link in links), 0])
        self._holding = _vector([*(link.holding for link in links), 0])
        self._process_cost = _vector([*(stage.process_cost for stage in stages), 0])
        self._exponent = _vector([*(stage.cost_exponent for stage in stages), 1])
        self._own = _vector(link.own for link in links)
        self._next = _vector(link.next for link in links)
        self._tank_cost = _vector(stage.tank_cost for stage in stages)
        self._stock = _vector(stage.initial_stock for stage in stages)
        # A tank that no free batch can raise is the shortest path's to check.
        movable = (self._own * self._free[:-1] + self._next * self._free[1:]) > 0
        self._limit = np.where(movable, _vector(link.limit for link in links), np.inf)

    def solve(self, start: Sequence[float]) -> Answer:
        """`start` holds the listed batches to keep, and free ones strictly inside the limits."""
        batches = _vector([*start, self._demand_batch])
        for share in _BARRIERS:
            barrier = share * self._cost(batches) / len(start) + _TINY**0.25
            step = self._newton(batches, barrier)
            for _ in range(_MOST_STEPS):
                better = self._descend(batches, step, barrier)
                if better is None:
                    break
                batches, step = better, self._newton(better, barrier)
        return self._with_floor(batches, step.prices)

    def _swings(self, batches: Vector) -> Vector:
        return self._own * batches[:-1] + self._next * batches[1:]

    def _shares(self, batches: Vector) -> tuple[Vector, Vector]:
        """The parts of each tank's swing that its own and the next batch cause."""
        swings = np.maximum(self._swings(batches), _TINY)
        return self._own * batches[:-1] / swings, self._next * batches[1:] / swings

    def _capital(self, tanks: Vector) -> Vector:
        return self._tank_cost * tanks ** self._exponent[:-1]

    def _process(self, batches: Vector) -> Vector:
        return self._process_cost * batches**self._exponent

    def _batch_costs(self, batches: Vector) -> Vector:
        return self._setups / batches + self._holding * batches + self._process(batches)

    def _cost(self, batches: Vector) -> float:
        tanks = self._capital(np.maximum(self._swings(batches), self._stock))
        return float(self._batch_costs(batches).sum() + tanks.sum())

    def _smoothed_cost(self, batches: Vector, barrier: float) -> float:
        swings = self._swings(batches)
        if (swings >= self._limit).any():
            return np.inf
        needed, opening = self._capital(swings), self._capital(self._stock)
        spread = np.hypot((needed - opening) / 2, barrier)
        larger = (needed + opening) / 2 + spread - barrier * np.log1p(spread / barrier)
        walls = -barrier * np.log((self._limit - swings)[np.isfinite(self._limit)])
        return float(self._batch_costs(batches).sum() + larger.sum() + walls.sum())

    def _tank_slopes(self, batches: Vector, barrier: float) -> tuple[Vector, Vector]:
        """The first two derivatives of each tank's smoothed cost by the log of its swing."""
        swings, exponent = self._swings(batches), self._exponent[:-1]
        needed = self._capital(swings)
        excess = (needed - self._capital(self._stock)) / 2
        spread = np.hypot(excess, barrier)
        decisive = (1 + excess / (barrier + spread)) / 2
        switching = barrier / (barrier + spread) / (4 * spread)
        tightness = swings / (self._limit - swings)
        first = decisive * exponent * needed + barrier * tightness
        second = exponent**2 * needed * (decisive + needed * switching)
        return first, second + barrier * tightness * (1 + tightness)

    def _rising_slopes(self, batches: Vector, prices: Vector) -> Vector:
        """The derivative of all but the set-up cost by the log of each batch."""
        own, following = self._shares(batches)
        tanks = _by_stage(prices * own, prices * following)
        return self._holding * batches + self._exponent * self._process(batches) + tanks

    def _newton(self, batches: Vector, barrier: float) -> _Step:
        prices, bends = self._tank_slopes(batches, barrier)
        own, following = self._shares(batches)
        gradient = (self._rising_slopes(batches, prices) - self._setups / batches) * self._free
        mixed = prices * own * following
        diagonal = self._batch_costs(batches) + (self._exponent**2 - 1) * self._process(batches)
        diagonal += _by_stage(bends * own**2 + mixed, bends * following**2 + mixed)
        beside = (bends * own * following - mixed) * self._free[:-1] * self._free[1:]
        # The nudge keeps the matrix regular where a full tank dwarfs all other curvature.
        diagonal = np.where(self._free, diagonal * (1 + 1e-14) + _TINY, 1.0)
        bands = np.array([np.append(0.0, beside), diagonal, np.append(beside, 0.0)])
        direction = solve_banded((1, 1), bands, -gradient) * self._free
        rise = own * direction[:-1] + following * direction[1:]
        return _Step(direction, float(-gradient @ direction), np.maximum(prices + bends * rise, 0))

    def _descend(self, batches: Vector, step: _Step, barrier: float) -> Vector | None:
        """The next point, or None when this barrier has nothing more to give."""
        if step.gain <= 1e-4 * barrier:
            return None
        before = self._smoothed_cost(batches, barrier)
        length = min(1.0, _LONGEST_STEP / float(np.abs(step.direction).max()))
        for _ in range(_MOST_HALVINGS):
            trial = batches * np.exp(length * step.direction)
            if self._smoothed_cost(trial, barrier) < before - 0.1 * length * step.gain:
                return trial
            length /= 2
        return None

    def _with_floor(self, batches: Vector, prices: Vector) -> Answer:
        """Lagrangian duality: valid for any prices ≥ 0, and tight for the optimal ones.

        Each tank buys the log of its swing at its price. A convex function lies above its
        tangent, so tangents stand in for that log and for the costs that rise with a batch.
        What is left falls apart into one minimum per tank and per free stage, in closed form.
        """
        slopes = np.maximum(self._rising_slopes(batches, prices), _TINY)
        setups = np.maximum(self._setups / batches, _TINY)
        stages = self._batch_costs(batches) - setups
        stages += slopes * (1 + np.log(setups) - np.log(slopes))
        exponent = self._exponent[:-1]
        with np.errstate(divide="ignore"):
            wanted = (np.log(prices + _TINY) - np.log(self._tank_cost * exponent)) / exponent
            sizes = np.minimum(np.maximum(wanted, np.log(self._stock)), np.log(self._limit))
            # An endless size is that of a free tank with no limit, whose price is zero.
            sizes = np.where(np.isfinite(sizes), sizes, 0.0)
            capital = np.exp(np.log(self._tank_cost) + exponent * sizes)
        tanks = capital + prices * (np.log(np.maximum(self._swings(batches), _TINY)) - sizes)
        own, following = self._shares(batches)
        return Answer(
            batches[:-1].tolist(),
            stages[:-1].tolist(),
            tanks.tolist(),
            (prices * own).tolist(),
            (prices * following).tolist(),
        )


def _vector(values: Iterable[float]) -> Vector:
    return np.fromiter(values, np.float64)


def _by_stage(filled: Vector, drawn: Vector) -> Vector:
    """Adds each tank's two values to the stage that fills it and the one that draws from it."""
    total: Vector = np.append(filled, 0.0) + np.append(0.0, drawn)
    return total
