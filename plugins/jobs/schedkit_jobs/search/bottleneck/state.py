"""The state of the search over the sequences at the bottleneck."""

from typing import Any, NamedTuple

from schedkit.compiled import Floats, Ints, Walker, fields
from schedkit_jobs.search.scales import Scales
from schedkit_jobs.search.schedule import Schedule

# A job in its machine's sequence, with the `mode` of its bottleneck step. After the jobs comes one
# that starts each sequence. `setup` is what that step's set-up costs, and `start` is on the clock.
# It lets the other machines go first for `rest` hours, which can spare a cleaning.
LINK = fields("setup start rest", "mode before after", "cleans")
# A job's bottleneck `step` starts at least `lead` after the job, and at most `leeway` more.
# `run` is the least that its runs cost.
JOB = fields("lead leeway run", "step planned")
# A place in the merged list, after one for hour 0, with the sums up to there. `known` is the part
# of the `cost` that the sequences alone tell.
PLACE = fields("finish cost excess makespan known wanted", "job mode planned")
# A `margin` is by how much a screen errs. `decoded` places of the `trial` are in the schedule.
STATUS = fields("setups setup_margin cost_margin", "decoded")


class Sequences(NamedTuple):
    walker: Walker
    schedule: Schedule
    scales: Scales
    jobs: Any
    links: Any
    proposed: Any
    best: Any
    places: Any
    trial: Any
    status: Any
    fronts: Ints
    """While merging: the job that is next in each sequence that has any left."""
    wanted: Floats
    """For each of those, when it should start."""
