"""The general data that the tables compile to. Searches, CP-SAT and bounds read nothing else.

Times are on the clock unless noted. A machine counts *working hours*, which stand still during its
pauses. A `first_` and a `last_` field enclose rows of another array, the last not included.
"""

from typing import Any, NamedTuple

from schedkit.compiled import Floats, Ints, fields

NONE = -1
# Times that differ by less are the same. It is far below the checker's tolerance.
NOISE = 1e-8
# So are amounts of a resource.
SLIVER = 5e-10

# The events of an operation, in their order. MOUNT is the end of the operation before on its
# machine if the tool stays mounted from there, and else the same as SETUP_START.
MOUNT, SETUP_START, START, END = 0, 1, 2, 3

# It starts between `release` and `latest`, and is *finished* its mode's `min_wait` after its end.
# A time lag keeps it from starting before each of its predecessors is finished, and it starts at
# most `max_wait` after the end of the one that it is `tied` to. If it `is_last`, its finish counts
# for `due`, `deadline` and the makespan. `wished` is when it should start, to be on time.
# Operations of one `kind` have the same modes. Its holds take the bookings from `first_booking` on.
OPERATION = fields(
    "quantity release latest due late_rate deadline wished",
    "job kind first_mode last_mode first_predecessor last_predecessor first_successor "
    "last_successor tied is_last first_booking",
)
# Operations that follow each other, with no branch: the steps of an order.
JOB = fields("", "first last")
# One way to take an operation, which then works for `hours` + `pace` × its quantity. Its set-up
# class is a `row` of the changeovers when it comes first, and a `column` when it comes second.
MODE = fields(
    "hours pace run_cost setup_time setup_cost min_wait max_wait",
    "machine calendar product kind tool row column first_hold last_hold",
)
# An amount of a resource, from one event to another. A mode's holds of one resource never overlap.
HOLD = fields("amount", "resource begins ends")
# What frozen work holds.
FIXED_HOLD = fields("start end amount", "resource")
# `unpriced` hours go at the run's cost. If `listed`, it replaces the mode's own set-up.
CHANGEOVER = fields("time cost unpriced", "listed forbidden")
# It is free from `ready` working hours on, as after its `mode`, whose tool is held from `mounted`.
MACHINE = fields("ready mounted", "calendar mode first_stop last_stop")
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
# A plan, by operation.
TIMES = fields("setup_start start end", "mode")


class Data(NamedTuple):
    """An instance less its frozen work. Predecessors have lower numbers than their successors."""

    operations: Any
    jobs: Any
    predecessors: Ints
    successors: Ints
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
    """Of the frozen work, but for its makespan."""
