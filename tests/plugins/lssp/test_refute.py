from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit_lssp import LsspPlugin
from tests.plugins.lssp.helpers import rows, shop
from tests.plugins.lssp.optimum import best_in_whole_hours, tiny


def with_orders(*orders, **changes):
    return shop(orders=rows("product due quantity", *orders), **changes)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (with_orders(("A", 5, 50)), "45 more of A is needed, but its machines can make at most 40"),
        (with_orders(("A", 10, 55), ("B", 10, 20)), "A, B due by hour 10 need at least 12 h on M"),
        (with_orders(("B", 9, 1), recipes=[]), "no machine makes it"),
        (with_orders(("B", 9, 1), storage=4), "the stock is 5, but only 4 can be stored"),
    ],
)
def test_the_proof_names_the_cause(problem, words):
    result = schedkit.solve(problem, "anneal", iterations=5000, workers=1)
    assert result.status == "infeasible"
    assert words in result.reason


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(0, 10**6))
def test_no_instance_with_a_plan_is_refuted(seed):
    problem = tiny(Random(seed))
    if LsspPlugin().refute(problem) is not None:
        assert best_in_whole_hours(problem) == float("inf")


def test_the_least_short_plan_comes_with_what_would_help():
    result = schedkit.solve(with_orders(("A", 5, 50)), iterations=20_000, workers=1)
    assert [(v.rule, v.amount) for v in result.violations] == [("shortage", pytest.approx(5))]
    short, changes = (detail.rows for detail in result.details)
    assert "M is full (5 of 5 h)" in short[0]
    assert "by hour 5 by 5," in changes[0][1]
