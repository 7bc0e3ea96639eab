from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit.testing import PluginSuite
from schedkit_lssp import Lssp, LsspPlugin
from tests.plugins.lssp.helpers import EXAMPLES, plan, rows, shop, simpler_plans
from tests.plugins.lssp.optimum import best_in_whole_hours, tiny

PLUGIN = LsspPlugin()
seeded = settings(derandomize=True, deadline=None, max_examples=30)


def anneal(problem, iterations=30_000, **options):
    return schedkit.solve(problem, "anneal", iterations=iterations, workers=1, **options)


class TestLssp(PluginSuite):
    plugin = PLUGIN

    def instances(self):
        return [shop(), PLUGIN.example()]


@seeded
@given(st.integers(0, 10**6))
def test_every_delta_matches_the_checker(seed):
    problem = tiny(Random(seed))
    if PLUGIN.refute(problem) is None:
        # The debug switch raises at the first delta or verdict that differs.
        assert anneal(problem, 150, seed=seed, debug=True).iterations == 150


@seeded
@given(st.integers(0, 10**6))
def test_the_search_is_no_worse_than_brute_force_in_whole_hours(seed):
    problem = tiny(Random(seed))
    known, result = best_in_whole_hours(problem), anneal(problem, 60_000)
    if known < float("inf"):
        assert result.feasible
        assert result.cost <= known + 1e-6


def test_the_proved_optimum_of_a_paper_instance_is_found():
    assert anneal(schedkit.read(EXAMPLES / "lssp-3d-12l-2m-3p.json")).cost == pytest.approx(10_070)


@seeded
@given(st.integers(0, 10**6))
def test_no_pause_or_run_saves_nothing(seed):
    problem = tiny(Random(seed), most_runs=(None,))
    result = anneal(problem, 3000)
    if result.feasible and problem.frozen is None:
        for simpler in simpler_plans(result):
            other = schedkit.check(problem, simpler)
            assert not other.feasible or other.cost > result.cost + 1e-12


def test_polish_finds_the_lengths_and_the_pause():
    sloppy = plan(("M", "A", 0, 1, 8), ("M", "B", 10, 13, 15))
    result = schedkit.check(shop(), PLUGIN.polish(shop(), sloppy, 60))
    # 2 h of A by hour 10 and 3 h after it, then 4 h of B that end at hour 25: no stock at all.
    assert result.costs == pytest.approx({"production": 31, "setup": 150, "holding": 0, "late": 0})
    assert result.plan == plan(("M", "A", 7, 8, 13), ("M", "B", 18, 21, 25))


@pytest.mark.parametrize(
    ("money", "mass", "time"), [(1e3, 1, 1), (1, 1e3, 1), (1, 1, 1e3), (1e-3, 1e-3, 1e-3)]
)
def test_units_do_not_matter(money, mass, time):
    data = schedkit.read(EXAMPLES / "lssp-3d-12l-2m-3p.json").model_dump(exclude_none=True)
    factors = dict.fromkeys(["due", "min_run", "max_run", "setup_time"], time) | {
        "rate": mass / time,
        "run_cost": money / time,
        "setup_cost": money,
        "quantity": mass,
        "holding_cost": money / mass,
    }
    for table in ("machines", "recipes", "orders"):
        for row in data[table]:
            row.update({name: row[name] * factors[name] for name in row.keys() & factors})
    result = anneal(Lssp(**data | {"horizon": data["horizon"] * time}))
    assert result.cost == pytest.approx(10_070 * money)


@pytest.mark.parametrize(
    "algorithm", ["auto", "construct", "paper", "tabu", "anneal", "ga", "cpsat", "exact"]
)
def test_frozen_work_is_kept_and_nothing_joins_it(algorithm):
    start = plan(("M", "A", 0, 1, 3), ("M", "A", 14, 14, 18))
    result = schedkit.solve(
        shop(), algorithm, iterations=20_000, workers=1, start=start, freeze_until=12
    )
    assert result.feasible
    assert [run for run in result.plan.runs if run.setup_start < 12] == [start.runs[0]]
    assert result.cost <= schedkit.check(shop(), start).cost


def test_a_start_in_new_downtime_is_repaired():
    start = plan(("M", "A", 7, 8, 13), ("M", "B", 18, 21, 25))
    result = anneal(shop(downtime=rows("machine start end", ("M", 8, 12))), start=start)
    assert result.feasible
    assert "Changes from the start" in [detail.title for detail in result.details]


@pytest.mark.parametrize(
    "changes",
    [
        {"orders": []},
        {"recipes": [], "orders": []},
        {"orders": rows("product due quantity", ("A", 0, 5))},
    ],
)
def test_nothing_to_make_gives_an_empty_plan(changes):
    result = schedkit.solve(shop(**changes), iterations=2000, workers=1)
    assert (result.feasible, result.plan.runs, result.cost) == (True, (), 0)


def test_children_mix_their_parents_runs_without_overlap():
    mother = plan(("M", "A", 7, 8, 13), ("M", "B", 18, 21, 25))
    father = plan(("M", "A", 0, 1, 6), ("M", "B", 22, 25, 29))
    children = {PLUGIN.crossover(shop(), mother, father, Random(seed)) for seed in range(40)}
    assert plan(("M", "A", 7, 8, 13), ("M", "B", 22, 25, 29)) in children
    broken = {v.rule for child in children for v in schedkit.check(shop(), child).violations}
    assert broken <= {"shortage"}
