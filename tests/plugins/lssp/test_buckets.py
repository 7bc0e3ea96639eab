"""The search on set-up patterns, where stops part the periods."""

from random import Random

import numpy as np
import pytest

import schedkit
from schedkit_lssp import Lssp, LsspPlugin
from schedkit_lssp.buckets.anneal import Annealer
from schedkit_lssp.buckets.model import BucketModel, has_buckets
from schedkit_lssp.buckets.moves import walk
from schedkit_lssp.plant import plant_of
from tests.plugins.lssp.helpers import rows
from tests.plugins.lssp.test_sequencing import best_of_all_setups, tight
from tests.solvers.helpers import run_on

PLUGIN = LsspPlugin()
RULES = [{}, {"late_rate": 0.2}, {"lost_cost": 4}, {"closing_stock": 20}, {"unmet_cost": 3}]


def daily(seed, **changes):
    """Two machines of different speed that stop each night."""
    rng = Random(seed)
    rates = {name: rng.choice([4, 6, 9]) for name in "ABC"}
    tables = {
        "horizon": 120,
        "products": [{"product": name, "holding_rate": 0.05} | rng.choice(RULES) for name in rates],
        "machines": rows("machine efficiency", ("M", 1), ("N", 0.5)),
        "recipes": rows(
            "machine product rate run_cost setup_time setup_cost",
            *((m, *pair, rng.randint(0, 2), 2, 90) for m in "MN" for pair in rates.items()),
        ),
        "orders": rows(
            "product due quantity",
            *((name, 24 * day, rng.randint(0, 50)) for name in rates for day in range(1, 6)),
        ),
        "downtime": [{"start": 0, "end": 2, "repeat": "daily"}],
    }
    return Lssp(**tables | changes)


@pytest.mark.parametrize("seed", range(10))
def test_the_cost_after_a_walk_is_the_checkers_and_that_of_a_fresh_solve(seed):
    problem = daily(seed)
    plant = plant_of(problem)
    model = BucketModel(plant)
    annealer = Annealer(model)
    annealer.flows(np.isfinite(model.setup_costs))
    net = annealer._net
    for temperature in (100.0, 20.0, 0.001):
        walk(net, 3000, temperature, 2)
        walked, pattern = float(net.status["bound"]), net.pattern[:3].copy()
        flows = annealer.flows(pattern)
        assert net.status["bound"] == pytest.approx(walked)
    result = schedkit.check(problem, plant.plan(model.lanes(flows)))
    # The closing stock is held for no time, so the model leaves out no constant.
    assert result.feasible and result.cost == pytest.approx(walked)


@pytest.mark.parametrize(
    "changes",
    [
        {"downtime": []},
        {"storage": 1000},
        {"machines": rows("machine min_run", ("M", 1), ("N", 0))},
        {"orders": rows("product due quantity", ("A", 30, 10))},
        {"changeovers": rows("from_product to_product setup_time", ("A", "B", 5))},
        {
            "recipes": rows(
                "machine product rate setup_cost",
                *(("M", "A", 1, 9), ("M", "B", 1, 9), ("N", "A", 1, 9), ("N", "B", 3, 9)),
            )
        },
    ],
)
def test_other_plants_are_left_to_the_other_methods(changes):
    assert has_buckets(plant_of(daily(0)))
    assert not has_buckets(plant_of(daily(0, **changes)))


def test_annealing_reaches_the_optimum_and_no_operator_leaves_it():
    problem = tight(1)
    best, (run, _) = best_of_all_setups(problem), run_on(problem, 10**9)
    operators = PLUGIN.operators(problem)
    cooled = operators["anneal set-ups"](run, run.best, 0.5)
    assert run.evaluate(cooled).rank == pytest.approx((0, best))
    for name in ("dive", "recombine"):
        assert run.evaluate(operators[name](run, cooled, 0.1)).rank == pytest.approx((0, best))


def test_a_plant_too_tight_for_a_run_a_day_gets_a_plan_early():
    """Each of 8 products needs 2.5 h a day and 2 h to set up, in days of 22 h."""
    names = list("ABCDEFGH")
    problem = Lssp(
        horizon=240,
        products=[{"product": name, "holding_rate": 0.01} for name in names],
        machines=[{"machine": "M"}],
        recipes=rows("machine product rate setup_time", *(("M", name, 40, 2) for name in names)),
        orders=rows(
            "product due quantity", *((p, 24 * day, 100) for p in names for day in range(3, 11))
        ),
        downtime=[{"start": 0, "end": 2, "repeat": "daily"}],
    )
    assert not schedkit.solve(problem, "construct").feasible
    run, _ = run_on(problem, 100_000)
    PLUGIN.settle_feasibility(run)
    assert run.best_rank.excess == 0
