"""A state in plain Python with its own deltas, and the mistakes that must not pass in silence."""

import copy
import functools
import itertools
import pickle
from random import Random

import pytest

import schedkit
from schedkit import Evaluation, Step, Violation
from schedkit.core.registry import registry
from schedkit.testing import PluginSuite
from tests.testing.toy import Checker, Job, Order, Queue, QueuePlugin, Turn, smiths_rule, waiting

EXAMPLE = QueuePlugin().example()


class Neighbours(schedkit.PythonState):
    def __init__(self, problem):
        super().__init__(len(problem.jobs))
        self.problem = problem

    def encode(self, solution):
        named = {job.job: job for job in self.problem.jobs}
        self.jobs = [named.pop(turn.job) for turn in solution.turns] + list(named.values())
        return waiting(self.jobs)

    def current(self):
        return Order(turns=[Turn(job=job.job) for job in self.jobs])

    def propose(self, rng):
        self.at = rng.randrange(len(self.jobs) - 1)
        first, second = self.jobs[self.at : self.at + 2]
        change = first.weight * second.hours - second.weight * first.hours
        return Step("swap", change, (frozenset((first.job, second.job)),))

    def commit(self):
        self.jobs.insert(self.at, self.jobs.pop(self.at + 1))

    def undo(self):
        pass


def with_state(state, checker=Checker):
    class Stepwise(QueuePlugin):
        evaluator = checker

        def search_states(self, problem):
            return [state(problem)]

    return Stepwise()


def solve(plugin, algorithm="anneal", problem=EXAMPLE, iterations=3000, **options):
    with registry().standing_in(plugin):
        return schedkit.solve(problem, algorithm, iterations=iterations, workers=1, **options)


def suite(plugin):
    return type("Suite", (PluginSuite,), {"plugin": plugin})()


class TestNeighbours(PluginSuite):
    plugin = with_state(Neighbours)


@pytest.mark.parametrize("algorithm", ["auto", "anneal", "tabu", "ga"])
def test_each_search_finds_the_known_optimum(algorithm):
    result = solve(with_state(Neighbours), algorithm)
    assert (result.cost, result.warnings) == (smiths_rule(EXAMPLE), ())


class WrongDelta(Neighbours):
    def propose(self, rng):
        step = super().propose(rng)
        return Step(step.name, -step.cost)


class NotLast(Checker):
    def evaluate(self, solution):
        verdict = super().evaluate(solution)
        is_last = bool(solution.turns) and solution.turns[-1].job == "j0"
        broken = [Violation("last", "j0", 1, "j0 is last")] * is_last
        return Evaluation(verdict.costs, [*verdict.violations, *broken])


def ruled(sign):
    class Ruled(Neighbours):
        def encode(self, solution):
            return super().encode(solution), {"last": sign * (self.jobs[-1].job == "j0")}

        def propose(self, rng):
            step, (first, second) = super().propose(rng), self.jobs[-2:]
            change = ((first.job == "j0") - (second.job == "j0")) * (self.at == len(self.jobs) - 2)
            return Step(step.name, step.cost, step.keys, {"last": sign * change})

    return Ruled


def test_a_rule_is_kept():
    result = solve(with_state(ruled(1), NotLast))
    # Smith's order ends j4, j0. Swapping those costs 3 × 7 − 1 × 8.
    assert (result.feasible, result.cost) == (True, smiths_rule(EXAMPLE) + 13)


@pytest.mark.parametrize(
    "plugin",
    [with_state(WrongDelta), with_state(Neighbours, NotLast), with_state(ruled(-1), NotLast)],
)
def test_a_state_that_the_checker_contradicts_never_passes_in_silence(plugin):
    assert any("--debug" in warning for warning in solve(plugin).warnings)
    with pytest.raises(AssertionError, match="after"):
        solve(plugin, debug=True)
    with pytest.raises(AssertionError):
        suite(plugin).test_deltas_match_the_checker()


def test_the_suite_names_a_rule_that_no_instance_breaks():
    class Short(QueuePlugin):
        evaluator = NotLast

        def example(self):
            return Queue(jobs=EXAMPLE.jobs[1:])

    with pytest.warns(UserWarning, match="no test tried: last$"):
        suite(Short()).test_every_rule_is_exercised()


class Uneven(Checker):
    """A late job costs as much as 280,000 changes between odd and even."""

    def evaluate(self, solution):
        names = [int(turn.job) for turn in solution.turns]
        late = sum(place > name + 4 for place, name in enumerate(names)) + (names[0] < 19) * 2
        changes = sum((a - b) % 2 for a, b in itertools.pairwise(names))
        return Evaluation({"late": 2.8e6 * late, "setups": 10 * changes})


def test_the_temperatures_span_large_and_small_costs_and_can_be_set():
    class Steep(QueuePlugin):
        evaluator = Uneven

        def move(self, problem, solution, rng):
            turns, at = list(solution.turns), rng.randrange(19)
            turns.insert(min(at + rng.choice((1, 1, 1, 2, 6)), 19), turns.pop(at))
            return schedkit.Move("later", Order(turns=turns))

    class Fixed(Steep):
        def temperature_range(self, problem):
            return 7, 1

    problem = Queue(jobs=[Job(job=str(name), hours=1, weight=1) for name in range(20)])
    hot, cold = solve(Steep(), problem=problem).temperatures
    assert 1e5 < hot < 2.8e6
    assert cold < 10
    assert solve(Fixed(), problem=problem, iterations=50).temperatures == (7, 1)


def test_plain_moves_can_be_left_out():
    result = solve(QueuePlugin(), iterations=50, settings={"moves.without": ["swap", "swop"]})
    assert result.moves == {}
    assert "'swop'" in result.warnings[0]


class Counted(Queue):
    @schedkit.derived
    def total(self):
        return [sum(job.hours for job in self.jobs), Random().random()]

    @functools.cached_property
    def cached(self):
        return len(self.jobs)


def test_a_derived_table_stays_with_its_own_instance():
    problem = Counted(jobs=EXAMPLE.jobs)
    assert (problem.total, problem.cached) == (problem.total, 7)
    for deep in (False, True):
        other = problem.model_copy(update={"jobs": EXAMPLE.jobs[:1]}, deep=deep)
        assert (other.total[0], other.cached) == (7, 1)
    for other in (pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
        assert other == problem
        assert other.total[1] != problem.total[1]
        assert "cached" not in vars(other)
