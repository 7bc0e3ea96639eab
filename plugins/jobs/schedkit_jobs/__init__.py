"""Make to order: routes, batches, vessels, materials and due dates."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

import schedkit
from schedkit.charts import Chart
from schedkit_jobs import doubts, generate, given
from schedkit_jobs.checker import JobsEvaluator
from schedkit_jobs.index import index_of
from schedkit_jobs.model import Jobs, JobsPlan, LoosePlan
from schedkit_jobs.output import charts, handout, numbering
from schedkit_jobs.reading import read

if TYPE_CHECKING:
    from schedkit_jobs.compile import Shop

__all__ = ["Jobs", "JobsPlan", "JobsPlugin"]


class JobsPlugin(schedkit.Plugin[Jobs, JobsPlan]):
    """Make to order: each order takes the steps of its route, with shared tools and crews."""

    problem = Jobs
    solution = JobsPlan
    loose_solution = LoosePlan
    evaluator = JobsEvaluator
    settings = {"generate": generate.GeneratorSettings}  # noqa: RUF012
    yields_name = True
    races = True

    def construct(self, problem: Jobs, rng: Random) -> JobsPlan:
        from schedkit_jobs.search.plans import first_plan

        return first_plan(_shop(problem))

    def search_states(self, problem: Jobs) -> Sequence[schedkit.SearchState[JobsPlan]]:
        from schedkit_jobs.search.spaces import search_states

        return search_states(_shop(problem))

    def polish(self, problem: Jobs, solution: JobsPlan, seconds: float) -> JobsPlan:
        from schedkit_jobs.search.plans import polish

        return numbering.in_turn(index_of(problem), polish(_shop(problem), solution, seconds))

    def crossover(self, problem: Jobs, mother: JobsPlan, father: JobsPlan, rng: Random) -> JobsPlan:
        from schedkit_jobs.search.plans import crossover

        return crossover(_shop(problem), mother, father, rng)

    def fragments(self, problem: Jobs) -> Mapping[str, schedkit.Fragment[JobsPlan]]:
        from schedkit_jobs.exact import fragments

        return fragments(_shop(problem))

    def operators(self, problem: Jobs) -> Mapping[str, schedkit.Operator[JobsPlan]]:
        from schedkit_jobs.search.operators import operators

        return operators(_shop(problem))

    def exact(self, run: schedkit.Run[Jobs, JobsPlan], settings: schedkit.Settings) -> None:
        from schedkit_jobs.exact import solve

        # Only the algorithm `exact` has worker 0 and every core to itself.
        solve(run, run.workers if run.worker == 0 else 1)

    def exact_share(self, problem: Jobs) -> float:
        from schedkit_jobs.exact import share

        return share(_shop(problem))

    def relaxations(self, problem: Jobs) -> Iterable[schedkit.Relaxation]:
        from schedkit_jobs.bounds.loads import RoutesAndLoads

        return [RoutesAndLoads(_shop(problem))]

    def refute(self, problem: Jobs) -> str | None:
        from schedkit_jobs.bounds.refute import refute

        schedule = read(index_of(problem), JobsPlan(operations=())).schedule
        return refute(_shop(problem), schedule.when)

    def declines(self, problem: Jobs, algorithm: str) -> str | None:
        if algorithm not in ("exact", "cpsat"):
            return None
        from schedkit_jobs.exact import beyond

        return beyond(_shop(problem), algorithm)

    def frozen_part(self, solution: JobsPlan, until: float) -> JobsPlan:
        return JobsPlan(
            operations=tuple(row for row in solution.operations if row.first_time < until)
        )

    def cut_past(self, problem: Jobs, solution: JobsPlan, until: float) -> JobsPlan:
        return given.cut_past(problem, solution, until)

    def complete_plan(self, problem: Jobs, plan: LoosePlan, slack: float) -> JobsPlan:
        return given.complete_plan(problem, plan, slack)

    def doubts(self, problem: Jobs) -> Iterable[schedkit.Fault]:
        return doubts.doubts(problem)

    def handout(self, problem: Jobs, solution: JobsPlan) -> schedkit.Handout[JobsPlan]:
        return handout.handout(problem, solution)

    def charts(self, problem: Jobs, solution: JobsPlan) -> Sequence[Chart]:
        return charts.charts(problem, solution)

    def generate(self, rng: Random, settings: generate.GeneratorSettings) -> Jobs:
        return generate.generate(rng, settings)

    def example(self) -> Jobs:
        problem = schedkit.read(Path(__file__).with_name("example.json"))
        assert isinstance(problem, Jobs)
        return problem


def _shop(problem: Jobs) -> Shop:
    from schedkit_jobs.compile import shop_of

    return shop_of(problem)


@schedkit.hookimpl
def schedkit_problems() -> list[JobsPlugin]:
    return [JobsPlugin()]
