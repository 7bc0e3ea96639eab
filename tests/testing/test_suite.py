"""The suite passes a sound plugin, and catches one that is broken in each way that it covers."""

import itertools
import random
import time
from unittest import SkipTest

import numpy as np
import pytest
from pydantic import field_validator

import schedkit
from schedkit import Move, Rank
from schedkit.testing import PluginSuite, runs
from tests.testing.toy import Checker, Job, Order, Queue, QueuePlugin, Turn, smiths_rule


class NeighbourSwaps(schedkit.SearchState):
    """A search state in plain Python, with an incremental cost."""

    temperatures, moves_per_call = (5.0, 0.5), 32

    def __init__(self, problem):
        self.problem, self.size = problem, len(problem.jobs)
        self.excess, self.weights = np.zeros(1), np.ones(1)

    rank = property(lambda self: Rank(0.0, self.cost))
    best_rank = property(lambda self: Rank(0.0, self.best_cost))

    def load(self, solution, seed):
        jobs = {job.job: job for job in self.problem.jobs}
        self.jobs = [jobs.pop(turn.job) for turn in solution.turns] + list(jobs.values())
        self.rng, self.best_plan = random.Random(seed), self.current()
        self.cost = self.best_cost = Checker(self.problem).evaluate(self.best_plan).cost

    def current(self):
        return Order(turns=[Turn(job=job.job) for job in self.jobs])

    def best(self):
        return self.best_plan

    def delta(self, first, second):
        return first.weight * second.hours - second.weight * first.hours

    def walk(self, thresholds):
        for threshold in thresholds:
            at = self.rng.randrange(self.size - 1)
            first, second = self.jobs[at : at + 2]
            if self.delta(first, second) <= threshold:
                self.jobs[at : at + 2] = second, first
                self.cost += self.delta(first, second)
                if self.cost < self.best_cost:
                    self.best_cost, self.best_plan = self.cost, self.current()

    def tabu(self, steps, candidates, tenure, wear):
        self.walk([0.0] * steps)

    def outcomes(self):
        return {}

    def probe(self):
        return None


class KnownBound(schedkit.Relaxation):
    size = 0

    def __init__(self, bound):
        self.bound = bound

    def solve(self, prices):
        return self.bound, np.zeros(0)


class Sound(QueuePlugin):
    def search_states(self, problem):
        return [NeighbourSwaps(problem)]

    def relaxations(self, problem):
        return [KnownBound(smiths_rule(problem))]


class TestSound(PluginSuite):
    plugin = Sound()
    iterations = 40


class WrongDelta(QueuePlugin):
    class State(NeighbourSwaps):
        def delta(self, first, second):
            return super().delta(first, second) + (first.job == "j2")

    def search_states(self, problem):
        return [self.State(problem)]


class StaleBest(QueuePlugin):
    class State(NeighbourSwaps):
        best = NeighbourSwaps.current

    def search_states(self, problem):
        return [self.State(problem)]


class EditsThePlan(QueuePlugin):
    def move(self, problem, solution, rng):
        vars(solution)["turns"] = solution.turns[::-1]
        return Move("reverse", solution)


class EditsTheInstance(QueuePlugin):
    def construct(self, problem, rng):
        vars(problem)["jobs"] = tuple(sorted(problem.jobs, key=lambda job: job.hours))
        return super().construct(problem, rng)


class ConvertsTwice(QueuePlugin):
    """Turns hours into minutes as it validates, and so again with every reading."""

    class InMinutes(Queue):
        @field_validator("jobs")
        @classmethod
        def _convert(cls, jobs):
            return tuple(job.model_copy(update={"hours": 60 * job.hours}) for job in jobs)

    problem = InMinutes


class OwnRandomStream(QueuePlugin):
    """Draws from a stream that outlives the run, as the `random` module's does."""

    stream = random.Random(0)

    def move(self, problem, solution, rng):
        return super().move(problem, solution, self.stream)


class RestlessGenerator(QueuePlugin):
    calls = itertools.count()

    def generate(self, rng, settings):
        return self.example().model_copy(update={"name": str(next(self.calls))})


class IteratesOverASet(QueuePlugin):
    def construct(self, problem, rng):
        return Order(turns=[Turn(job=name) for name in {job.job for job in problem.jobs}])

    def example(self):
        return Queue(jobs=[Job(job=f"j{k}", hours=k, weight=1) for k in range(30)])


class HighBound(QueuePlugin):
    def relaxations(self, problem):
        return [KnownBound(smiths_rule(problem) + 1)]


class FalseOptimum(QueuePlugin):
    def exact(self, run, settings):
        run.prove_bound(run.evaluate(self.construct(run.problem, run.rng)).cost)


class FalseRefutation(QueuePlugin):
    def refute(self, problem):
        return "Too much work."


class InventsAJob(QueuePlugin):
    class Lenient(Checker):
        def evaluate(self, solution):
            return schedkit.Evaluation({})

    evaluator = Lenient

    def crossover(self, problem, mother, father, rng):
        return Order(turns=[Turn(job="ghost")])


class NeverMoves(QueuePlugin):
    def move(self, problem, solution, rng):
        return None


class FragileCharts(QueuePlugin):
    def charts(self, problem, solution):
        assert solution.turns, "no first turn"
        return []


def suite_for(plugin):
    suite = PluginSuite()
    suite.plugin, suite.iterations = plugin, 100
    return suite


@pytest.mark.parametrize(
    ("broken", "test", "complaint"),
    [
        (WrongDelta, "deltas_match_the_checker", "the checker"),
        (StaleBest, "deltas_match_the_checker", "its best plan"),
        (EditsThePlan, "inputs_stay_untouched", "`move` changed a plan"),
        (EditsTheInstance, "inputs_stay_untouched", "`construct` changed the instance"),
        (ConvertsTwice, "files_round_trip", r"jobs\[row 1\].hours went from 420.0 to 25200"),
        (OwnRandomStream, "same_seed_gives_same_plan", "runs differently"),
        (RestlessGenerator, "same_seed_gives_same_plan", "`generate`"),
        (IteratesOverASet, "same_seed_gives_same_plan_in_another_process", "sort a set"),
        (HighBound, "bounds_stay_below_costs", "`relaxations` gives a bound"),
        (FalseOptimum, "bounds_stay_below_costs", "`exact` gives a bound"),
        (FalseRefutation, "bounds_stay_below_costs", "`refute` denies"),
        (InventsAJob, "plans_are_well_formed", "`crossover`.*'ghost' is not in table jobs"),
        (NeverMoves, "plans_are_well_formed", "changed nothing"),
        (FragileCharts, "checker_copes_with_damaged_plans", "table turns emptied"),
    ],
)
def test_a_broken_plugin_is_caught(broken, test, complaint):
    with pytest.raises(AssertionError, match=complaint):
        getattr(suite_for(broken()), f"test_{test}")()


@pytest.fixture
def oversleep(monkeypatch):
    """Moves the clock on without waiting."""
    real, skipped = time.monotonic, []
    monkeypatch.setattr(time, "monotonic", lambda: real() + sum(skipped))
    return skipped.append


@pytest.mark.parametrize(
    ("overruns", "slowdown", "caught"),
    [([3, 3, 3], 1, True), ([3, 3, 0], 1, False), ([3, 3, 3], 30, False), ([99] * 3, 30, True)],
)
def test_an_overrun_is_caught_unless_the_machine_explains_it(
    oversleep, monkeypatch, overruns, slowdown, caught
):
    left = list(overruns)

    class Late(QueuePlugin):
        def paper(self, run, settings):
            oversleep(left.pop(0))

    monkeypatch.setattr(runs, "_slowdown", lambda: slowdown)
    suite = suite_for(Late())
    suite.skipped_algorithms = ("auto", "construct", "tabu", "anneal", "ga")
    if caught:
        with pytest.raises(AssertionError, match="paper overran"):
            suite.test_time_limit_is_kept()
    else:
        suite.test_time_limit_is_kept()
    assert len(left) < 3


def test_what_does_not_apply_is_skipped_rather_than_passed():
    suite = suite_for(QueuePlugin())
    for test in (suite.test_deltas_match_the_checker, suite.test_bounds_stay_below_costs):
        with pytest.raises(SkipTest):
            test()
