from random import Random

import pytest
from hypothesis import assume, given

import schedkit
from schedkit.testing import PluginSuite
from schedkit_psw import PswPlugin
from tests.plugins.psw.helpers import best_by_search, quick, train, trains

PLUGIN = PswPlugin()


class TestPsw(PluginSuite):
    plugin = PLUGIN

    def instances(self):
        mixed = schedkit.generate("psw", settings={"stages": 5, "listed": 0.5, "limited": 0.6})
        return [mixed, PLUGIN.example()]


@quick(25)
@given(trains(listed=0.5))
def test_moves_crossover_and_fixed_cycle_times_keep_every_rule(problem):
    assume(PLUGIN.refute(problem) is None)
    rng = Random(1)
    plans = [PLUGIN.construct(problem, rng)]
    for _ in range(20):
        if move := PLUGIN.move(problem, plans[-1], rng):
            plans.append(move.solution)
    plans.append(PLUGIN.crossover(problem, plans[0], plans[-1], rng))
    cycles = [rng.uniform(cycle.low, cycle.high) for cycle in PLUGIN.parameters(problem)]
    plans.append(PLUGIN.construct(PLUGIN.fix(problem, cycles), rng))
    assert all(schedkit.check(problem, plan).feasible for plan in plans)


def test_a_fixed_cycle_time_sets_the_batch():
    fixed = PLUGIN.fix(train({}, {}, {}, sizes={"S2": [70]}), [0.3, 1.5])
    assert [row.batch for row in PLUGIN.construct(fixed, Random()).stages] == [30, 70, 150]


@pytest.mark.parametrize(
    ("algorithm", "iterations"),
    [("tabu", 1500), ("anneal", 1500), ("ga", 1500), ("swann", 400), ("cpsat", 100_000)],
)
def test_every_search_improves_the_first_plan_to_the_optimum(algorithm, iterations):
    sizes = dict.fromkeys(("S1", "S2", "S3"), (20, 35, 50, 70, 100))
    problem = train({"max_tank": 61}, {"setup_cost": 2000}, {}, sizes=sizes)
    best = best_by_search(problem)
    assert schedkit.solve(problem, "construct").cost > 1.01 * best
    result = schedkit.solve(problem, algorithm, iterations=iterations, workers=1)
    assert result.cost == pytest.approx(best)


def test_the_chart_keeps_each_level_between_its_bounds():
    problem = PLUGIN.example()
    chart = PLUGIN.charts(problem, PLUGIN.construct(problem, Random()))[-1]
    for stage in problem.stages:
        level, high, low = (line.y for line in chart.series if line.panel == stage.stage)
        assert level[0] == stage.initial_stock
        assert low[0] <= min(level) < max(level) <= high[0] + 1e-9


def test_true_levels_stand_beside_the_bounds():
    # Equal batches and fractions: a fill of 20 ends just as the draw of 20 begins.
    problem = train({}, sizes={"S1": [20]}, demand_fraction=0.25)
    table = PLUGIN.charts(problem, PLUGIN.construct(problem, Random()))[0]
    assert table.rows == [("S1", 0.2, "1:1", 0, 0, 12.5, pytest.approx(20), 25)]
