"""Batch sizes, tanks and start times for a serial train, by the periodic square-wave model."""

import functools
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from random import Random
from types import MappingProxyType
from typing import Any

from schedkit import Fragment, Move, Parameter, Plugin, Run, hookimpl
from schedkit.charts import Chart
from schedkit_psw import charts, construct, exact, generate, moves, paper
from schedkit_psw.cost import PswEvaluator
from schedkit_psw.exact.fragments import free_stretch
from schedkit_psw.generate import GenerateSettings
from schedkit_psw.model import Design, PswProblem
from schedkit_psw.train import train_of

__all__ = ["Design", "PswPlugin", "PswProblem"]

_MOST_REASONS = 5


class PswPlugin(Plugin[PswProblem, Design]):
    """Batch sizes, tanks and start times for a serial train."""

    problem = PswProblem
    solution = Design
    evaluator = PswEvaluator
    settings = MappingProxyType({"generate": GenerateSettings, "swann": moves.SweepSettings})

    def construct(self, problem: PswProblem, rng: Random) -> Design:
        return construct.construct(train_of(problem))

    def move(self, problem: PswProblem, solution: Design, rng: Random) -> Move[Design] | None:
        return moves.random_move(train_of(problem), solution, rng)

    def crossover(self, problem: PswProblem, mother: Design, father: Design, rng: Random) -> Design:
        return moves.splice(train_of(problem), mother, father, rng)

    def polish(self, problem: PswProblem, solution: Design, seconds: float) -> Design:
        return exact.refine(train_of(problem), solution)

    def fragments(self, problem: PswProblem) -> Mapping[str, Fragment[Design]]:
        return {"stretch": functools.partial(free_stretch, train_of(problem))}

    def exact(self, run: Run[PswProblem, Design], settings: Any) -> None:
        exact.solve_exactly(run)

    def exact_share(self, problem: PswProblem) -> float:
        return 1.0

    def paper(self, run: Run[PswProblem, Design], settings: Any) -> None:
        paper.solve_by_paper(run)

    def refute(self, problem: PswProblem) -> str | None:
        reasons = list(train_of(problem).impossible_limits())
        if more := len(reasons[_MOST_REASONS:]):
            reasons[_MOST_REASONS:] = [f"The same goes for {more} more."]
        return " ".join(reasons) or None

    def parameters(self, problem: PswProblem) -> Sequence[Parameter]:
        return moves.cycle_times(train_of(problem))

    def fix(self, problem: PswProblem, values: Sequence[float]) -> PswProblem:
        return moves.with_cycle_times(train_of(problem), values)

    def charts(self, problem: PswProblem, solution: Design) -> Sequence[Chart]:
        return charts.charts(problem, solution)

    def generate(self, rng: Random, settings: GenerateSettings) -> PswProblem:
        return generate.random_train(rng, settings)

    def example(self) -> PswProblem:
        data = json.loads(Path(__file__).with_name("example.json").read_bytes())
        del data["problem"]
        return PswProblem.model_validate(data)


@hookimpl
def schedkit_problems() -> list[Plugin[Any, Any]]:
    return [PswPlugin()]
