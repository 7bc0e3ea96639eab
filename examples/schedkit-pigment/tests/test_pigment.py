import math
import warnings
from itertools import pairwise, permutations
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schedkit
import schedkit_pigment
from schedkit.testing import PluginSuite
from schedkit_pigment import PigmentPlugin
from schedkit_pigment.construct import timetable
from schedkit_pigment.generate import GeneratorSettings
from schedkit_pigment.model import Changeover, Order, Pigment, Plan, Unit

schedkit.load_plugin(schedkit_pigment)  # Does nothing if the package is installed.

TWO_ITEMS = "6\n2\n\n0 1 0 0 0 1\n0 0 0 1 0 1\n3\n\n0 20\n7 0\n\n30\n"


def read(folder, text):
    path = Path(folder, "made-up.psp")
    path.write_bytes(text.encode())
    return schedkit.read(path)


def plan(*units):
    return Plan(production=tuple(Unit(period=period, item=item) for period, item in units))


def made_up(**sizes):
    return PigmentPlugin().generate(Random(3), GeneratorSettings(**sizes))


@st.composite
def tiny_instances(draw):
    periods, items = draw(st.integers(1, 6)), range(1, draw(st.integers(1, 3)) + 1)
    orders = draw(st.sets(st.tuples(st.sampled_from(items), st.integers(1, periods)), max_size=5))
    return Pigment(
        periods=periods,
        items=len(items),
        stocking_cost=draw(st.sampled_from([0, 1.5, 10])),
        orders=[Order(item=item, period=period) for item, period in sorted(orders)],
        changeovers=[
            Changeover(from_item=old, to_item=new, cost=draw(st.integers(0, 40)))
            for old in items
            for new in items
        ],
    )


def brute_force(problem):
    """Tries every period for every order."""
    costs, best = problem.changeover_costs(), math.inf
    for periods in permutations(range(1, problem.periods + 1), len(problem.orders)):
        early = [order.period - made for order, made in zip(problem.orders, periods, strict=True)]
        if min(early, default=0) >= 0:
            made = sorted(zip(periods, (order.item for order in problem.orders), strict=True))
            changes = sum(costs.get((old, new), 0) for (_, old), (_, new) in pairwise(made))
            best = min(best, changes + problem.stocking_cost * sum(early))
    return best


class TestPigment(PluginSuite):
    plugin = PigmentPlugin()

    def instances(self):
        return [self.plugin.example(), made_up(periods=40, items=5, load=1)]


def test_cost_matches_a_hand_calculation(tmp_path):
    # 1, 2, 2, 1: changeovers 20 + 7, and one unit of item 2 is made a period early.
    result = schedkit.check(read(tmp_path, TWO_ITEMS), plan((2, 1), (4, 2), (5, 2), (6, 1)))
    assert result.feasible
    assert result.costs == {"stocking": 3, "changeovers": 27}


@pytest.mark.parametrize(
    ("rule", "units"),
    [
        ("late", [(3, 1), (4, 2), (5, 2), (6, 1)]),
        ("missing", [(2, 1), (4, 2), (5, 2)]),
        ("surplus", [(1, 9), (2, 1), (4, 2), (5, 2), (6, 1)]),
        ("capacity", [(2, 1), (4, 2), (6, 2), (6, 1)]),
        ("horizon", [(0, 1), (4, 2), (5, 2), (6, 1)]),
    ],
)
def test_each_broken_rule_is_named(tmp_path, rule, units):
    result = schedkit.check(read(tmp_path, TWO_ITEMS), plan(*units))
    assert [broken.rule for broken in result.violations] == [rule]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(tiny_instances())
def test_search_agrees_with_brute_force(problem):
    optimum = brute_force(problem)
    result = schedkit.solve(problem, "anneal", iterations=20_000, workers=1)
    if optimum == math.inf:
        assert result.status == "infeasible"
    else:
        assert schedkit.solve(problem, "construct").feasible
        assert (result.feasible, result.cost) == (True, pytest.approx(optimum))
    schedkit.solve(problem, "anneal", iterations=60, debug=True)  # Raises on a wrong delta.


@pytest.mark.parametrize("start", [(1, 1, 2, 2), (2, 1, 2, 1), (2, 2, 1, 1)])
def test_repair_alone_reaches_the_optimum(tmp_path, start):
    problem = read(tmp_path, TWO_ITEMS)
    first = timetable(problem, start)
    result = schedkit.solve(problem, "cpsat", iterations=80_000, start=first, debug=True)
    assert (result.feasible, result.cost) == (True, brute_force(problem))


def test_psp_is_read_and_written(tmp_path):
    problem = read(tmp_path, "\ufeff" + TWO_ITEMS.replace("\n", " \r\n"))
    assert problem.dues() == {1: [2, 6], 2: [4, 6]}
    assert problem.changeover_costs() == {(1, 2): 20, (2, 1): 7}
    assert (problem.stocking_cost, problem.published_cost) == (3, 30)
    schedkit.write(problem, tmp_path / "copy.psp")
    assert (tmp_path / "copy.psp").read_text() == TWO_ITEMS.replace("\n\n", "\n")


def test_the_last_line_is_optional_and_proves_nothing(tmp_path):
    assert read(tmp_path, TWO_ITEMS.removesuffix("30\n")).published_cost is None
    problem = read(tmp_path, TWO_ITEMS.replace("30", "500 600"))
    assert (problem.published_bound, problem.published_cost) == (500, 600)
    assert schedkit.solve(problem, "anneal", iterations=100, workers=1).bound is None


def test_a_larger_matrix_gives_its_top_left_with_a_warning(tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = read(tmp_path, TWO_ITEMS.replace("0 20\n7 0\n", "0 20 1\n7 0 2\n3 4 0\n"))
    assert problem.changeover_costs() == {(1, 2): 20, (2, 1): 7}
    assert problem.published_cost == 30
    assert "top left" in str(caught[0].message)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (TWO_ITEMS, "", "ends before the number of periods"),
        ("6\n2", "6\n2.5", "line 2: the number of items must be a positive whole"),
        ("0 1 0 0 0 1", "0 1 0 0 0", "line 4: the order row of item 1 takes 6 numbers"),
        ("0 1 0 0 0 1", "0 2 0 0 0 1", "line 4: the order in period 2 must be 0 or 1"),
        ("0 20", "0 x", "line 8: 'x' in changeover row 1"),
        ("0 20", "0", "line 8: changeover row 1 takes 2"),
        ("7 0\n\n30\n", "", "ends before changeover row 2"),
        ("30\n", "30\n1\n", "line 12: nothing may follow"),
    ],
)
def test_a_bad_psp_file_names_the_line(tmp_path, old, new, complaint):
    with pytest.raises(schedkit.InputError, match=complaint) as error:
        read(tmp_path, TWO_ITEMS.replace(old, new))
    assert "made-up.psp" in str(error.value)


def test_tables_are_checked_against_the_settings():
    orders = [Order(item=1, period=9), Order(item=2, period=1)]
    with pytest.raises(schedkit.InputError) as error:
        Pigment(periods=3, items=2, stocking_cost=1, orders=orders)
    assert str(error.value).splitlines() == [
        "table orders, row 1, column period: must be at most 3, not 9",
        "table changeovers: has no row from item 1 to item 2 (2 missing in all)",
    ]
