from typing import Any

from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.engine.anneal import cool_from_best
from schedkit.engine.search import Search, can_search, warm_up

_WARM_START_SHARE = 0.1
_WARM_START_MOVES = 20_000  # per decision


class Exact(Algorithm):
    """The plugin's exact model, started from a short annealing run. Proves what it can."""

    name = "exact"
    needs = ("exact",)
    parallel = False
    native = True

    def prepare(self, run: Run[Any, Any]) -> None:
        warm_up(run)

    def search(self, run: Run[Any, Any], settings: Settings) -> None:
        warm_start(run)
        run.plugin.exact(run, settings)


def warm_start(run: Run[Any, Any]) -> None:
    """Give the run a decent plan, in a small share of its budget."""
    run.offer(run.best)
    if can_search(run.plugin):
        search = Search(run)
        moves = _WARM_START_MOVES * search.state.size * search.pace
        with run.portion(_WARM_START_SHARE, moves):
            cool_from_best(search)
