"""The memetic algorithm's settings. The algorithm is in `evolution`, which imports DEAP."""

from typing import Annotated, Any

from pydantic import Field, NonNegativeInt, PositiveInt

from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.core.schema import Column
from schedkit.engine.search import warm_up


class GeneticSettings(Settings):
    population: Annotated[int, Field(ge=2, le=10_000), Column("Plans kept per worker.")] = 10
    mutations: Annotated[NonNegativeInt, Column("Random moves forced on a child.")] = 2
    local_search: Annotated[
        PositiveInt, Column("Moves per decision in a child's local search, at most.")
    ] = 2000
    min_distance: Annotated[
        float, Field(ge=0, le=1), Column("The share of rows in which survivors differ at first.")
    ] = 0.3


class Genetic(Algorithm):
    """A memetic algorithm on DEAP: crossover, moves as mutation, local search, niches."""

    name = "ga"
    thread_safe = True
    needs = ("move",)
    settings = GeneticSettings

    def prepare(self, run: Run[Any, Any]) -> None:
        import schedkit.engine.evolution  # noqa: F401

        warm_up(run)

    def search(self, run: Run[Any, Any], settings: GeneticSettings) -> None:
        from schedkit.engine.evolution import Evolution

        Evolution(run, **settings.model_dump()).evolve()
