"""Furnaces cast alloys in whole batches, and stand idle or off between them."""

import json
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from random import Random
from types import MappingProxyType

from schedkit import (
    Fault,
    Fragment,
    Handout,
    Operator,
    Plugin,
    Relaxation,
    Run,
    SearchState,
    hookimpl,
)
from schedkit.charts import Chart
from schedkit_casting.charts import charts, doubts, handout, shortage_tables
from schedkit_casting.construct import construct
from schedkit_casting.cost import CastingEvaluator, is_frozen
from schedkit_casting.exact import ExactSettings, share, solve
from schedkit_casting.generate import GenerateSettings, generate
from schedkit_casting.model import CastingPlan, Foundry
from schedkit_casting.paper import PaperSettings
from schedkit_casting.past import cut_past
from schedkit_casting.plant import prepare
from schedkit_casting.refute import refute

__all__ = ["CastingPlan", "Foundry"]


class Casting(Plugin[Foundry, CastingPlan]):
    """Furnace batches with state-dependent set-ups, against daily demand."""

    problem = Foundry
    solution = CastingPlan
    evaluator = CastingEvaluator
    settings = MappingProxyType(
        {"generate": GenerateSettings, "paper": PaperSettings, "exact": ExactSettings}
    )

    def construct(self, problem: Foundry, rng: Random) -> CastingPlan:
        return construct(problem)

    def search_states(self, problem: Foundry) -> Sequence[SearchState[CastingPlan]]:
        from schedkit_casting.moves import CastingSearch

        return [CastingSearch(prepare(problem))]

    def polish(self, problem: Foundry, solution: CastingPlan, seconds: float) -> CastingPlan:
        from schedkit_casting.retime import polish

        return polish(prepare(problem), solution, seconds)

    def crossover(
        self, problem: Foundry, mother: CastingPlan, father: CastingPlan, rng: Random
    ) -> CastingPlan:
        from schedkit_casting.crossover import crossover

        return crossover(prepare(problem), mother, father, rng)

    def fragments(self, problem: Foundry) -> Mapping[str, Fragment[CastingPlan]]:
        from schedkit_casting.fragments import fragments

        return fragments(problem)

    def operators(self, problem: Foundry) -> Mapping[str, Operator[CastingPlan]]:
        from schedkit_casting.operators import operators

        return operators()

    def exact(self, run: Run[Foundry, CastingPlan], settings: ExactSettings) -> None:
        solve(run, settings)

    def exact_share(self, problem: Foundry) -> float:
        return share(problem)

    def relaxations(self, problem: Foundry) -> Iterable[Relaxation]:
        from schedkit_casting.bound import relaxations

        return relaxations(problem)

    def paper(self, run: Run[Foundry, CastingPlan], settings: PaperSettings) -> None:
        from schedkit_casting.paper.improvement import improve

        improve(run, settings.orders)

    def refute(self, problem: Foundry) -> str | None:
        return refute(problem)

    def explain(self, run: Run[Foundry, CastingPlan]) -> None:
        for table in shortage_tables(run.problem, run.best):
            run.note(table)

    def frozen_part(self, solution: CastingPlan, until: float) -> CastingPlan:
        return CastingPlan(batches=tuple(b for b in solution.batches if is_frozen(b, until)))

    def cut_past(self, problem: Foundry, solution: CastingPlan, until: float) -> CastingPlan:
        return cut_past(problem, solution, until)

    def doubts(self, problem: Foundry) -> Iterable[Fault]:
        return doubts(problem)

    def handout(self, problem: Foundry, solution: CastingPlan) -> Handout[CastingPlan]:
        return handout(problem, solution)

    def charts(self, problem: Foundry, solution: CastingPlan) -> Sequence[Chart]:
        return charts(problem, solution)

    def generate(self, rng: Random, settings: GenerateSettings) -> Foundry:
        return generate(rng, settings)

    def example(self) -> Foundry:
        data = json.loads((files(__name__) / "example.json").read_bytes())
        del data["problem"]
        return Foundry(**data)


@hookimpl
def schedkit_problems() -> Iterable[Casting]:
    return [Casting()]
