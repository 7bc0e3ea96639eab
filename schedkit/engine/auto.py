"""The default: every method that suits the problem, shared out over the workers."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from schedkit.core.errors import SolverError
from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.engine.anneal import Anneal, AnnealSettings
from schedkit.engine.bound import prepare_bound, raise_bound
from schedkit.engine.exact import warm_start
from schedkit.engine.search import can_search, warm_up

_BOUND_SHARE = 0.2


class Auto(Algorithm):
    """Annealing, recombination, repair, bounds and exact models together."""

    name = "auto"
    native = True

    def prepare(self, run: Run[Any, Any]) -> None:
        warm_up(run)
        prepare_bound(run)

    def search(self, run: Run[Any, Any], settings: Settings) -> None:
        if run.worker == run.workers - 1:
            _prove(run)
        if can_search(run.plugin):
            Anneal().search(run, AnnealSettings())


def _prove(run: Run[Any, Any]) -> None:
    plugin = run.plugin
    share = plugin.exact_share(run.problem) if plugin.offers("exact") else 0.0
    if not can_search(plugin):
        share = float(plugin.offers("exact"))
    elif run.workers == 1:
        share /= 2
    if share or plugin.offers("relaxations"):
        with run.portion(0.3):
            warm_start(run)
    with _phase(run, _BOUND_SHARE):
        raise_bound(run)
    if share and not run.done:
        with _phase(run, share):
            plugin.exact(run, plugin.settings.get("exact", Settings)())


@contextmanager
def _phase(run: Run[Any, Any], share: float) -> Iterator[None]:
    """A share of the budget in which a solver may fail without ending the search."""
    try:
        with run.portion(share):
            yield
    except SolverError as error:
        run.warn(f"{error} The search went on without it.")
