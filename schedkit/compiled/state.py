"""Adapts a compiled state and its kernel to the engine."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from schedkit.compiled.walker import Floats, Orders, Walker, new_walker
from schedkit.core.errors import InputError, unknown_name
from schedkit.core.evaluation import Rank, S
from schedkit.core.move import SearchState
from schedkit.core.problem import MoveSettings

_NO_THRESHOLDS = np.zeros(0)


class CompiledState(SearchState[S]):
    """Subclass it with `encode`, `current` and `best`.

    `state` is a NamedTuple of arrays, records, numbers and further NamedTuples, with a `walker`.
    `steps` is the kernel around `take_steps`, and `moves` names the kinds of move.
    """

    moves_per_call = 2048

    def __init__(
        self,
        state: Any,
        steps: Callable[[Any, Orders], None],
        moves: Sequence[str],
        size: int,
        temperatures: tuple[float, float],
    ) -> None:
        self.state = state
        self.size = size
        self.temperatures = temperatures
        self._steps = steps
        self._moves = moves
        self._walker: Walker = state.walker
        self.excess = self._walker.excess
        self.weights = self._walker.weights

    @abstractmethod
    def encode(self, solution: S) -> float:
        """Make the plan both current and best, set the walker's `excess`, and return the cost."""

    @property
    def rank(self) -> Rank:
        status = self._walker.status
        return Rank(float(status["excess"]), float(status["cost"]))

    @property
    def best_rank(self) -> Rank:
        status = self._walker.status
        return Rank(float(status["best_excess"]), float(status["best_cost"]))

    def load(self, solution: S, seed: int) -> None:
        walker, status = self._walker, self._walker.status
        status["random"] = seed
        status["cost"] = status["best_cost"] = self.encode(solution)
        status["excess"] = status["best_excess"] = self._total_excess()
        status["step"] = walker.tabu_until[:] = walker.uses[:] = 0

    def walk(self, thresholds: Floats) -> None:
        self._call(Orders(np.array(thresholds, np.float64), len(thresholds), 0, 0, 0.0))

    def tabu(self, steps: int, candidates: int, tenure: int, wear: float) -> None:
        self._call(Orders(_NO_THRESHOLDS, int(steps), int(candidates), int(tenure), float(wear)))

    def outcomes(self) -> dict[str, tuple[int, int]]:
        tried, taken = self._walker.tried, self._walker.taken
        counts = {name: (int(tried[k]), int(taken[k])) for k, name in enumerate(self._moves)}
        tried[:] = taken[:] = 0
        return {name: count for name, count in counts.items() if count[0]}

    def probe(self) -> tuple[str, float, Rank, S] | None:
        arrays = list(_arrays(self.state))
        copies = [array.copy() for array in arrays]
        status = self._walker.status
        taken, penalty = self._walker.taken.sum(), self.weights @ self.excess
        try:
            self._steps(self.state, Orders(np.full(1, np.inf), 1, 0, 0, 0.0))
            if self._walker.taken.sum() == taken:
                return None
            change = float(status["delta"] - (self.weights @ self.excess - penalty))
            return self._moves[status["kind"]], change, self.rank, self.current()
        finally:
            for array, copy in zip(arrays, copies, strict=True):
                array[...] = copy

    def limit_moves(self, settings: MoveSettings) -> None:
        for name in (*settings.only, *settings.without):
            if name not in self._moves:
                raise InputError(unknown_name("move", name, self._moves))
        mix = self._walker.mix
        allowed = np.array([settings.allows(name) for name in self._moves])
        shares = np.bincount(mix, minlength=len(allowed)) * allowed
        if not allowed.any():
            raise InputError("the settings leave no kind of move")
        mix[:] = new_walker((shares if shares.any() else allowed).tolist()).mix

    def _call(self, orders: Orders) -> None:
        self._steps(self.state, orders)
        # Summing afresh keeps rounding errors from passing for a broken rule.
        self._walker.status["excess"] = self._total_excess()

    def _total_excess(self) -> float:
        total = float(self.excess.sum())
        return total if total > self._walker.tolerance else 0.0


def _arrays(part: object) -> Iterator[Any]:
    if isinstance(part, tuple):
        for field in part:
            yield from _arrays(field)
    elif isinstance(part, np.void):
        yield part.base
    elif isinstance(part, np.ndarray) and part.flags.writeable:
        yield part
