"""Small exports that were misread in silence, through `link`. The answers are by hand."""

import shutil
import warnings
from datetime import date
from pathlib import Path

import pytest

import schedkit
from schedkit.files.drafting import draft_links

CASES = Path(__file__).parent / "export_cases"
LONG_BEFORE = date(2026, 1, 1)


class Case:
    def __init__(self, name, tmp_path):
        self.folder = shutil.copytree(CASES / name, tmp_path / name)
        exports = self.folder / "exports"
        paths = [exports if exports.is_dir() else self.folder]
        self.drafted = draft_links(paths, self.folder, today=LONG_BEFORE)
        self.path = self.folder / "drafted.toml"
        self.path.write_text(self.drafted.text, encoding="utf-8")

    def read(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", schedkit.InputWarning)
            return schedkit.read(self.path)

    def checks(self, *words):
        return any(all(word in doubt for word in words) for doubt in self.drafted.doubts)

    def orders(self):
        return [(order.product, order.quantity) for order in self.read().orders]


@pytest.fixture
def case(tmp_path):
    return lambda name: Case(name, tmp_path)


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("unit-column-named-unit", 25),
        ("equal-order-lines", 10),
        ("order-and-line-key", 10),
        ("efficiency-as-90", 19),
        ("minutes-per-piece", 15.7),
        ("cycle-time-as-rate", 12.5),
        ("named-operations", 7),
        ("two-routing-versions", 7),
        ("blank-parent-cells", 6),
        ("stock-in-two-warehouses", 14),
        ("zero-means-none", 35),
        ("total-with-unused-column", 15),
        ("group-header-rows", 6.8),
        ("header-twice", 15),
        ("zero-date", 8),
        ("zeros-by-number-format", 15),
        ("capable-flag", 20),
        ("one-sheet", 18),
    ],
)
def test_the_draft_as_it_is_written_gives_the_cost(case, name, cost):
    assert schedkit.solve(case(name).read(), "construct").cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("zeros-in-stock-export", ["columns.product", "leading zeros"]),
        ("efficiency-as-90", ["units.efficiency"]),
        ("minutes-per-piece", ["Run Time", "each piece"]),
        ("cycle-time-as-rate", ["units.rate", "s/unit"]),
        ("named-operations", ["step"]),
        ("two-routing-versions", ["Version", '"B"']),
        ("past-due-column", ["Past due"]),
        ("past-due-column", ["late_rate = 1"]),
        ("zero-means-none", ["max_stock"]),
        ("header-twice", ['"Qty_1"', '"Qty_2"']),
        ("made-quantity-chosen", ['= "Qty To Manufacture"', "Manufactured Qty"]),
        ("priority", ["priority"]),
        ("eta", ['columns.due = "ETA"']),
        ("first-site", ['columns.machine = "Site"']),
    ],
)
def test_a_guess_is_marked(case, name, words):
    assert case(name).checks(*words)


@pytest.mark.parametrize(
    ("name", "orders"),
    [
        ("equal-order-lines", [("Gate", 100), ("Gate", 100), ("Post", 50)]),
        ("past-due-column", [("Plum", 100), ("Plum", 20), ("Pear", 50), ("Plum", 15)]),
        ("star-total", [("Plum", 120.5), ("Pear", 1200)]),
        ("made-quantity-chosen", [("Gate", 100), ("Post", 50)]),
        ("eta", [("Cap", 5000), ("Cup", 8000)]),
        ("fused-headers", [("Foil", 40), ("Tape", 20)]),
        ("spanish", [("Vaso", 400), ("Plato", 300)]),
        ("purchases", [("Bun", 400), ("Loaf", 100)]),
        ("depots", [("Bun", n) for n in (100, 100, 300, 300, 200, 200)]),
    ],
)
def test_the_orders_are_those_of_the_export(case, name, orders):
    assert case(name).orders() == orders


def test_tomorrows_new_statuses_are_planned(case):
    today = case("new-status-tomorrow")
    assert today.orders() == [("Gate", 100), ("Post", 50)]
    shutil.copy(today.folder / "tomorrow.csv", today.folder / "exports" / "orders.csv")
    assert today.orders() == [("Gate", 100), ("Post", 50), ("Post", 75)]


@pytest.mark.parametrize(
    ("name", "word"), [("hidden-row", "hidden"), ("zeros-in-stock-export", "zeros")]
)
def test_reading_the_draft_warns(case, name, word):
    path = case(name).path
    with pytest.warns(schedkit.InputWarning, match=word):
        schedkit.read(path)


@pytest.mark.parametrize("name", ["periods", "fused-headers"])
def test_two_dates_are_not_yet_downtime(case, name):
    assert not case(name).read().downtime


def test_a_list_of_dates_is_whole_days_off(case):
    (holiday, _) = case("holiday-list").read().downtime
    assert (holiday.start, holiday.end, holiday.pause) == (48, 72, True)


def test_a_workstation_is_a_machine(case):
    plant = case("workstation-header").read()
    assert [(machine.machine, machine.count) for machine in plant.machines] == [("Oven", 2)]
    assert [route.machine for route in plant.routes] == ["Oven"]


def test_a_priority_is_no_price(case):
    plan = schedkit.solve(case("priority").read(), "construct").plan
    assert min(plan.operations, key=lambda row: row.start).order == "Urgent"


def test_each_site_is_a_machine_with_its_own_changeovers(case):
    plant = case("first-site").read()
    banned = {(c.machine, c.from_product, c.to_product) for c in plant.changeovers if c.forbidden}
    assert banned == {("East", "Red", "Blue"), ("West", "Blue", "Red")}
