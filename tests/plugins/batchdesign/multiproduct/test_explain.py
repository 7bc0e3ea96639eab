import pytest

from tests.plugins.batchdesign.multiproduct.helpers import (
    changed,
    paper_example,
    plant,
    solve,
    with_stage,
)


def refuted(problem):
    result = solve(problem, "construct")
    assert result.status == "infeasible"
    return result


def remedies(result):
    (table,) = (one for one in result.details if one.title == "What would make a plan fit")
    return {change: enough for change, _, enough in table.rows}


def test_a_horizon_shorter_than_one_batch_names_the_product():
    result = refuted(plant({"quick": [1, 1], "slow": [5, 6]}, horizon=10))
    assert "One batch of slow takes 11 h" in result.reason


def test_a_horizon_too_short_for_one_batch_each_names_the_stage():
    result = refuted(plant({"A": [1, 6], "B": [1, 7]}, horizon=13, campaign="mixed"))
    assert "at least 14 h" in result.reason
    assert "stage is S2" in result.reason
    assert remedies(result) == {"horizon (h)": 14}


@pytest.mark.parametrize("campaign", ["single", "mixed", "long"])
def test_a_vessel_too_small_is_named_with_remedies_that_work(campaign):
    problem = with_stage(
        changed(paper_example(1, "single"), campaign=campaign), "S3", max_volume=500
    )
    problem = with_stage(problem, "S1", max_volume=5000)
    result = refuted(problem)
    # 40,000 kg at 4 L/kg, in 500 L.
    assert "Stage S3 holds at most 500 L, so product A needs 320 batches" in result.reason
    enough = remedies(result)
    assert "largest volume of S1 (L)" not in enough
    larger = with_stage(problem, "S3", max_volume=enough["largest volume of S3 (L)"])
    assert solve(larger).feasible
    assert solve(changed(problem, horizon=enough["horizon (h)"])).feasible
