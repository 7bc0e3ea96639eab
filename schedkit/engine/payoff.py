"""What a way to search has lately gained for its time, and the choice among such ways."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from random import Random
from typing import Any, Protocol, TypeVar

from schedkit.core.clock import clock
from schedkit.core.evaluation import Rank
from schedkit.core.run import Run

# Of the whole budget: after this much of its own time, what a way gained counts half.
_HALF_LIFE = 0.05
# Beside 1 for the best, the least share of time that any way keeps, in case it pays again.
_LEAST_SHARE = 0.05
_ROUNDING = 1e-7


class Payoff:
    """Under an iteration budget time is counted in moves, so that a seed repeats."""

    def __init__(self, run: Run[Any, Any], prior: float = 1.0) -> None:
        """`prior` scales its share of the time for as long as no way gains anything."""
        self._run, self.prior = run, prior
        self._budget = run.iterations_left if run.repeatable else run.seconds_left
        self._gained = self._spent = self._earned = 0.0
        self.time_per_call = 0.0

    @property
    def rate(self) -> float:
        return self._gained / self._spent if self._spent else 0.0

    def earn(self, amount: float) -> None:
        self._earned += amount

    @contextmanager
    def measuring(self) -> Iterator[None]:
        began, self._earned = self._now(), 0.0
        yield
        time = max((self._now() - began) / (self._budget or 1.0), 1e-9)
        kept = 0.5 ** (time / _HALF_LIFE)
        self._gained, self._spent = kept * self._gained + self._earned, kept * self._spent + time
        self.time_per_call = (time + (self.time_per_call or time)) / 2

    def _now(self) -> float:
        return -self._run.iterations_left if self._run.repeatable else clock.now()


class _Way(Protocol):
    payoff: Payoff


W = TypeVar("W", bound=_Way)


def draw(ways: Sequence[W], rng: Random) -> W:
    """Each is tried once. After that they share the time by what they gain in it."""
    if untried := [way for way in ways if not way.payoff.time_per_call]:
        return untried[0]
    best = max(way.payoff.rate for way in ways) or 1.0
    shares = [way.payoff.rate / best + _LEAST_SHARE * way.payoff.prior for way in ways]
    calls = [share / way.payoff.time_per_call for share, way in zip(shares, ways, strict=True)]
    return rng.choices(ways, calls)[0]


def gain(old: Rank, new: Rank) -> float:
    """The share by which a plan got better: of its excess if that fell, else of its cost."""
    if new.excess != old.excess:
        saved = 1 - new.excess / old.excess if new.excess < old.excess else 0.0
    else:
        saved = (old.cost - new.cost) / (abs(old.cost) or 1.0)
    return min(saved, 1.0) if saved > _ROUNDING else 0.0
