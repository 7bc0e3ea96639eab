"""Runs in this process, for calling a plugin's methods and the solvers directly."""

import math
from types import SimpleNamespace

import numpy as np

from schedkit.core.board import Board
from schedkit.core.clock import clock
from schedkit.core.registry import registry
from schedkit.core.run import Run, Span
from schedkit.engine.bound import raise_bound
from schedkit.solvers import solve_cpsat
from schedkit.solvers.scaled import ScaledModel


def bare_run(iterations=math.inf, seconds=600.0, board=None):
    """A run with no problem behind it."""
    plugin = SimpleNamespace(evaluator=lambda problem: None)
    now = clock.now()
    return Run(plugin, None, board or Board(), Span(now, now + seconds, last=iterations), seed=1)


def run_on(problem, iterations=10**7, seconds=math.inf, plugin=None):
    board, now = Board(), clock.now()
    span = Span(now, now + seconds, last=iterations)
    return Run(plugin or registry().plugin(problem.kind), problem, board, span, seed=1), board


def highest_bound(problem, rng, iterations=60_000):
    """Of the engine's own ascent, and of each relaxation at random prices."""
    run, board = run_on(problem, iterations)
    run.offer(run.best)
    raise_bound(run)
    bounds = [math.inf if board.refutation else board.bound]
    for relaxation in run.plugin.relaxations(problem):
        for scale in (0.0, 1.0, 10.0) if relaxation.size else (0.0,):
            prices = np.array([scale * rng.random() for _ in range(relaxation.size)])
            bounds.append(relaxation.solve(prices)[0])
    return max(bounds)


def cheapest(options):
    """Of (output, cost, rows) triples, the cheapest (cost, rows) for each output."""
    best = {}
    for output, cost, rows in options:
        if output not in best or cost < best[output][0]:
            best[output] = cost, rows
    return best


def added(one, other):
    return tuple(a + b for a, b in zip(one, other, strict=True))


def repairs_of(run, plan):
    """The checker's verdict on one repair from each fragment, before any polish."""
    for fragment in run.plugin.fragments(run.problem).values():
        model = ScaledModel()
        decode = fragment(model, plan, run.rng.choice([0.3, 1.0]), run.rng)
        answer = solve_cpsat(run, model.finished(), 0.1, cp_model_presolve=False)
        assert answer.value is not None, "the current plan is always a solution"
        yield run.evaluate(decode(answer.value))
