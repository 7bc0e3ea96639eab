"""Adapts a plugin's plain-Python `move` to the interface of compiled search states."""

import math
import statistics
from collections import Counter, deque
from collections.abc import Hashable
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedkit.core.evaluation import Rank, S
from schedkit.core.move import Move, SearchState
from schedkit.core.run import Run

_CALIBRATION_MOVES = 120
_CALIBRATION_SHARE = 0.1
# Rules are known only once they are broken. Any beyond this many share the last weight.
_MOST_RULES = 16
_LEAST_AMOUNT = 1e-12


class _Point(NamedTuple):
    """A plan with its verdict. `broken` holds the amount of each broken rule."""

    rank: Rank
    solution: Any
    broken: dict[str, float]


class _Trial(NamedTuple):
    move: Move[Any]
    point: _Point
    delta: float


class _Rule(NamedTuple):
    """A rule's place in `excess` and `weights`, and the amount that counts as 1 there."""

    slot: int
    unit: float


class PlainState(SearchState[S]):
    """Prices every move with the plain checker.

    Temperatures and each rule's penalty come from a sample of moves, so that neither the unit of
    money nor the units in which rules are broken matter.
    """

    moves_per_call = 16

    def __init__(self, run: Run[Any, S]) -> None:
        self._run = run
        self._rng = Random()
        self._tried: Counter[str] = Counter()
        self._taken: Counter[str] = Counter()
        self._rules: dict[str, _Rule] = {}
        self.excess, self.weights = np.zeros(_MOST_RULES), np.ones(_MOST_RULES)
        start, seed = run.best, run.rng.getrandbits(63)
        tables = (value for value in vars(start).values() if isinstance(value, tuple | list))
        self.size = max(sum(map(len, tables)), 1)
        self._rng.seed(seed)
        self._calibrate(self._judge(start))
        self.load(start, seed)

    @property
    def rank(self) -> Rank:
        return self._now.rank

    @property
    def best_rank(self) -> Rank:
        return self._best.rank

    def load(self, solution: S, seed: int) -> None:
        self._rng.seed(seed)
        self._best = self._judge(solution)
        self._stand_on(self._best)
        self._step = 0
        self._tabu_until: dict[Hashable, int] = {}
        self._uses: Counter[Hashable] = Counter()
        self._visited: deque[_Point] = deque()

    def current(self) -> S:
        solution: S = self._now.solution
        return solution

    def best(self) -> S:
        solution: S = self._best.solution
        return solution

    def walk(self, thresholds: NDArray[np.float64]) -> None:
        for threshold in thresholds.tolist():
            trial = self._try()
            if trial is not None and trial.delta <= threshold:
                self._take(trial)

    def tabu(self, steps: int, candidates: int, tenure: int, wear: float) -> None:
        for _ in range(steps):
            least, chosen = math.inf, None
            for _ in range(candidates):
                trial = self._try()
                if trial is not None and (score := self._tabu_score(trial, wear)) < least:
                    least, chosen = score, trial
            self._step += 1
            if chosen is not None:
                self._forbid(chosen.move, tenure)
                self._take(chosen)

    def outcomes(self) -> dict[str, tuple[int, int]]:
        counts = {name: (tried, self._taken[name]) for name, tried in self._tried.items()}
        self._tried.clear()
        self._taken.clear()
        return counts

    def probe(self) -> None:
        """There is nothing to check: the deltas come from the checker."""

    def _judge(self, solution: S) -> _Point:
        verdict = self._run.evaluate(solution)
        broken: dict[str, float] = {}
        for violation in verdict.violations:
            amount = max(abs(violation.amount), _LEAST_AMOUNT)
            broken[violation.rule] = broken.get(violation.rule, 0.0) + amount
        return _Point(verdict.rank, solution, broken)

    def _neighbour(self, point: _Point) -> tuple[Move[S], _Point] | None:
        run = self._run
        if run.done:
            return None  # With a slow checker, even one call could overrun the limit.
        move = run.plugin.move(run.problem, point.solution, self._rng)
        if move is None:
            return None
        if not isinstance(move, Move):
            raise TypeError(
                f"{type(run.plugin).__name__}.move must return a schedkit.Move or None, "
                f"not a {type(move).__name__}"
            )
        self._tried[move.name] += 1
        found = self._judge(move.solution)
        # Frozen work has no price, and a plugin's `move` need not know of it.
        thaws = run.problem.frozen and found.broken.get("frozen", 0) > point.broken.get("frozen", 0)
        return None if thaws or not math.isfinite(sum(found.rank)) else (move, found)

    def _try(self) -> _Trial | None:
        found = self._neighbour(self._now)
        if found is None:
            return None
        move, point = found
        if not math.isfinite(sum(self._now.rank)):
            return _Trial(move, point, -math.inf)
        change = point.rank.cost - self._now.rank.cost
        return _Trial(move, point, change + self._penalty(point) - self._penalty(self._now))

    def _rule(self, name: str, amount: float) -> _Rule:
        if name not in self._rules:
            self._rules[name] = _Rule(min(len(self._rules), _MOST_RULES - 1), amount)
        return self._rules[name]

    def _penalty(self, point: _Point) -> float:
        penalty = 0.0
        for name, amount in point.broken.items():
            slot, unit = self._rule(name, amount)
            penalty += float(self.weights[slot]) * amount / unit
        return penalty

    def _stand_on(self, point: _Point) -> None:
        self._now = point
        self.excess.fill(0.0)
        for name, amount in point.broken.items():
            if math.isfinite(amount):
                slot, unit = self._rule(name, amount)
                self.excess[slot] += amount / unit

    def _take(self, trial: _Trial) -> None:
        self._taken[trial.move.name] += 1
        self._stand_on(trial.point)
        if trial.point.rank < self._best.rank:
            self._best = trial.point

    def _forbid(self, move: Move[S], tenure: int) -> None:
        """Forbid the move's keys and, for moves that have none, the plan being left."""
        until = self._step + self._rng.randint(tenure, 2 * tenure)
        self._tabu_until.update(dict.fromkeys(move.keys, until))
        self._uses.update(move.keys)
        self._visited.append(self._now)
        while len(self._visited) > 2 * tenure:
            self._visited.popleft()

    def _tabu_score(self, trial: _Trial, wear: float) -> float:
        keys = trial.move.keys
        if trial.point.rank < self._best.rank:
            return trial.delta
        forbidden = any(self._tabu_until.get(key, 0) > self._step for key in keys)
        if forbidden or trial.point == self._now or trial.point in self._visited:
            return math.inf
        if trial.delta < 0 or not keys:
            return trial.delta
        uses = sum(self._uses[key] for key in keys)
        return trial.delta + wear * uses / (len(keys) * (self._step + 1))

    def _calibrate(self, point: _Point) -> None:
        """Measure the steps in cost and in each rule along a short descent."""
        costs: list[float] = []
        amounts: dict[str, list[float]] = {}
        with self._run.portion(_CALIBRATION_SHARE):
            for _ in range(_CALIBRATION_MOVES):
                if (found := self._neighbour(point)) is None:
                    continue
                new = found[1]
                costs += _step(point.rank.cost, new.rank.cost)
                for name in {**point.broken, **new.broken}:
                    if step := _step(point.broken.get(name, 0.0), new.broken.get(name, 0.0)):
                        amounts.setdefault(name, []).extend(step)
                point = new if new.rank <= point.rank else point
        for name, steps in amounts.items():
            self._rule(name, statistics.median(steps))
        costs = sorted(costs or _step(0.0, point.rank.cost / self.size) or [1.0])
        small, modest, typical = (costs[int(share * len(costs))] for share in (0.05, 0.25, 0.5))
        # Most random moves are far worse than any worth taking, so the small steps set the scale.
        hot = max(0.7 * modest, 0.2 * typical)
        self.temperatures = (hot, max(min(hot / 10, small / 3), hot / 1000))
        self.weights.fill(2 * typical)
        self.outcomes()


def _step(old: float, new: float) -> list[float]:
    """The size of the change, unless it is rounding noise or infinite."""
    size = abs(new - old)
    return [size] if 1e-9 * max(abs(old), abs(new)) < size < math.inf else []
