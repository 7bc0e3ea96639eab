"""Checks on the plans that a plugin makes, and on what it does to those it is given."""

import math
import pickle
from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from typing import Any

from schedkit.core.charts import Chart
from schedkit.core.errors import InputError
from schedkit.core.problem import Solution, plan_faults
from schedkit.core.validation import validate
from schedkit.testing.bench import Bench

_PLAIN_MOVES = 40
_CROSSINGS = 4
_SECONDS_TO_POLISH = 5.0

Call = tuple[str, tuple[Solution, ...], Callable[[], Any]]


def check_well_formed(bench: Bench) -> None:
    for maker, _, call in _calls(bench):
        if maker not in ("evaluate", "charts") and (plan := call()) is not None:
            require_valid(bench, plan, f"the plan from `{maker}`")
    if bench.plugin.offers("move"):
        plan, rng = bench.construct(), Random(1)
        draws = (bench.plugin.move(bench.problem, plan, rng) for _ in range(bench.iterations))
        changes = any(move is not None and move.solution != plan for move in draws)
        bench.require(changes, f"`move` changed nothing in {bench.iterations} draws")


def require_valid(bench: Bench, plan: Solution, what: str) -> None:
    kind = bench.plugin.solution
    bench.require(isinstance(plan, kind), f"{what} is no {kind.__name__}")
    try:
        faults = plan_faults(bench.problem, validate(kind, plan.model_dump(warnings=False)))
    except InputError as error:
        faults = list(error.faults)
    bench.require(not faults, f"{what} could not be read back: {InputError(*faults)}")
    bench.require(pickle.loads(pickle.dumps(plan)) == plan, f"{what} changes between workers")
    _require_verdict(bench, plan, what)


def check_damaged(bench: Bench) -> None:
    """Planners edit plans by hand, and then check them and look at them."""
    for what, plan in [("the constructed plan", bench.construct()), *bench.damaged_plans()]:
        try:
            _require_verdict(bench, plan, what)
            charts = bench.plugin.charts(bench.problem, plan)
        except Exception as error:
            error.add_note(f"{bench.title}: while checking and charting {what}")
            raise
        drawable = all(isinstance(chart, Chart) for chart in charts)
        bench.require(drawable, "`charts` must give Gantt, Lines and Table objects")


def check_untouched(bench: Bench) -> None:
    instance = bench.problem.model_dump(warnings=False)
    for method, plans, call in _calls(bench):
        before = [plan.model_dump(warnings=False) for plan in plans]
        call()
        after = [plan.model_dump(warnings=False) for plan in plans]
        bench.require(after == before, f"`{method}` changed a plan that it was given")
        same = bench.problem.model_dump(warnings=False) == instance
        bench.require(same, f"`{method}` changed the instance")


def _require_verdict(bench: Bench, plan: Solution, what: str) -> None:
    verdict = bench.evaluate(plan)
    figures = [*verdict.costs.values(), *(broken.amount for broken in verdict.violations)]
    bench.require(all(map(math.isfinite, figures)), f"{what} has no finite verdict: {verdict}")
    bench.require(bench.evaluate(plan) == verdict, f"{what} gets two different verdicts")


def _calls(bench: Bench) -> Iterator[Call]:
    """Each method's name, the plans that it is given, and the call."""
    plugin, problem, rng = bench.plugin, bench.problem, Random(1)
    yield "construct", (), bench.construct
    plan = other = bench.construct()
    yield "evaluate", (plan,), partial(bench.evaluate, plan)
    yield "charts", (plan,), partial(plugin.charts, problem, plan)

    def moved(start: Solution) -> Solution:
        move = plugin.move(problem, start, rng)
        return start if move is None else move.solution

    for _ in range(_PLAIN_MOVES if plugin.offers("move") else 0):
        yield "move", (other,), partial(moved, other)
        other = moved(other)
    for state in plugin.search_states(problem) if plugin.offers("search_states") else ():
        yield "search_states", (plan,), partial(_shaken, state, plan)
        other = _shaken(state, plan)
    for _ in range(_CROSSINGS if plugin.offers("crossover") else 0):
        yield "crossover", (plan, other), partial(plugin.crossover, problem, plan, other, rng)
    if plugin.offers("polish"):
        yield "polish", (plan,), partial(plugin.polish, problem, plan, _SECONDS_TO_POLISH)


def _shaken(state: Any, plan: Solution) -> Solution:
    import numpy as np

    state.load(plan, 1)
    state.walk(np.full(_PLAIN_MOVES, math.inf))
    shaken: Solution = state.current()
    return shaken
