"""Lower bounds from a plugin's relaxations, with prices set by the volume algorithm."""

import math
from typing import Any

from schedkit.core.capabilities import Relaxation
from schedkit.core.run import Run

_BLEND = 0.1  # weight of the newest subgradient in the direction
_FAILURES_BEFORE_SHORTER = 6
_FIRST_STEP, _SHORTEST_STEP, _LONGEST_STEP = 0.1, 1e-3, 2.0
_SHORTER, _LONGER = 0.66, 1.1
# Steps aim at the best plan's cost, but at least and at most this share of it above the bound.
_NEAREST_AIM, _FARTHEST_AIM = 0.01, 0.2
# Without a feasible plan the bound may rise for ever.
_MOST_SOLVES = 5000
_ROUNDING = 1e-9
_SOLVES_PER_LOOK, _HOPE = 25, 5
# Leaves a little for any relaxation that comes later.
_STEPWISE_SHARE = 0.9


def prepare_bound(run: Run[Any, Any]) -> None:
    """Load what the relaxations compile, on the plugin's example, before any worker starts."""
    plugin = run.plugin
    if plugin.offers("relaxations") and plugin.offers("example"):
        import numpy as np

        for relaxation in plugin.relaxations(plugin.example()):
            if relaxation.size:
                relaxation.solve(np.zeros(relaxation.size))


def raise_bound(run: Run[Any, Any], priced_share: float = 1.0) -> None:
    """Work through the relaxations within the run's innermost portion.

    Prices can creep up for ever, so a relaxation that has any gets at most `priced_share` of it.
    """
    if not run.plugin.offers("relaxations"):
        return
    # However short the budget, the quickest bound is still worth having.
    for relaxation in run.plugin.relaxations(run.problem):
        with run.portion(priced_share if relaxation.size else _STEPWISE_SHARE):
            _ascend(run, relaxation)
        if run.done or run.refuted:
            return


def _ascend(run: Run[Any, Any], relaxation: Relaxation) -> None:
    import numpy as np

    def solve(prices: Any) -> tuple[float, Any]:
        relaxation.seconds = run.seconds_left
        value, overuse = relaxation.solve(prices)
        run.spend(relaxation.effort)
        run.prove_bound(value - _ROUNDING * abs(value))
        return value, overuse

    centre = np.zeros(relaxation.size)
    best, direction = solve(centre)
    if best == math.inf:
        run.prove_infeasible("No plan keeps the rules, even if the order of work is ignored.")
    while relaxation.unfinished and not run.done:
        solve(centre)
    step, failures, lately = _FIRST_STEP, 0, best
    for solves in range(1, _MOST_SOLVES if relaxation.size and math.isfinite(best) else 0):
        if solves % _SOLVES_PER_LOOK == 0:
            # At this pace it would never catch up with a bound from elsewhere.
            if _HOPE * (best - lately) < run.bound - best:
                return
            lately = best
        heading = np.where((centre > 0) | (direction > 0), direction, 0.0)
        length = float(np.sum(heading * heading))
        if length == 0 or step < _SHORTEST_STEP or run.done:
            return
        prices = np.maximum(0.0, centre + step * _aim(run, best) / length * heading)
        value, overuse = solve(prices)
        direction = _BLEND * overuse + (1 - _BLEND) * direction
        if value > best + _ROUNDING * abs(best):
            centre, best, failures = prices, value, 0
            if np.sum(overuse * heading) >= 0:
                step = min(_LONGEST_STEP, _LONGER * step)
        elif (failures := failures + 1) == _FAILURES_BEFORE_SHORTER:
            step, failures = _SHORTER * step, 0


def _aim(run: Run[Any, Any], bound: float) -> float:
    """The gain that a full step is sized for."""
    excess, cost = run.best_rank
    scale = abs(cost if cost < math.inf else bound)
    gap = cost - bound if excess == 0 else math.inf
    return min(max(gap, _NEAREST_AIM * scale), _FARTHEST_AIM * scale)
