"""The plain checker's interface: what a plan costs and which rules it breaks."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from schedkit.core.problem import Problem, Solution

P = TypeVar("P", bound=Problem)
S = TypeVar("S", bound=Solution)

# A broken rule must never rank with a kept one, whatever amount the plugin reports.
_LEAST_EXCESS = 1e-12


class Rank(NamedTuple):
    """Orders plans: feasible before infeasible, then by cost. Lower is better."""

    excess: float
    cost: float


WORST = Rank(math.inf, math.inf)


@dataclass(frozen=True)
class Violation:
    """A broken rule: its name, where, by how much, and a sentence for a planner."""

    rule: str
    place: str
    amount: float
    message: str


@dataclass(frozen=True)
class Evaluation:
    """Named cost terms and violations."""

    costs: Mapping[str, float]
    violations: Sequence[Violation] = ()
    past: Sequence[Violation] = ()
    """Those of `violations` that happened before the freeze. A search pays no heed to them."""
    tolerated: Sequence[Violation] = ()
    """What passes only thanks to the tolerance. `check` warns of it, and a search avoids it."""

    @property
    def cost(self) -> float:
        return math.fsum(self.costs.values())

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def rank(self) -> Rank:
        excess = sum(max(abs(broken.amount), _LEAST_EXCESS) for broken in self.violations)
        return Rank(excess, self.cost)


class Evaluator(ABC, Generic[P, S]):
    """Prices plans of one instance, in plain Python that reads like the rules."""

    def __init__(self, problem: P) -> None:
        self.problem = problem

    @abstractmethod
    def evaluate(self, solution: S) -> Evaluation:
        """Every name in `solution` is known to the instance; anything else may be wrong."""
