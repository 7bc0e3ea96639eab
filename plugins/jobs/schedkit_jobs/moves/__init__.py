"""The search spaces. Each holds a plan in the form that suits a kind of plant best."""

from schedkit import SearchState
from schedkit_jobs.model import JobsPlan
from schedkit_jobs.moves import flow, sequence
from schedkit_jobs.moves.graph import GraphSearch
from schedkit_jobs.plant import Plant


def search_states(plant: Plant) -> list[SearchState[JobsPlan]]:
    if sequence.suits(plant):
        return [sequence.SequenceSearch(plant)]
    if flow.suits(plant) and flow.can_run_backwards(plant):
        return [flow.FlowSearch(plant), flow.FlowSearch(plant, backwards=True)]
    if flow.suits(plant):
        return [flow.FlowSearch(plant), GraphSearch(plant)]
    return [GraphSearch(plant)]
