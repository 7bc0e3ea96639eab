"""Integer programs over the hours: a flow through each furnace's states, or the paper's own."""

from typing import Annotated, Literal

from schedkit import Column, Run
from schedkit.solvers import MipSettings
from schedkit_casting.exact.flow import FlowModel
from schedkit_casting.exact.published import PublishedModel
from schedkit_casting.model import CastingPlan, Foundry
from schedkit_casting.plant import prepare

__all__ = ["ExactSettings", "share", "solve"]

# Beyond this many variables a proof is unlikely, and `auto` has better uses for the time.
_SMALL = 4500
_SHARE = 0.5


class ExactSettings(MipSettings):
    model: Annotated[
        Literal["tight", "paper"],
        Column("tight is a flow through each furnace's states; paper is the published program."),
    ] = "tight"


def share(problem: Foundry) -> float:
    return _SHARE if FlowModel.variables(prepare(problem)) <= _SMALL else 0.0


def solve(run: Run[Foundry, CastingPlan], settings: ExactSettings) -> None:
    plant = prepare(run.problem)
    kind = FlowModel if settings.model == "tight" else PublishedModel
    if reason := kind.unfit(plant):
        run.warn(f"The exact model was not built: {reason}.")
    elif not settings.declines(run, kind.variables(plant)):
        model = kind(plant)
        model.start_from(plant.casts(run.best))
        settings.settle(run, model, lambda values: plant.plan(model.casts(values)))
