"""Compares what a search state believes with what the plain checker finds."""

import math
from typing import Any

from schedkit.core.evaluation import Evaluation, Rank
from schedkit.core.move import SearchState
from schedkit.core.run import Run

# After millions of moves a running cost has drifted by more than one move's rounding.
STRICT, AFTER_A_WALK = 1e-6, 1e-4


class DeltaError(AssertionError):
    """A search state disagrees with the plain checker."""


def disagreement(rank: Rank, verdict: Evaluation, tolerance: float) -> str | None:
    if not math.isclose(rank.cost, verdict.cost, rel_tol=tolerance, abs_tol=tolerance):
        return f"the state's cost is {rank.cost:.9g}, the checker's {verdict.cost:.9g}"
    # A state may be a little stricter than the checker, never more lenient.
    if rank.excess <= 0 and not verdict.feasible:
        return f"the state misses: {verdict.violations[0].message}"
    return None


def check_plan(
    run: Run[Any, Any], state: SearchState[Any], event: str, rank: Rank, plan: Any
) -> None:
    verdict, (excess, cost) = run.evaluate(plan), rank
    if (state.weights < 0).any():
        raise DeltaError("a rule's weight is negative, so breaking it is rewarded")
    if excess < 0 or (state.excess < -STRICT).any():
        raise DeltaError(f"after {event} a rule's excess is negative; a rule that is kept has 0")
    if fault := disagreement(rank, verdict, STRICT):
        raise DeltaError(f"after {event} {fault}")
    if verdict.feasible and excess and state.weights.min() * excess > 1e-2 * abs(cost) + 1:
        raise DeltaError(f"after {event} the state sees a broken rule; the checker does not")


def check_next_move(run: Run[Any, Any], state: SearchState[Any]) -> None:
    before = state.rank.cost
    if probed := state.probe():
        name, change, rank, plan = probed
        check_plan(run, state, f"move {name!r}", rank, plan)
        scale = abs(before) + abs(rank.cost) + abs(before + float(state.weights @ state.excess))
        if abs(before + change - rank.cost) > STRICT * scale + 1e-9:
            raise DeltaError(
                f"move {name!r} has a delta of {change:.9g} besides its penalties, but changes the "
                f"cost by {rank.cost - before:.9g}: is its cost wrong, or its penalty's sign?"
            )
