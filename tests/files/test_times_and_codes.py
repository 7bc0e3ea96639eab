"""Times of day, lengths of time and units, as ERPs write them."""

import pytest

import schedkit
from schedkit.files.formats.cells import Padded
from tests.files.helpers import faults, refusal
from tests.files.test_implausible import JOBS, link


def route(**cells):
    return schedkit.read(JOBS | {"routes": [{"product": "Gate", "machine": "Saw", **cells}]})


def shift(start):
    return schedkit.read(JOBS | {"shifts": [{"start": start, "end": "23:00"}]}).shifts[0].start


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        *((given, "08:30") for given in (8.5, "8,5", "8.50", "0830", 830, "083000")),
        *((13.0, "13:00"), ("13,00", "13:00"), (6.75, "06:45"), ("8.3333", "08:20")),
        (Padded(30, "0030"), "00:30"),
    ],
)
def test_a_time_of_day(given, meant):
    assert shift(given) == meant


@pytest.mark.parametrize("given", ["8.30", 8.15, 0.25, "24.5", "0875", 21600])
def test_a_time_of_day_that_is_none_or_two_is_refused(given):
    assert "such as 0" in refusal(shift, given)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *((text, 1.5) for text in ("1h 30m", "1 h 30 min", "1h30", "1h30m", "PT1H30M", "PT1.5H")),
        *((text, 1.5) for text in ("90 MINUTES", "1 hour and 30 minutes", "1 Std. 30 Min.")),
        *((text, 28) for text in ("1d 4h", "P1DT4H", "1 day, 4:00:00", "28 HOURS", "28 STD")),
        ("1m 12s", 0.02),
    ],
)
def test_a_length_of_time(text, hours):
    assert route(hours=text).routes[0].hours == pytest.approx(hours)


@pytest.mark.parametrize("text", ["P1M", "1m 2d", "1h 2h", "1h 30kg", "45m", "PT"])
def test_what_is_no_sure_length_is_refused_once(text):
    (fault,) = faults(route, hours=text)
    assert "is missing" not in fault.message


def test_an_m_is_minutes_where_its_neighbours_show_it():
    assert route(hours="1h 30m", setup_time="45m").routes[0].setup_time == 0.75


@pytest.mark.parametrize(
    ("code", "rate"), [("MINUTES", 30), ("min", 30), ("SEC", 1800), ("H", 0.5)]
)
@pytest.mark.parametrize("by_column", [False, True])
def test_a_bare_time_for_a_rate_is_for_each_piece(tmp_path, code, rate, by_column):
    routes = link(
        tmp_path,
        f"Item,Centre,Run Time,Code\nGate,Saw,2,{code}\n",
        columns={"product": "Item", "machine": "Centre", "rate": "Run Time"},
        units={"rate": "Code" if by_column else code},
    )
    assert schedkit.read(JOBS | {"routes": routes}).routes[0].rate == pytest.approx(rate)


@pytest.mark.parametrize(
    ("ordered", "made", "rate"),
    [
        *((code, "PCS/H", 2) for code in ("ST", "PC", "EA", "Nos", "Units", "Unit(s)")),
        *(("KG", "TO/H", 2000), ("KG", "MIN/TO", 30_000), ("TO", "KG/STD", 0.002)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*has no unit")
def test_unit_codes(ordered, made, rate):
    orders = [{"order": "A", "product": "Gate", "quantity": f"5 {ordered}"}]
    routes = [{"product": "Gate", "machine": "Saw", "rate": f"2 {made}"}]
    problem = schedkit.read(JOBS | {"orders": orders, "routes": routes})
    assert (problem.orders[0].quantity, problem.routes[0].rate) == (5, pytest.approx(rate))


def test_rolls_beside_metres_are_one_fault_that_points_to_a_query():
    orders = [{"order": "A", "product": "Gate", "quantity": "40 rolls"}]
    routes = [{"product": "Gate", "machine": "Coater", "rate": "20 m/min"}]
    (fault,) = faults(schedkit.read, JOBS | {"orders": orders, "routes": routes})
    assert (fault.column, "`query`" in fault.message) == ("rate", True)


def test_a_refused_cell_hides_only_the_faults_that_it_causes():
    routes = [
        {"product": "Gate", "step": 1, "machine": "Saw", "rate": True},
        {"product": "Gate", "step": 2, "machine": "Saw"},
    ]
    products = [{"product": "Gate"}, {"product": "Post", "initial_stock": True}]
    orders = [{"order": "A", "product": "Post", "kind": "sale"}]
    found = faults(schedkit.read, JOBS | {"routes": routes, "products": products, "orders": orders})
    assert [(f.table, f.row, f.column) for f in found] == [
        ("products", 2, "initial_stock"),
        ("routes", 1, "rate"),
        ("routes", 2, "hours"),
    ]
