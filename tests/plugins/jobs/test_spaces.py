"""Each search space and operator alone, with the rules of a real plant."""

import itertools

import pytest

import schedkit
from schedkit_jobs.compile import shop_of
from schedkit_jobs.search.dispatch import dispatch
from schedkit_jobs.search.rules import Terms
from tests.plugins.jobs.test_search import flow_shop, random_hours
from tests.plugins.jobs.tiny import instance, random_instance

NIGHTS = [{"start": 16, "end": 24, "repeat": "daily", "pause": True}]


def best_of_all_orders(hours):
    """The least makespan in working hours. For three stages, one order on all is enough."""

    def makespan(jobs):
        ends = [0] * len(jobs[0])
        for job in jobs:
            for stage, time in enumerate(job):
                ends[stage] = max(ends[stage], ends[stage - 1] if stage else 0) + time
        return ends[-1]

    return min(map(makespan, itertools.permutations(hours)))


@pytest.mark.parametrize("space", range(5))
def test_every_space_finds_the_best_order_in_sixteen_hour_days(space):
    hours = random_hours(4, 7, 3)
    shop = flow_shop(hours)
    problem = shop.model_validate(shop.model_dump() | {"downtime": NIGHTS})
    settings = {"moves": {"space": space}}
    result = schedkit.solve(problem, "anneal", iterations=40_000, workers=1, settings=settings)
    worked = best_of_all_orders(hours)
    assert result.cost == worked + 8 * ((worked - 1) // 16)


@pytest.mark.parametrize(("seed", "space"), [(3, 0), (3, 1), (3, 2), (26, 0), (26, 2), (40, 1)])
def test_every_space_agrees_with_the_checker(seed, space):
    """In the queues, circles of waits would put work off beyond the calendars."""
    problem, settings = random_instance(seed, 7, None), {"moves": {"space": space}}
    result = schedkit.solve(
        problem, "ga", iterations=1500, workers=1, seed=seed, debug=True, settings=settings
    )
    assert not any("at fault" in text for text in result.warnings)
    assert result.iterations >= 1500


def test_every_operator_runs_with_shifts_tools_and_waits():
    settings = {"orders": 30, "shifts": "two", "max_wait": 72, "tools": True}
    problem = schedkit.generate("jobs", seed=2, settings=settings)
    result = schedkit.solve(problem, "alns", iterations=200_000, workers=1)
    assert {"dispatch", "critical path", "reinsert window", "reinsert late"} <= set(result.moves)
    assert result.feasible
    assert result.cost < schedkit.solve(problem, "construct").cost


@pytest.mark.parametrize(("reach", "products"), [(0.0, "ABAB"), (0.5, "AABB")])
def test_a_campaign_keeps_a_product_together_at_every_step(reach, products):
    routes = [
        {"product": name, "step": step, "machine": f"M{step}", "hours": 2, "setup_time": 1}
        for name in "AB"
        for step in (1, 2)
    ]
    orders = [
        {"order": f"{name}{due}", "product": name, "due": due}
        for name, due in zip("ABAB", (100, 110, 120, 130), strict=True)
    ]
    shop = shop_of(instance(routes, orders, ["M1", "M2"]))
    plan = shop.plan_of(dispatch(shop, Terms(reach=reach)))
    assert "".join(row.order[0] for row in plan.operations) == 2 * products
