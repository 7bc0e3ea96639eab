import json
from datetime import datetime

import openpyxl
import pytest

import schedkit
from schedkit import InputWarning, files
from tests.files.helpers import Bake, Baking, bakery, faults, refusal

MONDAY = bakery(start_date="2026-03-02 06:00")
TUESDAY = bakery(start_date="2026-03-03 06:00")
ROW = {"oven": "O1", "bread": "rye", "start": 30, "end": 32.5}
PLAN = Baking(bakes=(Bake(**ROW),))


def saved(tmp_path, data):
    (tmp_path / "plan.json").write_text(json.dumps(data))
    return tmp_path / "plan.json"


def with_row(tmp_path, **changes):
    return saved(tmp_path, {"plan": {"bakes": [ROW | changes]}})


def edited(tmp_path, **cells):
    path = tmp_path / "plan.xlsx"
    schedkit.write(schedkit.check(MONDAY, PLAN), path)
    book = openpyxl.load_workbook(path)
    for address, value in cells.items():
        book["bakes"][address] = value
    book.save(path)
    return path


def times(path, problem):
    (bake,) = schedkit.read_result(path, problem).plan.bakes
    return bake.start, bake.end


@pytest.mark.parametrize("data", [{"plan": {"bakes": [ROW]}, "study": {}}, {"bakes": [ROW]}])
def test_the_plan_is_enough(tmp_path, data):
    result = schedkit.read_result(saved(tmp_path, data), bakery())
    assert (result.plan, result.status) == (PLAN, "unknown")


def test_a_spoilt_field_beside_the_plan_is_only_warned_of(tmp_path):
    path = saved(tmp_path, {"status": "great", "cost": 3, "plan": {"bakes": [ROW]}})
    with pytest.warns(InputWarning, match="status"):
        assert schedkit.read_result(path, bakery()).cost == 3


def test_unknown_names_have_their_place_unless_stale_ones_are_allowed(tmp_path):
    path = edited(tmp_path, A2="O3", C2="soon")
    found = faults(schedkit.read_result, path, MONDAY)
    assert {(f.file, f.cell) for f in found} == {(str(path), "bakes!A2"), (str(path), "bakes!C2")}
    stale = schedkit.read_result(edited(tmp_path, A2="O3"), MONDAY, stale_ok=True)
    assert stale.plan.bakes[0].oven == "O3"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"format": 2, "plan": {"other": 1}}, "reads only up to format 1"),
        ({"problem": "lssp", "plan": {}}, "is for the problem 'lssp'"),
        ({"status": "feasible"}, "holds no plan"),
        ({"plans": {}}, "did you mean 'plan'"),
        ({"plan": [ROW]}, "by name"),
        ({"plan": {"bakse": [ROW]}}, "did you mean 'bakes'"),
        ({"problem": "bakery", "breads": [], "ovens": []}, "is an instance"),
    ],
)
def test_what_is_no_plan_for_this_instance_says_so(tmp_path, data, cause):
    assert cause in refusal(schedkit.read_result, saved(tmp_path, data), bakery())


def test_clock_times_stand_beside_the_hours():
    data = json.loads(files.to_json(schedkit.check(MONDAY, PLAN)))
    clock = {"start_at": "2026-03-03T12:00", "end_at": "2026-03-03T14:30"}
    assert (data["start_date"], data["plan"]["bakes"]) == ("2026-03-02T06:00", [ROW | clock])


def test_a_plan_may_give_dates(tmp_path):
    path = with_row(tmp_path, start="2026-03-03 11:00", end=None, end_at="2026-03-03 15:00")
    assert times(path, MONDAY) == (29, 33)
    assert "start_date" in refusal(schedkit.read_result, path, bakery())


def test_a_clock_time_that_contradicts_its_hours_is_refused(tmp_path):
    path = with_row(tmp_path, start_at="2026-03-03 12:01")
    assert "contradicts start, which is 30" in refusal(schedkit.read_result, path, MONDAY)


def test_a_clock_time_respelt_by_excel_still_agrees(tmp_path):
    assert times(with_row(tmp_path, start=54, start_at="3/4/2026 12:00"), MONDAY) == (54, 32.5)


def test_in_a_workbook_the_edited_one_of_the_two_counts(tmp_path):
    assert times(edited(tmp_path, C2=29, F2=datetime(2026, 3, 3, 16)), MONDAY) == (29, 34)
    (fault,) = faults(
        schedkit.read_result, edited(tmp_path, C2=29, E2=datetime(2026, 3, 3, 9)), MONDAY
    )
    assert fault.cell == "bakes!E2"


def test_a_plan_from_another_start_date_keeps_its_clock_times(tmp_path):
    with pytest.warns(InputWarning, match="shifted by -24 h"):
        result = schedkit.read_result(edited(tmp_path), TUESDAY)
    assert (result.plan.bakes[0].start, result.start_date) == (6, TUESDAY.start_date)
    assert schedkit.check(TUESDAY, result).plan.bakes[0].start == 6
    assert schedkit.check(TUESDAY, schedkit.check(MONDAY, PLAN)).plan.bakes[0].start == 6


def test_clock_times_tell_a_lost_start_date(tmp_path):
    data = json.loads(files.to_json(schedkit.check(MONDAY, Baking(bakes=PLAN.bakes * 2))))
    with pytest.warns(InputWarning, match="shifted"):
        result = schedkit.read_result(saved(tmp_path, data["plan"]), TUESDAY)
    assert result.plan.bakes[0].start == 6


def test_one_csv_file_or_sheet_may_be_the_plan(tmp_path):
    (tmp_path / "bakes.csv").write_text("oven;bread;start;end\nO1;rye;30;32,5\n")
    assert schedkit.read_result(tmp_path / "bakes.csv", bakery()).plan == PLAN


def test_a_moment_on_the_command_line_may_be_a_date():
    assert [files.read_moment(text, MONDAY) for text in ("7.5", "2026-03-03")] == [7.5, 18]
    assert "ambiguous" in refusal(files.read_moment, "3/4/2026", MONDAY)
    assert "no start_date" in refusal(files.read_moment, "2026-03-03", bakery())
