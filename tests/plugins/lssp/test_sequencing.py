"""Changeover order and tight capacity, against enumeration."""

import itertools
import math
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit_lssp import Lssp, LsspPlugin
from schedkit_lssp.moves.regimes import regimes
from schedkit_lssp.plant import plant_of
from tests.plugins.lssp.by_the_hour import tiny_plant
from tests.plugins.lssp.helpers import rows
from tests.solvers.helpers import highest_bound, run_on

PLUGIN = LsspPlugin()
seeded = settings(derandomize=True, deadline=None, max_examples=10)


def round_of(costs):
    """One unit of each product but the first, which the machine is set up for."""
    names = sorted({one for one, _ in costs})
    return Lssp(
        horizon=50,
        products=rows("product", *zip(names)),
        machines=rows(
            "machine min_run max_run max_setups initial_product",
            ("M", 1, 1, len(names) - 1, names[0]),
        ),
        recipes=rows("machine product rate run_cost", *(("M", name, 1, 0) for name in names[1:])),
        orders=rows("product due quantity", *((name, 50, 1) for name in names[1:])),
        changeovers=rows(
            "from_product to_product setup_cost", *((*pair, cost) for pair, cost in costs.items())
        ),
    )


def cheapest_order(costs):
    first, *others = sorted({one for one, _ in costs})
    orders = itertools.permutations(others)
    return min(sum(costs[pair] for pair in itertools.pairwise((first, *order))) for order in orders)


def random_costs(seed):
    rng = Random(seed)
    return {pair: rng.randint(1, 99) for pair in itertools.permutations("ABCDEFGH", 2)}


@seeded
@given(st.integers(0, 10**6))
def test_the_moves_and_the_or_opt_each_find_the_cheapest_order(seed):
    problem, best = round_of(random_costs(seed)), cheapest_order(random_costs(seed))
    assert schedkit.solve(problem, "anneal", iterations=30_000, workers=1).cost == best
    assert highest_bound(problem, Random(seed)) <= best + 1e-6
    run, _ = run_on(problem)
    assert (
        run.evaluate(PLUGIN.operators(problem)["resequence"](run, run.best, 1.0) or run.best).cost
        == best
    )


def test_the_bound_is_not_fooled_by_a_circle_of_cheap_changeovers():
    # Two families change within themselves for 1. From one to the other costs 100, once at least.
    costs = {
        (a, b): 1 if (a < "E") == (b < "E") else 100
        for a, b in itertools.permutations("ABCDEFGH", 2)
    }
    assert highest_bound(round_of(costs), Random(1), 10**6) == pytest.approx(106, rel=0.01)


def test_a_prohibitive_cost_does_not_set_the_temperature():
    usual = regimes(plant_of(round_of(random_costs(1))))[0].temperatures
    dear = regimes(plant_of(round_of(random_costs(1) | {("B", "C"): 1e9})))[0].temperatures
    assert dear == pytest.approx(usual, rel=0.3)


def test_splices_across_machines_and_stops_match_the_checker():
    options = {"family": "changeovers", "products": 8, "machines": 3, "days": 14}
    data = schedkit.generate("lssp", settings=options).model_dump()
    problem = Lssp(**data | {"downtime": rows("start end", (100, 110))})
    result = schedkit.solve(problem, "anneal", iterations=1500, debug=True)
    assert result.moves["splice"][1] > 0


def tight(seed):
    options = {"family": "tight", "products": 2, "machines": 1, "days": 5, "load": 0.6}
    return schedkit.generate("lssp", seed=seed, settings=options)


def best_of_all_setups(problem):
    """For each choice of the days on which each product is set up, a linear program."""
    from scipy.optimize import linprog

    days, recipes, best = range(5), problem.recipes, math.inf
    orders = [
        (p, o) for p, r in enumerate(recipes) for o in problem.orders if o.product == r.product
    ]
    ways = [(k, p, day) for k, (p, o) in enumerate(orders) for day in range(int(o.due / 24))]
    holding = [
        sum(
            o.holding_cost
            for q, o in orders
            if q == p and 24 * (day + 1) <= o.due < orders[k][1].due
        )
        for k, p, day in ways
    ]
    for pattern in itertools.product((0, 1), repeat=10):
        setups = [(recipes[at // 5], at % 5) for at in range(10) if pattern[at]]
        fixed = sum(recipe.setup_cost for recipe, _ in setups)
        if fixed < best:
            answer = linprog(
                holding,
                A_ub=[[(d == day) / recipes[p].rate for _, p, d in ways] for day in days],
                b_ub=[22 - sum(r.setup_time for r, d in setups if d == day) for day in days],
                A_eq=[[k == own for k, _, _ in ways] for own in range(len(orders))],
                b_eq=[order.quantity for _, order in orders],
                bounds=[(0, None if pattern[5 * p + day] else 0) for _, p, day in ways],
            )
            best = min(best, fixed + answer.fun) if answer.success else best
    return best


@pytest.mark.parametrize("seed", [1, 3])
def test_the_mip_operator_and_the_bound_close_in_on_the_optimum(seed):
    problem = tight(seed)
    best, (run, _) = best_of_all_setups(problem), run_on(problem, 10**9)
    rebuilt = PLUGIN.operators(problem)["fix all but products"](run, run.best, 1.0)
    assert run.evaluate(rebuilt).rank == pytest.approx((0, best))
    assert 0.85 * best <= highest_bound(problem, Random(1), 10**6) <= best + 1e-6


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 10**6))
def test_every_operator_keeps_the_rules_of_the_machines(seed):
    problem = Lssp(**tiny_plant(Random(seed)))
    run, _ = run_on(problem)
    of_stock = {"shortage", "storage", "safety_stock", "closing_stock", "max_stock"}
    for operator in PLUGIN.operators(problem).values():
        rebuilt = operator(run, run.best, 0.5) or run.best
        assert {violation.rule for violation in run.evaluate(rebuilt).violations} <= of_stock
