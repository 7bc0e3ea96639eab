import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit import Rank
from schedkit.solvers.direct import descend, swann_search


def recorded(function):
    calls = []

    def wrapper(x):
        calls.append(x)
        return function(x)

    return wrapper, calls


def test_steps_double_until_they_bracket_and_a_parabola_then_hits_the_minimum():
    cost, calls = recorded(lambda x: (100 - x) ** 2)
    assert swann_search(cost, 30, 0, 1000, step=5, tolerance=1e-6) == pytest.approx((100, 0))
    assert calls[:7] == pytest.approx([30, 35, 45, 65, 105, 185, 100])
    assert len(calls) <= 10


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.floats(-2, 12), st.floats(0, 10), st.floats(0.01, 20), st.sampled_from([0.5, 1, 2, 4]))
def test_finds_the_minimum_of_any_valley_without_leaving_the_range(bottom, start, step, power):
    cost, calls = recorded(lambda x: abs(x - bottom) ** power)
    x, _ = swann_search(cost, start, 0, 10, step=step, tolerance=1e-7)
    nearest = min(max(bottom, 0), 10)
    assert abs(x - nearest) < 1e-6 or cost(x) == cost(nearest)
    assert 0 <= min(calls) <= max(calls) <= 10
    assert len(calls) < 100


def test_leaves_an_infeasible_start_and_stops_at_the_edge_of_a_cliff():
    x, cost = swann_search(
        lambda x: x if x >= 7.3 else math.inf, 1, 0, 10, step=0.1, tolerance=1e-8
    )
    assert x == cost == pytest.approx(7.3, abs=1e-7)


def test_nothing_feasible_gives_an_infinite_cost():
    assert swann_search(lambda x: math.inf, 1, 0, 10, step=1, tolerance=1e-3) == (1, math.inf)


def test_stops_when_told():
    cost, calls = recorded(lambda x: -x)
    found = swann_search(cost, 0, 0, 1e9, step=1, tolerance=1e-3, stop=lambda: len(calls) >= 3)
    assert (found, calls) == ((3, -3), [0, 1, 3])


@pytest.mark.parametrize(("start", "step"), [(11, 1), (5, 0), (math.nan, 1)])
def test_refuses_a_start_outside_the_range_or_no_step(start, step):
    with pytest.raises(ValueError, match="start"):
        swann_search(abs, start, 0, 10, step=step, tolerance=1e-3)


def test_turning_directions_follow_rosenbrocks_valley():
    def banana(point):
        x, y = 4 * point - 2
        return Rank(0, 100 * (y - x * x) ** 2 + (1 - x) ** 2)

    rank, calls = recorded(banana)
    point, _ = descend(rank, [0.2, 0.75], 0.05, 1e-8, lambda: False)
    assert 4 * point - 2 == pytest.approx([1, 1], abs=1e-4)
    assert len(calls) < 1000  # Searching along the axes alone takes tens of thousands.


def test_a_minimum_on_a_face_of_the_cube_is_reached():
    def bowl(point):
        x, y, z = point
        return Rank(0, (x - 2) ** 2 + 5 * (y - x / 2) ** 2 + (z + y - 0.8) ** 2)

    point, _ = descend(bowl, [0.1, 0.9, 0.9], 0.05, 1e-8, lambda: False)
    assert point == pytest.approx([1, 0.5, 0.3], abs=1e-5)


def test_the_size_of_a_violation_leads_to_a_small_feasible_region():
    def island(point):
        return Rank(max(0, math.dist(point, (0.8, 0.3)) - 0.01), point[0])

    _, rank = descend(island, [0.1, 0.9], 0.05, 1e-8, lambda: False)
    assert rank.excess == 0
