"""One plugin with one instance, and the means to run it in this process."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import Any

from schedkit.core.board import Board
from schedkit.core.evaluation import Evaluation
from schedkit.core.plugin import Algorithm, Plugin
from schedkit.core.problem import Problem, Settings, Solution
from schedkit.core.run import Run, Span
from schedkit.core.schema import tables_of


def require(holds: object, complaint: str) -> None:
    """Like `assert`, which `python -O` would drop."""
    __tracebackhide__ = True
    if not holds:
        raise AssertionError(complaint)


def default_settings(plugin: Plugin[Any, Any], method: str) -> Settings:
    return plugin.settings.get(method, Settings)()


@dataclass(frozen=True)
class Bench:
    plugin: Plugin[Any, Any]
    problem: Problem
    title: str
    iterations: int

    def require(self, holds: object, complaint: str) -> None:
        __tracebackhide__ = True
        require(holds, f"{self.title}: {complaint}")

    def construct(self, seed: int = 1) -> Solution:
        plan: Solution = self.plugin.construct(self.problem, Random(seed))
        return plan

    def evaluate(self, plan: Solution) -> Evaluation:
        return self.plugin.evaluator(self.problem).evaluate(plan)

    def new_run(
        self, iterations: float = math.inf, seconds: float = math.inf, debug: bool = False
    ) -> Run[Any, Any]:
        board = Board()
        span = Span(board.started, board.started + seconds, last=iterations)
        return Run(self.plugin, self.problem, board, span, seed=1, debug=debug)

    def search(
        self, algorithm: Algorithm, iterations: float = math.inf, seconds: float = math.inf
    ) -> Run[Any, Any]:
        """Run without `solve`, which would drop a false proof and kill a late worker."""
        run = self.new_run(iterations, seconds)
        algorithm.prepare(run)
        settings = algorithm.settings_for(self.plugin)()
        algorithm.search(run, settings)
        if self.plugin.offers("polish") and algorithm.polishes(settings):
            run.polish(run.best)
        return run

    def damaged_plans(self) -> Iterator[tuple[str, Solution]]:
        """What a careless edit makes of a plan, where the tables' own types allow it."""
        plan = self.construct()
        for table in tables_of(type(plan)):
            rows = tuple(getattr(plan, table))
            edits = {"emptied": (), "halved": rows[::2], "reversed": rows[::-1]}
            if rows and not rows[0].key:
                edits["given a row twice"] = (rows[0], *rows)
            for edit, edited in edits.items():
                try:
                    damaged = type(plan).model_validate({**dict(plan), table: edited})
                except ValueError:
                    continue
                yield f"a plan with table {table} {edit}", damaged
