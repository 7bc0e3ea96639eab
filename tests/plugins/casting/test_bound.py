import math
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit.engine.bound import raise_bound
from schedkit.timeline.bounds import lots
from schedkit_casting.bound import campaigns, relaxations
from tests.plugins.casting.optimum import optimum, paper_like, tiny
from tests.solvers.helpers import highest_bound, run_on


def check_bound(rng):
    problem = tiny(rng)
    best = optimum(problem)
    # What large instances get: shorter campaigns, a coarser grid, no prices, no exact pairs.
    coarse = {
        "_LONGEST_CAMPAIGN": rng.choice([1, 2, 5]),
        "_MOST_STEPS_PER_BATCH": rng.choice([0.7, 3, 100]),
        "Campaigns": rng.choice([campaigns.Campaigns] * 3 + [campaigns.UnpricedCampaigns]),
    }
    with (
        mock.patch.multiple(campaigns, **coarse),
        mock.patch.object(lots, "_SHAPES_FOR_PAIRS", rng.choice([0, 600])),
    ):
        assert highest_bound(problem, rng) <= best + 1e-6


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True))
def test_no_bound_exceeds_the_optimum(rng):
    check_bound(rng)


def bound_of(problem):
    run, board = run_on(problem)
    run.offer(run.best)
    raise_bound(run)
    return math.inf if board.refutation else board.bound


def test_a_whole_batch_and_its_leftover_are_charged():
    # 3 t are due, and a batch is 10 t: a set-up from idle, 5 hours of casting, and 7 t held.
    problem = paper_like({"A": [3]}, initial_state="idle", initial_alloy="A")
    assert bound_of(problem) == pytest.approx(15_000 + 5000 + 7 * 500, rel=1e-3)


def test_a_cold_furnace_pays_to_heat():
    # Two batches hold the furnace for most of the day, so most of the 20,000 extra is seen.
    assert bound_of(paper_like({"A": [20]})) > 15_000 + 10_000 + 2 * 5000 + 10_000


def test_only_a_campaign_gets_the_cheapest_setup():
    # A warm furnace goes on with A at 10,000, but must pay 15,000 to get to B.
    problem = paper_like({"A": [10], "B": [10]}, initial_state="on", initial_alloy="A")
    assert bound_of(problem) == pytest.approx(10_000 + 15_000 + 2 * 5000, rel=1e-3)


def test_demand_that_no_furnace_can_meet_in_time_is_refuted():
    problem = paper_like({"A": [5]})
    down = [{"furnace": "F", "start": 10, "end": 14}]
    assert bound_of(type(problem)(**{**problem.model_dump(), "downtime": down})) == math.inf


def test_a_shortage_that_the_checker_forgives_needs_no_second_batch():
    assert bound_of(paper_like({"A": [10.000001]})) <= 40_000


def test_an_instance_too_large_for_campaigns_still_has_a_bound():
    with mock.patch.object(campaigns, "_MOST_OFFERS", 1):
        (only,) = relaxations(paper_like({"A": [4, 16]}, days=2))
    assert only.solve(np.zeros(0))[0] == pytest.approx(20 * (10_000 + 5000) / 10, rel=1e-5)
