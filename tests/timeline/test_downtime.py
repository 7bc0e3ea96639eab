"""Durations, clock times and holidays in `downtime`."""

from datetime import date, time, timedelta

import pytest

import schedkit
from schedkit.timeline import MachineDowntime, down_periods
from schedkit_jobs import Jobs
from tests.files.helpers import refusal

BOOK = {
    "routes": [{"product": "A", "machine": "M", "hours": 5}],
    "orders": [{"order": "1", "product": "A"}],
    "start_date": "2027-03-01 06:00",
}


def from_file(row, **settings):
    return schedkit.read({"problem": "jobs", **BOOK, "downtime": [row], **settings})


def from_python(row):
    return Jobs(**BOOK, downtime=[MachineDowntime(**row)])


def periods(problem, horizon):
    return down_periods(problem.downtime, horizon, problem.start_date)


both_ways = pytest.mark.parametrize("build", [from_file, from_python])


@both_ways
@pytest.mark.parametrize("repeat", ["120 h", "5 days", "7200min", 120, timedelta(days=5)])
def test_a_repeat_may_be_a_duration(build, repeat):
    problem = build({"start": 10, "end": 14, "repeat": repeat})
    assert periods(problem, 252) == [(10, 14), (130, 134), (250, 252)]


@both_ways
@pytest.mark.parametrize(
    ("start", "end", "repeat", "expected"),
    [
        ("9:00", "9:15", "daily", [(3, 3.25), (27, 27.25)]),
        (time(5), time(5, 30), "daily", [(23, 23.5)]),
        ("22:00", "07:00", "daily", [(0, 1), (16, 25)]),
        ("11 pm", "24:00", "daily", [(17, 18)]),
        ("12:00", "13:00", "weekly", [(6, 7)]),
        ("08:00", "09:00", "12 h", [(2, 3), (14, 15), (26, 27)]),
    ],
)
def test_a_repeated_row_may_give_clock_times(build, start, end, repeat, expected):
    assert periods(build({"start": start, "end": end, "repeat": repeat}), 30) == expected


@both_ways
@pytest.mark.parametrize("day", [date(2027, 3, 3), "3 Mar 2027", "2027-03-03 00:00:00"])
def test_a_date_alone_is_a_holiday(build, day):
    (row,) = build({"start": day}).downtime
    assert (row.start, row.end, row.pause) == (42, 66, True)
    assert not build({"start": day, "pause": False}).downtime[0].pause


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ({"start": 5}, "end: is missing"),
        ({"start": "2027-03-03 10:00"}, "end: is missing"),
        ({"start": "2027-02-30"}, "start: '2027-02-30' is no date"),
        (
            {"start": "9:00", "end": "9:15"},
            "start: 09:00 is a time without a day; add the date, or",
        ),
        ({"start": "9:00", "end": 12, "repeat": "daily"}, "start: 09:00 is a time without a day"),
        ({"start": "9:00", "end": "9:00", "repeat": "daily"}, "end: is the same as start"),
        ({"start": 0, "end": 0, "repeat": 1e-9}, "repeat: must be a minute at least"),
        ({"start": 0, "end": 4, "repeat": "4 h"}, "repeat: must be longer than the downtime"),
        ({"start": 0, "end": 4, "repeat": "often"}, "repeat: must be 'daily', 'weekly' or a"),
        ({"start": 0, "end": 4, "repeat": "1 month"}, "repeat: is marked 'month'"),
        ({"start": 0, "end": 0.01, "repeat": "2 min"}, "repeat: the table repeats more than"),
    ],
)
def test_a_faulty_row_has_one_fault_at_its_place(row, fault):
    (line,) = refusal(from_file, row, horizon=10_000).split("\n")
    assert line.startswith(f"table downtime, row 1, column {fault}")


def test_clock_times_need_a_start_date():
    row = {"start": "9:00", "end": "9:15", "repeat": "daily"}
    assert "needs the setting start_date" in refusal(from_file, row, start_date=None)


def test_too_many_repeats_are_refused_without_a_horizon_too():
    routes = [{"product": "A", "machine": "M", "hours": 50_000}]
    problem = from_file({"start": 0, "end": 0.01, "repeat": "2 min", "pause": True}, routes=routes)
    assert "row 1, column repeat" in refusal(schedkit.solve, problem, "construct")


@pytest.mark.parametrize("name", ["plant.json", "plant.toml", "plant.xlsx", "plant"])
def test_the_short_forms_are_saved_with_their_meaning(tmp_path, name):
    rows = [
        {"start": "22:00", "end": "07:00", "repeat": "daily", "pause": True},
        {"start": "2027-03-03"},
        {"start": "2027-03-04 10:00", "end": "2027-03-04 12:00", "repeat": "120 h"},
    ]
    problem = from_file({}, downtime=rows)
    schedkit.write(problem, tmp_path / name)
    assert schedkit.read(tmp_path / name) == problem


def test_a_rare_stop_proves_no_step_too_long():
    problem = from_file({"start": 2, "end": 3, "repeat": "5000 h"})
    (row,) = schedkit.solve(problem, "construct").plan.operations
    assert (row.start, row.end) == (3, 8)


def test_casting_is_off_on_a_holiday():
    example = schedkit.generate("casting").model_dump(exclude_unset=True)
    more = {"problem": "casting", "start_date": "2027-03-01", "downtime": [{"start": "2027-03-02"}]}
    assert periods(schedkit.read(example | more), 100) == [(24, 48)]
