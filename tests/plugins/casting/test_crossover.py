from random import Random

import pytest

import schedkit
from tests.plugins.casting.helpers import (
    PLUGIN,
    careless_plan,
    demand,
    foundry,
    odd_foundry,
    plan,
    recipe,
    rules,
)


def test_a_child_can_take_the_good_half_of_each_parent():
    # The parents differ in the furnace they use, which is no obstacle as the two are alike.
    problem = foundry(
        days=6,
        furnaces=[{"furnace": name, "idle_cost": 7} for name in "FG"],
        recipes=[recipe(name, "A") for name in "FG"],
        demand=demand(("A", 2, 10), ("A", 6, 10)),
    )
    mother = plan(("F", "A", "off", 20, 27, 32), ("F", "A", "off", 100, 107, 112))
    father = plan(("G", "A", "off", 0, 7, 12), ("G", "A", "off", 120, 127, 132))
    children = [PLUGIN.crossover(problem, mother, father, Random(seed)) for seed in range(20)]
    best = min(children, key=lambda child: PLUGIN.evaluator(problem).evaluate(child).rank)
    assert [(batch.furnace, batch.start) for batch in best.batches] == [("F", 27), ("F", 127)]
    assert schedkit.check(problem, best).costs["holding"] == 0


def test_surplus_batches_are_dropped():
    problem = foundry(demand=demand(("A", 2, 10)))
    parent = plan(("F", "A", "off", 0, 7, 12), ("F", "A", "off", 20, 27, 32))
    assert PLUGIN.crossover(problem, parent, parent, Random(1)) == plan(
        ("F", "A", "off", 20, 27, 32)
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_child_breaks_no_rule_but_stock(seed):
    problem = odd_foundry(seed, days=5, furnaces=3, alloys=3)
    parents = PLUGIN.construct(problem, Random(1)), careless_plan(problem, seed)
    assert rules(problem, PLUGIN.crossover(problem, *parents, Random(seed))) <= {"shortage"}
