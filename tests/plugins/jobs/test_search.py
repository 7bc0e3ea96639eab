"""Every method against brute force, and every search space against the checker."""

import itertools
import math
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit.testing import PluginSuite
from schedkit_jobs import JobsPlugin
from schedkit_jobs.bounds.loads import lower_bound
from schedkit_jobs.compile import shop_of
from tests.plugins.jobs.brute_force import optimum
from tests.plugins.jobs.tiny import instance, random_instance, random_process


def flow_shop(hours, due=None, **columns):
    routes = [
        {
            "product": f"P{job}",
            "step": step,
            "machine": f"M{step}",
            "hours": time,
            "run_cost": 0,
            **columns,
        }
        for job, times in enumerate(hours)
        for step, time in enumerate(times)
    ]
    orders = [{"order": f"O{job}", "product": f"P{job}", "due": due} for job in range(len(hours))]
    return instance(routes, orders, [f"M{step}" for step in range(len(hours[0]))])


def random_hours(seed, jobs, stages):
    rng = Random(seed)
    return [[rng.randint(1, 9) for _ in range(stages)] for _ in range(jobs)]


def one_machine():
    routes = [{"product": name, "machine": "M1", "rate": 2, "setup_time": 1} for name in "ABC"]
    orders = [
        {
            "order": f"O{n}",
            "product": "ABC"[n % 3],
            "quantity": n + 1,
            "release": 2 * n,
            "due": 3 * n,
            "deadline": 24 + n,
        }
        for n in range(7)
    ]
    changeovers = [{"from_product": "A", "to_product": "B", "forbidden": True}]
    return instance(
        routes,
        orders,
        changeovers=changeovers,
        links=[{"before": "O3", "after": "O1"}],
        makespan_cost=1,
    )


class TestJobs(PluginSuite):
    plugin = JobsPlugin()
    iterations = 200
    suffixes = (".json", ".xlsx")

    def instances(self):
        hours = random_hours(1, 5, 3)
        shops = [
            flow_shop(hours),
            flow_shop(hours, due=20),
            flow_shop(hours, max_wait=0, setup_time=1),
        ]
        return [self.plugin.example(), one_machine(), *shops, random_instance(3, 6, None)]


@pytest.mark.parametrize("draw", [random_instance, random_process])
@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_proofs_and_plans_agree_with_brute_force(draw, seed):
    problem = draw(seed)
    best = optimum(problem)
    result = schedkit.solve(problem, "exact", iterations=20_000, workers=1)
    if best == math.inf:
        assert not result.feasible
        return
    assert result.feasible
    assert lower_bound(shop_of(problem)) <= best + 1e-6
    assert result.bound <= best + 1e-6
    assert result.cost == pytest.approx(best)


@pytest.mark.parametrize("draw", [random_instance, random_process])
@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_deltas_hold_with_every_column_and_a_frozen_past(draw, seed):
    problem = draw(seed, 7, None)
    first = schedkit.solve(problem, "anneal", iterations=100, debug=True, seed=seed)
    again = schedkit.solve(
        problem, "anneal", iterations=60, debug=True, start=first, freeze_until=4
    )
    begun = {row for row in first.plan.operations if row.first_time < 4}
    assert not first.feasible or begun <= set(again.plan.operations)


@pytest.mark.parametrize("algorithm", ["anneal", "alns"])
def test_two_stages_reach_the_makespan_of_johnsons_rule(algorithm):
    hours = random_hours(2, 9, 2)
    first = sorted(pair for pair in hours if pair[0] < pair[1])
    last = sorted((pair for pair in hours if pair[0] >= pair[1]), key=lambda pair: -pair[1])
    one = two = 0
    for a, b in first + last:
        one, two = one + a, max(two, one + a) + b
    assert schedkit.solve(flow_shop(hours), algorithm, iterations=20_000, workers=1).cost == two


def test_a_line_without_waiting_reaches_the_best_of_all_orders():
    hours = random_hours(3, 6, 3)

    def makespan(jobs):
        gaps = (
            max(sum(a[: k + 1]) - sum(b[:k]) for k in range(3)) for a, b in itertools.pairwise(jobs)
        )
        return sum(gaps) + sum(jobs[-1])

    result = schedkit.solve(flow_shop(hours, max_wait=0), "anneal", iterations=50_000, workers=1)
    assert result.cost == min(map(makespan, itertools.permutations(hours)))


@pytest.mark.parametrize("family", ["shop", "flow", "presses"])
def test_generated_plants_get_a_plan_that_alns_improves(family):
    problem = schedkit.generate(
        "jobs", seed=1, settings={"family": family, "orders": 30, "shifts": "two"}
    )
    first = schedkit.solve(problem, "construct")
    assert first.feasible
    assert schedkit.solve(problem, "alns", iterations=30_000, workers=1).cost < first.cost
