import itertools
from pathlib import Path

from schedkit_lssp import Lssp, LsspPlan

EXAMPLES = Path(__file__).parents[3] / "plugins" / "lssp" / "examples"


def rows(columns, *values):
    return [dict(zip(columns.split(), row, strict=False)) for row in values]


def plan(*runs):
    return LsspPlan(runs=rows("machine product setup_start start end", *runs))


def shop(**changes):
    """One machine that makes A at 10 and B at 5 an hour, and is down from hour 30 to 34."""
    data = {
        "horizon": 40,
        "products": rows("product initial_stock holding_rate", ("A", 5, 0.1), ("B", 0, 0)),
        "machines": rows("machine min_run max_run max_setups", ("M", 2, 8, 4), ("N",)),
        "recipes": rows(
            "machine product rate run_cost setup_time setup_cost",
            ("M", "A", 10, 3, 1, 100),
            ("M", "B", 5, 4, 2, 200),
        ),
        "orders": rows(
            "product due quantity holding_cost late_cost",
            ("A", 10, 25),
            ("A", 20, 30),
            ("B", 25, 20, 2, 9),
        ),
        "changeovers": rows(
            "machine from_product to_product setup_time setup_cost",
            ("M", "A", "B", 3, 50),
            ("M", "A", "A", 0, 0),
        ),
        "downtime": rows("machine start end", ("M", 30, 34)),
    }
    return Lssp(**data | changes)


def simpler_plans(result):
    """The plan with one pause closed, or one run left out."""
    runs = result.plan.runs
    for number, (one, other) in enumerate(itertools.pairwise(runs)):
        if (one.machine, one.product) == (other.machine, other.product):
            gap, setup = other.start - one.end, one.start - one.setup_start
            for start in (one.start, one.start + gap):
                times = {"setup_start": start - setup, "start": start}
                joined = one.model_copy(update=times | {"end": start + other.end - one.start - gap})
                yield LsspPlan(runs=(*runs[:number], joined, *runs[number + 2 :]))
    for number in range(len(runs)):
        yield LsspPlan(runs=(*runs[:number], *runs[number + 1 :]))
