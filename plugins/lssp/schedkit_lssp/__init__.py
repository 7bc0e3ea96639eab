"""Lot sizing and scheduling on parallel machines, in continuous time."""

from collections.abc import Sequence
from pathlib import Path
from random import Random

import schedkit
from schedkit.charts import Chart
from schedkit_lssp import charts, construct, generate
from schedkit_lssp.cost import LsspEvaluator
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.plant import plant_of

__all__ = ["Lssp", "LsspPlan", "LsspPlugin"]


class LsspPlugin(schedkit.Plugin[Lssp, LsspPlan]):
    """Lot sizing and scheduling on parallel machines, in continuous time."""

    problem = Lssp
    solution = LsspPlan
    evaluator = LsspEvaluator
    settings = {"generate": generate.GeneratorSettings}  # noqa: RUF012

    def construct(self, problem: Lssp, rng: Random) -> LsspPlan:
        plant = plant_of(problem)
        return plant.plan(construct.construct(plant, construct.by_due_time(plant)))

    def frozen_part(self, solution: LsspPlan, until: float) -> LsspPlan:
        return LsspPlan(runs=tuple(run for run in solution.runs if run.setup_start < until))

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
