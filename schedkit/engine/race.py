"""Successive halving: finds which search space or operator pays best on the instance at hand."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Generic

from schedkit.core.evaluation import Rank, S
from schedkit.core.run import Run
from schedkit.engine.search import Search, all_searches

# For each round: how many may start at most, and their share of what is left of the budget.
_ROUNDS = ((100, 0.06), (3, 0.1))
# A runner-up that is within this share of the winner's cost may well win a longer run.
_CLOSE = 0.01
_MOST_MOVES = 20_000  # per decision, in one attempt


@dataclass(eq=False)
class Entrant(ABC, Generic[S]):
    """A way to search, with the result of its last attempt."""

    rank: Rank

    @abstractmethod
    def attempt(self, start: S) -> None:
        """Search from that plan, over the run's innermost portion."""


@dataclass(eq=False)
class Cooling(Entrant[S]):
    """Annealing in one search space."""

    search: Search[S]

    def attempt(self, start: S) -> None:
        search, state = self.search, self.search.state
        with search.run.portion(iterations=_MOST_MOVES * state.size * search.pace):
            search.load(start)
            search.cool(*state.temperatures)
        self.rank = state.best_rank
        if self.rank < search.run.best_rank:
            search.finish(polish=False)


def coolings(run: Run[Any, S]) -> list[Cooling[S]]:
    """An entrant for each search space."""
    return [Cooling(run.best_rank, search) for search in all_searches(run)]


def race(run: Run[Any, S], entrants: list[Any], start: S) -> list[Any]:
    """The entrants, with the one first that this worker should use, and the others by rank.

    The first entrant is in every round: a general search starts slowly, and may yet win. Odd
    workers take the runner-up if it is close.
    """
    order = list(entrants)
    for most, share in _ROUNDS if len(order) > 1 else ():
        field = list(dict.fromkeys([*order[:most], entrants[0]]))
        for entrant in field:
            with run.portion(share / len(field)):
                if not run.done:
                    entrant.attempt(start)
        others = [entrant for entrant in order if entrant not in field]
        order = sorted(field, key=lambda entrant: entrant.rank) + others
    if run.worker % 2 and len(order) > 1 and _is_close(order[0].rank, order[1].rank):
        order[:2] = order[1], order[0]
    return order


def chosen_search(run: Run[Any, S]) -> Search[S]:
    """This worker's search: in the space that wins a race, or else in the one with its number."""
    if not run.plugin.races:
        return Search(run, run.worker)
    search: Search[S] = race(run, coolings(run), run.best)[0].search
    search.load(run.best)
    return search


def _is_close(best: Rank, other: Rank) -> bool:
    return other.excess == best.excess and other.cost - best.cost <= _CLOSE * abs(best.cost)
