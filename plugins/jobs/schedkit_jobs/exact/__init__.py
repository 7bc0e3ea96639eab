"""CP-SAT on the whole instance, or on a fragment of a plan."""

import functools
import math
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np

from schedkit import Fragment, RepairModel, Run
from schedkit.solvers import solve_cpsat
from schedkit_jobs.compile import Shop, shop_of
from schedkit_jobs.data import MOUNT
from schedkit_jobs.exact.grid import grid_for
from schedkit_jobs.exact.model import IntervalModel
from schedkit_jobs.exact.variables import Scope
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.search.choices import CHOICES, Choice
from schedkit_jobs.search.queues import QueueSearch

# Larger models take Python more than a second or so to build.
_MOST_PAIRS, _MOST_STEPS, _MOST_STRETCHES = 40_000, 1000, 30_000
_FEW_STEPS = 30
# On few threads CP-SAT always keeps its LP, without which some small shops are proved far sooner.
_MANY_THREADS = 5
_PROVERS: dict[str, Any] = {"subsolvers": ["no_lp", "default_lp"], "num_full_subsolvers": 2}
_LEEWAY = 6  # typical steps
_COST_RESOLUTION = 1e4
_LARGEST_OBJECTIVE = 2**61  # CP-SAT sums in 64 bits.


def beyond(shop: Shop, algorithm: str) -> str | None:
    """Why the instance is too large for `exact` or `cpsat`, or None."""
    data, steps = shop.data, shop.data.operations
    if len(steps) > _MOST_STEPS:
        return f"it has {len(steps):,} steps, and the model takes {_MOST_STEPS:,}"
    own = data.modes["setup_time"] + data.modes["setup_cost"] + data.modes["is_cleaned"]
    setups = len(data.changeovers) > 1 or own.any()
    if algorithm == "exact" and (setups or (data.holds["begins"] == MOUNT).any()):
        loads = shop.by_machine(np.ones(len(steps)))
        if loads @ loads > _MOST_PAIRS:
            return f"{loads @ loads:,.0f} pairs of steps share a machine; it takes {_MOST_PAIRS:,}"
    return None


def share(shop: Shop) -> float:
    return 0.5 if len(shop.keys) <= _FEW_STEPS else 0.0


def solve(run: Run[Jobs, JobsPlan], threads: int) -> None:
    from ortools.sat.python import cp_model

    shop = shop_of(run.problem)
    if not shop.keys or run.done or run.refuted or beyond(shop, "exact"):
        return
    search, cp = QueueSearch(shop), cp_model.CpModel()
    search.load(run.best, 0)
    times = search.state.best.copy()
    grid = grid_for(shop, times["end"].max())
    if (shop.data.stretches["opens"] <= grid.known).sum() * len(times) > _MOST_STRETCHES:
        run.warn("The calendars have too many pauses for the exact model, so it was left out.")
        return
    model = IntervalModel(cp, shop, grid, Scope(times, np.ones(len(times), bool)))
    # Prices are rounded down and prohibitive ones are capped, which keeps the bound valid.
    factor = (
        grid.ticks * _COST_RESOLUTION / 10 ** math.floor(math.log10(search.state.scales.hour_price))
    )
    most = _LARGEST_OBJECTIVE // len(model.costs)
    prices = [
        math.floor(min(price * factor + 1e-7, most // max(variable.domain.max(), 1)))
        for price, variable in model.costs
    ]
    cp.minimize(cp_model.LinearExpr.weighted_sum([variable for _, variable in model.costs], prices))
    is_small = len(times) <= _FEW_STEPS and 1 < threads < _MANY_THREADS and not run.repeatable
    answer = solve_cpsat(run, cp, threads=threads, **(_PROVERS if is_small else {}))
    if answer.value is not None:
        search.arrange(model.read(answer.value))
        run.offer(search.current())
    if not grid.is_exact:
        if run.workers == threads:
            run.warn(
                "Times or amounts had to be rounded for the exact model, so it proves nothing."
            )
    elif answer.value is not None:
        run.prove_bound(shop.data.fixed_cost + answer.bound / factor)
    elif answer.proved:
        run.prove_infeasible(
            "No order of work keeps every deadline, wait, resource, cleaning and forbidden pair."
        )


def fragments(shop: Shop) -> dict[str, Fragment[JobsPlan]]:
    search = QueueSearch(shop)
    return {
        name: functools.partial(_fragment, search, choice)
        for name, choice in CHOICES.items()
        if shop.keys
    }


def _fragment(
    search: QueueSearch,
    choice: Choice,
    repair: RepairModel,
    solution: JobsPlan,
    size: float,
    rng: Random,
    /,
) -> Callable[[Callable[[Any], int]], JobsPlan]:
    search.load(solution, 0)
    shop, times = search.shop, search.state.best.copy()
    free = choice(shop, times, rng)[: max(round(size * len(times)), 2)]
    leeway = np.ptp(times["start"][free]) + _LEEWAY * search.state.scales.span
    scope = Scope(times, np.isin(np.arange(len(times)), free), leeway, 100 * search.weights.max())
    model = IntervalModel(repair.cp, shop, grid_for(shop, times["end"].max() + leeway), scope)
    repair.charge(model.costs)

    def decode(value: Callable[[Any], int]) -> JobsPlan:
        search.arrange(model.read(value))
        return search.current()

    return decode
