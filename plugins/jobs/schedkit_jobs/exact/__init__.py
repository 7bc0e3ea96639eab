"""CP-SAT on the whole instance, or on a fragment of a plan."""

import functools
import math
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np

from schedkit import Fragment, RepairModel, Run
from schedkit.solvers import solve_cpsat
from schedkit_jobs.arrays import each_way
from schedkit_jobs.choices import CHOICES, Choice
from schedkit_jobs.exact.grid import grid_for
from schedkit_jobs.exact.model import IntervalModel, Scope
from schedkit_jobs.model import Jobs, JobsPlan
from schedkit_jobs.moves.graph import GraphSearch
from schedkit_jobs.plant import Plant, plant_of

# Larger models take Python more than a second or so to build.
_MOST_PAIRS, _MOST_STEPS, _MOST_STRETCHES = 40_000, 1000, 30_000
_FEW_STEPS = 30
_LEEWAY = 6  # typical steps
_COST_RESOLUTION = 1e4


def beyond(plant: Plant, algorithm: str) -> str | None:
    """Why the instance is too large for `exact` or `cpsat`, or None."""
    steps, loads = plant.tables.steps, np.zeros(len(plant.machines))
    if len(steps) > _MOST_STEPS:
        return f"it has {len(steps):,} steps, and the model takes {_MOST_STEPS:,}"
    if algorithm == "exact" and (plant.has_setups or plant.resources):
        for number, way in enumerate(each_way(steps, plant.tables.ways)):
            np.add.at(loads, way["machine"], number < steps["last_way"] - steps["first_way"])
        if loads @ loads > _MOST_PAIRS:
            return f"{loads @ loads:,.0f} pairs of steps share a machine; it takes {_MOST_PAIRS:,}"
    return None


def share(plant: Plant) -> float:
    return 0.5 if len(plant.keys) <= _FEW_STEPS else 0.0


def solve(run: Run[Jobs, JobsPlan], threads: int) -> None:
    from ortools.sat.python import cp_model

    plant = plant_of(run.problem)
    if not plant.keys or run.done or run.refuted or beyond(plant, "exact"):
        return
    search, cp = GraphSearch(plant), cp_model.CpModel()
    search.load(run.best, 0)
    timed = search.state.best.copy()
    grid = grid_for(plant, timed["end"].max())
    if (plant.tables.stretches["opens"] <= grid.known).sum() * len(timed) > _MOST_STRETCHES:
        run.warn("The calendars have too many pauses for the exact model, so it was left out.")
        return
    model = IntervalModel(cp, plant, grid, Scope(timed, np.ones(len(timed), bool)))
    # Prices are rounded down, which keeps the bound valid.
    factor = (
        grid.ticks * _COST_RESOLUTION / 10 ** math.floor(math.log10(search.state.habits.hour_price))
    )
    prices = [math.floor(price * factor + 1e-7) for price, _ in model.costs]
    cp.minimize(cp_model.LinearExpr.weighted_sum([variable for _, variable in model.costs], prices))
    answer = solve_cpsat(run, cp, threads=threads)
    if answer.value is not None:
        search.arrange(*model.read(answer.value))
        run.offer(search.current())
    if not grid.is_exact:
        if run.workers == threads:
            run.warn("Times had to be rounded for the exact model, so it proves nothing.")
    elif answer.value is not None:
        run.prove_bound(plant.fixed_cost + answer.bound / factor)
    elif answer.proved:
        run.prove_infeasible(
            "No order of work keeps every deadline, wait, tool and forbidden pair."
        )


def fragments(plant: Plant) -> dict[str, Fragment[JobsPlan]]:
    search = GraphSearch(plant)
    return {
        name: functools.partial(_fragment, search, choice)
        for name, choice in CHOICES.items()
        if plant.keys
    }


def _fragment(
    search: GraphSearch,
    choice: Choice,
    repair: RepairModel,
    solution: JobsPlan,
    size: float,
    rng: Random,
    /,
) -> Callable[[Callable[[Any], int]], JobsPlan]:
    search.load(solution, 0)
    plant, timed = search.plant, search.state.best.copy()
    free = choice(plant, timed, rng)[: max(round(size * len(timed)), 2)]
    leeway = np.ptp(timed["start"][free]) + _LEEWAY * search.state.habits.span
    scope = Scope(timed, np.isin(np.arange(len(timed)), free), leeway, 100 * search.weights.max())
    model = IntervalModel(repair.cp, plant, grid_for(plant, timed["end"].max() + leeway), scope)
    repair.charge(model.costs)

    def decode(value: Callable[[Any], int]) -> JobsPlan:
        search.arrange(*model.read(value))
        return search.current()

    return decode
