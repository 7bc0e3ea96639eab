"""The ways to remove a part of a plan and rebuild it."""

import functools

from schedkit import Operator
from schedkit_jobs.choices import CHOICES
from schedkit_jobs.model import JobsPlan
from schedkit_jobs.moves import flow
from schedkit_jobs.moves.graph import GraphSearch
from schedkit_jobs.operators import path
from schedkit_jobs.operators.redispatch import Redispatch
from schedkit_jobs.operators.reinsert import reinsert
from schedkit_jobs.plant import Plant


def operators(plant: Plant) -> dict[str, Operator[JobsPlan]]:
    if not plant.keys:
        return {}
    if path.suits(plant):
        return {"critical path": path.CriticalPath(plant)}
    search = GraphSearch(plant)
    found: dict[str, Operator[JobsPlan]] = {"dispatch": Redispatch(search)}
    for name, choice in CHOICES.items():
        found[f"reinsert {name}"] = functools.partial(reinsert, search, choice)
    return found


def operator_share(plant: Plant) -> float:
    """Only the critical path's search gains more in its time than annealing does."""
    if path.suits(plant):
        return 0.2 if flow.suits(plant) else 0.95
    return 0.0
