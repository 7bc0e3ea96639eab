from typing import Any

from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run


class Paper(Algorithm):
    """The method of the problem's source paper, as a baseline."""

    name = "paper"
    needs = ("paper",)
    parallel = False
    native = True

    def polishes(self, settings: Settings) -> bool:
        return False

    def search(self, run: Run[Any, Any], settings: Settings) -> None:
        run.plugin.paper(run, settings)
