"""The shapes in which a plugin hands models to the engine."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import TYPE_CHECKING, Any, Protocol

from schedkit.core.evaluation import S

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from schedkit.core.run import Run

Terms = Iterable[tuple[float, Any]]


class RepairModel(Protocol):
    """A CP-SAT model that takes fractional coefficients and remembers the current plan."""

    cp: Any
    """The `CpModel` itself, for circuits, intervals and other whole-number constraints."""

    def integer(self, low: int, high: int, current: int | None = None) -> Any:
        """A variable, hinted with its value in the current plan."""

    def flag(self, current: bool | None = None) -> Any:
        """A Boolean variable, hinted with its value in the current plan."""

    def at_most(self, terms: Terms, limit: float, only_if: Sequence[Any] = ()) -> None:
        """Require Σ coefficient × variable ≤ limit. Any rounding errs on the safe side."""

    def at_least(self, terms: Terms, limit: float, only_if: Sequence[Any] = ()) -> None:
        """Require Σ coefficient × variable ≥ limit. Any rounding errs on the safe side."""

    def charge(self, terms: Terms) -> None:
        """Add Σ coefficient × variable to the cost."""


class Fragment(Protocol[S]):
    """Frees part of a plan."""

    def __call__(
        self, model: RepairModel, solution: S, size: float, rng: Random, /
    ) -> Callable[[Callable[[Any], int]], S] | None:
        """Fill `model`, freeing about the share `size` of the plan.

        Returns a function from the variables' values to a whole plan, or None if there is nothing
        to free. Charge for broken rules rather than forbid them, so that repair can make headway.
        """


class Operator(Protocol[S]):
    """Removes a part of a plan and rebuilds it, for `alns`."""

    def __call__(self, run: Run[Any, S], solution: S, size: float, /) -> S | None:
        """Rebuild about the share `size` of the plan, within the run's innermost portion.

        Draw from `run.rng`, and `run.spend` what the work is worth. The new plan may break rules.
        None says that this draw found nothing new.
        """


class Relaxation(ABC):
    """A Lagrangian relaxation: limits on resources become prices, which the engine adjusts."""

    size: int
    """The number of prices. With none, `solve` is called once."""
    effort: int = 10_000
    """What one `solve` counts against an iteration budget."""
    seconds: float = math.inf
    """The time that is left, set by the engine before each `solve`."""
    unfinished: bool = False
    """With no prices: set it to have `solve` called again, for as long as there is time."""

    @abstractmethod
    def solve(self, prices: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        """A valid lower bound for any prices ≥ 0, and each resource's use minus its limit.

        The bound is infinite if even the relaxed problem has no solution.
        """
