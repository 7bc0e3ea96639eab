"""What all the workers of a run know together: best plan, bound, trace and remarks."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from schedkit.core.charts import Lines, Table
from schedkit.core.clock import clock
from schedkit.core.evaluation import WORST, Evaluation, Rank
from schedkit.core.result import Progress

# A bound this close to a plan's cost, relatively, proves the plan optimal.
PROOF_GAP = 1e-6
_SAME_COST = 1e-9
_SECONDS_BETWEEN_REPORTS = 0.1


class Checked(NamedTuple):
    """A plan with the plain checker's verdict."""

    solution: Any
    evaluation: Evaluation


def closes_gap(rank: Rank, bound: float) -> bool:
    return rank.excess == 0 and bound >= rank.cost - PROOF_GAP * abs(rank.cost)


class Board:
    def __init__(self, on_progress: Callable[[Progress], None] | None = None) -> None:
        self.started = clock.now()
        self.interrupted = False
        self.rank = WORST
        self.bound = -math.inf
        self.refutation: str | None = None
        self.refuted_at = math.inf
        self.iterations = 0
        self.trace: list[Progress] = []
        self.warnings: list[str] = []
        self.details: dict[str, Table | Lines] = {}
        self.moves: dict[str, tuple[int, int]] = {}
        self.temperatures: tuple[float, float] | None = None
        self.fallback: str | None = None
        self._best: Checked | None = None
        self.polished = False
        self._on_progress = on_progress
        self._next_report = 0.0

    def best(self) -> Checked | None:
        return self._best

    def should_stop(self) -> bool:
        self.report()
        return self.interrupted or closes_gap(self.rank, self.bound)

    def post(self, plan: Checked, polished: bool) -> bool:
        """Keep the plan if it is the best. Among equals, a polished plan wins."""
        rank = plan.evaluation.rank
        tied = all(
            math.isclose(new, old, rel_tol=_SAME_COST)
            for new, old in zip(rank, self.rank, strict=True)
        )
        if not ((polished and not self.polished) if tied else rank < self.rank):
            return False
        self._best, self.rank, self.polished = plan, rank, polished
        if rank.excess == 0 and not tied:
            self.trace.append(self.progress())
        return True

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def refute(self, reason: str) -> None:
        self.refutation = self.refutation or reason
        self.refuted_at = min(self.refuted_at, clock.now())

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def note(self, detail: Table | Lines) -> None:
        self.details[detail.title] = detail

    def record_temperatures(self, temperatures: tuple[float, float]) -> None:
        self.temperatures = self.temperatures or (float(temperatures[0]), float(temperatures[1]))

    def fall_back(self, reason: str) -> None:
        self.fallback = self.fallback or reason

    def spend(self, iterations: int) -> None:
        self.iterations += iterations

    def count(self, outcomes: Mapping[str, tuple[int, int]]) -> None:
        for name, (tried, taken) in outcomes.items():
            tried_before, taken_before = self.moves.get(name, (0, 0))
            self.moves[name] = (tried_before + tried, taken_before + taken)

    def progress(self) -> Progress:
        cost = self.rank.cost if self.rank.excess == 0 else None
        return Progress(
            seconds=round(clock.now() - self.started, 4),
            iterations=self.iterations,
            cost=cost,
            bound=self.bound if math.isfinite(self.bound) else None,
            compiling=clock.paused,
        )

    def report(self, at_once: bool = False) -> None:
        if self._on_progress is not None and (at_once or clock.now() >= self._next_report):
            self._next_report = clock.now() + _SECONDS_BETWEEN_REPORTS
            self._on_progress(self.progress())
