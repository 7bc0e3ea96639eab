"""The state of the search over machine queues."""

from typing import Any, NamedTuple

from schedkit.compiled import Ints, Walker, fields
from schedkit_jobs.search.scales import Scales
from schedkit_jobs.search.schedule import Schedule

# Moves are drawn from `width` places of the sequence, from `first` on.
WINDOW = fields("", "first width ranked_at unsaved")


class Queues(NamedTuple):
    walker: Walker
    schedule: Schedule
    scales: Scales
    patience: int
    """How often a move may put a node off."""
    kin: Ints
    """The operations, with those of one tool or kind side by side."""
    kin_ranges: Ints
    """By operation, where its kin begin and end."""
    window: Any
    near: Ints
    """By machine, the node that was looked at last."""
    stack: Ints
    """The operations that the move at hand has moved."""
    cuts: Ints
    """By operation, the first step of the job being put back that must come after it.

    Steps are counted from the last entry, which falls with every move.
    """
    best: Any
    unsaved: Ints
    """The operations that have changed since the best plan, which `is_unsaved` marks."""
    is_unsaved: Ints
