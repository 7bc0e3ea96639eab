import csv
import json
from datetime import date, datetime
from random import Random

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import schedkit
from schedkit import files
from schedkit.charts import Lines, Series, Table
from schedkit.core.registry import registry
from schedkit.files.values.names import name_text
from tests.files.helpers import Bake, Baking, Cost, bakery

every_format = pytest.mark.parametrize("suffix", [".json", ".yaml", ".toml", ".xlsx", ""])
AWKWARD = [
    *("=1+1", "+1", "-2", "@x", "'=x", "'", "</script>", "[bold]", "아연합금", "#N/A", "```"),
    *("007", "1.10", "1.0", "1e3", "1e20", "inf", "NO", "off", "null", "true", "~", "1:30"),
    *("a,b", "a;b", 'a"b', "a\nb", "a\r\nb", "a\tb", "\x1b[31m", "_x000D_", "2026-03-04"),
    *("bread", "Total"),
]
PLUGINS = [kind for kind, plugin in registry().problems.items() if plugin.offers("example")]


def again(item, path, problem=None):
    schedkit.write(item, path)
    return schedkit.read(path) if problem is None else schedkit.read_result(path, problem)


@every_format
def test_every_kind_of_value_survives(tmp_path, suffix):
    oven = {"state": "on", "fuel": "wood", "steam": True, "trays": None, "shelves": (1, 2.5)}
    problem = bakery(
        notes="  two\nlines ",
        start_date=datetime(2026, 3, 2, 6),
        breads=[{"bread": name, "stock": 0.1 + 0.2} for name in AWKWARD],
        ovens=[{"oven": "O1", "serviced": date(2026, 1, 2), **oven}, {"oven": "O2"}],
        orders=[{"bread": name, "due": 1 / 3, "quantity": 1.234} for name in AWKWARD],
        demand=[{"bread": "007", "day": "2026-03-04", "quantity": 1e-7}],
        downtime=[{"oven": "O1", "start": "2026-02-28", "end": "2026-03-01 22:15"}],
    )
    with pytest.warns(schedkit.InputWarning, match="differ only in spacing"):
        assert again(problem, tmp_path / f"a{suffix}") == problem


@every_format
@settings(derandomize=True, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.text(min_size=1, max_size=6).map(name_text).filter(bool), min_size=1, unique=True),
    st.floats(0, 1e15),
)
def test_any_name_and_number_survives(tmp_path, suffix, names, stock):
    problem = bakery(
        breads=[{"bread": name, "stock": stock} for name in names],
        ovens=[{"oven": name} for name in names],
    )
    assert again(problem, tmp_path / f"a{suffix}") == problem


@every_format
@pytest.mark.parametrize("start_date", [None, "2026-03-02 06:00", "2026-03-02 06:00+09:00"])
def test_a_saved_result_opens_whole(tmp_path, suffix, start_date):
    problem = bakery(start_date=start_date)
    bakes = (Bake(oven="O1", bread="rye", start=1 / 3, end=2 + 1 / 120),)
    result = schedkit.Result(
        problem="bakery",
        status="unknown",
        cost=0.1 + 0.2,
        costs={"hours": 1.234},
        seed=7,
        plan=Baking(heat=199.5, bakes=bakes, costs=(Cost(amount=3),)),
        start_date=problem.start_date,
        violations=(schedkit.Violation("late", "=rye", 2.0, "Too late."),),
        warnings=("-x " * 4000,),
        settings={"tenure": None, "mode": "off", "rate": 1e-7},
        moves={"swap": (5, 2)},
        trace=(schedkit.Progress(seconds=0.5),),
        details=(
            Table("Why", ["a", "b"], [["007", None], [1, 2.5]]),
            Lines("Curve", "x", "y", [Series("s", [1.0, 2.0], [None, 3.0])]),
        ),
    )
    assert again(result, tmp_path / f"r{suffix}", problem) == result


@every_format
@pytest.mark.parametrize("plan", [None, Baking(bakes=())])
def test_an_empty_plan_is_not_a_missing_one(tmp_path, suffix, plan):
    result = schedkit.Result(problem="bakery", status="infeasible", plan=plan, reason="No flour.")
    assert again(result, tmp_path / f"r{suffix}", bakery()) == result


def test_dates_stay_dates_and_hours_stay_hours():
    problem = bakery(
        start_date="2026-03-02 06:00",
        orders=[{"bread": "rye", "due": "2026-03-04", "quantity": 5}],
        downtime=[{"oven": "O1", "start": 10, "end": "2026-03-03 07:30"}],
    )
    data = json.loads(files.to_json(problem))
    assert data["orders"] == [{"bread": "rye", "due": "2026-03-04", "quantity": 5}]
    assert data["downtime"] == [{"oven": "O1", "start": 10, "end": "2026-03-03T07:30"}]


def test_a_name_never_becomes_a_formula(tmp_path):
    problem = bakery(breads=[{"bread": "=1+1"}])
    schedkit.write(problem, tmp_path / "a.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx")["breads"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    schedkit.write(problem, tmp_path / "a")
    rows = list(csv.reader((tmp_path / "a" / "breads.csv").read_text().splitlines()))
    assert rows[1][0] == "'=1+1"


def test_the_result_file_has_the_promised_fields():
    data = json.loads(files.to_json(schedkit.check(bakery(), Baking(bakes=()))))
    promised = "format problem status cost costs bound algorithm seed seconds violations plan"
    assert list(data)[:11] == promised.split()
    assert (data["format"], data["bound"], data["plan"]["bakes"]) == (1, None, [])


@every_format
@pytest.mark.parametrize("kind", PLUGINS)
def test_every_plugin_s_example_template_and_plan_survive(tmp_path, kind, suffix):
    plugin = registry().plugin(kind)
    problem = plugin.example()
    assert again(problem, tmp_path / f"a{suffix}") == problem
    files.write_template(problem, tmp_path / f"t{suffix}")
    assert schedkit.read(tmp_path / f"t{suffix}") == problem
    result = schedkit.check(problem, plugin.construct(problem, Random(1)))
    assert again(result, tmp_path / f"r{suffix}", problem) == result


def test_a_template_explains_each_column(tmp_path):
    files.write_template(bakery(), tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    guide = {row[:2]: row[2:] for row in book["guide"].values}
    assert guide["breads", "stock"] == ("On the shelf.", "kg", "a number, at least 0", "0")
    assert guide["ovens", "state"][2:] == ("off or on", "off")
    assert "When it leaves." in book["orders"]["B1"].comment.text
    assert book["orders"].data_validations.dataValidation[0].formula1.startswith("'breads'!$A$2")


def test_the_schema_names_the_problem_and_allows_dates():
    schema = files.json_schema("bakery")
    assert schema["properties"]["problem"]["const"] == "bakery"
    assert schema["required"] == ["problem", "horizon", "breads", "ovens"]
    due = schema["$defs"]["Order"]["properties"]["due"]
    assert [option["type"] for option in due["anyOf"]] == ["number", "string"]
    assert "Unit: h" in due["description"]
