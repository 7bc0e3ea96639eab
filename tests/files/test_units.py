import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit.files.values.units import conversion
from tests.files.helpers import refusal


def plant(folder, recipes="rate\n10", orders="quantity\n1", due="due\n5", **others):
    def table(head, text, cells):
        header, *rows = text.split("\n")
        return "\n".join([f"{head},{header}", *(f"{cells},{row}" for row in rows)])

    when, value = due.split("\n")
    files = {
        "settings": "problem,lssp\nhorizon,1000\nstart_date,2027-03-01",
        "recipes": table("machine,product", recipes, "Press,Amber"),
        "orders": table(f"product,{when}", orders, f"Amber,{value}"),
    }
    for name, text in (files | others).items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return schedkit.read(folder)


@pytest.mark.parametrize(
    ("header", "cell", "value"),
    [
        ("setup_time (min)", "45", 0.75),
        ("setup_time [s]", "1800", 0.5),
        ("setup_time (days)", "1.5", 36),
        ("Setup time in minutes", "90", 1.5),
        ("setup_time_min", "90", 1.5),
        ("setup_time (min per change)", "90", 1.5),
        ("setup_time (min)", "2 h", 2),
        ("setup_time", "30min", 0.5),
        ("setup_time", "1:45", 1.75),
        ("run_cost (€/min)", "2", 120),
        ("run_cost (k$/day)", "2.4", 100),
    ],
)
def test_times_and_prices(tmp_path, header, cell, value):
    (recipe,) = plant(tmp_path, f"rate,{header}\n10,{cell}").recipes
    assert (recipe.setup_time or recipe.run_cost) == pytest.approx(value)


@pytest.mark.parametrize(
    ("unit", "rate"),
    [
        ("kg/min", 120),
        ("t/day", 2000 / 24),
        ("g/s", 7.2),
        ("lb per hour", 0.90718474),
        ("kg/8 h", 0.25),
        ("min/kg", 30),
        ("h/1000 kg", 500),
        ("1/min", 120),
    ],
)
def test_a_rate_of_2_beside_orders_in_kg(tmp_path, unit, rate):
    read = plant(tmp_path, f"rate ({unit})\n2", "quantity (kg)\n1")
    assert read.recipes[0].rate == pytest.approx(rate)


def test_all_quantities_and_their_prices_come_to_the_unit_of_the_orders(tmp_path):
    products = "product,initial_stock (m3),holding_rate (€/hl/day)\nAmber,2,48"
    read = plant(tmp_path, "rate (ml/s)\n10", "quantity (L)\n7", products=products)
    assert (read.products[0].initial_stock, read.products[0].holding_rate) == (2000, 0.02)
    assert (read.recipes[0].rate, read.orders[0].quantity) == (36, 7)
    assert "Quantities are in l." in schedkit.solve(read, "construct").remarks


def test_a_column_without_a_unit_among_several_is_pointed_out(tmp_path):
    with pytest.warns(schedkit.InputWarning, match="rate.*has no unit, and is taken to be in kg"):
        read = plant(tmp_path, orders="quantity\n5 kg\n6 kg\n1 t")
    assert [order.quantity for order in read.orders] == [5, 6, 1000]


@pytest.mark.parametrize(
    "tables",
    [
        {"recipes": "rate (L/h)\n1", "orders": "quantity (kg)\n1"},
        {"recipes": "rate (pcs/h)\n1", "orders": "quantity (cases)\n1"},
        {"recipes": "rate (kg/shift)\n1"},
        {"recipes": "rate (kg/batch)\n1"},
        {"recipes": "rate (min)\n1"},
        {"recipes": "rate,run_cost (€/kg)\n1,1"},
        {"recipes": "rate,run_cost (EUR/h),setup_cost (GBP)\n1,1,1"},
        {"recipes": "rate,setup_time\n1,3 kg"},
    ],
)
def test_what_cannot_be_converted_is_refused(tmp_path, tables):
    assert "cannot be converted" in refusal(plant, tmp_path, **tables)


def test_what_could_mean_two_things_is_refused(tmp_path):
    assert "2027-W09" in refusal(plant, tmp_path, due="due (week)\n3")
    assert "minutes and seconds" in refusal(plant, tmp_path, "rate,setup_time (min)\n1,1:30")


def test_settings_and_shares_take_units(tmp_path):
    others = {
        "settings": "problem,lssp\nhorizon,2,weeks\nreview (days),0.5",
        "machines": "machine,efficiency (%)\nPress,85\nMill,90%\nSaw,0.8",
    }
    read = plant(tmp_path, **others)
    assert (read.horizon, read.review) == (336, 12)
    assert [machine.efficiency for machine in read.machines] == [0.85, 0.9, 0.8]


MASSES, TIMES = st.sampled_from(["g", "kg", "t", "lb"]), st.sampled_from(["s", "min", "h", "day"])


@settings(derandomize=True, max_examples=40)
@given(MASSES, TIMES, MASSES, TIMES)
def test_converting_there_and_back_changes_nothing(mass, time, other_mass, other_time):
    one, other = f"{mass}/{time}", f"{other_mass} per {other_time}"
    assert conversion(one, other).factor * conversion(other, one).factor == 1
