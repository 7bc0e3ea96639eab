"""Solves the linear models within a run's budget."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from schedkit import Run
from schedkit.solvers import LinearAnswer, LinearModel
from schedkit_batchdesign.multiproduct.model import Design, Multiproduct
from schedkit_batchdesign.multiproduct.plant import Plant
from schedkit_batchdesign.multiproduct.sequence import (
    MOST_CAMPAIGNS,
    Follows,
    campaigns_in,
    euler_order,
)
from schedkit_batchdesign.multiproduct.settings import Solver

# The solvers' tolerances are absolute, so the models price a known plan at this much.
SCALE = 1e4
_LP_EFFORT = 20
_MOST_LP_ROUNDS = 200
# These models are small and tight: SCIP's own cuts and probing cost more than all the branching.
_JUST_BRANCH: dict[str, int | float] = {
    "separating/maxrounds": 0,
    "separating/maxroundsroot": 0,
    "presolving/maxrounds": 0,
    "presolving/maxrestarts": 0,
    "branching/pscost/priority": 100_000,
}

Terms = list[tuple[float, int]]
Values = Sequence[float]


def value_of(terms: Terms, values: Values) -> float:
    return sum(weight * values[variable] for weight, variable in terms)


@dataclass(frozen=True)
class Solving:
    run: Run[Multiproduct, Design]
    plant: Plant
    solver: Solver

    def relaxed(self, model: LinearModel, tighten: Callable[[Values], bool]) -> LinearAnswer:
        """Solve the LP again and again, while `tighten` adds rows that cut its answer off."""
        answer = LinearAnswer(None, float("inf"), -float("inf"))
        for _ in range(_MOST_LP_ROUNDS):
            if self.run.done:
                break
            latest = model.solve_lp(self.run.seconds_left)
            self.run.spend(_LP_EFFORT)
            if latest.values is None:
                break
            answer = latest
            if not tighten(latest.values):
                break
        return answer

    def whole(self, model: LinearModel) -> LinearAnswer:
        model.scip_options = _JUST_BRANCH
        return model.solve(self.run, self.solver)

    def offer(self, follows: Follows) -> bool:
        """Offer the plan with these connected counts, unless it is too long to write down."""
        if campaigns_in(follows) > MOST_CAMPAIGNS:
            self.run.warn(
                f"The cheapest plans change product more than {MOST_CAMPAIGNS:,} times, which is "
                "more than a plan lists. The bound shows what they could save."
            )
            return False
        self.run.offer(self.plant.design(euler_order(self.plant, follows)))
        return True
