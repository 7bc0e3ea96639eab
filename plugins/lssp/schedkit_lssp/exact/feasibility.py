"""Whether any plan is feasible, by two MIPs without costs."""

import math

from schedkit import Run
from schedkit_lssp.buckets.model import has_buckets
from schedkit_lssp.exact.sizing import enough_slots, variables
from schedkit_lssp.exact.slots import SlotModel
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.periods.model import PeriodModel, detail_for, edges_of
from schedkit_lssp.periods.whole import make_whole
from schedkit_lssp.plant import Plant, plant_of
from schedkit_lssp.stock import Stock

_MOST_COEFFICIENTS, _MOST_VARIABLES = 40_000, 6_000
_MOST_STOPS = 50
_SPARE_SLOTS = (2, 8, math.inf)


def settle_feasibility(run: Run[Lssp, LsspPlan]) -> None:
    plant = plant_of(run.problem)
    if has_buckets(plant):
        with run.portion(0.4):
            _anneal_setups(run, plant)
    lanes = plant.lanes(run.best)
    # The trouble is mostly early, and a model of the time up to it is far easier to refute.
    trouble = Stock(plant, lanes).last_trouble()
    parts = [plant.up_to(trouble), plant] if trouble < edges_of(plant)[-1] else [plant]
    for part in parts:
        if _is_open(run):
            with run.portion(0.4):
                _refute_by_periods(run, part)
        enough, tried = enough_slots(part), None
        for spare in _SPARE_SLOTS if part is plant else [math.inf]:
            slots = [min(most, len(own) + spare) for most, own in zip(enough, lanes, strict=True)]
            if _is_open(run) and slots != tried and variables(part, slots) <= _MOST_VARIABLES:
                complete = slots == enough and not any(line.trimmed for line in plant.lines)
                with run.portion(1.0 if complete and part is plant else 0.4):
                    _fill_slots(run, part, [int(count) for count in slots], complete)
            tried = slots


def _anneal_setups(run: Run[Lssp, LsspPlan], plant: Plant) -> None:
    from schedkit_lssp.operators.patterns import pattern_operators  # It loads numba.

    if plan := pattern_operators(plant)["anneal set-ups"](run, run.best, 0.2):
        run.offer(plan)


def _is_open(run: Run[Lssp, LsspPlan]) -> bool:
    return run.best_rank.excess > 0 and not run.refuted and not run.done


def _fill_slots(run: Run[Lssp, LsspPlan], plant: Plant, slots: list[int], complete: bool) -> None:
    model = SlotModel(plant, slots, tight=True)
    model.costs = [0.0] * len(model.costs)
    answer = model.solve(run)
    for keep_empty in (False, True) if answer.values else ():
        run.offer(plant.plan(model.lanes(answer.values or (), keep_empty)))
    if complete and answer.bound == math.inf and run.best_rank.excess > 0:
        run.prove_infeasible("The exact model shows that no plan keeps all the rules.")


def _refute_by_periods(run: Run[Lssp, LsspPlan], plant: Plant) -> None:
    """This needs no limit on the number of runs, as the slots do."""
    detail = detail_for(plant, _MOST_COEFFICIENTS)
    if detail is None:
        return
    stops = sorted({start for line in plant.lines for start, _ in line.calendar.stops})
    model = PeriodModel(plant, detail, cuts=[plant.horizon, *stops[:_MOST_STOPS]])
    model.costs, model.offset = [0.0] * len(model.costs), 0.0
    model.node_effort = 1 + len(model.rows)
    make_whole(model)
    if model.solve(run).bound == math.inf and run.best_rank.excess > 0:
        run.prove_infeasible(
            "No plan keeps all the rules, even if the order of work between due times is ignored."
        )
