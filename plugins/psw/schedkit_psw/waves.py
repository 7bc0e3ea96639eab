"""The square-wave model of one tank. Numbers in brackets are the paper's equations."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from schedkit_psw.model import Design, PswProblem, Stage, StageDesign

# Two periods count as commensurate if they meet again within this many cycles.
_MOST_CYCLES = 10_000


class Wave(NamedTuple):
    """A flow that moves `batch` in the first `fraction` of every period, from `start` on."""

    batch: float
    period: float
    fraction: float
    start: float

    @property
    def swing(self) -> float:
        """How far it gets ahead of a steady flow at most (7)."""
        return (1 - self.fraction) * self.batch

    @property
    def first_stop(self) -> float:
        return self.start + self.fraction * self.period

    def lead(self, time: float) -> float:
        """How far it is ahead of a steady flow, once it runs."""
        phase = (time - self.start) / self.period % 1
        return self.batch * (min(1.0, phase / self.fraction) - phase)

    def moved(self, time: float) -> float:
        """The total up to `time` (3)."""
        if time <= self.start:
            return 0.0
        return self.batch * (time - self.start) / self.period + self.lead(time)


class Tank(NamedTuple):
    """A stage's tank between the flow that fills it and the flow that draws from it."""

    stage: Stage
    design: StageDesign
    fill: Wave
    draw: Wave
    level: float
    """What it would hold if both flows were steady."""

    @property
    def high(self) -> float:
        """(9)"""
        return self.level + self.fill.swing

    @property
    def low(self) -> float:
        """(10)"""
        return self.level - self.draw.swing

    @property
    def mean(self) -> float:
        """(11)"""
        return (self.low + self.high) / 2

    def stock(self, time: float) -> float:
        """(4)"""
        return self.stage.initial_stock + self.fill.moved(time) - self.draw.moved(time)

    def period_ratio(self) -> Fraction | None:
        """The filling period over the drawing period, if that is a ratio of small numbers."""
        ratio = self.fill.batch / self.draw.batch
        if not 1 / _MOST_CYCLES <= ratio <= _MOST_CYCLES:
            return None
        near = Fraction(ratio).limit_denominator(_MOST_CYCLES)
        return near if math.isclose(near, ratio, rel_tol=1e-12) else None

    def true_range(self) -> tuple[float, float] | None:
        """The lowest and highest level once both flows run, if their periods have a ratio."""
        ratio = self.period_ratio()
        if ratio is None:
            return None
        beat = self.fill.period / ratio.numerator
        troughs = self._closest_levels(self.fill.start, self.draw.first_stop, beat)
        peaks = self._closest_levels(self.fill.first_stop, self.draw.start, beat)
        return min(troughs), max(peaks)

    def _closest_levels(self, fill_turn: float, draw_turn: float, beat: float) -> Iterator[float]:
        """The levels at two turning points, in the cycles where they come closest together.

        Over the common period one flow meets the other at every shift by a whole `beat`.
        """
        lag = (draw_turn - fill_turn) % beat
        for gap in (lag, lag - beat):
            yield self.level + self.fill.lead(fill_turn) - self.draw.lead(draw_turn - gap)
            yield self.level + self.fill.lead(fill_turn + gap) - self.draw.lead(draw_turn)


def tanks_of(problem: PswProblem, design: Design) -> list[Tank]:
    """The tanks in the order of flow, less those next to a stage that the design leaves out."""
    rate, rows = problem.demand_rate, {row.stage: row for row in design.stages}
    batch = problem.demand_batch
    draw: Wave | None = Wave(batch, batch / rate, problem.demand_fraction, problem.demand_start)
    tanks = []
    for stage in reversed(problem.stages):
        row = rows.get(stage.stage)
        if row is None:
            draw = None
            continue
        period = row.batch / rate
        if draw is not None:
            fill = Wave(row.batch, period, stage.fill_fraction, row.start)
            level = stage.initial_stock + rate * (draw.start - fill.start)
            tanks.append(Tank(stage, row, fill, draw, level))
        first_draw = row.start - period * (1 - stage.fill_fraction)  # (23)
        draw = Wave(row.batch, period, stage.draw_fraction or 1.0, first_draw)
    return tanks[::-1]
