"""A plain-Python plugin whose optimum is known: weighted completion time on one machine."""

import os

import schedkit
from schedkit.core.registry import registry


class Job(schedkit.Row):
    key = ("job",)
    job: schedkit.Name
    hours: float
    weight: float


class Jobs(schedkit.Problem):
    kind = "engine-jobs"
    jobs: tuple[Job, ...]
    mishap: str = ""


class Turn(schedkit.Row):
    job: schedkit.Name


class Order(schedkit.Solution):
    turns: tuple[Turn, ...]


class Waiting(schedkit.Evaluator):
    def evaluate(self, solution):
        jobs = {row.job: row for row in self.problem.jobs}
        now = total = 0.0
        for turn in solution.turns:
            now += jobs[turn.job].hours
            total += now * jobs[turn.job].weight
        return schedkit.Evaluation({"waiting": total})


class JobsPlugin(schedkit.Plugin):
    problem, solution, evaluator = Jobs, Order, Waiting

    def construct(self, problem, rng):
        return Order(turns=[Turn(job=row.job) for row in problem.jobs])

    def move(self, problem, solution, rng):
        turns = list(solution.turns)
        one, other = rng.sample(range(len(turns)), 2)
        turns[one], turns[other] = turns[other], turns[one]
        return schedkit.Move("swap", Order(turns=turns), (turns[one].job, turns[other].job))

    def exact(self, run, settings):
        mishap = run.problem.mishap
        if mishap == "crash":
            os._exit(11)
        if mishap == "error":
            raise schedkit.SolverError("The solver failed.")
        if mishap == "false refutation":
            run.prove_infeasible("No plan exists.")
        run.offer(smith(run.problem))
        run.prove_bound(optimum(run.problem) * (2 if mishap == "false bound" else 1))

    def exact_share(self, problem):
        return 0.5


class Hooks:
    @schedkit.hookimpl
    def schedkit_problems(self):
        return [JobsPlugin()]


def smith(problem):
    """Smith's rule: the order by hours per weight is optimal."""
    ordered = sorted(problem.jobs, key=lambda row: row.hours / row.weight)
    return Order(turns=[Turn(job=row.job) for row in ordered])


def optimum(problem):
    return Waiting(problem).evaluate(smith(problem)).cost


def jobs(mishap=""):
    if Jobs.kind not in registry().problems:
        schedkit.load_plugin(Hooks())
    rows = [Job(job=f"J{n}", hours=1 + n * 7 % 9, weight=1 + n * 3 % 5) for n in range(9)]
    return Jobs(jobs=rows, mishap=mishap)
