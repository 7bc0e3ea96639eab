import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit.timeline import Downtime, Due, Schedule, Work, down_periods, explain_shortage

hours = st.integers(0, 20)


def schedule(work, dues=()):
    return Schedule(30, {"M": []}, {"A": 0.0}, dues, work)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(hours, st.integers(1, 9), st.integers(1, 5)), max_size=6), st.sets(hours))
def test_what_is_made_matches_a_count_hour_by_hour(runs, times):
    work = [Work("M", "A", start, start, start + length, rate) for start, length, rate in runs]
    counted = [
        sum(w.rate for w in work for hour in range(w.start, w.end) if hour < time)
        for time in sorted(times)
    ]
    assert schedule(work).made("A", sorted(times)) == pytest.approx(counted)


def test_downtime_repeats_merges_and_ends_with_the_horizon():
    rows = [Downtime(start=100, end=120, repeat="weekly"), Downtime(start=110, end=130)]
    assert down_periods(rows, 440) == [(100, 130), (268, 288), (436, 440)]


def test_a_cut_in_one_order_is_not_asked_for_again():
    dues = [Due("A", time, quantity, 0, None) for time, quantity in [(5, 8), (10, 5), (20, 12)]]
    short, changes = explain_shortage(schedule([Work("M", "A", 0, 0, 20, 1)], dues), {"A": ["M"]})
    assert [row[3] for row in short.rows] == [3, 3, 5]
    assert ["hour 5 by 3," in changes.rows[0][1], "hour 20 by 2," in changes.rows[1][1]] == [
        True
    ] * 2
    assert changes.rows[0][2] == "let 3 be late until hour 8"
