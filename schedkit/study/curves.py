"""The numbers behind the report's charts."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from schedkit.study.comparison import Comparison
from schedkit.study.results import Yardstick, first_within, improvements
from schedkit.study.significance import Scores
from schedkit.study.store import Point, Record

_MOMENTS = 80
_SHORTEST = 1e-4
_TARGETS = (0.1, 0.03, 0.01, 0.003, 0.001, 0.0)


class Steps(NamedTuple):
    """The percentage of cases at or below each x."""

    x: list[float]
    y: list[float]


class Effort:
    """The x axis: iterations where they alone are the budget, and otherwise seconds."""

    def __init__(self, comparison: Comparison) -> None:
        self.unit = "seconds" if comparison.manifest.time_limit else "iterations"
        points = [
            self.of(point)
            for label in comparison.own_labels
            for _, record in _runs(comparison, label)
            for point in improvements(record)
        ]
        budget = comparison.manifest.time_limit or comparison.manifest.iterations or 1
        self.last = max(budget, *points) if points else budget
        self.first = min(max(min(points, default=0), self.last / 1e4), self.last / 10)

    def of(self, point: Point) -> float:
        """Never zero, which a logarithmic axis lacks."""
        return max(point.seconds, _SHORTEST) if self.unit == "seconds" else max(point.iterations, 1)

    def moments(self) -> Scores:
        return np.geomspace(self.first, self.last, _MOMENTS)


def convergence(comparison: Comparison, label: str, effort: Effort) -> Scores:
    """The lower quartile, median and upper quartile of the gap at each moment.

    A run's gap is infinite until it has a plan.
    """
    moments, gaps = effort.moments(), []
    for yardstick, record in _runs(comparison, label):
        points = improvements(record)
        levels = np.array([np.inf, *(yardstick.gap(point.cost or 0.0) for point in points)])
        reached = np.maximum.accumulate([effort.of(point) for point in points])
        gaps.append(levels[np.searchsorted(reached, moments, side="right")])
    return np.asarray(np.quantile(gaps, (0.25, 0.5, 0.75), axis=0, method="inverted_cdf"))


def profile(comparison: Comparison, label: str) -> Steps:
    """Dolan and Moré's profile of 1 + score, as a ratio to the best algorithm's."""
    scores, column = 1 + comparison.scores, comparison.labels.index(label)
    ratios = (scores[:, column] / scores.min(axis=1)).tolist()
    solved = [
        ratio
        for name, ratio in zip(comparison.instances, ratios, strict=True)
        if comparison.gaps(name, label)
    ]
    return _cumulative(solved, len(ratios))


def targets(comparison: Comparison) -> list[float]:
    return sorted({*_TARGETS, comparison.manifest.target_gap}, reverse=True)


def time_to_target(
    comparison: Comparison, label: str, effort: Effort, gaps: Sequence[float] = ()
) -> Steps:
    """Of the pairs of a run and a gap. By default the study's own target is the only one."""
    gaps = gaps or [comparison.manifest.target_gap]
    hits = [
        first_within(record, best, gap) for best, record in _runs(comparison, label) for gap in gaps
    ]
    return _cumulative([effort.of(hit) for hit in hits if hit], len(hits))


def expected_running_time(
    comparison: Comparison, label: str, effort: Effort, gap: float
) -> tuple[float, int, int]:
    """The effort of all runs until they reach the gap, for each that does; and both counts."""
    spent, hits, runs = 0.0, 0, list(_runs(comparison, label))
    for best, record in runs:
        hit = first_within(record, best, gap)
        spent += effort.of(hit or Point(seconds=record.seconds, iterations=record.iterations))
        hits += hit is not None
    return spent / hits if hits else math.inf, hits, len(runs)


def _cumulative(values: Sequence[float], cases: int) -> Steps:
    shares = {value: 100 * count / cases for count, value in enumerate(sorted(values), 1)}
    return Steps(list(shares), list(shares.values()))


def _runs(comparison: Comparison, label: str) -> Iterator[tuple[Yardstick, Record]]:
    for name in (name for name in comparison.runs if name in comparison.yardsticks):
        for record in comparison.runs[name][label]:
            yield comparison.yardsticks[name], record
