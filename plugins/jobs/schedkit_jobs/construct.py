"""The first plan: what the usual dispatch rules give."""

from schedkit_jobs.model import JobsPlan
from schedkit_jobs.moves.dispatch import Dispatcher, apparent_tardiness_cost, earliest_due_date
from schedkit_jobs.moves.graph import GraphSearch
from schedkit_jobs.plant import Plant

# The textbook's middling values for the apparent tardiness cost with set-ups.
_FORESIGHT, _BATCHING = 3.0, 2.0


def first_plan(plant: Plant) -> JobsPlan:
    """The better of earliest due date and apparent tardiness cost with set-ups."""
    search = GraphSearch(plant)
    dispatcher, found = Dispatcher(search), []
    for rule in (
        earliest_due_date(plant),
        apparent_tardiness_cost(search, _FORESIGHT, _BATCHING, 0.0),
    ):
        dispatcher.dispatch(rule)
        found.append((search.rank, search.state.best.copy()))
    return plant.plan_of(min(found, key=lambda pair: pair[0])[1])
