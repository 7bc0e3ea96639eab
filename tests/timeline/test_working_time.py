from datetime import datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from schedkit.timeline import MachineDowntime, MachineShift, WorkingTime, working_times

WEDNESDAY_NOON = datetime(2027, 3, 3, 12)


def pauses_of(*shifts, horizon=168):
    rows = [MachineShift(**shift) for shift in shifts]
    return working_times(["M"], rows, [], WEDNESDAY_NOON, horizon)["M"].pauses


@pytest.mark.parametrize(
    "days", ["Mon-Fri", "mon – fri", "Monday to Friday", "weekdays", "Mo, Tu, We-Fr"]
)
def test_round_the_clock_shifts_leave_only_the_weekend(days):
    # From Saturday 06:00 to Monday 06:00.
    assert pauses_of({"days": days, "start": "06:00", "end": "06:00"}) == [(66, 114)]


def test_a_night_shift_belongs_to_the_day_on_which_it_starts():
    assert pauses_of({"days": "Sun-Tue", "start": "22:00", "end": "13:20"}, horizon=110) == [
        (pytest.approx(4 / 3), 106)
    ]


@pytest.mark.parametrize("given", ["6:00", "06:00:00", "6", 6, "6 am", time(6), timedelta(hours=6)])
def test_a_time_of_day_has_one_spelling(given):
    assert MachineShift(start=given, end="24:00").start == "06:00"


@pytest.mark.parametrize(
    "cells",
    [{"start": "25:00"}, {"start": 0.25}, {"start": "24:00"}, {"days": "Mon-Fry"}, {"days": "T"}],
)
def test_what_could_be_misread_is_refused(cells):
    with pytest.raises(ValidationError):
        MachineShift(**{"start": "06:00", "end": "14:00"} | cells)


def test_own_shifts_replace_the_plant_s_but_downtime_adds_up():
    shifts = [
        MachineShift(start="12:00", end="14:00"),
        MachineShift(machine="N", start="13:00", end="20:00"),
    ]
    down = [
        MachineDowntime(start=5, end=6),
        MachineDowntime(machine="N", start=2, end=3, pause=True),
    ]
    one, other = working_times("MN", shifts, down, WEDNESDAY_NOON, 10).values()
    assert (one.stops, one.pauses) == ([(5, 6)], [(2, 5), (6, 10)])
    assert (other.stops, other.pauses) == ([(5, 6)], [(0, 1), (2, 3), (8, 10)])


@settings(derandomize=True, deadline=None)
@given(st.sets(st.integers(0, 19), max_size=12))
def test_working_hours_match_a_count(paused):
    rows = [MachineDowntime(start=hour, end=hour + 1, pause=True) for hour in paused]
    calendar: WorkingTime = working_times("M", [], rows, None, 20)["M"]
    for count, hour in enumerate(hour for hour in range(20) if hour not in paused):
        assert (calendar.worked(hour), calendar.begins(count)) == (count, hour)
        assert calendar.ends(count + 1) == hour + 1
    assert sum(end - start for start, end in calendar.pieces(0, 20)) == 20 - len(paused)
