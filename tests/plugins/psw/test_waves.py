"""The formulas against a simulation that knows only when each pump runs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import schedkit
from schedkit_psw import Design
from schedkit_psw.waves import tanks_of
from tests.plugins.psw.helpers import FRACTIONS, quick, train, trains


def simulate(stock, rate, fill, draw, end):
    """Times and levels at every switch of a pump. A flow is (batch, fraction, start)."""
    switches = [(end, 0.0), (max(fill[2], draw[2]), 0.0)]
    for sign, (batch, fraction, start) in ((1, fill), (-1, draw)):
        for on in np.arange(start, end, batch / rate):
            flow = sign * rate / fraction
            switches += [(on, flow), (min(end, on + fraction * batch / rate), -flow)]
    times, changes = np.array(sorted(switches)).T
    gains = np.cumsum(changes)[:-1] * np.diff(times)
    return times, stock + np.append(0, np.cumsum(gains))


def flows(problem, plan):
    rate, pairs = problem.demand_rate, list(zip(problem.stages, plan.stages, strict=True))
    fills = [(row.batch, stage.fill_fraction, row.start) for stage, row in pairs]
    draws = [
        (row.batch, stage.draw_fraction, row.start - row.batch / rate * (1 - stage.fill_fraction))
        for stage, row in pairs[1:]
    ]
    draws.append((problem.demand_batch, problem.demand_fraction, problem.demand_start))
    return zip(fills, draws, strict=True)


@quick(30)
@given(trains())
def test_a_designed_train_never_runs_dry_or_over_and_holds_the_mean_stock(problem):
    result = schedkit.solve(problem, "construct")
    assert result.feasible
    for tank, (fill, draw) in zip(
        tanks_of(problem, result.plan), flows(problem, result.plan), strict=True
    ):
        running, scale = max(fill[2], draw[2]), fill[0] + draw[0]
        end = running + 200 * scale / problem.demand_rate
        times, levels = simulate(tank.stage.initial_stock, problem.demand_rate, fill, draw, end)
        assert -1e-6 * scale <= levels.min() <= levels.max() <= tank.design.tank + 1e-6 * scale
        late = times >= running
        mean = np.trapezoid(levels[late], times[late]) / (end - running)
        assert mean == pytest.approx(tank.mean, abs=2e-3 * scale)
        assert [tank.stock(t) for t in times[:40]] == pytest.approx(levels[:40], abs=1e-6 * scale)


@quick(150)
@given(st.integers(1, 12), st.integers(1, 12), FRACTIONS, FRACTIONS, st.floats(-2, 2))
def test_true_levels_match_the_simulation(ours, theirs, filling, drawing, start):
    problem = train(
        {"fill_fraction": filling, "initial_stock": 300, "process_cost": 1},
        demand_batch=7.3 * theirs,
        demand_fraction=drawing,
    )
    plan = Design(stages=[{"stage": "S1", "batch": 7.3 * ours, "tank": 1000, "start": start}])
    ((fill, draw),) = flows(problem, plan)
    times, levels = simulate(300, 100, fill, draw, 3 + 0.073 * ours * theirs)
    running = levels[times >= max(start, 0)]
    (tank,) = tanks_of(problem, plan)
    assert tank.true_range() == pytest.approx((running.min(), running.max()))
    assert tank.low - 1e-6 <= running.min() <= running.max() <= tank.high + 1e-6


def test_periods_without_a_ratio_have_no_true_range():
    plan = Design(stages=[{"stage": "S1", "batch": 20 * 2**0.5, "tank": 50, "start": -1}])
    assert tanks_of(train({}), plan)[0].true_range() is None
