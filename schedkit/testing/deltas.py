"""Checks a plugin's search states against its plain checker."""

import math
from random import Random
from typing import Any

from schedkit.core.evaluation import Rank
from schedkit.core.problem import Solution
from schedkit.engine.search import Search
from schedkit.testing.bench import Bench
from schedkit.testing.plans import require_valid

# Rounding errors and rare moves take a long walk to show.
_UNWATCHED_CALLS = 10
_TABU_STEPS = 10


def check_deltas(bench: Bench) -> None:
    for space in range(len(bench.plugin.search_states(bench.problem))):
        try:
            # In debug mode a Search compares every move and every load with the checker.
            _check_move_by_move(bench, Search(bench.new_run(debug=True), space))
            _check_after_long_walk(bench, Search(bench.new_run(), space))
        except AssertionError as error:
            error.add_note(f"{bench.title}: in search state {space}")
            raise


def _check_move_by_move(bench: Bench, search: Search[Any]) -> None:
    hot, cold = search.state.temperatures
    bench.require(0 < cold <= hot < math.inf, f"temperatures must fall, and be > 0: {hot}, {cold}")
    rng, quarter = Random(1), bench.iterations // 4
    # Taking every move reaches odd plans; refusing most tries `undo`.
    for temperature in (hot, math.inf, hot, cold):
        search.walk([temperature * rng.expovariate(1) for _ in range(quarter)])
    for _ in range(_TABU_STEPS):
        search.tabu(candidates=5, tenure=3, wear=0.0)
    for what, plan in bench.damaged_plans():
        try:
            search.load(plan)
            search.walk([hot] * 3)
        except Exception as error:
            error.add_note(f"after loading {what}")
            raise


def _check_after_long_walk(bench: Bench, search: Search[Any]) -> None:
    state = search.state
    hot, cold = state.temperatures
    for call in range(_UNWATCHED_CALLS):
        search.anneal(hot * (cold / hot) ** (call / _UNWATCHED_CALLS))
        _require_agreement(bench, "current", state.rank, state.current())
        _require_agreement(bench, "best", state.best_rank, state.best())
    require_valid(bench, state.best(), "the state's best plan")


def _require_agreement(bench: Bench, which: str, rank: Rank, plan: Solution) -> None:
    verdict = bench.evaluate(plan)
    bench.require(
        math.isclose(rank.cost, verdict.cost, rel_tol=1e-6, abs_tol=1e-6),
        f"the state prices its {which} plan at {rank.cost:.9g}, the checker at {verdict.cost:.9g}",
    )
    bench.require(
        rank.excess > 0 or verdict.feasible,
        f"the state misses that its {which} plan breaks a rule: {verdict.violations[:1]}",
    )
