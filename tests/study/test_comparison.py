import math

import pytest

from schedkit.study import curves, tables
from schedkit.study.comparison import Comparison
from tests.study.helpers import results_of


def compare(costs, best_known=None):
    return Comparison(results_of(costs, best_known))


def test_a_run_without_a_plan_counts_against_its_algorithm():
    # The worst gap is 30%, so the missing plan scores 130%.
    comparison = compare({"p": {"lucky": [100, None], "steady": [110, 130]}})
    assert comparison.scores.tolist() == [[0.65, 0.2]]
    assert tables.summary(comparison).rows == [
        ("steady", 1, 20, 30, 2, 2, 0, 0, 0, 10),
        ("lucky", 2, 0, 0, 2, 1, 1, 0, 0, 10),
    ]
    assert tables.by_instance(comparison).rows == [("p", 100, "0.00 (1/2)", 20)]
    assert [row.cost for row in comparison.results.rows()] == [100, None, 110, 130]


@pytest.mark.parametrize(
    ("costs", "given", "gaps"),
    [
        ((110, 120), 100, [0.1, 0.2]),
        ((100, 120), 105, [0, 0.2]),
        ((-100, -80), None, [0, 0.2]),
        ((0, 40), None, [0, 1]),
        ((0, 0), None, [0, 0]),
        ((100, 100.00001), None, [0, 0]),
    ],
)
def test_gaps_are_to_the_least_cost_known(costs, given, gaps):
    comparison = compare({"p": {"a": costs[:1], "b": costs[1:]}}, {"p": given})
    assert comparison.scores.tolist() == [gaps]
    assert any("beaten" in caveat for caveat in comparison.caveats()) == (given == 105)


def test_seeds_are_no_substitute_for_instances():
    cells = {"a": range(100, 130), "b": range(200, 230)}
    headline, grounds = compare(dict.fromkeys("pqrst", cells)).conclusion()
    assert headline == "Too little data to conclude"
    assert "at least 6 instances" in grounds
    assert compare(dict.fromkeys("pqrstu", cells)).conclusion()[0] == "a ranks first"


def test_unfinished_seeds_and_unsolved_instances_are_left_out():
    comparison = compare({"p": {"a": [100, 300], "b": [150]}, "q": {"a": [None], "b": [None]}})
    assert (comparison.instances, comparison.scores.tolist()) == (["p"], [[0, 0.5]])
    assert "no run found a plan: q" in "".join(comparison.caveats())


def test_curves():
    slow, fast = [(2, 150), (5, 104)], [(1, 120), (3, 100)]
    comparison = compare(
        {"p": {"a": [slow, slow], "b": [fast, fast]}, "q": {"a": [fast, slow], "b": [None, None]}}
    )
    effort = curves.Effort(comparison)
    assert curves.time_to_target(comparison, "a", effort) == ([3, 5], [25, 100])
    assert curves.time_to_target(comparison, "b", effort) == ([3], [50])
    assert curves.profile(comparison, "a") == ([1, 1.04], [50, 100])
    assert curves.profile(comparison, "b") == ([1], [50])
    bands = curves.convergence(comparison, "a", effort)
    assert bands[:, 0].tolist() == [0.2, math.inf, math.inf]
    assert bands[:, effort.moments().searchsorted(4)].tolist() == [0, 0.5, 0.5]
    assert bands[:, -1].tolist() == [0, 0.04, 0.04]
