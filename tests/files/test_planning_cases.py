"""Small plants that release 2 refused or misread. The answers are worked out by hand."""

import shutil
from datetime import date
from pathlib import Path

import pytest

import schedkit
from schedkit.files.drafting import draft_links
from schedkit.timeline.calendars.dated import moment_text

CASES = Path(__file__).parent / "planning_cases"


def solved(path):
    return schedkit.solve(schedkit.read(CASES / path), "construct")


def spans(result):
    return [
        (moment_text(result.start_date, row.start), moment_text(result.start_date, row.end))
        for row in result.plan.operations
    ]


def test_two_offsets_get_a_warning():
    result = solved("summer-time/plant.toml")
    (warning,) = result.warnings
    assert "plant.toml, table orders, row 1, column due" in warning
    assert "+01:00" in warning and "+02:00" in warning
    assert result.cost == 4 + 10


def test_shifts_follow_a_named_zone_into_summer_time(tmp_path):
    text = (CASES / "summer-time/plant.toml").read_text()
    (tmp_path / "plant.toml").write_text(text.replace("T00:00+01:00", " 00:00 Europe/Berlin"))
    result = solved(tmp_path / "plant.toml")
    assert (result.cost, result.warnings) == (4, ())
    assert result.plan.operations[0].start == 24 + 23 + 8
    assert spans(result) == [("2027-03-29 08:00", "2027-03-29 12:00")]


def test_breaks_are_given_by_the_clock():
    assert spans(solved("break-times/plant.toml")) == [("2027-03-01 00:00", "2027-03-01 14:45")]


def test_a_link_to_a_closed_part_is_left_out():
    result = solved("link-to-closed-part/plant.toml")
    assert spans(result) == [("2027-03-01 00:00", "2027-03-01 04:00")]
    assert "1 row of links is left out, as a link drops 'H'." in result.remarks


def test_sheets_and_slabs_keep_their_units():
    rows = solved("mixed-units/plant.toml").plan.operations
    assert sorted((row.quantity, row.end - row.start) for row in rows) == [(20, 2), (400, 2)]


def test_a_group_has_shifts():
    result = solved("shifts-for-a-group/plant.toml")
    assert spans(result) == [("2027-03-01 08:00", "2027-03-02 10:00")]


def test_the_faster_of_two_moulds_is_taken():
    (row,) = solved("two-moulds/plant.toml").plan.operations
    assert (row.tool, row.end - row.start) == ("Mould B", 5)


@pytest.mark.parametrize("name", ["hand.toml", "drafted.toml"])
def test_work_waits_through_a_holiday(tmp_path, name):
    folder = shutil.copytree(CASES / "holiday-list", tmp_path / "plant")
    drafted = draft_links([folder / "exports"], folder, today=date(2026, 1, 1))
    (folder / "drafted.toml").write_text(drafted.text)
    assert spans(solved(folder / name)) == [("2027-03-01 08:00", "2027-03-04 16:00")]
