"""The ways to remove a part of a plan and rebuild it."""

import functools

from schedkit import Operator
from schedkit_jobs.compile import Shop
from schedkit_jobs.model import JobsPlan
from schedkit_jobs.search.choices import CHOICES
from schedkit_jobs.search.operators.redispatch import Redispatch
from schedkit_jobs.search.operators.reinsert import reinsert
from schedkit_jobs.search.path import CriticalPath
from schedkit_jobs.search.queues import QueueSearch


def operators(shop: Shop) -> dict[str, Operator[JobsPlan]]:
    """By name. Each works with every rule."""
    if not shop.keys:
        return {}
    search = QueueSearch(shop)
    found: dict[str, Operator[JobsPlan]] = {
        "dispatch": Redispatch(search),
        "critical path": CriticalPath(search),
    }
    for name, choice in CHOICES.items():
        found[f"reinsert {name}"] = functools.partial(reinsert, search, choice)
    return found
