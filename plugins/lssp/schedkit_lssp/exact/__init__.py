"""The paper's set-up-slot MIP, extended to every column of the tables."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import PositiveInt

from schedkit import Column, Run
from schedkit.solvers import MipSettings
from schedkit_lssp.model import Lssp, LsspPlan
from schedkit_lssp.plant import plant_of

__all__ = ["ExactSettings", "share", "solve"]

_SPARE_SLOTS = 2
# Beyond this many variables a proof is unlikely, and `auto` has better uses for the time.
_SMALL = 1500
_SHARE = 0.4


class ExactSettings(MipSettings):
    model: Annotated[
        Literal["tight", "paper"],
        Column("tight has fewer slots and more cuts; paper has max_setups slots, as published."),
    ] = "tight"
    slots: Annotated[
        PositiveInt | None, Column("The most runs per machine. Too few, and nothing is proved.")
    ] = None


def share(problem: Lssp) -> float:
    from schedkit_lssp.exact.sizing import enough_slots, variables

    plant = plant_of(problem)
    return _SHARE if variables(plant, enough_slots(plant)) <= _SMALL else 0.0


def solve(run: Run[Lssp, LsspPlan], settings: ExactSettings) -> None:
    from schedkit_lssp.exact.sizing import enough_slots, published_slots, variables
    from schedkit_lssp.exact.slots import SlotModel

    plant, tight = plant_of(run.problem), settings.model == "tight"
    lanes = plant.lanes(run.best)
    verdict = run.evaluate(run.best)
    enough = enough_slots(plant, verdict.cost if verdict.feasible else None)
    slots = enough if tight else published_slots(plant, enough)
    if settings.slots is not None:
        slots = [min(settings.slots, line.runs_left) for line in plant.lines]
    elif (tight or math.inf in slots) and variables(plant, slots) > settings.size_limit(run):
        slots = [min(own, len(lots) + _SPARE_SLOTS) for own, lots in zip(slots, lanes, strict=True)]
    if settings.declines(run, variables(plant, slots)):
        return
    complete = all(own >= needed for own, needed in zip(slots, enough, strict=True))
    if not complete:
        run.warn(
            "The exact model has fewer slots than a best plan may need, so it proves nothing. "
            "Set max_setups or min_run in the instance, or allow more slots or time."
        )
    elif any(line.trimmed for line in plant.lines):
        complete = False
        run.warn(
            "The exact model leaves out products that nobody needs, though one might make a "
            "cheaper way between two others. So it proves nothing."
        )
    model = SlotModel(plant, [int(own) for own in slots], tight)
    model.start_from(lanes)

    def plan(values: Sequence[float]) -> LsspPlan:
        # An empty run may be of no use, or the cheapest way from one product to another.
        plans = [plant.plan(model.lanes(values, keep_empty)) for keep_empty in (False, True)]
        return min(plans, key=lambda plan: run.evaluate(plan).rank)

    settings.settle(run, model, plan, complete)
