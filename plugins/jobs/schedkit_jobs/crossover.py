"""A child keeps its mother's plan up to some time, and goes on in its father's order."""

from random import Random

import numpy as np

from schedkit_jobs.model import JobsPlan
from schedkit_jobs.moves.graph import GraphSearch
from schedkit_jobs.plant import Plant


def crossover(plant: Plant, mother: JobsPlan, father: JobsPlan, rng: Random) -> JobsPlan:
    if not plant.keys:
        return mother
    (her_ways, her_starts), (his_ways, his_starts) = plant.given(mother), plant.given(father)
    cut = rng.choice(her_starts.tolist())
    # Steps with a limited wait between them come from one parent.
    is_hers = her_starts[plant.tables.steps["lead"]] < cut
    starts = np.where(is_hers, her_starts, his_starts + her_starts[is_hers].max(initial=0.0) + 1)
    search = GraphSearch(plant)
    search.arrange(np.where(is_hers, her_ways, his_ways), starts, keep_times=False)
    return search.current()
