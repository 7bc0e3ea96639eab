"""The last plan of a run, made fit for the floor at next to no cost."""

from schedkit_lssp.finish.draft import Draft
from schedkit_lssp.finish.late import finish_late_orders
from schedkit_lssp.finish.short import delay_runs, join_free_runs, remove_slivers
from schedkit_lssp.finish.whole import round_quantities
from schedkit_lssp.model import Lssp, LsspPlan

__all__ = ["finish"]


def finish(problem: Lssp, plan: LsspPlan, seconds: float) -> LsspPlan:
    draft = Draft(problem, plan, seconds)
    given = draft.lanes
    remove_slivers(draft)
    finish_late_orders(draft)
    join_free_runs(draft)
    if draft.lanes is not given:
        delay_runs(draft)
    round_quantities(draft, problem)
    return plan if draft.lanes is given else draft.plant.plan(draft.lanes)
