"""The checker and every method against brute force, on tiny plants that use every column."""

import math
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit_lssp import Lssp, LsspPlan, LsspPlugin
from schedkit_lssp.exact import ExactSettings, solve
from tests.plugins.lssp.by_the_hour import all_plans, best_cost, stock_verdict, tiny_plant
from tests.solvers.helpers import highest_bound, run_on

PLUGIN = LsspPlugin()
seeds = given(st.integers(0, 10**6))


def examples(count):
    return settings(derandomize=True, deadline=None, max_examples=count)


@examples(80)
@seeds
def test_the_checker_agrees_with_a_count_hour_by_hour(seed):
    rng = Random(seed)
    data = tiny_plant(rng)
    checker, plans = PLUGIN.evaluator(Lssp(**data)), list(all_plans(data).items())
    for made, (cost, rows) in rng.sample(plans, min(len(plans), 15)):
        verdict, (more, fine) = checker.evaluate(LsspPlan(runs=rows)), stock_verdict(data, made)
        assert verdict.feasible == fine
        assert not fine or verdict.cost == pytest.approx(cost + more)


@examples(40)
@seeds
def test_every_delta_matches_the_checker(seed):
    problem = Lssp(**tiny_plant(Random(seed)))
    if PLUGIN.refute(problem) is None:
        result = schedkit.solve(problem, "anneal", iterations=200, seed=seed, debug=True)
        assert result.iterations == 200


@examples(40)
@seeds
def test_the_search_is_no_worse_than_brute_force(seed):
    data = tiny_plant(Random(seed))
    if (known := best_cost(data)) < math.inf:
        result = schedkit.solve(Lssp(**data), "anneal", iterations=100_000, workers=1)
        assert result.feasible
        assert result.cost <= known + 1e-5


@examples(60)
@seeds
def test_no_bound_or_refutation_is_wrong(seed):
    data = tiny_plant(Random(seed))
    if (known := best_cost(data)) < math.inf:
        problem = Lssp(**data)
        assert PLUGIN.refute(problem) is None
        assert highest_bound(problem, Random(seed), 20_000) <= known + 1e-5


@examples(30)
@seeds
def test_the_exact_model_proves_no_more_than_is_true(seed):
    data = tiny_plant(Random(seed), most_runs=(1, 2, 3))
    problem, known = Lssp(**data), best_cost(data)
    run, board = run_on(problem, 10**9)
    solve(run, ExactSettings())
    assert not board.warnings
    if board.refutation:
        assert known == math.inf
    else:
        assert board.rank == pytest.approx((0, board.bound), abs=1e-4)
        assert highest_bound(problem, Random(seed), 20_000) - 1e-4 <= board.bound <= known + 1e-4


@examples(25)
@seeds
def test_first_plans_keep_every_rule_of_the_machines(seed):
    problem = Lssp(**tiny_plant(Random(seed)))
    of_stock = {"shortage", "storage", "safety_stock", "closing_stock", "max_stock"}
    for algorithm in ("construct", "paper", "cpsat"):
        if not PLUGIN.declines(problem, algorithm):
            result = schedkit.solve(problem, algorithm, iterations=3000, debug=True)
            assert {violation.rule for violation in result.violations} <= of_stock


def test_cpsat_declines_by_name():
    problem = schedkit.generate("lssp", settings={"family": "stock"})
    with pytest.raises(schedkit.InputError, match=r"does not cover .*lost_cost, safety_stock"):
        schedkit.solve(problem, "cpsat")


@examples(40)
@seeds
def test_feasibility_is_settled_and_never_wrongly(seed):
    data = tiny_plant(Random(seed))
    run, board = run_on(Lssp(**data), 10**9)
    PLUGIN.settle_feasibility(run)
    assert not board.refutation or best_cost(data) == math.inf
    assert board.refutation or board.rank.excess == 0 or PLUGIN.refute(run.problem)
