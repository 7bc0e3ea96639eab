"""Frozen batches, as far as they got."""

import math

from schedkit.timeline import WorkingTime
from schedkit_casting.cost import TOLERANCE, CastingEvaluator
from schedkit_casting.model import Batch, CastingPlan, Foundry


def cut_past(problem: Foundry, frozen: CastingPlan, until: float) -> CastingPlan:
    """A batch that a stop kept from casting anything goes, and its set-up with it."""
    checker = CastingEvaluator(problem)
    schedule = checker.schedule([])
    # At hour 0 a batch would no longer be before a freeze at hour 0, so then it keeps its times.
    earliest = 0.0 if until > TOLERANCE else -math.inf
    cut: list[Batch] = []
    for batch in frozen.batches:
        calendar = WorkingTime(schedule.downtime[batch.furnace])
        end = calendar.cut(max(batch.setup_start, 0.0), min(batch.end, problem.horizon))
        end = end if end == batch.end else math.floor(end + TOLERANCE)
        times = {
            "setup_start": max(batch.setup_start, earliest),
            "start": max(batch.start, earliest),
        }
        if end > times["start"] and end > 0:
            cut.append(batch.model_copy(update={**times, "end": float(end)}))
    # What went before may be gone, or may now end in a stop.
    states = {}
    for step in checker.steps(CastingPlan(batches=tuple(cut))):
        batch, after = step.batch, step.batch.after
        if step.gap <= TOLERANCE:
            after = step.state
        elif (
            after == "on"
            or step.state == "off"
            or schedule.hours_down(batch.furnace, step.free_since, batch.setup_start) > TOLERANCE
        ):
            after = "off"
        states[batch] = after
    return CastingPlan(batches=tuple(one.model_copy(update={"after": states[one]}) for one in cut))
