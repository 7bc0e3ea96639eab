"""Each rule and cost term of the checker, on a case worked by hand."""

import ast
import inspect

import pytest

import schedkit
from schedkit_jobs import checker
from tests.plugins.jobs.tiny import instance, plan

CUT = {"product": "A", "step": 1, "machine": "M1", "hours": 2, "setup_time": 1}
WELD = {"product": "A", "step": 2, "machine": "M2", "hours": 3}
DRILL = {"product": "B", "step": 1, "machine": "M1", "hours": 1}
A, B = {"order": "a", "product": "A"}, {"order": "b", "product": "B"}
# M1: a's set-up 0-1, a 1-3, b 3-4. M2: a 4-7.
ROWS = ("a", 1, "M1", 0, 1, 3), ("a", 2, "M2", 4, 4, 7), ("b", 1, "M1", 3, 3, 4)


def shop(cut=(), weld=(), drill=(), a=(), b=(), m1=(), **tables):
    routes = [CUT | dict(cut), WELD | dict(weld), DRILL | dict(drill)]
    tables.setdefault("resources", [{"resource": "R", "count": 2}])
    return instance(
        routes, [A | dict(a), B | dict(b)], ({"machine": "M1"} | dict(m1), "M2"), **tables
    )


def broken(problem, rows):
    return [(one.rule, one.amount) for one in schedkit.check(problem, plan(*rows)).violations]


def need(product, step, amount, during):
    return {"product": product, "step": step, "resource": "R", "amount": amount, "during": during}


CLEANED = {"clean_every": 3, "clean_time": 1}
# b follows a cleaning from 3 to 4.
WITH_CLEANING = (*ROWS[:2], ("b", 1, "M1", 4, 4, 5, None, 3))
BOUGHT = [{"product": "A"}, {"product": "B"}, {"product": "W", "lead_time": 4.5}]

BREACHES = [
    ("batch", 1, shop(), (*ROWS, ("b", 1, "M1", 4, 4, 5, None, None, 2))),
    ("missing", 1, shop(products=[{"product": "A"}, {"product": "B", "batch_size": 0.6}]), ROWS),
    ("hours", 2, shop(drill={"load_size": 0.4}), ROWS),
    ("max_early", 2, shop(b={"due": 9}, max_early=4), ROWS),
    ("min_wait", 1, shop(cut={"min_wait": 3, "overlap": 1}), ROWS),
    ("max_wait", 1.5, shop(cut={"max_wait": 0, "overlap": 0.5}), ROWS),
    (
        "overtaking",
        0.5,
        shop(cut={"overlap": 5}),
        (ROWS[0], ("a", 2, "M2", 0.5, 0.5, 3.5), ROWS[2]),
    ),
    (
        "overtaking",
        1,
        shop(cut={"overlap": 5}, weld={"hours": 1}),
        (ROWS[0], ("a", 2, "M2", 1, 1, 2), ROWS[2]),
    ),
    ("blocked", 1.25, shop(cut={"blocks": True, "overlap": 0.25}), ROWS),
    ("blocked", 1, shop(cut={"blocks": True}, m1=CLEANED), WITH_CLEANING),
    ("clean_every", 1, shop(m1=CLEANED), ROWS),
    ("clean_every", 2, shop(m1=CLEANED | {"cleaned_at": -2}), WITH_CLEANING),
    ("clean_time", 0.5, shop(m1=CLEANED | {"clean_time": 1.5}), WITH_CLEANING),
    ("cleaning", 1, shop(), WITH_CLEANING),
    (
        "downtime",
        0.5,
        shop(m1=CLEANED, downtime=[{"machine": "M1", "start": 3, "end": 3.5}]),
        WITH_CLEANING,
    ),
    (
        "downtime",
        1,
        shop(drill={"hours": 0}, downtime=[{"machine": "M1", "start": 3, "end": 5}]),
        (*ROWS[:2], ("b", 1, "M1", 4, 4, 4)),
    ),
    (
        "material",
        0.5,
        shop(
            products=BOUGHT, materials=[{"product": "A", "step": 2, "material": "W", "quantity": 1}]
        ),
        ROWS,
    ),
    (
        "material",
        3,
        shop(b={"kind": "stock"}, materials=[{"product": "A", "material": "B", "quantity": 1}]),
        ROWS,
    ),
    ("missing", 1, shop(), ROWS[:2]),
    ("step", 1, shop(), (*ROWS, ("b", 1, "M1", 4, 4, 5))),
    ("step", 1, shop(a={"next_step": 2}), ROWS),
    ("route", 1, shop(), (*ROWS[:2], ("b", 1, "M2", 0, 0, 1))),
    ("route", 1, shop(), (*ROWS[:2], ("b", 1, "M1", 3, 3, 4, "R"))),
    ("setup_time", 0.5, shop(cut={"setup_time": 1.5}), ROWS),
    ("hours", 2, shop(weld={"rate": 4}, a={"quantity": 8}), ROWS),
    ("overlap", 0.5, shop(), (*ROWS[:2], ("b", 1, "M1", 2.5, 2.5, 3.5))),
    ("horizon", 1, shop(horizon=6), ROWS),
    ("downtime", 0.5, shop(downtime=[{"machine": "M2", "start": 6.5, "end": 9}]), ROWS),
    ("release", 1, shop(a={"release": 2}), ROWS),
    ("deadline", 2, shop(weld={"min_wait": 1}, a={"deadline": 6}), ROWS),
    ("link", 4, shop(links=[{"before": "a", "after": "b"}]), ROWS),
    ("min_wait", 2, shop(cut={"min_wait": 3}), ROWS),
    ("max_wait", 0.75, shop(cut={"max_wait": 0.25}), ROWS),
    (
        "forbidden",
        1,
        shop(changeovers=[{"from_product": "A", "to_product": "B", "forbidden": True}]),
        ROWS,
    ),
    # b runs from 3 to 4, and the welding is set up from 3.5.
    (
        "resource",
        0.5,
        shop(weld={"setup_time": 0.5}, needs=[need("A", 2, 1.5, "setup"), need("B", 1, 1, "run")]),
        (ROWS[0], ("a", 2, "M2", 3.5, 4, 7), ROWS[2]),
    ),
    ("resource", 1, shop(drill={"tool": "R"}, needs=[need("B", 1, 2, "run")]), ROWS),
]


@pytest.mark.parametrize(("rule", "amount", "problem", "rows"), BREACHES)
def test_a_broken_rule_is_named_with_its_amount(rule, amount, problem, rows):
    assert broken(problem, rows) == [(rule, amount)]


def test_every_rule_that_the_checker_names_has_a_case():
    named = set()
    for node in ast.walk(ast.parse(inspect.getsource(checker))):
        if isinstance(node, ast.Yield) and len(getattr(node.value, "elts", ())) == 4:
            named.add(node.value.elts[1].value)
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Violation":
            named.add(node.args[0].value)
    assert named | {"overlap", "horizon", "downtime"} == {case[0] for case in BREACHES}


def test_rules_that_are_just_kept_break_nothing():
    problem = shop(
        cut={"min_wait": 1, "max_wait": 1},
        a={"release": 1, "deadline": 7},
        horizon=7,
        downtime=[{"machine": "M1", "start": 4, "end": 9}],
        needs=[need("A", None, 2, "both"), need("B", 1, 2, "run")],
    )
    assert broken(problem, ROWS) == []


def test_each_cost_term():
    problem = shop(
        cut={"run_cost": 10},
        weld={"run_cost": 20, "min_wait": 2},
        drill={"run_cost": 30},
        a={"due": 5},
        b={"due": -1, "late_rate": 1},
        changeovers=[{"from_product": "A", "to_product": "B", "setup_cost": 7}],
        makespan_cost=3,
    )
    assert schedkit.check(problem, plan(*ROWS)).costs == {
        "production": 2 * 10 + 3 * 20 + 1 * 30,
        "setup": 1 * 10 + 7,
        "late": 10 * (9 - 5) + 1 * (4 + 1),
        "makespan": 3 * 9,
    }


def test_a_pause_lengthens_a_run_but_not_its_cost():
    problem = shop(downtime=[{"machine": "M2", "start": 5, "end": 15, "pause": True}])
    result = schedkit.check(problem, plan(ROWS[0], ("a", 2, "M2", 4, 4, 17), ROWS[2]))
    assert result.feasible
    assert result.costs == {"production": 6, "setup": 1, "late": 0, "makespan": 17}
    assert broken(problem, ROWS) == [("hours", 2)]


@pytest.mark.parametrize(("during", "hours"), [("setup", [1]), ("run", [3]), ("both", [4])])
def test_a_need_is_held_for_its_part_of_the_step(during, hours):
    problem = shop(weld={"setup_time": 1}, needs=[need("A", 2, 3, during)])
    rows = ROWS[0], ("a", 2, "M2", 3, 4, 7), ROWS[2]
    assert [amount for _, amount in broken(problem, rows)] == hours
