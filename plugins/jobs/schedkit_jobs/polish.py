"""Has work as early as it can be, and takes any move that is plainly for the better."""

import time

import numpy as np

from schedkit_jobs.model import JobsPlan
from schedkit_jobs.moves.graph import GraphSearch
from schedkit_jobs.plant import Plant

_ROUNDS, _MOVES = 20, 100


def polish(plant: Plant, plan: JobsPlan, seconds: float) -> JobsPlan:
    stop = time.monotonic() + seconds / 2
    search = GraphSearch(plant)
    search.load(plan, 0)
    search.weights *= 1e6
    for _ in range(_ROUNDS):
        if time.monotonic() < stop:
            search.walk(np.zeros(_MOVES))
    nodes = search.state.nodes[: len(plant.keys)]
    search.arrange(nodes["way"], nodes["start"].copy())
    return search.current()
