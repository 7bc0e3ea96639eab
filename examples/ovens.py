"""Jobs bake together in ovens, in batches of limited size. A plugin on the kit.

schedkit template ovens -o ovens.xlsx --plugin examples/ovens.py
schedkit solve ovens.xlsx -t 1 --plugin examples/ovens.py
"""

from collections import defaultdict
from collections.abc import Iterator
from random import Random
from typing import Annotated, Any

from pydantic import NonNegativeFloat, PositiveFloat, PositiveInt

import schedkit
from schedkit import Column, Evaluation, Name, Violation
from schedkit.kit import LanePlugin


class Oven(schedkit.Row):
    key = ("oven",)
    oven: Annotated[Name, Column("Its name.")]
    capacity: Annotated[PositiveFloat, Column("The room for one batch.")]
    run_cost: Annotated[NonNegativeFloat, Column("While it bakes.", "money per hour")] = 1


class Job(schedkit.Row):
    key = ("job",)
    job: Annotated[Name, Column("Its name.")]
    size: Annotated[PositiveFloat, Column("The room that it takes.")]
    hours: Annotated[PositiveFloat, Column("A batch takes as long as its longest job.", "h")]
    release: Annotated[NonNegativeFloat, Column("When it arrives.", "h")] = 0
    due: Annotated[float, Column("When it should be out.", "h")]
    late_cost: Annotated[NonNegativeFloat, Column("For lateness.", "money per hour")] = 1
    ovens: Annotated[tuple[Name, ...], Column("Where it may go, or any.", refers_to="ovens")] = ()


class Ovens(schedkit.Problem):
    kind = "ovens"
    ovens: tuple[Oven, ...]
    jobs: tuple[Job, ...]


class Load(schedkit.Row):
    key = ("job",)
    job: Annotated[Name, Column("The job.", refers_to="jobs")]
    oven: Annotated[Name, Column("Its oven.", refers_to="ovens")]
    start: Annotated[float, Column("Jobs that start together are a batch.", "h")]
    joins: Annotated[bool, Column("Whether it shares the batch of the row above.")] = False


class Baking(schedkit.Solution):
    loads: tuple[Load, ...]


class Checker(schedkit.Evaluator[Ovens, Baking]):
    def evaluate(self, solution: Baking) -> Evaluation:
        left, batches = {job.job: job for job in self.problem.jobs}, defaultdict(list)
        for load in sorted(solution.loads, key=lambda load: load.start):
            batches[load.oven, load.start].append(left.pop(load.job))
        broken = [Violation("missing", job, 1, f"{job} is not planned.") for job in left]
        ovens, free = {oven.oven: oven for oven in self.problem.ovens}, defaultdict(float)
        costs = {"baking": 0.0, "lateness": 0.0}
        for (name, start), jobs in batches.items():
            broken += self._breaches(ovens[name], start, free[name], jobs)
            free[name] = end = start + max(job.hours for job in jobs)
            costs["baking"] += ovens[name].run_cost * (end - start)
            costs["lateness"] += sum(job.late_cost * max(0, end - job.due) for job in jobs)
        return Evaluation(costs, broken)

    def _breaches(self, oven: Oven, at: float, free: float, jobs: list[Job]) -> Iterator[Violation]:
        place = f"{oven.oven} at hour {at:g}"
        if (over := sum(job.size for job in jobs) - oven.capacity) > 1e-6:
            yield Violation("capacity", place, over, f"The batch in {place} is {over:g} too large.")
        if (early := max(free, *(job.release for job in jobs)) - at) > 1e-6:
            yield Violation("early", place, early, f"The batch in {place} is {early:g} h early.")
        for job in (job for job in jobs if job.ovens and oven.oven not in job.ovens):
            yield Violation("oven", place, 1, f"{job.job} may not go in {oven.oven}.")


class Size(schedkit.Settings):
    jobs: PositiveInt = 12
    ovens: PositiveInt = 2


class OvensPlugin(LanePlugin[Ovens, Baking]):
    """Batches of jobs in ovens, with capacities and release times."""

    problem, solution, evaluator = Ovens, Baking, Checker
    items, lanes, choices, rules = "jobs", "ovens", ("joins",), ("capacity",)
    settings = {"generate": Size}  # noqa: RUF012

    def allows(self, problem: Ovens, item: Job, lane: Oven) -> bool:
        return not item.ovens or lane.oven in item.ovens

    @staticmethod
    def price_lane(data: Any, oven: int, order: Any, plan: Any) -> tuple[float, float]:
        jobs, first, now, cost, over = data.jobs, 0, 0.0, 0.0, 0.0
        while first < len(order):
            last, size, hours = first + 1, 0.0, 0.0
            while last < len(order) and plan.joins[order[last]]:
                last += 1
            for job in order[first:last]:
                now, size = max(now, jobs.release[job]), size + jobs.size[job]
                hours = max(hours, jobs.hours[job])
            for job in order[first:last]:
                plan.start[job] = now
                cost += jobs.late_cost[job] * max(0.0, now + hours - jobs.due[job])
            cost += data.ovens.run_cost[oven] * hours
            over += max(0.0, size - data.ovens.capacity[oven])
            first, now = last, now + hours
        return cost, over

    def generate(self, rng: Random, settings: Size) -> Ovens:
        ovens = [
            Oven(oven=f"Oven {at + 1}", capacity=rng.randint(8, 12), run_cost=rng.randint(2, 5))
            for at in range(settings.ovens)
        ]
        jobs = []
        for at in range(settings.jobs):
            release, hours = rng.randint(0, 2 * settings.jobs // len(ovens)), rng.randint(1, 8)
            due, own = release + hours + rng.randint(0, 10), [rng.choice(ovens).oven]
            terms = {"size": rng.randint(1, 7), "late_cost": rng.randint(1, 6), "hours": hours}
            terms |= {"release": release, "due": due}
            jobs.append({"job": f"Job {at + 1}", "ovens": own * (rng.random() < 0.2), **terms})
        return Ovens.model_validate({"ovens": ovens, "jobs": jobs})

    def example(self) -> Ovens:
        return self.generate(Random(1), Size())


@schedkit.hookimpl
def schedkit_problems() -> list[OvensPlugin]:
    return [OvensPlugin()]
