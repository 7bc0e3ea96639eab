from typing import Any

from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.engine.anneal import cool_from_best
from schedkit.engine.bound import prepare_bound, raise_bound
from schedkit.engine.search import Search, can_search, warm_up

_BOUND_SHARE = 0.2
_WARM_START_SHARE = 0.1
_WARM_START_MOVES = 20_000  # per decision


class Exact(Algorithm):
    """The plugin's exact model, started from a short annealing run. Proves what it can."""

    name = "exact"
    needs = ("exact",)
    parallel = False
    native = True

    def polishes(self, settings: Settings) -> bool:
        return _is_warm(settings)

    def prepare(self, run: Run[Any, Any]) -> None:
        warm_up(run)
        prepare_bound(run)

    def search(self, run: Run[Any, Any], settings: Settings) -> None:
        if _is_warm(settings):
            warm_start(run)
            with run.portion(_BOUND_SHARE):
                raise_bound(run)
        run.plugin.exact(run, settings)


def _is_warm(settings: Settings) -> bool:
    return bool(getattr(settings, "warm_start", True))


def warm_start(run: Run[Any, Any]) -> None:
    """Give the run a decent plan, in a small share of its budget."""
    run.offer(run.best)
    if can_search(run.plugin):
        search = Search(run)
        moves = _WARM_START_MOVES * search.state.size * search.pace
        with run.portion(_WARM_START_SHARE, moves):
            cool_from_best(search)
