import math

import pytest

import schedkit
from schedkit import Evaluation, InputError, Move, Parameter, Violation

CURVES = {
    "lots": lambda xs: sum(100 * (n + 1) ** 2 / x + x for n, x in enumerate(xs)),
    # Each tooth rises from a whole number; the lowest starts at 37.
    "sawtooth": lambda xs: 5 + 3 * (xs[0] % 1) + abs(math.floor(xs[0]) - 37) / 10,
}


class Dials(schedkit.Problem):
    kind = "swann-dials"
    curve: str = "lots"
    count: int = 1
    least: float = 0.0
    high: float = 100.0
    held: str = ""


class Dial(schedkit.Row):
    value: float


class Setting(schedkit.Solution):
    dials: tuple[Dial, ...]
    waste: int


class Price(schedkit.Evaluator):
    def evaluate(self, solution):
        values = [dial.value for dial in solution.dials]
        short = self.problem.least - min(values)
        broken = [Violation("least", "dials", short, "Too low.")] if short > 0 else []
        costs = {"curve": CURVES[self.problem.curve](values), "waste": solution.waste}
        return Evaluation(costs, broken)


class DialsPlugin(schedkit.Plugin):
    problem, solution, evaluator = Dials, Setting, Price

    def construct(self, problem, rng):
        values = problem.held.split() or [2.0] * problem.count
        return Setting(dials=[Dial(value=value) for value in values], waste=3)

    def move(self, problem, solution, rng):
        return Move("waste", solution.model_copy(update={"waste": rng.randrange(4)}))

    def parameters(self, problem):
        return [Parameter(f"dial {n}", 1, problem.high, 2) for n in range(problem.count)]

    def fix(self, problem, values):
        return problem.model_copy(update={"held": " ".join(map(repr, values))})

    @schedkit.hookimpl
    def schedkit_problems(self):
        return [self]


@pytest.fixture(autouse=True, scope="module")
def _dials():
    from schedkit.core.registry import registry

    schedkit.load_plugin(DialsPlugin())
    yield
    del registry().problems[Dials.kind]


def sweep(problem, iterations=2000, **settings):
    return schedkit.solve(problem, "swann", iterations=iterations, workers=1, settings=settings)


@pytest.mark.parametrize("count", [1, 5])
def test_reaches_the_economic_lot_sizes(count):
    result = sweep(Dials(count=count), restarts=0)
    values = [dial.value for dial in result.plan.dials]
    assert values == pytest.approx([10 * (n + 1) for n in range(count)], rel=1e-4)
    assert (result.status, result.bound) == ("feasible", None)
    assert result.iterations < 2000


def test_restarts_find_the_lowest_tooth():
    assert sweep(Dials(curve="sawtooth"), restarts=0).cost > 8.5
    assert sweep(Dials(curve="sawtooth")).cost == pytest.approx(8, abs=1e-3)


def test_the_curve_holds_the_best_point_and_gaps_where_nothing_is_feasible():
    result = sweep(Dials(least=40), 200)
    assert result.cost == pytest.approx(100 / 40 + 40 + 3, rel=1e-5)
    (curve,) = result.details
    assert curve.title == "Cost against dial 0"
    (series,) = curve.series
    assert list(series.x) == sorted(series.x)
    assert [y is None for y in series.y] == [x < 40 for x in series.x]
    assert min(y for y in series.y if y is not None) == pytest.approx(result.cost)


def test_the_inner_algorithm_improves_each_point():
    result = sweep(Dials(), inner="anneal", effort=40, restarts=0)
    assert result.costs == pytest.approx({"curve": 20, "waste": 0})


def test_a_seed_repeats_and_the_budget_holds():
    first, second = (sweep(Dials(count=3, least=15), 300) for _ in range(2))
    assert (first.plan, first.details) == (second.plan, second.details)
    assert first.iterations == 300


def test_a_range_of_one_value_is_solved_once():
    result = sweep(Dials(high=1))
    assert (result.cost, result.iterations, result.details) == (104, 1, ())


@pytest.mark.parametrize(
    ("inner", "message"),
    [("aneal", "did you mean 'anneal'"), ("swann", "its own"), ("exact", "does not offer")],
)
def test_a_bad_inner_algorithm_is_bad_input(inner, message):
    with pytest.raises(InputError, match=message):
        sweep(Dials(), inner=inner)
