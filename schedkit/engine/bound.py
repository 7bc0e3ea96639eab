"""Lower bounds from a plugin's relaxations, with prices set by the volume algorithm."""

import math
from typing import Any

from schedkit.core.capabilities import Relaxation
from schedkit.core.run import Run

_BLEND = 0.1  # weight of the newest subgradient in the direction
_FAILURES_BEFORE_SHORTER = 6
_SHORTEST_STEP = 2e-3
_ROUNDING = 1e-9


def raise_bound(run: Run[Any, Any]) -> None:
    """Work through the relaxations within the run's innermost portion."""
    if not run.plugin.offers("relaxations"):
        return
    for number, relaxation in enumerate(run.plugin.relaxations(run.problem)):
        # However short the budget, the quickest bound is still worth having.
        if number == 0 or not (run.done or run.refuted):
            _ascend(run, relaxation)


def _ascend(run: Run[Any, Any], relaxation: Relaxation) -> None:
    import numpy as np

    def solve(prices: Any) -> tuple[float, Any]:
        value, overuse = relaxation.solve(prices)
        run.spend(relaxation.effort)
        if value == math.inf:
            run.prove_infeasible("Even with set-ups and sequence relaxed, no plan keeps the rules.")
        run.prove_bound(value - _ROUNDING * abs(value))
        return value, overuse

    centre = np.zeros(relaxation.size)
    best, direction = solve(centre)
    step, failures = 0.3, 0
    while relaxation.size and math.isfinite(best) and step > _SHORTEST_STEP and not run.done:
        heading = np.where((centre > 0) | (direction > 0), direction, 0.0)
        length = float(heading @ heading)
        if length == 0:
            return
        excess, cost = run.best_rank
        target = cost if excess == 0 else best + 0.2 * abs(best)
        prices = np.maximum(0.0, centre + step * (target - best) / length * heading)
        value, overuse = solve(prices)
        direction = _BLEND * overuse + (1 - _BLEND) * direction
        if value > best:
            centre, best, failures = prices, value, 0
            step = min(2.0, step * (1.1 if overuse @ heading >= 0 else 1.0))
        elif (failures := failures + 1) == _FAILURES_BEFORE_SHORTER:
            step, failures = 0.66 * step, 0
