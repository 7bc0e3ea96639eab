"""Adapts a plugin's plain-Python `move` to the interface of search states."""

from typing import Any

from schedkit.core.evaluation import S
from schedkit.core.move import Move
from schedkit.core.run import Run
from schedkit.engine.python_state import Point, Trial, Walk

_LEAST_AMOUNT = 1e-12


class PlainState(Walk[S]):
    """Prices every move with the plain checker."""

    moves_per_call = 16
    calibration_moves = 300

    def __init__(self, run: Run[Any, S]) -> None:
        tables = (value for value in vars(run.best).values() if isinstance(value, tuple | list))
        super().__init__(sum(map(len, tables)))
        self._run = run

    def current(self) -> S:
        return self._plan

    def probe(self) -> None:
        """There is nothing to check: the deltas come from the checker."""

    def _start(self, solution: S) -> Point:
        self._plan = solution
        return self._judge(solution)

    def _draw(self) -> Trial | None:
        run = self._run
        if run.done:
            return None  # With a slow checker, even one call could overrun the limit.
        move = run.plugin.move(run.problem, self._plan, self._rng)
        if move is None:
            return None
        if not isinstance(move, Move):
            raise TypeError(
                f"{type(run.plugin).__name__}.move must return a schedkit.Move or None, "
                f"not a {type(move).__name__}"
            )
        if not self._allowed.allows(move.name):
            return Trial(move.name, (), self._now)  # It is dropped unpriced.
        self._proposed, found = move.solution, self._judge(move.solution)
        # Frozen work has no price, and a plugin's `move` need not know of it.
        if run.problem.frozen and found.broken.get("frozen", 0) > self._now.broken.get("frozen", 0):
            return None
        return Trial(move.name, move.keys, found)

    def _keep(self) -> None:
        self._plan = self._proposed

    def _drop(self) -> None:
        pass

    def _judge(self, solution: S) -> Point:
        verdict = self._run.evaluate(solution)
        broken: dict[str, float] = {}
        for violation in verdict.violations:
            amount = max(abs(violation.amount), _LEAST_AMOUNT)
            broken[violation.rule] = broken.get(violation.rule, 0.0) + amount
        return Point(verdict.rank, broken)
