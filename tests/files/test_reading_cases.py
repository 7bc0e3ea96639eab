"""Ordinary files that invite a misreading. Each answer is worked out by hand."""

import runpy
import warnings
from pathlib import Path

import pytest

import schedkit

CASES = Path(__file__).with_name("reading_cases")


def read(name):
    return schedkit.read(CASES / name)


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("merged-quantity-doubled/plant.xlsx", 250),
        ("merged-across-changeover/plant.xlsx", 1100),
        ("horizon-serial-date/plant.xlsx", 24),
        ("units-disagree/stock-t-orders-kg", 0),
        ("units-disagree/minutes-in-cell-format.xlsx", 250),
        ("minutes/plant", 500),
        ("rate-matrix/plant", 20),
        ("strict-xlsx/plant.xlsx", 250),
    ],
)
def test_the_cost(name, cost):
    with warnings.catch_warnings(action="ignore"):
        plant = read(name)
    assert schedkit.solve(plant, "anneal", iterations=5000, workers=1).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("name", "control"),
    [
        ("east-asian-time-format/plant.xlsx", "east-asian-time-format/control.xlsx"),
        ("excel-dates/date31.xlsx", "excel-dates/date14.xlsx"),
        ("excel-dates/date55.xlsx", "excel-dates/date14.xlsx"),
    ],
)
def test_a_built_in_format(name, control):
    assert read(name) == read(control)


@pytest.mark.parametrize(
    ("name", "dues"),
    [
        ("kg-per-hour-warning/plant", [120, 240]),
        ("us-dates/plant", [120, 456, 624]),
        ("month-headers/plant", [744, 1464, 2208] * 2),
    ],
)
def test_the_due_times(name, dues):
    assert [order.due for order in read(name).orders] == dues


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("formula-placeholder-zero/plant.xlsx", "orders!C2: is a formula with no stored value"),
        ("excel-dates/serial1904.xlsx", "downtime!B2: 44990.25 looks like a spreadsheet's serial"),
        ("horizon-serial-date/plant-csv", "B3: 46449 looks like a spreadsheet's serial"),
        ("first-contact/plant", "it has 'demand', 'lines'.*schedkit link .*schedkit template"),
    ],
)
def test_the_refusal(name, cause):
    with pytest.raises(schedkit.InputError, match=cause):
        read(name)


def test_days_with_hours_are_a_length_of_time():
    assert {(row.start, row.end) for row in read("excel-dates/hmm.xlsx").downtime} == {(120, 168)}


def test_months_without_a_dash_get_one_message():
    with pytest.raises(schedkit.InputError) as caught:
        read("yyyymm-read-as-hours/plant")
    (line,) = str(caught.value).splitlines()
    assert "202703 looks like a month" in line
    assert "5 more rows" in line


def test_week_numbers_get_a_warning():
    (warning,) = schedkit.solve(read("week-numbers-read-as-hours/plant"), "construct").warnings
    assert "all orders fall in the first 12 of 672 hours" in warning


def test_one_instant_is_one_day_in_any_zone():
    assert [row.day for row in read("casting-utc-day/plant.json").demand] == [2, 2]


def test_nanosecond_dates(capsys):
    assert runpy.run_path(CASES / "numpy-nanosecond-dates/run.py")["result"].status == "infeasible"
