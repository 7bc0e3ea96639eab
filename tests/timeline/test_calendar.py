from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from schedkit import InputError
from schedkit.core.moments import past_rows, shifted
from schedkit.timeline import Downtime, down_periods
from tests.files.helpers import Bake, Baking, Order, Stop, bakery, refusal

MONDAY = "2026-03-02 06:00"


def due(value, start_date=MONDAY):
    order = {"bread": "rye", "due": value, "quantity": 1}
    return bakery(start_date=start_date, orders=[order]).orders[0].due


@pytest.mark.parametrize(
    "value",
    [
        *(datetime(2026, 3, 14, 14, 30), "2026-03-14T14:30:00", "2026/3/14 14:30"),
        *("14/03/2026 14:30", "3/14/2026 2:30 PM", "14.03.2026 14:30", "14-Mar-2026 14:30"),
        *("Sat, March 14, 2026 14:30", "2026년 3월 14일 14:30", 296.5),
    ],
)
def test_a_date_and_time_counts_from_the_start_date(value):
    assert due(value) == 12 * 24 + 8.5


def test_a_bare_date_starts_its_day_or_closes_it():
    assert due(date(2026, 3, 3)) == due("2026-03-03") == due("2026-03-03 24:00") == 42
    assert due("2026-03-03 12:00 am") == 18
    stop = Stop(oven="O1", start="2026-03-07", end=date(2026, 3, 8))
    assert down_periods(bakery(start_date=MONDAY, downtime=[stop]).downtime, 500) == [(114, 162)]


@pytest.mark.parametrize(
    ("value", "day"),
    [
        ("2026-03-02", 1),
        ("2026-03-04", 3),
        ("2026-03-04 00:00", 3),
        ("2026-03-04 05:00", 2),
        (MONDAY, 1),
    ],
)
def test_a_day_column_takes_the_day_in_which_the_date_falls(value, day):
    demand = [{"bread": "rye", "day": value, "quantity": 1}]
    assert bakery(start_date=MONDAY, demand=demand).demand[0].day == day


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("03/04/2026", "3 April or 4 March"),
        ("3-4-2026 10:00", "ambiguous"),
        ("14/03/26", "four-digit year"),
        ("2026-02-30", "no date in the calendar"),
        ("2026-03-04 25:00", "no date in the calendar"),
        ("2026-03-04 10:00+01:00", "start_date has none"),
    ],
)
def test_a_doubtful_date_is_refused(value, cause):
    assert cause in refusal(due, value)


def test_the_same_day_and_month_are_no_doubt():
    assert due("03/03/2026 06:00") == 24


def test_zones_are_honoured():
    assert due("2026-03-02 06:00Z", "2026-03-02 06:00+09:00") == 9
    assert due("2026-03-02 07:00", "2026-03-02 06:00+09:00") == 1


def test_dates_need_a_start_date_which_is_no_number():
    assert "need the instance's setting start_date" in refusal(due, "2026-03-04", None)
    assert refusal(due, "2026-03-04", 46083).startswith("setting start_date: '46083' is not a date")


def test_a_row_holds_a_date_only_until_an_instance_counts_it():
    order = Order(bread="rye", due=date(2026, 3, 3), quantity=1)
    assert bakery(start_date=MONDAY, orders=[order]).orders == (
        Order(bread="rye", due=42, quantity=1),
    )
    with pytest.raises(ValidationError):
        Baking(bakes=[Bake(oven="O1", bread="rye", start=date(2026, 3, 3), end=1)])
    with pytest.raises(ValidationError):
        Order(bread="rye", due=date(2026, 3, 3), quantity=-1)


def test_a_weekly_stop_dated_before_the_start_reaches_into_the_horizon():
    stop = {
        "oven": "O1",
        "start": "2026-01-04 22:00",
        "end": "2026-01-05 08:00",
        "repeat": "weekly",
    }
    problem = bakery(start_date=MONDAY, downtime=[stop])
    assert down_periods(problem.downtime, 330) == [(0, 2), (160, 170), (328, 330)]
    with pytest.raises(ValidationError):
        Downtime(start=-1, end=2)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.tuples(st.integers(0, 450), st.integers(0, 200), st.booleans()), max_size=4))
def test_periods_cover_exactly_the_hours_that_are_down(stops):
    rows = [Downtime(start=s, end=s + n, repeat="weekly" if w else None) for s, n, w in stops]
    down = [
        hour
        for hour in range(400)
        if any(hour >= s and ((hour - s) % 168 if w else hour - s) < n for s, n, w in stops)
    ]
    assert [
        h for start, end in down_periods(rows, 400) for h in range(int(start), int(end))
    ] == down


def test_an_endless_repeat_is_refused():
    with pytest.raises(InputError, match="10,000 weeks"):
        down_periods([Downtime(start=0, end=1, repeat="weekly")], 1e15)


def test_a_shift_leaves_yesterday_s_work_in_the_past():
    plan = Baking(bakes=[Bake(oven="O1", bread="rye", start=s, end=s + 4) for s in (20, 22, 24)])
    moved = shifted(plan, datetime(2026, 3, 2), datetime(2026, 3, 3))
    assert [bake.start for bake in moved.bakes] == [-4, -2, 0]
    assert [fault.row for fault in past_rows(moved)] == [1]
