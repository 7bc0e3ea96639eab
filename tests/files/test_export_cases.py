"""Small exports with link files written by hand. The answers are worked out by hand too."""

import shutil
import warnings
from pathlib import Path

import pytest

import schedkit
from tests.files.helpers import faults

CASES = Path(__file__).parent / "export_cases"


def solved(path):
    """The result, and all that was said on the way."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = schedkit.solve(schedkit.read(CASES / path), "construct")
    return result, " ".join([*(str(one.message) for one in caught), *result.warnings])


def extended(name, line, tmp_path):
    """The case with one more line in its last link."""
    path = shutil.copytree(CASES / name, tmp_path / name) / "plant.toml"
    path.write_text(f"{path.read_text()}\n{line}\n")
    return path


@pytest.mark.parametrize(
    ("path", "cost", "said"),
    [
        ("order-and-line-key/two.toml", 10, ""),
        ("star-total/hand.toml", 132.05, "is a row of totals"),
        ("duration-1h-30m/b.toml", 1.5, ""),
        ("year-1-as-no-date/b.toml", 6, "stands for no date"),
        ("year-1-as-no-date/plant.toml", 6, "stands for no date"),
        ("blank-quantity/plant.toml", 4.04, "is empty among filled ones"),
        ("group-in-capitals/plant.toml", 48, "differ only in case"),
    ],
)
def test_the_cost_and_the_warning(path, cost, said):
    result, told = solved(path)
    assert result.cost == pytest.approx(cost)
    assert said in told and bool(said) == bool(told)


@pytest.mark.parametrize(
    ("path", "start", "end"),
    [("decimal-shift-hours/plant.toml", 8.5, 12.5), ("holiday-list/hand.toml", 8, 3 * 24 + 16)],
)
def test_the_calendar(path, start, end):
    (step,) = solved(path)[0].plan.operations
    assert (step.start, step.end) == (start, end)


def test_skip_leaves_a_part_with_one_step(tmp_path):
    result, _ = solved(extended("blank-steps", 'skip = { "Machine 2" = "" }', tmp_path))
    assert sorted((row.product, row.step) for row in result.plan.operations) == [
        ("Hub", 1),
        ("Hub", 2),
        ("Pin", 1),
    ]


def test_an_unknown_item_names_the_way_out_which_plans_the_rest(tmp_path):
    (fault,) = faults(schedkit.read, CASES / "unknown-item/plant.toml")
    assert 'unknown = "skip"' in fault.message
    result, told = solved(extended("unknown-item", 'unknown = "skip"', tmp_path))
    assert result.cost == 2 + 2 and "'Freight'" in told


def test_rolls_beside_metres_are_one_error_that_points_to_a_query():
    (fault,) = faults(schedkit.read, CASES / "rolls-metres/plant.toml")
    assert "query" in fault.message
