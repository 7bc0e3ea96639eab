"""Counted machines, groups, second moulds and needs, from the tables to the plan, by hand."""

from datetime import datetime

import pytest

import schedkit
from tests.plugins.jobs.tiny import instance, plan

SAWS = [
    {"machine": "Saw", "count": 2, "group": "Cutting"},
    {"machine": "Laser", "group": "Cutting"},
]
ON_ANY = [{"product": name, "machine": "Cutting", "hours": 2} for name in "AB"]


def orders(products):
    return [{"order": f"O{number}", "product": name} for number, name in enumerate(products, 1)]


def solved(problem):
    result = schedkit.solve(problem, "exact", iterations=20_000, workers=1)
    assert result.status == "optimal"
    return result


def completed(problem, tmp_path, *rows):
    """The plan with the times that `check` fills in."""
    lines = [f'{{order="{o}", machine="{machine}", start={start}}}' for o, machine, start in rows]
    path = tmp_path / "plan.toml"
    path.write_text(f"[plan]\noperations = [{', '.join(lines)}]")
    return schedkit.read_result(path, problem).plan.operations


@pytest.mark.parametrize(
    ("count", "names"), [(0, []), (1, ["Saw"]), (3, ["Saw 1", "Saw 2", "Saw 3"])]
)
def test_a_count_stands_for_that_many_machines(count, names):
    problem = instance(ON_ANY, orders("A" * (count + 1)), [SAWS[0] | {"count": count}, SAWS[1]])
    result = solved(problem)
    assert [row.machine for row in result.plan.operations] == [*names, "Laser"]
    assert result.costs["makespan"] == 2


def test_a_plan_must_name_one_machine():
    with pytest.raises(schedkit.InputError, match="'Saw' is not in table machines"):
        schedkit.check(instance(ON_ANY, orders("A"), SAWS), plan(("O1", 1, "Saw", 0, 0, 2)))


def test_routes_go_by_machine_then_counted_name_then_group(tmp_path):
    routes = [
        {"product": "A", "machine": name, "hours": hours}
        for name, hours in (("Cutting", 3), ("Saw", 2), ("Saw 2", 1))
    ]
    rows = ("O1", "Laser", 0), ("O2", "Saw 1", 0), ("O3", "Saw 2", 0)
    done = completed(instance(routes, orders("AAA"), SAWS), tmp_path, *rows)
    assert [row.end for row in done] == [3, 2, 1]


def test_one_route_row_hides_every_tool_of_the_next_rank():
    routes = [
        {"product": "A", "machine": "Cutting", "hours": 1, "tool": "Fast"},
        {"product": "A", "machine": "Saw", "hours": 5, "tool": "Slow"},
    ]
    (row,) = solved(instance(routes, orders("A"), SAWS[:1])).plan.operations
    assert (row.tool, row.end) == ("Slow", 5)


def test_shifts_go_by_rank_and_downtime_adds_up(tmp_path):
    problem = instance(
        ON_ANY,
        orders("AAA"),
        SAWS,
        start_date=datetime(2027, 3, 1),
        shifts=[
            {"machine": name, "start": start, "end": "20:00"}
            for name, start in (("Cutting", "01:00"), ("Saw", "02:00"), ("Saw 2", "03:00"))
        ],
        downtime=[
            {"machine": name, "start": start, "end": start + 1, "pause": True}
            for name, start in (("Cutting", 3), ("Saw", 4))
        ],
    )
    done = completed(problem, tmp_path, ("O1", "Laser", 0), ("O2", "Saw 1", 0), ("O3", "Saw 2", 0))
    assert [row.end for row in done] == [3, 6, 7]


@pytest.mark.parametrize("table", ["changeovers", "switches"])
def test_set_ups_go_by_rank(table, tmp_path):
    key = {"from_product": "A", "to_product": "B"} if table == "changeovers" else {"attribute": "c"}
    rows = [
        key | {"machine": name, "setup_time": hours}
        for name, hours in ((None, 4), ("Cutting", 3), ("Saw", 2), ("Saw 2", 1))
    ]
    machines = [row | {"initial_product": "A"} for row in SAWS]
    colours = [{"product": name, "attribute": "c", "value": name} for name in "AB"]
    problem = instance(ON_ANY, orders("BBB"), machines, attributes=colours, **{table: rows})
    done = completed(problem, tmp_path, ("O1", "Laser", 9), ("O2", "Saw 1", 9), ("O3", "Saw 2", 9))
    assert [row.setup_start for row in done] == [6, 7, 8]
    # One on each saw, and the third where it ends first: 5 h, after 6 h of set-ups or else 3 h.
    assert solved(problem).cost == 6 + 3 + 5


def test_downtime_of_a_machine_spares_the_group_of_the_same_name():
    machines = [{"machine": "Saw"}, {"machine": "Spare", "group": "Saw"}]
    routes = [{"product": "A", "machine": "Saw", "hours": 2}]
    downtime = [{"machine": "Saw", "start": 0, "end": 9}]
    (row,) = solved(instance(routes, orders("A"), machines, downtime=downtime)).plan.operations
    assert (row.machine, row.end) == ("Spare", 2)


MOULDS = [
    {"product": "A", "machine": "Press", "tool": tool, "rate": rate, "setup_time": 1}
    for tool, rate in (("Mould A", 0.25), ("Mould B", 0.5))
]


def test_a_second_mould_is_an_alternative():
    result = solved(
        instance(MOULDS, orders("AAA"), [{"machine": "Press", "count": 2}], makespan_cost=9)
    )
    assert sorted((row.tool, row.end) for row in result.plan.operations) == [
        ("Mould A", 5),
        ("Mould B", 3),
        ("Mould B", 5),
    ]


def test_a_change_of_mould_takes_the_routes_own_set_up_and_nothing_else():
    rows = [{"from_product": "A", "to_product": "A", "setup_time": 7}]
    problem = instance(MOULDS, orders("AA"), ["Press"], changeovers=rows)
    first = ("O1", 1, "Press", 0, 1, 3, "Mould B")
    assert schedkit.check(problem, plan(first, ("O2", 1, "Press", 3, 4, 8, "Mould A"))).feasible
    assert schedkit.check(problem, plan(first, ("O2", 1, "Press", 3, 10, 12, "Mould B"))).feasible


def test_a_plan_must_name_its_tool_where_there_is_a_choice():
    result = schedkit.check(
        instance(MOULDS, orders("A"), ["Press"]), plan(("O1", 1, "Press", 0, 1, 3))
    )
    assert "must name its tool: Mould A or Mould B" in result.violations[0].message


def test_needs_of_a_machine_and_of_its_groups_add_up():
    needs = [
        {"product": "A", "machine": name, "resource": "Crew", "amount": amount}
        for name, amount in (("Cutting", 1), ("Saw", 0.5), ("Saw 2", 1))
    ]
    resources = [{"resource": "Crew", "count": 3}]
    # Laser 1, Saw 1 1.5 and Saw 2 2.5: only the first two can work at once.
    problem = instance(ON_ANY, orders("AAAA"), SAWS, needs=needs, resources=resources)
    result = solved(problem)
    assert {row.machine for row in result.plan.operations} == {"Laser", "Saw 1"}
    assert result.costs["makespan"] == 4


def test_a_need_above_the_count_is_a_proof():
    needs = [{"product": "A", "resource": "Crew", "amount": 2}] * 2
    problem = instance(
        ON_ANY, orders("A"), SAWS, needs=needs, resources=[{"resource": "Crew", "count": 3}]
    )
    result = schedkit.solve(problem, iterations=100, workers=1)
    assert result.status == "infeasible"
    assert result.reason == "O1 step 1 needs 4 of Crew at once, but its count is 3."


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"machines": [*SAWS, {"machine": "Saw 2"}]}, "makes a machine 'Saw 2', but row 3"),
        (
            {"machines": [SAWS[0] | {"count": 0}]},
            "every machine for step 1 of 'A' has a count of 0",
        ),
        ({"machines": [SAWS[0] | {"count": 10**9}]}, "less than or equal to 1000"),
        ({"needs": [{"product": "A", "step": 2, "resource": "R"}]}, "'A' has no step 2"),
        ({"downtime": [{"machine": "Saw 3", "start": 0, "end": 1}]}, "'Saw 3' is not in table"),
        ({"routes": [MOULDS[0], MOULDS[0]], "machines": ["Press"]}, "duplicate of row 1"),
    ],
)
def test_bad_rows_are_named(tables, words):
    with pytest.raises((schedkit.InputError, ValueError), match=words):
        instance(**{"routes": ON_ANY, "orders": orders("A"), "machines": SAWS} | tables)


def write_tables(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name.replace('_', ' ')}.csv").write_text(text.replace(" / ", "\n"))


def test_sheets_may_name_groups_and_counted_machines(tmp_path):
    write_tables(
        tmp_path,
        settings="setting,value / problem,jobs",
        machines="machine,count,group / Saw,2,Cutting",
        routes="product,machine,hours / A,saw 1,2 / B,Cutting,3",
        orders="order,product / O1,A / O2,B",
        changeovers_Cutting="setup_time,A,B / A,,4 / B,5,",
    )
    problem = schedkit.read(tmp_path)
    assert [row.machine for row in problem.routes] == ["Saw 1", "Cutting"]
    assert [(row.machine, row.setup_time) for row in problem.changeovers] == [
        ("Cutting", 4),
        ("Cutting", 5),
    ]


def test_two_exports_may_each_give_a_mould(tmp_path):
    write_tables(tmp_path, old="item,mould,h / A,M1,3", new="item,mould,h / A,M2,2")
    link = '[[routes]]\nfile = "{}.csv"\n'
    link += 'columns = {{ product = "item", tool = "mould", hours = "h" }}\n'
    link += 'values = {{ machine = "Press" }}\n'
    (tmp_path / "plant.toml").write_text(
        'problem = "jobs"\nresources = [{ resource = "M1" }, { resource = "M2" }]\n'
        'orders = [{ order = "O1", product = "A" }]\n' + link.format("old") + link.format("new")
    )
    assert [row.tool for row in schedkit.read(tmp_path / "plant.toml").routes] == ["M1", "M2"]
