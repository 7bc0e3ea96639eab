"""The ways to repair a plan, for any floor that a plugin describes."""

import functools
from collections.abc import Mapping

from schedkit.core.capabilities import Fragment
from schedkit.core.evaluation import S
from schedkit.timeline.repair.floor import Floor
from schedkit.timeline.repair.neighbourhoods import NEIGHBOURHOODS, free


class Shop(Floor[S]):
    """Describe the machines and the demand, and `fragments` gives the ways to repair a plan.

    Machines and items are numbers. Times are hours, which the model counts in steps of `tick`.
    """

    def fragments(self) -> Mapping[str, Fragment[S]]:
        return {name: functools.partial(free, self, pick) for name, pick in NEIGHBOURHOODS.items()}
