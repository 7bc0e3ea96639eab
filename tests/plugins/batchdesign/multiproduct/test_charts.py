from itertools import pairwise

import pytest

from schedkit.charts import Gantt
from schedkit_batchdesign.multiproduct import MultiproductPlugin
from tests.plugins.batchdesign.multiproduct.helpers import (
    changed,
    design,
    paper_example,
    plant,
    solve,
    with_stage,
)


def charts(problem, plan):
    return {chart.title: chart for chart in MultiproductPlugin().charts(problem, plan)}


def test_the_schedule_shows_every_batch_and_clean_up():
    cleanup = {"stage": "S2", "from_product": "A", "to_product": "B", "time": 2}
    problem = plant({"A": [2, 3], "B": [4, 1]}, horizon=20, cleanups=[cleanup])
    plan = design([1, 1], {"A": (2, 0.5), "B": (1, 1)}, [("A", 2), ("B", 1)])
    bars = charts(problem, plan)["Schedule"].bars
    second = [(bar.start, bar.end, bar.state) for bar in bars if bar.lane == "S2"]
    assert second == [(2, 5, "work"), (5, 8, "work"), (8, 10, "setup"), (10, 11, "work")]


def test_the_units_table_says_what_sets_each_size():
    # In the paper's Table 3, 4 and 6 L/kg of B fill the first two stages, and 4 L/kg of A the last.
    problem = paper_example(1, "single")
    rows = charts(problem, solve(problem).plan)["Units"].rows
    assert [row[-1] for row in rows] == ["B", "B", "A"]
    roomy = with_stage(problem, "S1", min_volume=900)
    assert charts(roomy, solve(roomy).plan)["Units"].rows[0][-1].startswith("min_volume")


@pytest.mark.parametrize("horizon", [6000, 600_000])
def test_many_batches_make_few_bars_in_order_up_to_the_makespan(horizon):
    problem = changed(paper_example(2, "mixed"), horizon=horizon)
    gantt = charts(problem, solve(problem, "construct").plan)["Campaigns"]
    assert isinstance(gantt, Gantt)
    assert len(gantt.bars) < 200
    last = [bar for bar in gantt.bars if bar.lane == "S4"]
    assert all(earlier.end <= later.start + 1e-9 for earlier, later in pairwise(last))
    assert horizon - 60 < last[-1].end <= horizon
