"""Annealing and tabu steps for moves that are written in plain Python."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from random import Random
from typing import TYPE_CHECKING, NamedTuple

from schedkit.core.calibration import Sample
from schedkit.core.evaluation import Rank, S
from schedkit.core.move import SearchState, Step
from schedkit.core.problem import MoveSettings

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# Rules are known only once they are broken. Any beyond this many share the last weight.
_MOST_RULES = 16
_ROUNDING = 1e-9
_DRAWS = 50


class Point(NamedTuple):
    """A plan's verdict. `broken` holds the amount of each broken rule."""

    rank: Rank
    broken: Mapping[str, float]


class Trial(NamedTuple):
    name: str
    keys: tuple[Hashable, ...]
    point: Point


class Walk(SearchState[S]):
    """The loops. A subclass draws the trials and keeps the plan."""

    calibration_moves: int

    def __init__(self, size: int) -> None:
        import numpy as np

        self.size = max(size, 1)
        self.excess, self.weights = np.zeros(_MOST_RULES), np.ones(_MOST_RULES)
        self._rng, self._allowed = Random(), MoveSettings()
        self.seen: set[str] = set()
        """The kinds of move that were drawn, allowed or not."""
        self._tried: Counter[str] = Counter()
        self._taken: Counter[str] = Counter()
        self._rules: dict[str, tuple[int, float]] = {}
        """Each one's place in `excess` and `weights`, and the amount that counts as 1 there."""

    @abstractmethod
    def _start(self, solution: S) -> Point: ...

    @abstractmethod
    def _draw(self) -> Trial | None:
        """Either `_keep` or `_drop` follows a trial."""

    @abstractmethod
    def _keep(self) -> None: ...

    @abstractmethod
    def _drop(self) -> None: ...

    @property
    def rank(self) -> Rank:
        return self._now.rank

    @property
    def best_rank(self) -> Rank:
        return self._best_rank

    def load(self, solution: S, seed: int) -> None:
        self._rng.seed(seed)
        self._stand_on(self._start(solution))
        self._best, self._best_rank = self.current(), self.rank
        self._step = 0
        self._tabu_until: dict[Hashable, int] = {}
        self._uses: Counter[Hashable] = Counter()

    def best(self) -> S:
        return self._best

    def walk(self, thresholds: NDArray[np.float64]) -> None:
        for threshold in thresholds.tolist():
            if (trial := self._try()) is not None:
                self._take(trial) if self._delta(trial) <= threshold else self._drop()

    def tabu(self, steps: int, candidates: int, tenure: int, wear: float) -> None:
        rng = self._rng
        for _ in range(steps):
            least, chosen, first = math.inf, None, rng.getrandbits(62)
            for seed in range(first, first + candidates):
                rng.seed(seed)  # So that the best can be drawn again.
                if (trial := self._try()) is not None:
                    if (score := self._tabu_score(trial, wear)) < least:
                        least, chosen = score, seed
                    self._drop()
            self._step += 1
            rng.seed(first - 1 if chosen is None else chosen)
            if chosen is not None and (trial := self._try(counts=False)) is not None:
                until = self._step + rng.randint(tenure, 2 * tenure)
                self._tabu_until.update(dict.fromkeys(trial.keys or [self._now.rank], until))
                self._uses.update(trial.keys)
                self._take(trial)

    def outcomes(self) -> dict[str, tuple[int, int]]:
        counts = {name: (tried, self._taken[name]) for name, tried in self._tried.items()}
        self._tried.clear()
        self._taken.clear()
        return counts

    def limit_moves(self, settings: MoveSettings) -> None:
        self._allowed = settings

    def calibrate(self, start: S, seed: int, is_over: Callable[[], bool]) -> None:
        """Measure the steps in cost and in each rule along a short descent."""
        self.load(start, seed)
        sample, names = Sample(), dict.fromkeys(self._now.broken)
        for _ in range(self.calibration_moves):
            if not is_over() and (trial := self._try()) is not None:
                old, new = self._now, trial.point
                names |= dict.fromkeys(new.broken)
                changes = {n: new.broken.get(n, 0.0) - old.broken.get(n, 0.0) for n in names}
                sample.add(old.rank.cost, new.rank.cost - old.rank.cost, changes)
                is_sound = math.isfinite(sum(new.rank))
                self._take(trial) if is_sound and new.rank <= old.rank else self._drop()
        self._rules.clear()
        for name in names:
            if unit := sample.unit(name):
                self._rule(name, unit)
        temperatures, penalty = sample.scales(self.rank.cost, self.size)
        self.temperatures = getattr(self, "temperatures", temperatures)
        self.weights.fill(penalty)
        self.outcomes()

    def _try(self, counts: bool = True) -> Trial | None:
        for _ in range(_DRAWS):
            if (trial := self._draw()) is None:
                break
            self.seen.add(trial.name)
            if self._allowed.allows(trial.name):
                self._tried[trial.name] += counts
                return trial
            self._drop()
        return None

    def _delta(self, trial: Trial) -> float:
        now, new = self._now, trial.point
        if not math.isfinite(sum(new.rank)):
            return math.nan  # Which no threshold lets through.
        if not math.isfinite(sum(now.rank)):
            return -math.inf
        return new.rank.cost - now.rank.cost + self._penalty(new) - self._penalty(now)

    def _rule(self, name: str, amount: float) -> tuple[int, float]:
        if name not in self._rules:
            self._rules[name] = min(len(self._rules), _MOST_RULES - 1), amount
        return self._rules[name]

    def _penalty(self, point: Point) -> float:
        penalty = 0.0
        for name, amount in point.broken.items():
            slot, unit = self._rule(name, abs(amount))
            penalty += float(self.weights[slot]) * amount / unit
        return penalty

    def _stand_on(self, point: Point) -> None:
        self._now = point
        self.excess.fill(0.0)
        for name, amount in point.broken.items():
            if math.isfinite(amount):
                slot, unit = self._rule(name, abs(amount))
                self.excess[slot] += amount / unit

    def _take(self, trial: Trial) -> None:
        self._keep()
        self._taken[trial.name] += 1
        self._stand_on(trial.point)
        if self._is_best(trial.point.rank):
            self._best, self._best_rank = self.current(), self.rank

    def _is_best(self, rank: Rank) -> bool:
        best = self._best_rank
        return rank < best and not (rank.excess == best.excess and _same(rank.cost, best.cost))

    def _tabu_score(self, trial: Trial, wear: float) -> float:
        """A move without keys may not lead back to the cost of a plan that was lately left."""
        keys, rank, delta = trial.keys, trial.point.rank, self._delta(trial)
        if self._is_best(rank):
            return delta
        # A move that changes nothing would win every step at a local optimum.
        is_idle = rank.excess == self.rank.excess and _same(rank.cost, self.rank.cost)
        if is_idle or any(self._tabu_until.get(key, 0) > self._step for key in keys or [rank]):
            return math.inf
        if delta < 0 or not keys:
            return delta
        return delta + wear * sum(self._uses[key] for key in keys) / (len(keys) * (self._step + 1))


class PythonState(Walk[S]):
    """A search state in plain Python, which prices its own moves.

    Give `encode`, `current`, `propose`, `commit` and `undo`, and call `__init__` with the number of
    decisions. Temperatures and penalties come from a sample of moves.
    """

    moves_per_call = 256
    calibration_moves = 2000

    @abstractmethod
    def encode(self, solution: S) -> float | tuple[float, Mapping[str, float]]:
        """Make the plan current. Return its cost, and if it has any, each rule's excess by name."""

    @abstractmethod
    def propose(self, rng: Random) -> Step | None:
        """Draw a move from `rng` alone. Unless it is None, `commit` or `undo` follows."""

    @abstractmethod
    def commit(self) -> None:
        """Make the proposal the current plan."""

    @abstractmethod
    def undo(self) -> None:
        """Take back whatever `propose` changed."""

    def probe(self) -> tuple[str, float, Rank, S] | None:
        """There is no way back from `commit`, so `Search` checks a move once it is taken."""
        return None

    def _start(self, solution: S) -> Point:
        verdict = self.encode(solution)
        cost, broken = verdict if isinstance(verdict, tuple) else (verdict, {})
        return _point(cost, {rule: amount for rule, amount in broken.items() if amount})

    def _draw(self) -> Trial | None:
        step = self.propose(self._rng)
        if step is None:
            return None
        if not isinstance(step, Step):
            raise TypeError(f"{type(self).__name__}.propose must return a schedkit.Step or None")
        broken = self._now.broken
        if step.excess:
            sums = {rule: broken.get(rule, 0.0) + change for rule, change in step.excess.items()}
            gone = {r for r, total in sums.items() if abs(total) <= _ROUNDING * abs(step.excess[r])}
            broken = {rule: total for rule, total in {**broken, **sums}.items() if rule not in gone}
        return Trial(step.name, step.keys, _point(self._now.rank.cost + step.cost, broken))

    def _keep(self) -> None:
        self.commit()

    def _drop(self) -> None:
        self.undo()


def _point(cost: float, broken: Mapping[str, float]) -> Point:
    return Point(Rank(sum(broken.values()), cost), broken)


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-12)
