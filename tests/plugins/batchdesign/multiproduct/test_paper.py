import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit import InputError
from tests.plugins.batchdesign.multiproduct.helpers import (
    changed,
    cheapest_by_enumeration,
    paper_example,
    solve,
    tiny,
)


@pytest.mark.parametrize(
    ("number", "campaign", "optimum"),
    [
        (1, "mixed", 35_930.15),
        (1, "single", 38_536.66),
        (2, "single", 206_367.76),
        (2, "mixed", 182_819.43),
    ],
)
def test_the_binary_representation_proves_the_examples(number, campaign, optimum):
    result = solve(paper_example(number, campaign), "paper", iterations=50_000_000)
    assert (result.status, round(result.cost, 2)) == ("optimal", optimum)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(0, 10_000), st.sampled_from(["single", "mixed"]))
def test_it_agrees_with_enumeration(seed, campaign):
    problem = tiny(seed, campaign)
    result, cheapest = solve(problem, "paper", debug=True), cheapest_by_enumeration(problem)
    if cheapest == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(cheapest, rel=1e-6))


@pytest.mark.parametrize(("number", "printed"), [(1, 6016), (2, 6008)])
def test_rounding_off_overruns_as_in_the_papers_tables(number, printed):
    result = solve(paper_example(number, "single"), "paper", settings={"method": "round-off"})
    assert result.status == "unknown"
    assert [(v.rule, v.amount) for v in result.violations] == [("horizon", printed - 6000)]
    assert f"{printed} h" in result.warnings[0]
    # The instance is not at fault, so no change to it is suggested.
    assert [table.title for table in result.details] == ["Round-off"]


def test_it_declines_long_campaigns():
    with pytest.raises(InputError, match="single and mixed"):
        solve(changed(paper_example(1, "single"), campaign="long"), "paper")
