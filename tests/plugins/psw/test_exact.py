import math
from pathlib import Path

import pytest
from hypothesis import given

import schedkit
from tests.plugins.psw.helpers import best_by_search, quick, train, trains

EXAMPLES = Path(__file__).parents[3] / "plugins" / "psw" / "examples"


def exact(problem):
    return schedkit.solve(problem, "exact", iterations=300, debug=True)


def agrees_with_search(problem):
    result, best = exact(problem), best_by_search(problem)
    if best == math.inf:
        return result.status == "infeasible"
    proved = result.status == "optimal" and not result.warnings
    return proved and result.bound <= best * (1 + 1e-7) and best <= result.cost * (1 + 1e-4)


@quick(40)
@given(trains(listed=1, longest=5))
def test_listed_sizes_match_brute_force(problem):
    assert agrees_with_search(problem)


@quick(30)
@given(trains())
def test_free_sizes_match_a_numerical_optimiser(problem):
    assert agrees_with_search(problem)


@quick(40)
@given(trains(listed=0.5))
def test_mixed_trains_match_both_together(problem):
    assert agrees_with_search(problem)


def test_an_opening_stock_makes_tank_room_free_up_to_its_own_size():
    # Below B = 60 the tank is the stock's 40 anyway; above, its slope outweighs the set-ups'.
    result = exact(train({"initial_stock": 40, "tank_cost": 10}))
    assert result.status == "optimal"
    assert result.plan.stages[0].batch == pytest.approx(60)
    assert result.cost == pytest.approx(10_000 / 60 + 4 * 20 + 10 * 40)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("5s-linear", 572106.8049), ("8s-power", 1130549.163), ("8s-catalogue", 1219078.8438)],
)
def test_the_examples_reach_their_known_optima(name, optimum):
    result = schedkit.solve(schedkit.read(EXAMPLES / f"psw-{name}.json"), iterations=500, workers=1)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum, rel=1e-8)


@pytest.mark.parametrize("listed", [0, 0.5, 1])
def test_long_trains_with_tight_tanks_are_proved(listed):
    problem = schedkit.generate("psw", settings={"stages": 200, "listed": listed, "limited": 0.8})
    assert exact(problem).status == "optimal"


@pytest.mark.parametrize(("amount", "money"), [(1e-6, 1e6), (1e6, 1e-6), (1e5, 1e8)])
def test_units_do_not_matter(amount, money):
    def plant(amount, money):
        stage = {
            "setup_cost": 100 * money,
            "holding_cost": 4 * money / amount,
            "tank_cost": 30 * money / amount**0.6,
            "cost_exponent": 0.6,
        }
        limited, stocked = stage | {"max_tank": 45 * amount}, stage | {"initial_stock": 60 * amount}
        return train(limited, stocked, stage, demand_rate=100 * amount, demand_batch=20 * amount)

    result = exact(plant(amount, money))
    assert result.status == "optimal"
    assert result.cost == pytest.approx(money * exact(plant(1, 1)).cost)
