"""The general data that the tables compile to. Searches, CP-SAT and bounds read nothing else.

Times are on the clock unless noted. A machine counts *working hours*, which stand still during its
pauses. A `first_` and a `last_` field enclose rows of another array, the last not included.
"""

from typing import Any, NamedTuple

import numpy as np

from schedkit.compiled import Floats, Ints, fields

NONE = -1
# Times that differ by less are the same. It is far below the checker's tolerance.
NOISE = 1e-8
# So are amounts of a resource.
SLIVER = 5e-10
# A run that is shorter takes no time.
INSTANT = 10 * NOISE

# The events of an operation, in their order. MOUNT is the end of the operation before on its
# machine if the tool stays mounted from there, and else the same as SETUP_START.
MOUNT, SETUP_START, START, END = 0, 1, 2, 3

# It starts between `release` and `latest`, and is *finished* its mode's `min_wait` after its end.
# A time lag keeps it from starting before each of its predecessors is finished, and it starts at
# most `max_wait` after the end of the one that it is `tied` to. A wait may be negative. It then
# neither starts nor ends before its predecessor, or ends before `least_end`, and may pass
# `max_wait` or `latest` as far as that takes. Its start empties the machine of its `holder`, if
# that blocks: a tied operation, or a machine's own state, numbered after the operations.
# If it `is_last`, its finish counts for `deadline`, the makespan and its promises. One that has a
# promise to itself pays `late_rate` after `due`. For one with `shares`, those two are only guides.
# `wished` is when it should start, to be on time. Operations of one `kind` have the same modes.
# Its holds take the bookings from `first_booking` on.
OPERATION = fields(
    "quantity release latest least_end due late_rate deadline wished",
    "job kind first_mode last_mode first_predecessor last_predecessor first_successor "
    "last_successor first_share last_share tied holder first_booking is_last",
)
# Operations that follow each other: the steps of a batch. Only the last has other successors.
JOB = fields("", "first last")
# It pays `late_rate` for each hour that the last of its members is finished after `due`. The rest
# of what it needs `arrives` whatever the plan.
PROMISE = fields("due late_rate deadline arrives", "first_member last_member")
# One way to take an operation, which then works for `hours` for each load, and `pace` × its
# quantity. Its set-up class is a `row` of the changeovers when it comes first, and a `column` when
# it comes second. If it `blocks`, its machine is held until `overlap` after the next step starts.
MODE = fields(
    "hours pace load_size run_cost setup_time setup_cost min_wait max_wait overlap",
    "machine calendar product kind tool row column first_hold last_hold",
    "blocks is_cleaned",
)
# An amount of a resource, from one event to another. A mode's holds of one resource never overlap.
HOLD = fields("amount", "resource begins ends")
# What frozen work holds.
FIXED_HOLD = fields("start end amount", "resource")
# `unpriced` hours go at the run's cost. If `listed`, it replaces the mode's own set-up.
CHANGEOVER = fields("time cost unpriced", "listed forbidden")
# It is free from `ready` working hours on, as after its `mode`, whose tool is held from `mounted`.
# Work ends by `clean_until`, or within `clean_every` of a cleaning. The `clean_unpriced` hours of
# one go at the run's cost. The `leaver` is the operation whose holder it is.
MACHINE = fields(
    "ready mounted clean_until clean_every clean_time clean_cost clean_unpriced",
    "calendar mode leaver first_stop last_stop",
)
# In working hours. Each machine's are followed by one at infinity.
STOP = fields("start end")
# `closes` is the horizon in working hours, and `stretching` the mean clock hours for each. A time
# finds its stretch in a bucket: the time by `per_hour`, or by `per_worked` if in working hours.
CALENDAR = fields(
    "closes stretching per_hour per_worked", "first_stretch last_stretch first_bucket buckets"
)
# Work goes on from `opens` to `closes`, which are `lag` after the same in working hours.
STRETCH = fields("opens closes lag")
BUCKET = fields("", "by_clock by_work")
# A plan, by operation. `clean_start` is infinity where there is no cleaning.
TIMES = fields("clean_start setup_start start end", "mode")


class Data(NamedTuple):
    """An instance less its frozen work. Predecessors have lower numbers than their successors."""

    operations: Any
    jobs: Any
    predecessors: Ints
    successors: Ints
    promises: Any
    members: Ints
    """Last operations, by promise."""
    shares: Ints
    """Promises, by operation."""
    modes: Any
    """By kind and then by machine. After them comes one for the state of each machine."""
    holds: Any
    capacities: Floats
    """By resource."""
    fixed_holds: Any
    changeovers: Any
    machines: Any
    stops: Any
    calendars: Any
    stretches: Any
    buckets: Any
    latest_floor: float
    """No operation is put off beyond this, so that what follows it is still on the calendars."""
    makespan_rate: float
    least_makespan: float
    fixed_cost: float
    """Of the frozen work, and of lateness that no plan can help."""


def ranges(owned_by: Any, count: int) -> tuple[Ints, Ints]:
    """Where the rows of each owner begin and end, once they are sorted by owner."""
    edges = np.searchsorted(np.sort(owned_by), np.arange(count + 1))
    return edges[:-1], edges[1:]


def owners(promises: Any) -> Ints:
    """By entry of `Data.members`, its promise."""
    return np.repeat(np.arange(len(promises)), promises["last_member"] - promises["first_member"])


def add_lags(operations: Any, before: Ints, after: Ints) -> tuple[Ints, Ints]:
    """The `predecessors` and `successors` for those pairs. Fills in the operations' ranges."""
    count = len(operations)
    operations["first_predecessor"], operations["last_predecessor"] = ranges(after, count)
    operations["first_successor"], operations["last_successor"] = ranges(before, count)
    return before[np.argsort(after, kind="stable")], after[np.argsort(before, kind="stable")]
