"""Rank tests on a table of scores: a row per instance, a column per algorithm, lower is better."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Scores = NDArray[np.float64]

LEVEL = 0.05
# Differences of rounded scores carry noise, which would break their ties.
_DIGITS = 9
_MOST_EXACT = 500


class Friedman(NamedTuple):
    statistic: float
    p: float
    concordance: float
    """Kendall's W: 0 if the instances rank the algorithms at random, 1 if all agree."""


class Pair(NamedTuple):
    """Wilcoxon's signed-rank test of two columns. `first` has the better of it, if either has."""

    first: int
    second: int
    wins: int
    ties: int
    losses: int
    median_difference: float
    effect: float
    """The matched-pairs rank-biserial correlation, from 0 to 1."""
    p: float
    adjusted_p: float = 1.0


class Tests(NamedTuple):
    mean_ranks: list[float]
    friedman: Friedman | None
    """None for fewer than three algorithms or two instances."""
    pairs: list[Pair]

    def separates(self, pair: Pair) -> bool:
        return pair.adjusted_p < LEVEL and (self.friedman is None or self.friedman.p < LEVEL)

    def order(self) -> list[int]:
        return sorted(range(len(self.mean_ranks)), key=self.mean_ranks.__getitem__)

    def groups(self) -> list[list[int]]:
        """The longest stretches of the ranking in which no two algorithms are told apart."""
        apart = {frozenset(pair[:2]) for pair in self.pairs if self.separates(pair)}
        order, groups, reached = self.order(), [], 0
        for first in range(len(order)):
            last = first + 1
            while last < len(order) and not any(
                frozenset((member, order[last])) in apart for member in order[first:last]
            ):
                last += 1
            if last > max(reached, first + 1):
                groups.append(order[first:last])
                reached = last
        return groups


def rank_tests(scores: Scores) -> Tests:
    columns = itertools.combinations(range(scores.shape[1]), 2)
    pairs = [_wilcoxon(scores, first, second) for first, second in columns]
    adjusted = holm([pair.p for pair in pairs])
    return Tests(
        stats.rankdata(scores, axis=1).mean(axis=0).tolist(),
        _friedman(scores),
        [pair._replace(adjusted_p=p) for pair, p in zip(pairs, adjusted, strict=True)],
    )


def holm(p_values: Sequence[float]) -> list[float]:
    adjusted, highest = [1.0] * len(p_values), 0.0
    for done, place in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - done) * p_values[place])
        adjusted[place] = min(highest, 1.0)
    return adjusted


def instances_needed(algorithms: int) -> int:
    """With fewer, even winning on every instance is not significant: p is at least 2 / 2^n."""
    return math.floor(math.log2(2 * max(math.comb(algorithms, 2), 1) / LEVEL)) + 1


def _friedman(scores: Scores) -> Friedman | None:
    instances, algorithms = scores.shape
    if algorithms < 3 or instances < 2:
        return None
    if (scores == scores[:, :1]).all():
        return Friedman(0.0, 1.0, 0.0)
    statistic, p = map(float, stats.friedmanchisquare(*scores.T))
    return Friedman(statistic, p, statistic / (instances * (algorithms - 1)))


def _wilcoxon(scores: Scores, first: int, second: int) -> Pair:
    leads = np.round(scores[:, second] - scores[:, first], _DIGITS)
    decided = leads[leads != 0]
    if not len(decided):
        return Pair(first, second, 0, len(leads), 0, 0.0, 0.0, 1.0)
    ranks = stats.rankdata(np.abs(decided))
    effect = float((ranks * np.sign(decided)).sum() / ranks.sum())
    if effect < 0:
        return _wilcoxon(scores, second, first)
    wins = int((decided > 0).sum())
    p = _signed_rank_p(ranks, float(ranks[decided < 0].sum()))
    tally = (wins, len(leads) - len(decided), len(decided) - wins)
    return Pair(first, second, *tally, float(np.median(leads)), effect, p)


def _signed_rank_p(ranks: Scores, lesser_sum: float) -> float:
    """Two-sided, over all signs that these very ranks could have. SciPy's ignores their ties."""
    if len(ranks) > _MOST_EXACT:
        spread = math.sqrt((ranks**2).sum()) / 2
        return float(2 * stats.norm.cdf((lesser_sum - ranks.sum() / 2) / spread))
    chances = np.zeros(round(2 * lesser_sum) + 1)  # Of each sum, in halves.
    chances[0] = 1.0
    for halves in np.rint(2 * ranks).astype(int):
        chances[halves:] += chances[:-halves].copy()
        chances /= 2
    return min(2 * float(chances.sum()), 1.0)
