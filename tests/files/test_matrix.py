from datetime import date

import pytest

import schedkit
from tests.files.helpers import SETTINGS, faults, folder, refusal, workbook

DEMAND = {("rye", 1, 5), ("rye", 3, 7), ("spelt", 2, 6)}
CHANGEOVERS = {
    ("O1", "rye", "spelt", 1, 10),
    ("O1", "spelt", "rye", 2, 20),
    ("O2", "rye", "spelt", 3, 30),
    ("O2", "spelt", "rye", 0, 0),
}


def rows(table):
    return {tuple(row.model_dump(exclude_none=True).values()) for row in table}


def block(there, back, corner="from \\ to"):
    return [[corner, "rye", "spelt"], ["rye", "-", there], ["spelt", back]]


@pytest.mark.parametrize(
    "sheet",
    [
        [["bread", 1, 2, 3], ["rye", 5, 0, 7], ["spelt", None, 6]],
        [
            ["Demand", 2026],
            [],
            [None, "Day 1", "Day 2", "D3"],
            ["rye", 5, "-", 7],
            [],
            ["spelt", 0, 6],
        ],
        [["Quantity", *(date(2026, 3, d) for d in (2, 3, 4))], ["rye", 5, 0, 7], ["spelt", 0, 6]],
        [["day", "rye", "spelt"], [1, 5], [2, None, 6], [3, 7]],
        [["bread", "rye", "spelt"], [1, 5], [2, None, 6], [3, 7]],
    ],
)
def test_demand_as_a_matrix(tmp_path, sheet):
    path = workbook(tmp_path, settings=[*SETTINGS, ["start_date", "2026-03-02"]], demand=sheet)
    assert rows(schedkit.read(path).demand) == DEMAND


def test_numbers_as_names_do_not_confuse_the_axes(tmp_path):
    path = folder(tmp_path, breads="bread\n1\n2\n", demand="bread,1,2\n1,2,1\n2,0,9\n")
    assert rows(schedkit.read(path).demand) == {("1", 1, 2), ("1", 2, 1), ("2", 2, 9)}


def test_other_columns_may_stand_beside_a_matrix(tmp_path):
    path = folder(tmp_path, orders="bread;late cost;24;48;Total\nrye;0,5;1;2;3\nTotal;;1;2;3\n")
    with pytest.warns(schedkit.InputWarning, match="of totals"):
        assert rows(schedkit.read(path).orders) == {("rye", 24, 1, 0.5), ("rye", 48, 2, 0.5)}


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "changeovers": [
                *(["O1"], ["Set-up time (h)"], *block(1, 2), [], ["Costs"], *block(10, 20)),
                *(["O2: setup_time"], *block(3, 0), ["oven:", "O2"], *block(30, 0, "setup_cost")),
            ]
        },
        {
            "changeover times": [*block(1, 2, "O1"), *block(3, 0, "O2")],
            "changeovers_setup_cost": [*block(10, 20, "O1"), *block(30, 0, "O2")],
        },
        {
            "changeovers O1": [*block(1, 2, "time"), *block(10, 20, "cost")],
            "changeovers O2": [*block(3, 0, "time"), *block(30, 0, "cost")],
        },
        {
            "changeovers": [
                ["oven", "to_bread", "what", "rye", "spelt"],
                *(["O1", "spelt", "time", 1], ["O1", "spelt", "cost", 10]),
                *(["O1", "rye", "time", None, 2], ["O1", "rye", "cost", None, 20]),
                *(["O2", "spelt", "time", 3], ["O2", "spelt", "cost", 30]),
                *(["O2", "rye", "time", None, 0], ["O2", "rye", "cost", None, 0]),
            ]
        },
    ],
)
def test_changeovers_as_matrices(tmp_path, sheets):
    assert rows(schedkit.read(workbook(tmp_path, **sheets)).changeovers) == CHANGEOVERS


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        (block(1, 2, "O1"), "whether it holds setup_time or setup_cost"),
        (block(1, 2, "time"), "which oven"),
        (block(1, 2, "O1 time"), "gives no setup_cost"),
        ([["O1 time"], *block(1, 2, "to")], "write from_bread or to_bread"),
        ([["O1 time (kg)"], *block(1, 2), *block(1, 2, "O1 cost")], "cannot be converted"),
        ([["O1 time"], [None, "ryee", "spelt"], ["rye", 1, 2]], "did you mean 'rye'"),
        ([*block(1, 2, "O1 time"), *block(1, 2, "O1 cost"), *block(3, 4, "O1 cost")], "duplicate"),
    ],
)
def test_an_unclear_matrix_names_what_it_lacks(tmp_path, sheet, cause):
    assert cause in refusal(schedkit.read, workbook(tmp_path, changeovers=sheet))


def test_faults_in_a_matrix_name_their_own_cells(tmp_path):
    sheet = [["bread", 1, 0], ["rye", -5, 1], ["splet", 2, 3], ["spelt", "many"]]
    found = faults(schedkit.read, workbook(tmp_path, demand=sheet))
    assert {fault.cell for fault in found} == {f"demand!{c}" for c in ("B2", "C1", "A3", "B4")}


def test_a_copy_of_a_matrix_is_not_added_to_it(tmp_path):
    sheet = [["bread", 1], ["rye", 5]]
    with pytest.warns(schedkit.InputWarning, match="ignored"):
        problem = schedkit.read(workbook(tmp_path, demand=sheet, **{"demand (2)": sheet}))
    assert len(problem.demand) == 1


def test_a_misspelt_first_row_is_not_taken_for_the_header(tmp_path):
    sheet = [["bread", 1, 2], ["splet", 2, 3], ["rye", 5, 1]]
    (fault,) = faults(schedkit.read, workbook(tmp_path, demand=sheet))
    assert (fault.cell, "did you mean 'spelt'" in fault.message) == ("demand!A2", True)
