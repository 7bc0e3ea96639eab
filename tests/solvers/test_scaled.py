import itertools
import signal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit import SolverError
from schedkit.solvers import solve_cpsat
from schedkit.solvers.scaled import ScaledModel
from tests.solvers.helpers import bare_run

weights = st.lists(st.floats(0.01, 100), min_size=3, max_size=3)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(weights, weights, st.floats(0, 300))
def test_scaling_never_breaks_a_row_and_loses_next_to_nothing(sizes, gains, limit):
    def total(factors, counts):
        return sum(factor * count for factor, count in zip(factors, counts, strict=True))

    model = ScaledModel()
    counts = [model.integer(0, 4, 0) for _ in sizes]
    model.at_most(zip(sizes, counts, strict=True), limit)
    model.charge((-gain, count) for gain, count in zip(gains, counts, strict=True))
    answer = solve_cpsat(bare_run(), model.finished())
    found = [answer.value(count) for count in counts]
    options = itertools.product(range(5), repeat=3)
    safe = [total(gains, one) for one in options if total(sizes, one) <= limit - 1e-3]
    assert total(sizes, found) <= limit + 1e-6
    assert total(gains, found) >= max(safe, default=0) - 1e-3


def test_a_model_without_a_solution_has_no_values():
    model = ScaledModel()
    model.at_least([(0.5, model.integer(0, 3))], 1.6)
    answer = solve_cpsat(bare_run(), model.finished())
    assert (answer.value, answer.proved) == (None, True)


def test_ctrl_c_still_reaches_python_afterwards():
    heard = []
    usual = signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    try:
        solve_cpsat(bare_run(), ScaledModel().finished())
        signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert heard


def test_an_invalid_model_is_a_solver_error():
    model = ScaledModel()
    model.cp.add_hint(model.flag(True), 1)
    with pytest.raises(SolverError, match="refused"):
        solve_cpsat(bare_run(), model.finished())
