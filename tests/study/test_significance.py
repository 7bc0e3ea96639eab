"""Every expected figure here was worked out by hand or by enumeration."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit.study.significance import holm, instances_needed, rank_tests


def ranked(rows):
    return rank_tests(np.array(rows, float))


def test_friedman():
    # Rank sums 5, 8 and 11: 12 / (4 × 3 × 4) × 210 − 3 × 4 × 4 = 4.5, on 2 degrees of freedom.
    tests = ranked([[1, 2, 3], [10, 20, 30], [5, 4, 9], [0, 8, 7]])
    assert tests.mean_ranks == [1.25, 2, 2.75]
    assert tests.friedman == pytest.approx((4.5, math.exp(-4.5 / 2), 4.5 / 8))


def test_wilcoxon_drops_ties_and_puts_the_better_first():
    # The one loss has rank 2 of 6. Rank sums of 0, 1 and 2 are 3 of the 64 sign patterns.
    (pair,) = ranked([[lead, 0] for lead in (1, -2, 3, 4, 5, 6, 0)]).pairs
    assert pair[:5] == (1, 0, 5, 1, 1)
    assert pair[5:] == pytest.approx((3, (19 - 2) / 21, 6 / 64, 6 / 64))


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(st.lists(st.integers(-4, 4).filter(bool), min_size=1, max_size=7))
def test_wilcoxon_matches_the_enumeration_of_signs_even_with_equal_differences(leads):
    sizes = [abs(lead) for lead in leads]
    ranks = [sum(other < size for other in sizes) + (sizes.count(size) + 1) / 2 for size in sizes]
    seen = abs(np.dot(ranks, np.sign(leads)))
    patterns = itertools.product((-1, 1), repeat=len(leads))
    p = np.mean([abs(np.dot(ranks, signs)) >= seen for signs in patterns])
    assert ranked([[0.7, 0.7 + lead / 10] for lead in leads]).pairs[0].p == pytest.approx(p)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]


def test_equal_algorithms_do_not_differ():
    tests = ranked([[3, 3, 3]] * 9)
    assert (tests.friedman.p, [pair.p for pair in tests.pairs]) == (1, [1, 1, 1])
    assert tests.groups() == [[0, 1, 2]]


@pytest.mark.parametrize(("algorithms", "needed"), [(2, 6), (3, 7), (6, 10)])
def test_a_clean_sweep_is_significant_from_the_stated_number_of_instances(algorithms, needed):
    assert instances_needed(algorithms) == needed
    for instances in (needed - 1, needed):
        tests = ranked(np.outer(range(1, instances + 1), range(algorithms)))
        assert any(map(tests.separates, tests.pairs)) == (instances == needed)


def test_groups_join_only_what_is_not_told_apart():
    tests = ranked([[50 + n, n % 2, 1 - n % 2] for n in range(8)])
    assert (tests.order(), tests.groups()) == ([1, 2, 0], [[1, 2]])
