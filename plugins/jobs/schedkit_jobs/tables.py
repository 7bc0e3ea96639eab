"""The arrays in which the methods see an instance. Times are on the clock, unless noted."""

from typing import Any, NamedTuple

from schedkit.compiled import Ints, fields

NONE = -1
# Times that differ by less are the same. It is far below the checker's tolerance.
NOISE = 1e-8

# A step that an order has left. The first of an order has its `release`, and `latest` if frozen
# work before it limits the wait. Steps with a limited wait between them are timed together, and the
# first of them is their `lead`. `wished` is when it should start, for the order to be on time.
# Steps of one product and number have one `kind` and the same ways.
STEP = fields("quantity release latest wished", "order previous next first_way last_way kind lead")
# A way to take a kind of step. `slot` finds its product in its machine's changeovers.
WAY = fields(
    "hours pace run_cost setup_time setup_cost min_wait max_wait",
    "machine product kind slot tool crew",
)
ORDER = fields("due late_rate deadline", "first last first_part last_part first_user last_user")
# `ready` and the ranges of stops are in working hours. The rest says what it did last: after frozen
# work a `kind`, or else a `product`, with any `tool` mounted since `mounted`.
MACHINE = fields(
    "ready mounted",
    "first_stretch last_stretch first_stop last_stop changes width slot product kind tool",
)
# A machine works from `opens` to `closes`, which are `lag` after the same in working hours.
STRETCH = fields("opens closes lag")
STOP = fields("start end")
# `unpriced` hours go at the run's cost. If `listed`, it replaces the way's own set-up.
CHANGE = fields("time cost unpriced", "listed forbidden")
# What frozen work holds.
FIXED_HOLD = fields("start end", "resource")


class Tables(NamedTuple):
    steps: Any
    ways: Any
    orders: Any
    linked: Ints
    """For each order, the orders that it waits for, and then those that wait for it."""
    machines: Any
    stretches: Any
    stops: Any
    changes: Any
    """From a machine's `changes` on, by the slots before and after."""
    counts: Ints
    """By resource."""
    fixed_holds: Any
    horizon: float
    makespan_rate: float
    least_makespan: float
