"""Trains for tests, and answers worked out without the plugin."""

import itertools
import math

from hypothesis import settings
from hypothesis import strategies as st

from schedkit_psw import PswProblem


def quick(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


def train(*stages, sizes=None, **demand):
    """Stages are named S1, S2, ..., and `sizes` maps a name to its batches."""
    usual = {"setup_cost": 100, "fill_fraction": 0.5, "draw_fraction": 0.5, "holding_cost": 4}
    return PswProblem(
        **{"demand_rate": 100, "demand_batch": 20, "demand_fraction": 0.5} | demand,
        stages=[{"stage": f"S{n}"} | usual | stage for n, stage in enumerate(stages, 1)],
        sizes=[{"stage": s, "batch": b} for s, listed in (sizes or {}).items() for b in listed],
    )


FRACTIONS = st.sampled_from([0.05, 0.2, 0.35, 0.5, 0.8, 1.0])


@st.composite
def trains(draw, linear=False, listed=0.0, longest=4):
    """`linear` trains are those that the closed form solves."""
    stages, sizes = [], {}
    for number in range(1, draw(st.integers(1, longest)) + 1):
        stage = {
            "setup_cost": draw(st.integers(10, 500)),
            "fill_fraction": draw(FRACTIONS),
            "draw_fraction": draw(FRACTIONS),
            "holding_cost": draw(st.integers(0, 9)),
            "process_cost": draw(st.integers(1, 9)),
            "tank_cost": draw(st.integers(0, 20)),
        }
        if not linear:
            stage["cost_exponent"] = draw(st.sampled_from([0.3, 0.6, 1, 1.2]))
            stage["initial_stock"] = draw(st.sampled_from([0, 0, 25, 70]))
            stage["max_tank"] = draw(st.sampled_from([None, None, 71.3, 103.7]))
        if draw(st.integers(0, 9)) < 10 * listed:
            sizes[f"S{number}"] = draw(
                st.lists(st.integers(5, 150), min_size=1, max_size=3, unique=True)
            )
        stages.append(stage)
    return train(*stages, sizes=sizes, demand_fraction=draw(FRACTIONS))


def swings(problem, batches):
    draws = [stage.draw_fraction for stage in problem.stages[1:]] + [problem.demand_fraction]
    after = [*batches[1:], problem.demand_batch]
    return [
        (1 - stage.fill_fraction) * batch + (1 - draw) * following
        for stage, batch, draw, following in zip(problem.stages, batches, draws, after, strict=True)
    ]


def price(problem, batches):
    """The least cost of these batches, limits aside."""
    return sum(
        stage.setup_cost * problem.demand_rate / batch
        + stage.holding_cost * swing / 2
        + stage.process_cost * batch**stage.cost_exponent
        + stage.tank_cost * max(swing, stage.initial_stock) ** stage.cost_exponent
        for stage, batch, swing in zip(
            problem.stages, batches, swings(problem, batches), strict=True
        )
    )


def room(problem, batches):
    pairs = zip(problem.stages, swings(problem, batches), strict=True)
    return [(stage.max_tank or 1e6) - swing for stage, swing in pairs]


def best_by_search(problem):
    """Every choice of listed sizes, with SciPy on the free ones. Infinite if none fits."""
    listed = [
        [size.batch for size in problem.sizes if size.stage == stage.stage] or [None]
        for stage in problem.stages
    ]
    return min(_best_free_batches(problem, choice) for choice in itertools.product(*listed))


def _best_free_batches(problem, choice):
    from scipy.optimize import minimize

    def batches(logs):
        free = iter(logs)
        return [size or math.exp(next(free)) for size in choice]

    logs = [-5.0] * choice.count(None)
    if min(room(problem, batches(logs))) < 0:
        return math.inf
    if logs:
        logs = minimize(
            lambda logs: math.log(price(problem, batches(logs))),
            [2.0] * len(logs),
            method="SLSQP",
            bounds=[(-5, 15)] * len(logs),
            constraints={"type": "ineq", "fun": lambda logs: room(problem, batches(logs))},
            options={"ftol": 1e-12, "maxiter": 200},
        ).x
    fits = min(room(problem, batches(logs))) > -1e-6
    return price(problem, batches(logs)) if fits else math.inf
