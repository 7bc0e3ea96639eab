"""The arrays of the compiled search state."""

from typing import Any, NamedTuple

from schedkit.compiled import Floats, Ints, Walker, fields

FORBIDDEN = 1e30
"""What a forbidden set-up costs. Infinity would not cancel out."""
AFTER, BEFORE = 0, 1
NEIGHBOURS = 8
NOWHERE = -1
"""The machine of a run that is not in the plan, and the link past either end of a machine."""


# A `run` is a number, and its `entry` the record at that place in `Runs.all`.
# Machine m's runs are linked between the sentinel runs 2m and 2m + 1. `booked` says whether the
# ledger counts the run. `place` and `rank` find it in `Runs.live` and in `Runs.of_product`, and
# `slot` finds its product in the machine's set-ups. Times are the machine's working hours.
RUN = fields(
    "setup_start start end setup_cost min_run",
    "machine product before after booked edited place rank unsaved slot",
)
RECIPE = fields("rate run_cost setup_time setup_cost min_run max_run lot", "changeovers slot")
SETUP = fields("time cost", "")
MACHINE = fields(
    "horizon",
    "runs max_runs first_down last_down first_product last_product first_row clock "
    "first_pause last_pause",
)
# A pause is over at `resumes` on the clock, which is `mark` in working hours.
PAUSE = fields("resumes mark", "")
PRODUCT = fields(
    "period least_setup_cost least_unit_cost",
    "first last runs first_maker last_maker low high has_rules loses",
)
# `stock` is what is left above the checkpoint's aim, after its orders; `change` is what the
# pending move makes since the checkpoint before.
POINT = fields("stock change holding_cost late_cost slack", "pool")
RULES = fields("aim least ceiling safety safety_cost", "")
POOL = fields("stored change", "")
# What a move has touched so far, and what is left over from one step of it for the next.
PENDING = fields(
    "victim_loss allowance", "edits products spare live unsaved low_pool high_pool victim"
)
CARRIED = fields("quantity gap", "run")
LIFTED = fields("quantity start", "run machine product before")


class Shop(NamedTuple):
    """What never changes."""

    instant: float
    has_changeovers: bool
    one_clock: bool
    recipes: Any
    """By machine and product. The rate is 0 where there is none."""
    setups: Any
    """From a recipe's `changeovers` on, by the slot of the product before."""
    neighbours: Any
    """From a machine's `first_row` on, by slot: what is cheapest to make AFTER, and BEFORE."""
    has_forbidden: bool
    wanted: Ints
    makers: Ints
    repertoire: Ints
    down_starts: Floats
    down_ends: Floats
    pauses: Any


class Ledger(NamedTuple):
    """Stock at each checkpoint. A product's last point is a sentinel at infinity."""

    points: Any
    rules: Any
    times: Floats
    """By clock and point, in working hours. Machines that pause together share a clock."""
    products: Any
    lookup: Any
    """By clock, product and slice of time, the first point that may lie after its start."""
    slices_per_hour: float
    touched: Ints
    pools: Any
    storage: float
    storage_slack: float


class Runs(NamedTuple):
    all: Any
    machines: Any
    live: Ints
    spare: Ints
    of_product: Any
    """Each product's runs, roughly in order of time."""
    hints: Any
    """By machine and slice of time, a run that was once near."""
    slices_per_hour: float
    edited: Ints
    originals: Any
    best: Any
    unsaved: Ints


class State(NamedTuple):
    walker: Walker
    shop: Shop
    ledger: Ledger
    runs: Runs
    pending: Any
    lifted: Any
    carried: Any
