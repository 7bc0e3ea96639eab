"""A plugin with nothing optional, not even charts. `quirk` makes it misbehave."""

import os
from pathlib import Path
from typing import Annotated

import schedkit
from schedkit import Column, Evaluation, Move, Name, Row, Violation


class Job(Row):
    key = ("job",)
    job: Name
    hours: float
    deadline: float | None = None


class Queue(schedkit.Problem):
    kind = "queue"
    jobs: tuple[Job, ...]
    quirk: str = ""
    marker: str | None = None
    """A file that appears once the search is under way."""


class Turn(Row):
    key = ("job",)
    job: Annotated[Name, Column(refers_to="jobs")]


class Order(schedkit.Solution):
    turns: tuple[Turn, ...]


class Waiting(schedkit.Evaluator):
    def evaluate(self, solution):
        left = {job.job: job for job in self.problem.jobs}
        now, waiting, broken = 0.0, 0.0, []
        for turn in solution.turns:
            job = left.pop(turn.job)
            now += job.hours
            waiting += now
            if job.deadline is not None and now > job.deadline:
                late = now - job.deadline
                broken.append(Violation("deadline", job.job, late, f"{job.job} is late."))
        broken += [Violation("missing", name, 1, f"{name} is left out.") for name in left]
        return Evaluation({"waiting": waiting}, broken)


class QueuePlugin(schedkit.Plugin):
    """Jobs in a queue, for the least total waiting."""

    problem, solution, evaluator = Queue, Order, Waiting

    def construct(self, problem, rng):
        if problem.quirk == "chatter":
            print("from print")
            os.write(1, b"from a native library\n")
        return Order(turns=tuple(Turn(job=job.job) for job in problem.jobs))

    def move(self, problem, solution, rng):
        if problem.quirk == "crash":
            raise ZeroDivisionError("the plugin slipped")
        if problem.marker:
            Path(problem.marker).touch()
        turns = list(solution.turns)
        first, second = rng.randrange(len(turns)), rng.randrange(len(turns))
        turns[first], turns[second] = turns[second], turns[first]
        return Move("swap", Order(turns=tuple(turns)), (turns[first].job,))

    def refute(self, problem):
        for job in problem.jobs:
            if job.deadline is not None and job.deadline < job.hours:
                return f"{job.job} takes longer than its deadline allows"
        return None


@schedkit.hookimpl
def schedkit_problems():
    return [QueuePlugin()]
