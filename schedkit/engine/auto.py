"""The default: every method that suits the problem, shared out over the workers."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from schedkit.core.errors import SolverError
from schedkit.core.evaluation import Rank
from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.engine.anneal import cool, cooling_length, warm_start
from schedkit.engine.bound import raise_bound
from schedkit.engine.cpsat import RepairSettings, repair
from schedkit.engine.search import Search, can_search, warm_up
from schedkit.engine.swann import Swann

# Each is a share of what is left of a worker's budget when its turn comes.
_WARM_START, _BOUND, _EXPLORE, _REPAIR = 0.05, 0.45, 0.5, 0.3
_PRICED_BOUND = 1 / 3
_COOLING = 0.33  # of the length that anneal uses
_LEAST_REHEATS = 8
_HURRIED = 15_000  # moves per decision
_CALLS_PER_SECOND = 600
# Where a reheat starts, from the coldest temperature (0) to the hottest (1).
_HEAT = (0.3, 0.65)
_ELITE = 6
_CROSSOVER_CHANCE = 0.6


class Auto(Algorithm):
    """Annealing, recombination, repair, bounds and exact models together."""

    name = "auto"
    native = True

    def prepare(self, run: Run[Any, Any]) -> None:
        warm_up(run)

    def search(self, run: Run[Any, Any], settings: Settings) -> None:
        run.offer(run.best)
        if run.worker == run.workers - 1:
            _prove(run)
        if can_search(run.plugin):
            _anneal_and_recombine(run)
        else:
            _without_moves(run)


def _prove(run: Run[Any, Any]) -> None:
    """A first good plan, which also aims the bound's steps; then the bound and the exact model."""
    plugin = run.plugin
    # The quickest bound goes first, so that even a run cut short has one.
    with _phase(run, 0.0):
        raise_bound(run)
    warm_start(run, _WARM_START)
    with _phase(run, _BOUND / (2 if run.workers == 1 else 1)):
        raise_bound(run, _PRICED_BOUND * (2 if run.workers == 1 else 1))
    share = plugin.exact_share(run.problem) if plugin.offers("exact") else 0.0
    if not can_search(plugin):
        share = float(plugin.offers("exact"))
    elif run.workers == 1:
        share /= 2
    if share and not run.done:
        with _phase(run, share):
            plugin.exact(run, plugin.settings.get("exact", Settings)())


def _anneal_and_recombine(run: Run[Any, Any]) -> None:
    """Full coolings for variety, then short reheats of the best plan and of its children."""
    if run.done:
        return
    search = Search(run, run.worker)
    found: list[tuple[Rank, Any]] = []
    with run.portion(1.0 if _is_hurried(search) else _EXPLORE):
        while not run.done:
            with run.portion(iterations=_COOLING * cooling_length(search)):
                found.append(cool(search, run.best))
    if run.best_rank.excess > 0 and run.worker == run.workers - 1:
        _repair(run, _REPAIR, until_feasible=True)
    for reheats in itertools.count():
        if run.done:
            return
        start = run.best
        others = {rank: plan for rank, plan in found if rank > run.best_rank}
        found = [(rank, others[rank]) for rank in sorted(others)[:_ELITE]]
        if found and run.plugin.offers("crossover") and run.rng.random() < _CROSSOVER_CHANCE:
            start = run.plugin.crossover(run.problem, start, run.rng.choice(found)[1], run.rng)
        found.append((run.best_rank, run.best))
        with run.portion(
            1 / max(_LEAST_REHEATS - reheats, 1), _COOLING * cooling_length(search) / 4
        ):
            found.append(cool(search, start, run.rng.uniform(*_HEAT)))


def _is_hurried(search: Search[Any]) -> bool:
    """Whether the budget is so short for the plan's size that one cooling should have it all."""
    run, state = search.run, search.state
    moves = run.seconds_left * _CALLS_PER_SECOND * state.moves_per_call
    moves = run.iterations_left if run.repeatable else moves
    return moves < _HURRIED * state.size * search.pace**2


def _without_moves(run: Run[Any, Any]) -> None:
    if run.plugin.offers("parameters"):
        sweep: Algorithm = Swann()
        sweep.search(run, sweep.settings_for(run.plugin)())
    _repair(run, 1.0, until_feasible=False)


def _repair(run: Run[Any, Any], share: float, until_feasible: bool) -> None:
    if run.plugin.offers("fragments") and not run.done and not run.refuted:
        with _phase(run, share):
            repair(run, RepairSettings(), until_feasible)


@contextmanager
def _phase(run: Run[Any, Any], share: float) -> Iterator[None]:
    """A share of the budget in which a solver may fail without ending the search."""
    try:
        with run.portion(share):
            yield
    except SolverError as error:
        run.warn(f"{error} The search went on without it.")
