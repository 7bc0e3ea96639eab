"""Simulated annealing, as a series of coolings."""

from typing import Annotated, Any

from pydantic import PositiveFloat

from schedkit.core.evaluation import Rank, S
from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.core.schema import Column
from schedkit.engine.race import chosen_search
from schedkit.engine.search import Search, can_search, warm_up

_FIRST_COOLING = 0.04
_WARM_START_MOVES = 20_000  # per decision


class AnnealSettings(Settings):
    hot: Annotated[PositiveFloat, Column("Multiplies the first temperature.")] = 1.0
    cold: Annotated[PositiveFloat, Column("Multiplies the last temperature.")] = 1.0
    length: Annotated[PositiveFloat, Column("Multiplies the moves in one cooling.")] = 1.0


class Anneal(Algorithm):
    """Simulated annealing: coolings from the best plan, as many as fit."""

    name = "anneal"
    thread_safe = True
    needs = ("move",)
    settings = AnnealSettings

    def prepare(self, run: Run[Any, Any]) -> None:
        warm_up(run)

    def search(self, run: Run[Any, Any], settings: AnnealSettings) -> None:
        search = chosen_search(run)
        hot, cold = search.state.temperatures
        # A long cooling has nothing to show until late, which would be hard on a Ctrl-C.
        share = _FIRST_COOLING if run.worker == 0 else 1.0
        while not run.done:
            with run.portion(share, settings.length * cooling_length(search)):
                search.load(run.best)
                search.cool(settings.hot * hot, settings.cold * cold)
            search.finish()
            share = 1.0


def cooling_length(search: Search[Any]) -> int:
    """The moves past which a fresh cooling gains more than a longer one."""
    size = search.state.size
    return int(1000 * size * max(size, 20) * search.pace**2)


def cool(search: Search[S], start: S, heat: float = 1.0) -> tuple[Rank, S]:
    """One cooling over the innermost portion, from the coldest (0) to the hottest (1) start."""
    hot, cold = search.state.temperatures
    first = cold * (hot / cold) ** heat
    search.load(start)
    # Forget the start, or it would come back as the best, and leave nothing new to recombine.
    search.anneal(first)
    search.load(search.state.current())
    search.cool(first, cold)
    plan, verdict = search.finish()
    return verdict.rank, plan


def warm_start(run: Run[Any, Any], share: float) -> None:
    """Give the run a decent plan, in at most that share of its budget."""
    run.offer(run.best)
    if can_search(run.plugin):
        search = chosen_search(run) if run.plugin.races else Search(run)
        with run.portion(share, _WARM_START_MOVES * search.state.size * search.pace):
            cool(search, run.best)
