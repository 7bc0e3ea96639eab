"""The state of the tabu search on the critical path."""

from typing import Any, NamedTuple

from schedkit.compiled import (
    Ints,
    Walker,
    fields,
    lean,
)
from schedkit_jobs.search.schedule import (
    Schedule,
)

# So many random moves shake a plan that the search has gone back to.
SHAKES = 8
BANS = 1 << 16

# In working hours: when its time lags let it start, when they want it to end, and its latest start.
SLACK = fields("ready due latest", "marked")
# It `withdraws` operations before timing them again, if any holds a resource or a vessel.
STATUS = fields(
    "cost excess makespan best_cost best_excess least span rate",
    "turn timings improved target number mode before withdraws",
)


class PathSearch(NamedTuple):
    walker: Walker
    schedule: Schedule
    slacks: Any
    status: Any
    best: Any
    best_sequence: Ints
    bans: Any
    """By a hash of two nodes, the turn until which the first may not go before the second."""
    block: Ints


@lean
def ban_of(first: int, second: int) -> int:
    return (first * 0x9E3779B1 + second * 0x85EBCA6B) >> 12 & (BANS - 1)
