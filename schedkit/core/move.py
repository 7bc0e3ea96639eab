"""The two ways a plugin offers its neighbourhood: plain moves, or a search state."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic

from schedkit.core.errors import InputError
from schedkit.core.evaluation import Rank, S

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from schedkit.core.problem import MoveSettings


@dataclass(frozen=True)
class Move(Generic[S]):
    """A named change and the plan it leads to.

    After taking a move, tabu search forbids for a while the moves that share one of its `keys`.
    """

    name: str
    solution: S
    keys: tuple[Hashable, ...] = ()


@dataclass(frozen=True)
class Step:
    """A move that a `PythonState` proposes: its change in cost, and in each rule's excess."""

    name: str
    cost: float
    keys: tuple[Hashable, ...] = ()
    excess: Mapping[str, float] = field(default_factory=dict)


class SearchState(ABC, Generic[S]):
    """A plan under local search, which tries many moves per call.

    A move's delta is its change in `cost + weights @ excess`. The engine owns the weights.
    """

    size: int
    """Roughly how many decisions a plan holds. Scales tenures and the length of a cooling."""
    temperatures: tuple[float, float]
    """The deltas worth accepting at the start and at the end of a cooling."""
    moves_per_call: int
    """How many moves take a millisecond or two."""
    excess: NDArray[np.float64]
    """By how much the current plan breaks each rule that moves may break."""
    weights: NDArray[np.float64]
    """The price of a unit of each excess. Start them at what mending that unit would cost."""

    @property
    @abstractmethod
    def rank(self) -> Rank:
        """Of the current plan."""

    @property
    @abstractmethod
    def best_rank(self) -> Rank:
        """Of the best plan since `load`."""

    @abstractmethod
    def load(self, solution: S, seed: int) -> None:
        """Start from any plan, mending or dropping what the state cannot hold."""

    @abstractmethod
    def current(self) -> S: ...

    @abstractmethod
    def best(self) -> S: ...

    @abstractmethod
    def walk(self, thresholds: NDArray[np.float64]) -> None:
        """Try one move per threshold, and take it if its delta is at most that."""

    @abstractmethod
    def tabu(self, steps: int, candidates: int, tenure: int, wear: float) -> None:
        """`steps` times, take the best admissible of `candidates` moves.

        Its keys are tabu for `tenure` to twice as many steps, except to a move that gives a new
        best plan. A worsening move is charged `wear` times the share of steps that used its keys.
        """

    @abstractmethod
    def outcomes(self) -> dict[str, tuple[int, int]]:
        """How often each kind of move was tried and taken, since the last time this was asked."""

    @abstractmethod
    def probe(self) -> tuple[str, float, Rank, S] | None:
        """For checking: the next move's name, its delta less its penalties, its rank and plan.

        Leaves the state as it was. None if the next draw gives no move.
        """

    def limit_moves(self, settings: MoveSettings) -> None:
        """From now on, draw only the kinds of move that the settings allow."""
        raise InputError(f"{type(self).__name__} cannot leave moves out")
