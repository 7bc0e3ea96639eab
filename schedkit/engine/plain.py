"""Adapts a plugin's plain-Python `move` to the interface of compiled search states."""

import math
import statistics
from collections import Counter
from collections.abc import Hashable
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedkit.core.evaluation import Rank, S
from schedkit.core.move import Move, SearchState
from schedkit.core.run import Run

_CALIBRATION_MOVES = 60


class _Trial(NamedTuple):
    move: Move[Any]
    rank: Rank
    delta: float


class PlainState(SearchState[S]):
    """Prices every move with the plain checker, and all violations with one weight."""

    moves_per_call = 16

    def __init__(self, run: Run[Any, S]) -> None:
        self._run = run
        self._rng = Random()
        self._tried: Counter[str] = Counter()
        self._taken: Counter[str] = Counter()
        self.excess, self.weights = np.zeros(1), np.ones(1)
        start = run.best
        tables = (value for value in vars(start).values() if isinstance(value, tuple))
        self.size = max(sum(map(len, tables)), 1)
        self.load(start, run.rng.getrandbits(63))
        self._calibrate()

    @property
    def rank(self) -> Rank:
        return self._rank

    @property
    def best_rank(self) -> Rank:
        return self._best_rank

    def load(self, solution: S, seed: int) -> None:
        self._rng.seed(seed)
        self._current = self._best = solution
        self._rank = self._best_rank = self._run.evaluate(solution).rank
        self.excess[0] = self._rank.excess
        self._step = 0
        self._tabu_until: dict[Hashable, int] = {}
        self._uses: Counter[Hashable] = Counter()

    def current(self) -> S:
        return self._current

    def best(self) -> S:
        return self._best

    def walk(self, thresholds: NDArray[np.float64]) -> None:
        for threshold in thresholds.tolist():
            trial = self._draw()
            if trial is not None and trial.delta <= threshold:
                self._take(trial)

    def tabu(self, steps: int, candidates: int, tenure: int, wear: float) -> None:
        for _ in range(steps):
            least, chosen = math.inf, None
            for _ in range(candidates):
                trial = self._draw()
                if trial is not None and (score := self._tabu_score(trial, wear)) < least:
                    least, chosen = score, trial
            self._step += 1
            if chosen is not None:
                self._take(chosen)
                until = self._step + self._rng.randint(tenure, 2 * tenure)
                self._tabu_until.update(dict.fromkeys(chosen.move.keys, until))
                self._uses.update(chosen.move.keys)

    def outcomes(self) -> dict[str, tuple[int, int]]:
        counts = {name: (tried, self._taken[name]) for name, tried in self._tried.items()}
        self._tried.clear()
        self._taken.clear()
        return counts

    def probe(self) -> None:
        """There is nothing to check: the deltas come from the checker."""

    def _draw(self) -> _Trial | None:
        if self._run.seconds_left <= 0:
            return None  # A slow checker can make even one call overrun the limit.
        move = self._run.plugin.move(self._run.problem, self._current, self._rng)
        if move is None:
            return None
        self._tried[move.name] += 1
        rank = self._run.evaluate(move.solution).rank
        penalty = float(self.weights[0]) * (rank.excess - self._rank.excess)
        return _Trial(move, rank, rank.cost - self._rank.cost + penalty)

    def _take(self, trial: _Trial) -> None:
        self._taken[trial.move.name] += 1
        self._current, self._rank = trial.move.solution, trial.rank
        self.excess[0] = trial.rank.excess
        if trial.rank < self._best_rank:
            self._best, self._best_rank = self._current, trial.rank

    def _tabu_score(self, trial: _Trial, wear: float) -> float:
        keys = trial.move.keys
        if trial.rank < self._best_rank:
            return trial.delta
        forbidden = any(self._tabu_until.get(key, 0) > self._step for key in keys)
        if forbidden or trial.move.solution == self._current:
            return math.inf
        if trial.delta < 0 or not keys:
            return trial.delta
        uses = sum(self._uses[key] for key in keys)
        return trial.delta + wear * uses / (len(keys) * (self._step + 1))

    def _calibrate(self) -> None:
        """Take the scales of money and of violations from a sample of moves."""
        trials = [trial for _ in range(_CALIBRATION_MOVES) if (trial := self._draw())]
        noise = 1e-9 * abs(self._rank.cost)
        costs = [step for t in trials if (step := abs(t.rank.cost - self._rank.cost)) > noise]
        excesses = [step for t in trials if (step := abs(t.rank.excess - self._rank.excess)) > 0]
        typical = statistics.median(costs or [abs(self._rank.cost) / self.size or 1.0])
        hot = typical / 2
        self.temperatures = (hot, max(min(hot / 30, min(costs, default=hot) / 4), hot / 3000))
        self.weights[0] = 2 * typical / statistics.median(excesses or [1.0])
        self.outcomes()
