"""Simulated annealing, as a series of coolings."""

from typing import Annotated, Any

from pydantic import PositiveFloat

from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.core.schema import Column
from schedkit.engine.search import Search, warm_up


class AnnealSettings(Settings):
    hot: Annotated[PositiveFloat, Column("Multiplies the first temperature.")] = 1.0
    cold: Annotated[PositiveFloat, Column("Multiplies the last temperature.")] = 1.0
    length: Annotated[PositiveFloat, Column("Multiplies the moves in one cooling.")] = 1.0


class Anneal(Algorithm):
    """Simulated annealing: coolings from the best plan, as many as fit."""

    name = "anneal"
    needs = ("move",)
    settings = AnnealSettings

    def prepare(self, run: Run[Any, Any]) -> None:
        warm_up(run)

    def search(self, run: Run[Any, Any], settings: AnnealSettings) -> None:
        search = Search(run, run.worker)
        while not run.done:
            with run.portion(iterations=settings.length * cooling_length(search)):
                cool_from_best(search, settings.hot, settings.cold)


def cooling_length(search: Search[Any]) -> int:
    """The moves past which a fresh cooling gains more than a longer one."""
    size = search.state.size
    return int(1000 * size * max(size, 20) * search.pace**2)


def cool_from_best(search: Search[Any], heat: float = 1.0, chill: float = 1.0) -> None:
    hot, cold = search.state.temperatures
    search.load(search.run.best)
    search.cool(heat * hot, chill * cold)
    search.finish()
