import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedkit.engine.cpsat import RepairSettings, repair
from schedkit_lssp.model import LsspPlan
from tests.plugins.lssp.optimum import one_machine, tiny
from tests.solvers.helpers import repairs_of, run_on


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True))
def test_a_repair_breaks_no_rule_by_more_than_its_grid(rng):
    run, _ = run_on(tiny(rng))
    before = run.evaluate(run.best)
    for after in repairs_of(run, run.best):
        for broken in after.violations:
            if before.feasible or broken.rule not in ("shortage", "storage"):
                assert broken.rule in ("shortage", "storage", "overlap", "min_run", "max_run")
                assert broken.amount <= 0.5


def test_an_empty_plan_becomes_the_best_one():
    # One run across A's first due time serves both its orders, and B needs another.
    problem = one_machine([("A", 20, 10), ("A", 40, 10), ("B", 30, 15)], min_run=2, max_run=5)
    run, board = run_on(problem, 200_000)
    assert not run.offer(LsspPlan(runs=())).feasible
    repair(run, RepairSettings())
    assert board.rank == pytest.approx((0, 2070))
