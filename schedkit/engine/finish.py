"""The last step of every run: the plugin tidies the best plan for those who will read it."""

import math
from typing import Any

from schedkit.core.board import Board, Checked
from schedkit.core.clock import clock
from schedkit.core.evaluation import WORST, Rank
from schedkit.core.run import Run

# It may overrun the limit by this much, so that even a run that was cut short ends tidy.
_GRACE = 0.2
_ROUNDING = 1e-9


def finish(run: Run[Any, Any], board: Board, deadline: float) -> None:
    """Replace the best plan by its tidy form, unless that breaks more of the rules."""
    searched, before = run.best, board.rank
    seconds = _GRACE + (0.0 if board.interrupted else max(deadline - clock.now(), 0.0))
    plan = run.plugin.final_plan(run.problem, searched, seconds)
    if plan == searched:
        return
    verdict = run.evaluate(plan)
    if verdict.rank.excess > before.excess * (1 + _ROUNDING):
        return
    # A proof is relative to the cost, so at a cost of 0 mere rounding would undo it.
    if before == Rank(0.0, 0.0) and board.bound >= 0 and verdict.cost < _ROUNDING:
        board.raise_bound(verdict.cost)
    trace, board.rank = list(board.trace), WORST
    board.post(Checked(plan, verdict), True)
    if trace:
        # The trace must fall, and end at the result's cost.
        dearer = [step for step in trace[:-1] if (step.cost or -math.inf) > verdict.cost]
        board.trace = [*dearer, trace[len(dearer)].model_copy(update={"cost": verdict.cost})]
