import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit_casting.exact import ExactSettings, share, solve
from tests.plugins.casting.optimum import optimum, paper_like, tiny
from tests.solvers.helpers import run_on


def solved(problem, seconds=math.inf, **options):
    run, board = run_on(problem, 10**9 if seconds == math.inf else math.inf, seconds)
    solve(run, ExactSettings(**options))
    return board


def check_matches_brute_force(problem, model):
    best, board = optimum(problem), solved(problem, model=model)
    assert not board.warnings
    if best == math.inf:
        assert board.refutation
    else:
        assert board.rank == pytest.approx((0, best), abs=1e-6)
        assert board.bound == pytest.approx(best, rel=1e-6, abs=1e-6)


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True))
def test_the_tight_model_matches_brute_force(rng):
    check_matches_brute_force(tiny(rng), "tight")


@settings(max_examples=4, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True))
def test_the_papers_model_matches_brute_force(rng):
    # It is so weak that only the very smallest are solved quickly.
    while (problem := tiny(rng, least_setup=1)).days > 1 or len(problem.recipes) > 2:
        pass
    check_matches_brute_force(problem, "paper")


def test_a_cold_start_finds_the_plan_worked_by_hand():
    # 7 h to heat, a batch, 3 h to change alloy, a batch: nothing is left over.
    board = solved(paper_like({"A": [10], "B": [10]}), solver="highs", warm_start=False)
    assert board.bound == pytest.approx(35_000 + 15_000 + 2 * 5000)


def test_cpsat_gives_a_plan_but_no_proof():
    board = solved(paper_like({"A": [10], "B": [10]}), solver="cpsat", model="paper")
    assert (board.rank, board.bound) == ((0, 60_000), -math.inf)


def test_the_papers_model_declines_a_setup_of_no_hours():
    data = paper_like({"A": [10]}).model_dump()
    data["recipes"][0]["hours_from_on_same"] = 0
    board = solved(type(paper_like({"A": [1]}))(**data), model="paper")
    assert "no hours" in board.warnings[0]


def test_a_large_model_is_declined_with_its_size():
    problem = paper_like({name: [5] * 60 for name in "ABCDEF"}, days=60)
    board = solved(problem, seconds=60)
    assert "82,080 variables" in board.warnings[0]
    assert share(problem) == 0
