from typing import Any

from schedkit.core.plugin import Algorithm
from schedkit.core.problem import Settings
from schedkit.core.run import Run, fall_back
from schedkit.engine.anneal import warm_start
from schedkit.engine.bound import prepare_bound, raise_bound
from schedkit.engine.payoff import gain
from schedkit.engine.search import warm_up

_BOUND_SHARE = 0.2
_WARM_START_SHARE = 0.1
_SETTLE_SHARE = 0.7


class Exact(Algorithm):
    """The plugin's exact model, started from a short annealing run. Proves what it can."""

    name = "exact"
    needs = ("exact",)
    parallel = False
    native = True

    def polishes(self, settings: Settings) -> bool:
        return _is_warm(settings)

    def prepare(self, run: Run[Any, Any]) -> None:
        warm_up(run)
        prepare_bound(run)

    def search(self, run: Run[Any, Any], settings: Settings) -> None:
        if _is_warm(settings):
            warm_start(run, _WARM_START_SHARE)
            with run.portion(_BOUND_SHARE):
                raise_bound(run)
            with run.portion(_SETTLE_SHARE):
                settle_feasibility(run)
        given = run.evaluate(run.best).rank
        try:
            run.plugin.exact(run, settings)
        finally:
            if not gain(given, run.best_rank):
                start = "its warm start's" if _is_warm(settings) else "the first one"
                fall_back(
                    run, f"The exact model was not solved or found nothing: the plan is {start}."
                )


def settle_feasibility(run: Run[Any, Any]) -> None:
    is_open = run.best_rank.excess > 0 and not run.refuted and not run.done
    if is_open and run.plugin.offers("settle_feasibility"):
        run.plugin.settle_feasibility(run)


def _is_warm(settings: Settings) -> bool:
    return bool(getattr(settings, "warm_start", True))
