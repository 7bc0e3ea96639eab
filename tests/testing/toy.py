"""A queue of weighted jobs, whose optimum is known: sort by hours per weight."""

from itertools import accumulate
from typing import Annotated

import schedkit
from schedkit import Column, Evaluation, Move, Violation


class Job(schedkit.Row):
    key = ("job",)
    job: schedkit.Name
    hours: float
    weight: float


class Queue(schedkit.Problem):
    kind = "weighted_queue"
    jobs: tuple[Job, ...]


class Turn(schedkit.Row):
    key = ("job",)
    job: Annotated[str, Column(refers_to="jobs")]


class Order(schedkit.Solution):
    turns: tuple[Turn, ...]


def waiting(jobs):
    ends = accumulate(job.hours for job in jobs)
    return sum(job.weight * end for job, end in zip(jobs, ends, strict=True))


def smiths_rule(problem):
    return waiting(sorted(problem.jobs, key=lambda job: job.hours / job.weight))


class Checker(schedkit.Evaluator):
    def evaluate(self, solution):
        left = {job.job: job for job in self.problem.jobs}
        cost = waiting([left.pop(turn.job) for turn in solution.turns])
        return Evaluation({"waiting": cost}, [Violation("missing", job, 1, job) for job in left])


class QueuePlugin(schedkit.Plugin):
    problem, solution, evaluator = Queue, Order, Checker

    def construct(self, problem, rng):
        return self.solution(turns=[Turn(job=job.job) for job in problem.jobs])

    def move(self, problem, solution, rng):
        turns = list(solution.turns)
        if len(turns) < 2:
            return None
        first, second = rng.sample(range(len(turns)), 2)
        turns[first], turns[second] = turns[second], turns[first]
        return Move("swap", self.solution(turns=turns))

    def example(self):
        figures = [(7, 1), (3, 2), (5, 9), (2, 2), (8, 3), (1, 4), (6, 5)]
        return self.problem(
            jobs=[Job(job=f"j{k}", hours=h, weight=w) for k, (h, w) in enumerate(figures)]
        )


@schedkit.hookimpl
def schedkit_problems():
    return [QueuePlugin()]
