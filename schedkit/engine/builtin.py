"""Registers the bundled algorithms, as any other package would."""

from schedkit.core.hooks import hookimpl
from schedkit.core.plugin import Algorithm
from schedkit.engine.alns import Alns
from schedkit.engine.anneal import Anneal
from schedkit.engine.auto import Auto
from schedkit.engine.construct import Construct
from schedkit.engine.cpsat import Repair
from schedkit.engine.exact import Exact
from schedkit.engine.ga import Genetic
from schedkit.engine.paper import Paper
from schedkit.engine.swann import Swann
from schedkit.engine.tabu import Tabu


@hookimpl
def schedkit_algorithms() -> list[Algorithm]:
    return [
        Auto(),
        Construct(),
        Paper(),
        Tabu(),
        Anneal(),
        Genetic(),
        Repair(),
        Alns(),
        Exact(),
        Swann(),
    ]
