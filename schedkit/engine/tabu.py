"""Tabu search over sampled neighbourhoods."""

import math
from typing import Annotated, Any

from pydantic import NonNegativeFloat, NonNegativeInt, PositiveInt

from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run
from schedkit.core.schema import Column
from schedkit.engine.anneal import cooling_length
from schedkit.engine.race import chosen_search
from schedkit.engine.search import warm_up

_FIRST_SAMPLE, _LAST_SAMPLE = 40, 1200


class TabuSettings(Settings):
    candidates: Annotated[
        PositiveInt | None,
        Column("Moves weighed per step. By default it grows within a round.", span=(4, 3000)),
    ] = None
    tenure: Annotated[
        NonNegativeInt | None,
        Column("The fewest steps a key stays tabu. By default from the size.", span=(1, 100)),
    ] = None
    wear: Annotated[NonNegativeFloat, Column("How hard much-used keys are avoided.")] = 1.0


class Tabu(Algorithm):
    """Tabu search with attribute memory, aspiration, and diversification by frequency.

    A round starts from the best plan with small samples, which lead away from it, and ends with
    large ones, which descend.
    """

    name = "tabu"
    thread_safe = True
    needs = ("move",)
    settings = TabuSettings

    def prepare(self, run: Run[Any, Any]) -> None:
        warm_up(run)

    def search(self, run: Run[Any, Any], settings: TabuSettings) -> None:
        search = chosen_search(run)
        state = search.state
        tenure = round(math.sqrt(state.size)) if settings.tenure is None else settings.tenure
        wear = settings.wear * state.temperatures[0] * state.size
        first = max(2.0, _FIRST_SAMPLE * search.pace)
        last = _LAST_SAMPLE * search.pace * max(1.0, math.sqrt(state.size / 30))
        while not run.done:
            with run.portion(iterations=cooling_length(search)):
                search.load(run.best)
                while not run.done:
                    sample = settings.candidates or round(first * (last / first) ** run.progress)
                    search.tabu(sample, tenure, wear * (1 - run.progress))
            search.finish()
