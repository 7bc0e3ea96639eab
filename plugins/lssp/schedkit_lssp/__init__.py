"""Lot sizing and scheduling on parallel machines, in continuous time."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from random import Random

import schedkit
from schedkit.charts import Chart
from schedkit_lssp import (
    charts,
    construct,
    crossover,
    doubts,
    generate,
    given,
    handout,
    paper,
    polish,
    refute,
)
from schedkit_lssp.cost import LsspEvaluator
from schedkit_lssp.exact import ExactSettings, share, solve
from schedkit_lssp.model import LoosePlan, Lssp, LsspPlan
from schedkit_lssp.plant import plant_of

__all__ = ["Lssp", "LsspPlan", "LsspPlugin"]


class LsspPlugin(schedkit.Plugin[Lssp, LsspPlan]):
    """Lot sizing and scheduling on parallel machines, in continuous time."""

    problem = Lssp
    solution = LsspPlan
    loose_solution = LoosePlan
    evaluator = LsspEvaluator
    settings = {  # noqa: RUF012
        "generate": generate.GeneratorSettings,
        "paper": paper.PaperSettings,
        "exact": ExactSettings,
    }

    def construct(self, problem: Lssp, rng: Random) -> LsspPlan:
        plant = plant_of(problem)
        return plant.plan(construct.first_lanes(plant))

    def search_states(self, problem: Lssp) -> Sequence[schedkit.SearchState[LsspPlan]]:
        from schedkit_lssp.moves import search_states

        return search_states(plant_of(problem))

    def polish(self, problem: Lssp, solution: LsspPlan, seconds: float) -> LsspPlan:
        plant = plant_of(problem)
        return plant.plan(polish.polish(plant, plant.lanes(solution), seconds))

    def final_plan(self, problem: Lssp, solution: LsspPlan, seconds: float) -> LsspPlan:
        from schedkit_lssp.finish import finish

        return finish(problem, solution, seconds)

    def crossover(self, problem: Lssp, mother: LsspPlan, father: LsspPlan, rng: Random) -> LsspPlan:
        plant = plant_of(problem)
        return plant.plan(crossover.crossover(plant, plant.lanes(mother), plant.lanes(father), rng))

    def fragments(self, problem: Lssp) -> Mapping[str, schedkit.Fragment[LsspPlan]]:
        from schedkit_lssp.fragments import fragments

        return fragments(problem)

    def operators(self, problem: Lssp) -> Mapping[str, schedkit.Operator[LsspPlan]]:
        from schedkit_lssp.operators import operators

        return operators(problem)

    def operator_share(self, problem: Lssp) -> float:
        from schedkit_lssp.operators import operator_share

        return operator_share(problem)

    def exact(self, run: schedkit.Run[Lssp, LsspPlan], settings: ExactSettings) -> None:
        solve(run, settings)

    def exact_share(self, problem: Lssp) -> float:
        return share(problem)

    def relaxations(self, problem: Lssp) -> Iterable[schedkit.Relaxation]:
        from schedkit_lssp.bound import relaxations

        return relaxations(problem)

    def paper(self, run: schedkit.Run[Lssp, LsspPlan], settings: paper.PaperSettings) -> None:
        paper.improve(run, settings)

    def refute(self, problem: Lssp) -> str | None:
        return refute.refute(problem)

    def settle_feasibility(self, run: schedkit.Run[Lssp, LsspPlan]) -> None:
        from schedkit_lssp.exact.feasibility import settle_feasibility

        settle_feasibility(run)

    def explain(self, run: schedkit.Run[Lssp, LsspPlan]) -> None:
        for table in charts.shortage_tables(run.problem, run.best):
            run.note(table)

    def frozen_part(self, solution: LsspPlan, until: float) -> LsspPlan:
        return LsspPlan(runs=tuple(run for run in solution.runs if run.setup_start < until))

    def cut_past(self, problem: Lssp, solution: LsspPlan, until: float) -> LsspPlan:
        return given.cut_past(problem, solution, until)

    def complete_plan(self, problem: Lssp, plan: LoosePlan, slack: float) -> LsspPlan:
        return given.complete_plan(problem, plan, slack)

    def doubts(self, problem: Lssp) -> Iterable[schedkit.Fault]:
        return doubts.doubts(problem)

    def handout(self, problem: Lssp, solution: LsspPlan) -> schedkit.Handout[LsspPlan]:
        return handout.handout(problem, solution)

    def declines(self, problem: Lssp, algorithm: str) -> str | None:
        from schedkit_lssp.fragments import beyond_repair

        return beyond_repair(problem) if algorithm == "cpsat" else None

    def charts(self, problem: Lssp, solution: LsspPlan) -> Sequence[Chart]:
        return charts.charts(problem, solution)

    def generate(self, rng: Random, settings: generate.GeneratorSettings) -> Lssp:
        return generate.generate(rng, settings)

    def example(self) -> Lssp:
        problem = schedkit.read(Path(__file__).with_name("example.json"))
        assert isinstance(problem, Lssp)
        return problem


@schedkit.hookimpl
def schedkit_problems() -> list[LsspPlugin]:
    return [LsspPlugin()]
