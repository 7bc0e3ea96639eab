"""The rules, the explanations and the past, against hand calculations."""

import pytest

import schedkit
from schedkit_jobs import JobsPlugin
from tests.plugins.jobs.tiny import instance, plan

TWO_ORDERS = [{"order": "O1", "product": "A", "due": 4}, {"order": "O2", "product": "A", "due": 4}]


def presses(**columns):
    routes = [{"product": "A", "machine": "Press", "hours": 3, "setup_time": 1, **columns}]
    machines = [{"machine": name, "group": "Press"} for name in ("M1", "M2")]
    return instance(routes, TWO_ORDERS, machines, resources=[{"resource": "R"}])


def broken(problem, *rows):
    return [violation.rule for violation in schedkit.check(problem, plan(*rows)).violations]


def solved(problem, **options):
    return schedkit.solve(problem, "anneal", iterations=3000, workers=1, **options)


def test_the_same_product_and_step_need_no_second_set_up():
    result = schedkit.check(presses(), plan(("O1", 1, "M1", 0, 1, 4), ("O2", 1, "M1", 4, 4, 7)))
    assert result.feasible
    assert result.costs == {"production": 6, "setup": 1, "late": 30, "makespan": 0}


@pytest.mark.parametrize(("use", "rules"), [("tool", ["resource"]), ("crew", [])])
def test_a_tool_is_held_to_the_end_and_a_crew_to_the_start(use, rules):
    assert (
        broken(presses(**{use: "R"}), ("O1", 1, "M1", 0, 1, 4), ("O2", 1, "M2", 1, 2, 5)) == rules
    )


def test_a_tool_stays_mounted_between_two_steps_that_use_it():
    problem = presses(tool="R")
    third = problem.orders[0].model_copy(update={"order": "O3"})
    problem = problem.model_copy(update={"orders": (*problem.orders, third)})
    rows = ("O1", 1, "M1", 0, 1, 4), ("O2", 1, "M2", 4, 5, 8), ("O3", 1, "M1", 9, 9, 12)
    assert broken(problem, *rows) == ["resource"]


@pytest.mark.parametrize(
    ("start", "rules"), [(2, ["min_wait"]), (3, []), (4, []), (5, ["max_wait"])]
)
def test_waits_go_by_the_earlier_step(start, rules):
    routes = [
        {"product": "A", "step": 1, "machine": "M1", "hours": 2, "min_wait": 1, "max_wait": 2},
        {"product": "A", "step": 2, "machine": "M1", "hours": 1},
    ]
    rows = ("O1", 1, "M1", 0, 0, 2), ("O1", 2, "M1", start, start, start + 1)
    assert broken(instance(routes, TWO_ORDERS[:1]), *rows) == rules


def test_a_late_order_names_the_crew_that_it_waited_for():
    handout = JobsPlugin().handout(
        presses(crew="R"), plan(("O1", 1, "M1", 0, 1, 4), ("O2", 1, "M2", 1, 2, 5))
    )
    assert handout.service == "1 of 2 orders on time"
    assert list(handout.tables[0].rows[0]) == ["O2", "A", 1, 4, 5, 1, "M2 (1.0 h), R (1.0 h)"]
    assert "The bottleneck is" in handout.remarks[0]


@pytest.mark.parametrize(
    ("orders", "tables", "words"),
    [
        (
            TWO_ORDERS,
            {"links": [{"before": "O1", "after": "O2"}, {"before": "O2", "after": "O1"}]},
            "circle",
        ),
        (
            [{"order": "O1", "product": "A", "release": 1, "deadline": 20}],
            {},
            "O1 is not finished before hour 21",
        ),
        (
            TWO_ORDERS,
            {"downtime": [{"start": 0, "end": 8, "repeat": "daily"}]},
            "at most 16 h between stops",
        ),
    ],
)
def test_what_cannot_be_done_is_named(orders, tables, words):
    result = solved(instance([{"product": "A", "machine": "M1", "hours": 20}], orders, **tables))
    assert result.status == "infeasible"
    assert words in result.reason


def test_an_order_book_with_nothing_left_costs_nothing():
    orders = [{"order": "O1", "product": "A", "next_step": 2}]
    result = schedkit.solve(
        instance([{"product": "A", "machine": "M1", "hours": 2}], orders), iterations=100, workers=1
    )
    assert (result.status, result.cost) == ("optimal", 0)


def test_frozen_work_is_cut_by_a_new_stop_and_pays_for_what_remains():
    routes = [{"product": "A", "machine": "M1", "hours": 3}]
    problem = instance(routes, TWO_ORDERS, downtime=[{"start": 2, "end": 5}])
    result = solved(
        problem, start=plan(("O1", 1, "M1", 0, 0, 3), ("O2", 1, "M1", 3, 3, 6)), freeze_until=2
    )
    assert result.plan == plan(("O1", 1, "M1", 0, 0, 2), ("O2", 1, "M1", 5, 5, 8))
    assert result.costs == {"production": 5, "setup": 0, "late": 40, "makespan": 0}


def test_a_route_to_an_unknown_machine_names_its_row():
    with pytest.raises((schedkit.InputError, ValueError), match="neither a machine nor a group"):
        instance([{"product": "A", "machine": "M9", "hours": 1}], TWO_ORDERS)
