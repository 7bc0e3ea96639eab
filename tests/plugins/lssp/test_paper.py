import itertools

import pytest

import schedkit
from schedkit_lssp import LsspPlugin
from tests.plugins.lssp.helpers import plan, rows, shop

RECIPE = "machine product rate run_cost setup_time setup_cost"
ORDER = "product due quantity holding_cost"


def two_machines(*orders):
    return shop(
        products=[{"product": "A"}],
        machines=rows("machine min_run max_run", ("M", 2, 6), ("N", 2, 6)),
        recipes=rows(RECIPE, ("M", "A", 10, 1, 2, 100), ("N", "A", 10, 1, 1, 150)),
        orders=rows(ORDER, *orders),
        changeovers=[],
        downtime=[],
    )


def test_construct_takes_the_cheapest_machine_that_is_in_time():
    result = schedkit.solve(two_machines(("A", 4, 30, 1), ("A", 20, 10, 1)), "construct")
    # Only N makes 30 by hour 4. M is cheaper for the rest, though it must run for 2 h.
    assert result.plan == plan(("M", "A", 0, 2, 4), ("N", "A", 0, 1, 4))


def test_construct_splits_an_order_that_no_machine_makes_alone():
    result = schedkit.solve(two_machines(("A", 5, 60, 1)), "construct")
    assert result.plan == plan(("M", "A", 0, 2, 5), ("N", "A", 0, 1, 4))


def test_the_procedure_merges_runs_and_then_straddles_the_due_time():
    problem = two_machines(("A", 20, 20, 5), ("A", 30, 30, 5))
    result = schedkit.solve(problem, "paper", iterations=3000)
    assert schedkit.solve(problem, "construct").cost == 200 + 5 + 30 * 5
    assert result.cost == pytest.approx(100 + 5)
    assert result.plan == plan(("M", "A", 16, 18, 23))


def test_construct_waits_for_room_in_the_store():
    assert schedkit.solve(LsspPlugin().example(), "construct").feasible


@pytest.mark.parametrize("seed", range(5))
def test_the_generator_keeps_to_the_papers_ranges(seed):
    problem = schedkit.generate("lssp", seed=seed, settings={"days": 6, "products": 4})
    assert {row.max_run for row in problem.machines} <= {5, 6}
    for recipe in problem.recipes:
        assert 6 <= recipe.rate <= 8 and 7 <= recipe.setup_time <= 10
        assert (recipe.run_cost, recipe.setup_cost) == (10 * recipe.rate, 300 * recipe.setup_time)
    for product in problem.products:
        own = [order for order in problem.orders if order.product == product.product]
        gaps = [later.due - order.due for order, later in itertools.pairwise(own)]
        assert 3 <= len(own) <= 6 and all(10 <= order.quantity <= 20 for order in own)
        assert [order.holding_cost for order in own] == [*(5 * gap for gap in gaps), 100]
    assert schedkit.solve(problem, "construct").feasible
