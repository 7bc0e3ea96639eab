"""Berlin's clocks go from 02:00 to 03:00 on 28 March 2027, and back from 03:00 on 31 October."""

import pickle
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
from schedkit.report.html_axis import Axis
from schedkit.report.terminal_axis import axis_lines
from schedkit.timeline import MachineDowntime, MachineShift, down_periods, working_times
from schedkit_jobs import Jobs
from tests.files.helpers import bakery, refusal

BERLIN = ZoneInfo("Europe/Berlin")
SPRING, AUTUMN = "2027-03-27 00:00 Europe/Berlin", "2027-10-30 00:00 Europe/Berlin"
FORMATS = ["saved.json", "saved.toml", "saved.yaml", "saved.xlsx", "saved"]


def book(start_date, due=None, **more):
    return schedkit.read(
        {
            "problem": "jobs",
            "start_date": start_date,
            "routes": [{"product": "A", "machine": "M", "hours": 26.5}],
            "orders": [{"order": "1", "product": "A", "due": due}],
            **more,
        }
    )


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-27T00:00 europe/berlin", "27.03.2027 12:00 am (Europe/Berlin)"),
        *("2027-03-27 Europe/Berlin", "2027-03-27T00:00+01:00[Europe/Berlin]"),
        datetime(2027, 3, 27, tzinfo=BERLIN),
    ],
)
def test_ways_to_name_a_zone(text):
    assert repr(book(text).start_date) == repr(datetime(2027, 3, 27, tzinfo=BERLIN))


def test_today_takes_a_zone():
    assert book("Today 06:00 America/Port-au-Prince").start_date.hour == 6


@pytest.mark.parametrize(
    ("start_date", "due", "hours"),
    [
        (SPRING, "2027-03-27", 24),
        (SPRING, "2027-03-28", 47),
        (SPRING, "2027-03-28 02:00", 26),
        (SPRING, "2027-03-28 03:00", 26),
        (SPRING, "2027-03-28 10:00Z", 35),
        (SPRING, "2027-03-28 11:00 Europe/London", 35),
        (SPRING, "2027-03-28 Europe/London", 48),
        (AUTUMN, "2027-10-31", 49),
        (AUTUMN, "2027-10-31 02:30", 26.5),
        (AUTUMN, "2027-10-31 02:30+01:00", 27.5),
        ("2027-10-31 02:30+01:00 Europe/Berlin", "2027-10-31 04:00", 1.5),
        # Havana's clocks skip the midnight that begins 14 March.
        ("2027-03-13 America/Havana", "2027-03-13", 24),
        ("2027-03-13 America/Havana", "2027-03-14", 47),
    ],
)
def test_dates_count_the_hours_that_pass(start_date, due, hours):
    assert book(start_date, due).orders[0].due == hours


def test_a_day_column_counts_days_by_the_clock():
    demand = [{"bread": "rye", "day": "2027-11-01 06:00", "quantity": 1}]
    assert bakery(start_date="2027-10-30 06:00 Europe/Berlin", demand=demand).demand[0].day == 2


@pytest.mark.parametrize(
    ("start_date", "due", "fault"),
    [
        ("2027-03-27 06:00 Europe/Berln", None, "start_date: 'Europe/Berln' is no time zone; did"),
        ("2027-03-27 06:00 Berlin", None, "did you mean 'Europe/Berlin'?"),
        ("2027-03-27 06:00 CEST", None, "'CEST' is no time zone"),
        ("2027-03-27 06:00+02:00 Europe/Berlin", None, "has another offset"),
        ("2027-03-28 02:30 Europe/Berlin", None, "start_date: 2027-03-28 02:30 does not exist"),
        ("0001-01-01 00:00 Europe/Berlin", None, "setting start_date"),
        (SPRING, "2027-03-28 02:30", "row 1, column due: 2027-03-28 02:30 does not exist"),
    ],
)
def test_a_wrong_zone_or_time_is_refused(start_date, due, fault):
    assert fault in refusal(book, start_date, due)


def test_named_repeats_follow_the_clock_and_durations_do_not():
    def periods(start_date, start, end, repeat):
        problem = book(start_date, downtime=[{"start": start, "end": end, "repeat": repeat}])
        return down_periods(problem.downtime, 72, problem.start_date)

    assert periods(SPRING, "12:00", "13:00", "daily") == [(12, 13), (35, 36), (59, 60)]
    assert periods(SPRING, "12:00", "13:00", "24 h") == [(12, 13), (36, 37), (60, 61)]
    assert periods(AUTUMN, "2027-10-24", None, "weekly") == [(24, 49)]
    assert periods(SPRING, "02:15", "02:45", "daily") == [(2.25, 2.75), (49.25, 49.75)]
    on_the_day = "2027-03-28 00:00 Europe/Berlin"
    assert periods(on_the_day, "02:30", "04:00", "daily")[:2] == [(2, 3), (25.5, 27)]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.sampled_from(["Europe/Berlin", "America/Havana", "Australia/Lord_Howe", "Asia/Seoul"]),
    st.sampled_from([(3, 12), (3, 26), (4, 2), (10, 1), (10, 29), (11, 5)]),
    st.integers(0, 23),
    st.lists(st.sampled_from([3, 6, 14, 22]), min_size=2, max_size=2, unique=True),
)
def test_a_machine_works_just_when_its_clock_says(zone, day, hour, hours):
    origin, (start, end) = datetime(2027, *day, hour, tzinfo=ZoneInfo(zone)), hours
    shifts = [MachineShift(start=f"{start}:00", end=f"{end}:00")]
    begun = origin.astimezone(UTC)
    first = (start - hour) % 24 + 0.0
    stops = [MachineDowntime(start=first, end=first + 0.5, repeat="daily")]
    (working,) = working_times("M", shifts, stops, origin, 96).values()
    for half in range(192):
        time = half / 2 + 0.25
        clock = (begun + timedelta(hours=time)).astimezone(origin.tzinfo)
        is_staffed = (clock.hour - start) % 24 < (end - start) % 24
        assert any(a < time < b for a, b in working.pauses) != is_staffed
        is_stopped = clock.hour == start and clock.minute < 30 and time > first
        assert any(a < time < b for a, b in working.stops) == is_stopped


@pytest.fixture(scope="module")
def planned():
    """The second order runs from the first 02:30 to the second."""
    orders = [
        {"order": "1", "product": "A", "due": "2027-10-31 02:30"},
        {"order": "2", "product": "B", "due": "2027-10-31 02:30+01:00", "release": 26.5},
    ]
    routes = [{"product": p, "machine": "M", "hours": h} for p, h in (("A", 26.5), ("B", 1))]
    problem = book(AUTUMN, orders=orders, routes=routes)
    return problem, schedkit.solve(problem, "construct")


@pytest.mark.parametrize("name", FORMATS)
def test_an_instance_and_its_result_are_saved_with_the_zone(tmp_path, planned, name):
    problem, result = planned
    schedkit.write(problem, tmp_path / name)
    again = schedkit.read(tmp_path / name)
    assert again == problem and again.start_date.tzinfo is BERLIN
    schedkit.write(result, tmp_path / f"plan-{name}")
    with pytest.warns(schedkit.InputWarning, match=f"starts on {AUTUMN}"):
        read = schedkit.read_result(tmp_path / f"plan-{name}", book(None), stale_ok=True)
    assert read.plan == result.plan and read.start_date.tzinfo is BERLIN


def test_pydantic_and_pickle_keep_the_zone(planned):
    problem, result = planned
    assert Jobs.model_validate_json(problem.model_dump_json()).start_date.tzinfo is BERLIN
    assert pickle.loads(pickle.dumps(problem)).start_date.tzinfo is BERLIN
    text = result.model_dump_json(exclude={"plan"})
    assert schedkit.Result.model_validate_json(text).start_date.tzinfo is BERLIN


def test_clock_times_are_local_and_tell_a_repeated_hour_apart(tmp_path, planned):
    problem, result = planned
    schedkit.write(result, tmp_path / "plan.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["operations"].values
    assert [(row[header.index("start_at")], row[header.index("end_at")]) for row in rows] == [
        (datetime(2027, 10, 30), "2027-10-31 02:30+02:00"),
        ("2027-10-31 02:30+02:00", "2027-10-31 02:30+01:00"),
    ]
    assert str(result.frames()["operations"].end_at[1]) == "2027-10-31 02:30:00+01:00"
    assert "2027-10-31 02:30 CET" in result.tables[0].rows[1]
    schedkit.write(result, tmp_path / "plan")
    assert schedkit.read_result(tmp_path / "plan/operations.csv", problem).plan == result.plan


def test_a_plan_moves_to_a_start_after_the_change(planned):
    later = book("2027-11-01 00:00 Europe/Berlin")
    assert planned[1].plan_for(later).operations[0].start == -49


def test_charts_show_local_times():
    spring = Axis("", datetime(2027, 3, 27, tzinfo=BERLIN))
    assert (spring.at(35), spring.text(35)) == ("2027-03-28 12:00:00.000", "Sun 2027-03-28 12:00")
    assert spring.length(24, 47) == 24 * 3_600_000
    autumn = Axis("", datetime(2027, 10, 30, tzinfo=BERLIN))
    shown = [autumn.at(hours)[11:16] for hours in (26, 26.5, 27, 27.5, 28)]
    assert shown == ["02:00", "02:15", "02:30", "02:45", "03:00"]
    labels = axis_lines(0, 71, 71, spring.origin, True, False)[1].plain
    assert labels.index("Mon 29 Mar") == 47
