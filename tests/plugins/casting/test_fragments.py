import math

from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit.engine.cpsat import RepairSettings, repair
from schedkit_casting.model import CastingPlan
from tests.plugins.casting.optimum import paper_like, tiny
from tests.solvers.helpers import repairs_of, run_on


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True))
def test_a_repair_keeps_every_rule_that_the_plan_kept(rng):
    run, _ = run_on(tiny(rng))
    before = run.evaluate(run.best)
    for after in repairs_of(run, run.best):
        assert {broken.rule for broken in after.violations} <= {"shortage"}
        if before.feasible:
            assert after.feasible
            # Stock is counted in tenths of an hour's casting, at up to 30 a tonne.
            assert after.cost <= before.cost + 30 * 2 / 10 * len(run.problem.demand)


def test_a_broken_plan_becomes_the_best_one():
    run, board = run_on(paper_like({"A": [10], "B": [10]}), 200_000)
    batch = {"furnace": "F", "alloy": "A", "after": "on", "setup_start": 0, "start": 1, "end": 9}
    assert not run.offer(CastingPlan(batches=[batch, batch])).feasible
    repair(run, RepairSettings())
    assert board.rank.excess == 0
    assert math.isclose(board.rank.cost, 35_000 + 15_000 + 2 * 5000)
