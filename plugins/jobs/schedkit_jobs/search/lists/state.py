"""The state of a search over a list of jobs."""

from typing import Any, NamedTuple

from schedkit.compiled import Floats, Ints, Walker, fields
from schedkit_jobs.search.schedule import Schedule

# How much later a job is finished than the one right before it, and what that order costs.
ARC = fields("delay cost forbidden")
# An operation on its first machine, with pauses spread evenly.
LOAD = fields("span", "machine")
# A place in the list, after one for hour 0. All but `finish` are sums or maxima up to there:
# `rate` is what a delay costs by the hour, and `idle` is time that the arcs do not explain.
PLACE = fields("finish cost excess makespan rate idle", "job planned")
# `decoded` places of `trial` are in the schedule. A `margin` is by how much a screen errs.
STATUS = fields("value next_value arc_margin load_margin shift_margin", "decoded")


class Lists(NamedTuple):
    walker: Walker
    draft: Schedule
    """Where the list is decoded."""
    schedule: Schedule
    """The plan. It is the `draft` itself unless that runs backwards."""
    backwards: bool
    stages: Ints
    """By operation, if the list is decoded stage by stage; else empty."""
    status: Any
    places: Any
    trial: Any
    turned: Any
    """The sums of a plan that was turned round."""
    place_of: Ints
    cuts: Ints
    """A move has stretches A and B trade places, A M B -> B M A. They and the rest begin here."""
    proposed: Ints
    best: Ints
    arcs: Any
    """By job before and job after, with a last row for hour 0. A large instance has none."""
    neighbours: Ints
    """By job, those that follow it best."""
    loads: Any
    """By operation; empty where machines are chosen, since it would then tell little."""
    fronts: Floats
    """By place, when each machine is free by the `loads`. The last row is for the move."""
    soonest: Floats
    """By job, when it could be finished."""
    ready: Floats
    waiting: Ints
