"""Checks on whole runs: they repeat, their proofs hold, and they end on time."""

import math
import time
from collections.abc import Sequence
from random import Random
from typing import Any

from schedkit.core.clock import clock
from schedkit.core.plugin import Algorithm, Plugin
from schedkit.engine.bound import raise_bound
from schedkit.testing.bench import Bench, default_settings, require
from schedkit.testing.plans import require_valid

TIME_LIMIT = 0.1
GRACE = 1.0
_ATTEMPTS = 3
_SPIN_SECONDS = 0.03
# The checker's tolerance lets a plan undercut an exact bound by a hair.
_BOUND_TOLERANCE = 1e-5
_PRICE_ROUNDS = 10
_COMPILED_SPEEDUP = 250
_PROVERS = ("exact", "paper")


def check_generator_repeats(plugin: Plugin[Any, Any]) -> None:
    if plugin.offers("generate"):
        settings = default_settings(plugin, "generate")
        first, second = (plugin.generate(Random(1), settings).model_dump() for _ in range(2))
        require(first == second, "`generate` gives two instances for one seed")


def check_repeats(bench: Bench, algorithm: Algorithm) -> None:
    first, second = (bench.search(algorithm, bench.iterations) for _ in range(2))
    # Two different searches may well find the same optimum, but not by the same draws.
    bench.require(
        first.best == second.best and first.rng.getstate() == second.rng.getstate(),
        f"{algorithm.name} runs differently with the same seed: draw only from `rng`, "
        "and keep nothing between runs",
    )
    require_valid(bench, first.best, f"the plan from {algorithm.name}")


def check_proofs(bench: Bench, algorithms: Sequence[Algorithm]) -> None:
    plugin = bench.plugin
    provers = {
        algorithm.name: bench.search(algorithm, bench.iterations)
        for algorithm in algorithms
        if algorithm.name in _PROVERS
    }
    if plugin.offers("relaxations"):
        effort = sum(relaxation.effort for relaxation in plugin.relaxations(bench.problem))
        provers["relaxations"] = run = bench.new_run(_PRICE_ROUNDS * effort or 1)
        run.offer(run.best)
        raise_bound(run)
    # A search that never sees the proofs, because a false bound would stop it early.
    moves = bench.iterations * (_COMPILED_SPEEDUP if plugin.offers("search_states") else 3)
    searches = [bench.search(one, moves) for one in algorithms if one.name == "anneal"]
    plans = [bench.construct(), *(run.best for run in [*provers.values(), *searches])]
    verdicts = map(bench.evaluate, plans)
    cost = min((verdict.cost for verdict in verdicts if verdict.feasible), default=math.inf)
    if cost == math.inf:
        return
    reason = plugin.refute(bench.problem) if plugin.offers("refute") else None
    bench.require(reason is None, f"`refute` denies that a plan is feasible, but one is: {reason}")
    for name, run in provers.items():
        bench.require(not run.refuted, f"`{name}` denies that a plan is feasible, but one is")
        bench.require(
            run.bound <= cost + _BOUND_TOLERANCE * abs(cost) + 1e-9,
            f"`{name}` gives a bound of {run.bound:.9g}, but a feasible plan costs {cost:.9g}",
        )


def check_time_limit(bench: Bench, algorithm: Algorithm) -> None:
    """A first attempt may pay for imports, and a busy machine earns a longer grace."""
    for _ in range(_ATTEMPTS):
        started = clock.now()
        bench.search(algorithm, seconds=TIME_LIMIT)
        late = clock.now() - started - TIME_LIMIT
        if late <= GRACE or late <= GRACE * _slowdown():
            return
    bench.require(
        False,
        f"{algorithm.name} overran a time limit of {TIME_LIMIT:g} s by {late:.1f} s: watch "
        "`run.done` and `seconds`, and keep `construct` and each call of a search state short",
    )


def _slowdown() -> float:
    """Clock time per second of computing, just now: 1 on an idle machine."""
    started, used = time.perf_counter(), time.thread_time()
    while time.thread_time() - used < _SPIN_SECONDS:
        pass
    return (time.perf_counter() - started) / _SPIN_SECONDS
