"""One worker's view of a run: its budget, its random stream and the shared best plan."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic

from schedkit.core.board import Board, Checked
from schedkit.core.charts import Lines, Table
from schedkit.core.clock import clock
from schedkit.core.errors import SolverError
from schedkit.core.evaluation import Evaluation, P, Rank, S, Violation
from schedkit.core.problem import Solution

if TYPE_CHECKING:
    from schedkit.core.plugin import Plugin

# Polishing may overrun the budget by this much, so that even an interrupted run ends tidy.
_POLISH_GRACE = 0.4
_POLISH_SHARE = 0.1
# Looking for the least bad plan is not worth the whole budget once none can be feasible.
_SECONDS_WHEN_REFUTED = 2.0


@dataclass(frozen=True)
class Span:
    """A stretch of the budget, in clock time and in iterations."""

    opens: float
    closes: float
    first: int = 0
    last: float = math.inf


class Run(Generic[P, S]):
    """What an algorithm works with. The engine makes one for each worker."""

    def __init__(
        self,
        plugin: Plugin[P, S],
        problem: P,
        board: Board,
        span: Span,
        seed: int | str,
        worker: int = 0,
        workers: int = 1,
        debug: bool = False,
    ) -> None:
        self.plugin = plugin
        self.problem = problem
        self.rng = random.Random(f"{seed}/{worker}")
        self.worker = worker
        self.workers = workers
        self.debug = debug
        self.repeatable = math.isfinite(span.last)
        """True under an iteration budget: nothing may then depend on the clock."""
        self._board = board
        self._span = span
        self._spent = span.first
        self._evaluator = plugin.evaluator(problem)

    @property
    def done(self) -> bool:
        """True when the budget is spent, the best plan is proved optimal, or on Ctrl-C."""
        return self._board.should_stop() or self.iterations_left <= 0 or self.seconds_left <= 0

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._closes - clock.now())

    @property
    def _closes(self) -> float:
        if self.repeatable:
            return self._span.closes
        return min(self._span.closes, self._board.refuted_at + _SECONDS_WHEN_REFUTED)

    @property
    def iterations_left(self) -> float:
        return max(0, self._span.last - self._spent)

    @property
    def progress(self) -> float:
        """How much of the budget, or of the innermost `portion`, is used: 0 to 1."""
        span = self._span
        used = (self._spent - span.first) / max(span.last - span.first, 1)
        if not self.repeatable:
            used = max(used, (clock.now() - span.opens) / max(self._closes - span.opens, 1e-9))
        return min(used, 1.0)

    def spend(self, iterations: int) -> None:
        """Count work against the budget. The unit is one move tried."""
        self._spent += iterations
        self._board.spend(iterations)

    @contextmanager
    def portion(self, share: float = 1.0, iterations: float = math.inf) -> Iterator[None]:
        """Narrow the budget to a share of what is left, and to at most `iterations`."""
        outer, now = self._span, clock.now()
        closes = outer.closes
        if self.repeatable:
            iterations = min(iterations, math.ceil(share * self.iterations_left))
        else:
            closes = now + share * self.seconds_left
        if math.isfinite(iterations):
            iterations = math.ceil(iterations)
        self._span = Span(now, closes, self._spent, min(outer.last, self._spent + iterations))
        try:
            yield
        finally:
            self._span = outer

    @contextmanager
    def variant(self, problem: P) -> Iterator[Run[P, S]]:
        """A run on another instance, within this budget. Its plans and proofs stay its own."""
        span = Span(clock.now(), self._closes, self._spent, self._span.last)
        board = _VariantBoard(self._board)
        inner = Run(self.plugin, problem, board, span, self.rng.getrandbits(64), debug=self.debug)
        inner.repeatable = self.repeatable
        try:
            yield inner
        finally:
            self.spend(board.iterations)
            self._board.count(board.moves)

    @property
    def best(self) -> S:
        """The best plan of any worker; the constructive heuristic's if there is none yet."""
        if self._board.best() is None:
            self.offer(self.plugin.construct(self.problem, self.rng))
        plan = self._board.best()
        assert plan is not None
        solution: S = plan.solution
        return solution

    @property
    def best_rank(self) -> Rank:
        return self._board.rank

    @property
    def bound(self) -> float:
        """The best proven lower bound, or minus infinity."""
        return self._board.bound

    @property
    def refuted(self) -> bool:
        """True once it is proved that no plan is feasible."""
        return math.isfinite(self._board.refuted_at)

    def evaluate(self, solution: S) -> Evaluation:
        """The plain checker's verdict as a search needs it.

        Frozen work must be kept, what is past counts for nothing, and no tolerance is given away.
        """
        verdict = self._evaluator.evaluate(solution)
        if self.problem.frozen is None and not verdict.tolerated:
            return verdict
        past = set(verdict.past)
        broken = [violation for violation in verdict.violations if violation not in past]
        thawed = thawing(self.plugin, self.problem, solution)
        return Evaluation(verdict.costs, [*broken, *verdict.tolerated, *thawed])

    def offer(self, solution: S) -> Evaluation:
        """Check a plan, and keep it if it is the best so far."""
        evaluation = self.evaluate(solution)
        if not math.isfinite(evaluation.cost):
            raise ValueError(
                f"the {self.plugin.name} checker gave a cost of {evaluation.cost}: "
                "report a Violation instead"
            )
        self._board.post(Checked(solution, evaluation), False)
        return evaluation

    def polish(self, solution: S) -> tuple[S, Evaluation]:
        """Offer a plan and the plugin's refinement of it; return the better."""
        return polish_checked(self, solution, self.offer(solution))

    def prove_bound(self, bound: float) -> None:
        """Record that no feasible plan costs less. Never call it for a restricted model."""
        if math.isfinite(bound):
            self._board.raise_bound(float(bound))

    def prove_infeasible(self, reason: str) -> None:
        """Record that no plan is feasible. Never call it for a restricted model."""
        self._board.refute(reason)

    def warn(self, message: str) -> None:
        self._board.warn(message)

    def note(self, detail: Table | Lines) -> None:
        """Add to the result's `details`, replacing any with the same title."""
        self._board.note(detail)

    def count(self, outcomes: dict[str, tuple[int, int]]) -> None:
        """Add to the result's `moves`: times tried and taken, by name."""
        self._board.count(outcomes)


class _VariantBoard(Board):
    def __init__(self, outer: Board) -> None:
        super().__init__()
        self._outer = outer

    def should_stop(self) -> bool:
        return self._outer.should_stop() or super().should_stop()


def polish_checked(run: Run[P, S], solution: S, evaluation: Evaluation) -> tuple[S, Evaluation]:
    """`Run.polish`, for a plan that has been offered."""
    if not run.plugin.offers("polish"):
        return solution, evaluation
    seconds = _POLISH_GRACE + (0 if run._board.should_stop() else _POLISH_SHARE * run.seconds_left)
    try:
        refined = run.plugin.polish(run.problem, solution, seconds)
    except SolverError as error:
        run.warn(str(error))
        return solution, evaluation
    verdict = run.evaluate(refined)
    run._board.post(Checked(refined, verdict), True)
    return (refined, verdict) if verdict.rank <= evaluation.rank else (solution, evaluation)


def record_temperatures(run: Run[P, S], temperatures: tuple[float, float]) -> None:
    run._board.record_temperatures(temperatures)


def fall_back(run: Run[P, S], reason: str) -> None:
    """Record that the best plan is not the algorithm's own work."""
    run._board.fall_back(reason)


def thawing(plugin: Plugin[P, S], problem: P, solution: S) -> list[Violation]:
    """The breach, if the plan does not keep the frozen work."""
    frozen = problem.frozen
    if frozen is None:
        return []
    kept, wanted = _rows(plugin.frozen_part(solution, frozen.until)), _rows(frozen.plan)
    changed = (kept - wanted).total() + (wanted - kept).total()
    message = f"{changed} rows differ from the work frozen until {frozen.until:g}."
    return [Violation("frozen", "plan", changed, message)] if changed else []


def _rows(plan: Solution) -> Counter[Any]:
    return Counter(
        row for value in vars(plan).values() if isinstance(value, tuple) for row in value
    )
