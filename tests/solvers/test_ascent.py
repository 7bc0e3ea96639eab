from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit.solvers import LinearAscent, LinearModel


def random_program(rng):
    """Feasible at a random point, with rows of every kind and of very different sizes."""
    model = LinearModel()
    point = [rng.uniform(0, 10 ** rng.randint(0, 3)) for _ in range(8)]
    for value in point:
        model.variable(0, value * rng.uniform(1, 3), rng.uniform(-1, 3))
    for _ in range(6):
        terms = [(rng.uniform(-2, 2), index) for index in rng.sample(range(8), 3)]
        level = sum(weight * point[index] for weight, index in terms)
        model.require(terms, *rng.choice([(level, level), (level - 1,), (-np.inf, level + 1)]))
    return model


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(0, 10**6))
def test_the_bound_never_passes_the_simplex_optimum_and_comes_to_it(seed):
    model = random_program(Random(seed))
    optimum, ascent = model.solve_lp().cost, LinearAscent(model, {})
    assert ascent.climb(1) <= optimum + 1e-7
    assert optimum - 1e-3 * (1 + abs(optimum)) <= ascent.climb(30_000) <= optimum + 1e-7


def test_a_cut_raises_the_bound():
    model = LinearModel()
    one, other = model.variable(1, 5, cost=1), model.variable(0, 5, cost=2)
    ascent = LinearAscent(model, {})
    assert ascent.climb(200) == pytest.approx(1)
    ascent.cut([([1.0, -3.0], [other, one])])
    assert ascent.climb(2000) == pytest.approx(7)


def test_a_variable_without_limits_is_refused():
    model = LinearModel()
    model.variable()
    with pytest.raises(ValueError, match="finite limits"):
        LinearAscent(model, {})
