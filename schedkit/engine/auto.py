"""The default: every method that suits the problem, shared out over the workers."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from schedkit.core.errors import SolverError
from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.engine.anneal import cool, cooling_length, warm_start
from schedkit.engine.bound import raise_bound
from schedkit.engine.cpsat import RepairSettings, repair
from schedkit.engine.search import Search, can_search, warm_up

# Each is a share of what is left of a worker's budget when its turn comes.
_WARM_START, _BOUND, _EXPLORE, _REPAIR = 0.05, 0.2, 0.65, 0.3
_REHEATS = 8
_HEAT = (0.35, 0.75)
_ELITE = 6
_CROSS = 0.6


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
    share = plugin.exact_share(run.problem) if plugin.offers("exact") else 0.0
    if not can_search(plugin):
        share = float(plugin.offers("exact"))
    elif run.workers == 1:
        share /= 2
    warm_start(run, _WARM_START)
    with _phase(run, _BOUND):
        raise_bound(run)
    if share and not run.done:
        with _phase(run, share):
            plugin.exact(run, plugin.settings.get("exact", Settings)())


def _anneal_and_recombine(run: Run[Any, Any]) -> None:
    if run.done:
        return
    search = Search(run, run.worker)
    elite: list[tuple[Any, Any]] = []
    with run.portion(_EXPLORE):
        while not run.done:
            with run.portion(iterations=cooling_length(search)):
                elite.append(cool(search, run.best))
    if run.best_rank.excess > 0 and run.worker == run.workers - 1:
        _repair(run, _REPAIR, until_feasible=True)
    reheats = 0
    while not run.done:
        ranked = sorted([(run.best_rank, run.best), *elite], key=lambda pair: pair[0])
        elite = list(dict(ranked).items())[:_ELITE]
        start = run.best
        if len(elite) > 1 and run.plugin.offers("crossover") and run.rng.random() < _CROSS:
            start = run.plugin.crossover(run.problem, start, run.rng.choice(elite[1:])[1], run.rng)
        with run.portion(1 / max(_REHEATS - reheats, 1), cooling_length(search) / 4):
            elite.append(cool(search, start, run.rng.uniform(*_HEAT)))
        reheats += 1


def _without_moves(run: Run[Any, Any]) -> None:
    if run.plugin.offers("parameters"):
        from schedkit.engine.swann import Swann

        sweep = Swann()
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
