from random import Random

import pytest

import schedkit
from tests.plugins.casting.helpers import (
    PLUGIN,
    changed,
    cheapest,
    demand,
    foundry,
    furnace_plans,
    odd_foundry,
    plan,
)


def replan(problem, start, until, algorithm="anneal", iterations=30_000, **options):
    budget = {"iterations": iterations, "workers": 1}
    return schedkit.solve(problem, algorithm, start=start, freeze_until=until, **budget, **options)


@pytest.mark.parametrize("algorithm", ["construct", "paper", "anneal", "tabu", "ga"])
@pytest.mark.parametrize("until", [0, 29.5, 50, 1000])
def test_frozen_work_is_kept_and_none_is_added(algorithm, until):
    problem = odd_foundry(8, days=4, furnaces=3, alloys=3)
    start = PLUGIN.construct(problem, Random(1))
    more = changed(problem, demand=[*problem.demand, *demand(("A", 4, 12), ("B", 4, 12))])
    result = replan(more, start, until, algorithm, 6000, debug=algorithm == "paper")
    assert {row for row in result.plan.batches if row.setup_start < until} == {
        row for row in start.batches if row.setup_start < until
    }
    assert {violation.rule for violation in result.violations} <= {"shortage"}
    assert result.plan != start or until == 1000 or not result.violations


@pytest.mark.parametrize("seed", range(10))
def test_the_rest_is_the_brute_force_optimum(seed):
    problem = odd_foundry(seed, days=2, furnaces=1, batch_hours=(11, 14))
    late = [row.model_copy(update={"late_cost": 40}) for row in problem.alloys]
    problem, until = changed(problem, alloys=late), 4 + 2.5 * seed
    plans = list(furnace_plans(problem, problem.furnaces[0]))
    start = Random(seed).choice(plans)[0]

    def frozen(rows):
        return [row for row in rows if row[3] < until]

    best = cheapest(problem, [[pair for pair in plans if frozen(pair[0]) == frozen(start)]])
    assert replan(problem, plan(*start), until).cost == pytest.approx(best)
    assert replan(problem, plan(*start), until, iterations=40, debug=True).cost >= best - 1e-9


def test_a_furnace_may_idle_on_from_before_the_freeze():
    problem = foundry(demand=demand(("A", 1, 10), ("A", 2, 10)))
    result = replan(problem, plan(("F", "A", "off", 0, 7, 12)), 30)
    assert result.plan == plan(("F", "A", "off", 0, 7, 12), ("F", "A", "idle", 30, 33, 38))


def test_a_start_is_moved_out_of_new_downtime():
    down = [{"furnace": "F", "start": 20, "end": 30}]
    problem = foundry(demand=demand(("A", 2, 10)), downtime=down)
    assert not replan(problem, plan(("F", "A", "off", 18, 25, 30)), None).violations


def test_a_batch_is_cut_where_the_furnace_broke_down():
    problem = foundry(downtime=[{"start": 9.5, "end": 12}], demand=demand(("A", 1, 4)))
    start = plan(("F", "A", "off", 0, 7, 12), ("F", "A", "on", 12, 14, 19))
    result = replan(problem, start, 13)
    assert result.plan == plan(("F", "A", "off", 0, 7, 9), ("F", "A", "off", 12, 14, 19))
    # Two cold set-ups, 7 hours of casting, and 10 t held over both nights.
    assert (result.status, result.cost) == ("feasible", 2 * 700 + 70 + 60)
    assert schedkit.check(problem, result).feasible
    assert not schedkit.check(problem, result.plan).feasible


def test_demand_that_was_missed_before_the_freeze_does_not_stop_the_rest():
    problem = foundry(demand=demand(("A", 1, 6), ("A", 2, 4)))
    result = replan(problem, plan(), 24, "auto")
    assert (result.status, result.only_past_broken) == ("unknown", True)
    assert [violation.place for violation in result.violations] == ["A, the end of day 1"]
    assert result.cost == 700 + 50


@pytest.mark.parametrize("seed", range(12))
def test_deltas_hold_after_a_breakdown(seed):
    problem = odd_foundry(seed, days=3)
    start, stop = PLUGIN.construct(problem, Random(1)), 3 + 2.5 * seed
    broken = changed(problem, downtime=[*problem.downtime, {"start": stop, "end": stop + 4}])
    result = replan(broken, start, stop + seed, iterations=100, debug=True)
    assert {violation.rule for violation in result.violations} <= {"shortage"}
