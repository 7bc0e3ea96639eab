from typing import Any

from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run


class Construct(Algorithm):
    """The plugin's constructive heuristic, with no search."""

    name = "construct"
    thread_safe = True
    parallel = False

    def polishes(self, settings: Settings) -> bool:
        return False

    def search(self, run: Run[Any, Any], settings: Settings) -> None:
        run.offer(run.plugin.construct(run.problem, run.rng))
