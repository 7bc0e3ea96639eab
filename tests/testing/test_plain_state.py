"""What the engine makes of a plugin that has only `move` and a checker."""

import math
from itertools import product

import pytest

import schedkit
from schedkit import Evaluation, Move, Violation
from schedkit.core.registry import registry
from tests.testing.toy import Checker, Job, Order, Queue, QueuePlugin, Turn, smiths_rule

EXAMPLE = QueuePlugin().example()


def solve(plugin, problem=EXAMPLE, algorithm="anneal", iterations=1500, **options):
    with registry().standing_in(plugin):
        return schedkit.solve(problem, algorithm, iterations=iterations, workers=1, **options)


@pytest.mark.parametrize("algorithm", ["anneal", "tabu", "ga"])
def test_each_search_finds_the_known_optimum(algorithm):
    assert solve(QueuePlugin(), algorithm=algorithm).cost == smiths_rule(EXAMPLE)


def knapsack(money=1.0, kilos=1.0):
    """Skipping a job costs its weight. Two rules, in different units, limit what is done."""

    class Limits(Checker):
        def evaluate(self, solution):
            names = {turn.job for turn in solution.turns}
            done = [job for job in self.problem.jobs if job.job in names]
            over = {"hours": kilos * (sum(job.hours for job in done) - 12), "count": len(done) - 3}
            skipped = sum(job.weight for job in self.problem.jobs if job.job not in names)
            broken = [Violation(rule, "", by, rule) for rule, by in over.items() if by > 0]
            return Evaluation({"skipped": money * skipped}, broken)

    class Knapsack(QueuePlugin):
        evaluator = Limits

        def move(self, problem, solution, rng):
            turn = Turn(job=rng.choice(problem.jobs).job)
            turns = sorted(set(solution.turns) ^ {turn}, key=lambda turn: turn.job)
            return Move("flip", Order(turns=turns), (turn.job,))

    return Knapsack()


@pytest.mark.parametrize("algorithm", ["anneal", "tabu"])
@pytest.mark.parametrize(("money", "kilos"), [(1, 1), (1e-6, 1e6), (1e6, 1e-6)])
def test_an_infeasible_start_is_mended_whatever_the_units(algorithm, money, kilos):
    choices = (
        [job for job, taken in zip(EXAMPLE.jobs, mask, strict=True) if taken]
        for mask in product((0, 1), repeat=len(EXAMPLE.jobs))
    )
    fitting = (jobs for jobs in choices if len(jobs) <= 3 and sum(j.hours for j in jobs) <= 12)
    best = sum(j.weight for j in EXAMPLE.jobs) - max(sum(j.weight for j in js) for js in fitting)
    result = solve(knapsack(money, kilos), algorithm=algorithm, iterations=2000)
    assert (result.feasible, result.cost) == (True, pytest.approx(money * best))


def test_a_move_that_knows_nothing_of_frozen_work_keeps_it():
    class Freezing(QueuePlugin):
        def frozen_part(self, solution, until):
            return Order(turns=solution.turns[:1])

    start = QueuePlugin().construct(EXAMPLE, None)
    result = solve(Freezing(), start=start, freeze_until=1)
    first, *rest = EXAMPLE.jobs
    waits = first.hours * sum(job.weight for job in EXAMPLE.jobs)
    assert (result.feasible, result.cost) == (True, waits + smiths_rule(Queue(jobs=rest)))


def test_plans_of_infinite_cost_are_never_entered():
    class Forbidding(QueuePlugin):
        class evaluator(Checker):  # noqa: N801
            def evaluate(self, solution):
                if solution.turns[0].job in ("j1", "j3"):
                    return Evaluation({"waiting": math.inf})
                return super().evaluate(solution)

    assert solve(Forbidding()).cost == smiths_rule(EXAMPLE)


@pytest.mark.parametrize("jobs", [0, 1])
def test_an_instance_without_moves_ends_with_its_only_plan(jobs):
    problem = Queue(jobs=[Job(job="only", hours=2, weight=3)][:jobs])
    assert solve(QueuePlugin(), problem, "tabu", iterations=50).cost == 6 * jobs


def test_returning_a_bare_plan_from_move_is_explained():
    class Forgetful(QueuePlugin):
        def move(self, problem, solution, rng):
            return solution

    with pytest.raises(TypeError, match=r"Forgetful\.move must return a schedkit\.Move"):
        solve(Forgetful())
