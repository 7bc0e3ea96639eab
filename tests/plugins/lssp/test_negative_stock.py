"""A stock below zero is owed."""

import pytest

import schedkit
from schedkit_lssp import Lssp
from tests.plugins.lssp.helpers import plan, rows

PLANT = """
problem = "lssp"
start_date = "2027-03-01"
horizon = 72
products = { file = "stock.csv", columns = { product = "Item", initial_stock = "On hand" } }
recipes = [{ machine = "Kettle", product = "Plum", rate = 10 }]
orders = [{ product = "Plum", due = "2027-03-02", quantity = 100 }]
"""


def owing(orders, **product):
    return Lssp(
        horizon=72,
        products=[{"product": "A", "initial_stock": -30, **product}],
        machines=[{"machine": "M"}],
        recipes=[{"machine": "M", "product": "A", "rate": 10}],
        orders=rows("product due quantity late_cost", *orders),
    )


@pytest.mark.parametrize("cell", ["-30", "30.00-", "'-30.0", "(30.00)", "30−"])
def test_it_is_read_as_exports_write_it_and_made_up(tmp_path, cell):
    (tmp_path / "stock.csv").write_text(f"Item,On hand\nPlum,{cell}\n", encoding="utf-8")
    (tmp_path / "plant.toml").write_text(PLANT)
    result = schedkit.solve(schedkit.read(tmp_path / "plant.toml"), iterations=2000, workers=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(13))
    assert [run.quantity for run in result.plan.runs] == [130]


@pytest.mark.parametrize(
    ("orders", "product", "hours"),
    [
        ([], {}, 3),
        ([("A", 50, 100)], {"max_stock": 500}, 13),
        ([("A", 50, 100)], {"safety_stock": 20}, 15),
    ],
)
def test_it_is_made_without_an_order_and_despite_a_review_at_hour_0(orders, product, hours):
    result = schedkit.solve(owing(orders, **product), "anneal", iterations=5000, workers=1)
    assert result.feasible and result.cost == pytest.approx(hours)


def test_it_is_served_first_and_pays_a_late_rate_from_hour_0():
    result = schedkit.check(owing([("A", 24, 100)], late_rate=1), plan(("M", "A", 0, 0, 13)))
    assert result.costs["late"] == 30 * 24
    assert [(row[0], row[4]) for row in result.tables[0].rows] == [("negative stock", 3), ("", 13)]


def test_it_shares_the_prices_of_the_first_order():
    result = schedkit.check(owing([("A", 10, 100, 2)]), plan(("M", "A", 0, 0, 10)))
    assert result.feasible and result.costs["late"] == 30 * 2
