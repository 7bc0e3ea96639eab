import json
import sys

import pytest

import schedkit
from schedkit import files
from tests.files.helpers import bakery, refusal

HEAD = "problem: bakery\nhorizon: 500\n"
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))

# Python points at the bracket, or from 3.13 at the comma.
TRAILING_COMMA = "line 1, column 8" if sys.version_info >= (3, 13) else "line 2, column 1"


def saved(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def test_yaml_guesses_nothing(tmp_path):
    text = "breads: [{bread: NO}, {bread: 007}, {bread: 1.10, stock: 1e3}, {bread: 1:30}]\n"
    text += "ovens:\n- &first {oven: A, state: on, trays: 010}\n- {<<: *first, oven: B}\n"
    problem = schedkit.read(saved(tmp_path, "a.YML", HEAD + text))
    assert [row.bread for row in problem.breads] == ["NO", "007", "1.10", "1:30"]
    assert problem.breads[2].stock == 1000
    assert [(row.oven, row.state, row.trays) for row in problem.ovens] == [
        ("A", "on", 10),
        ("B", "on", 10),
    ]


def test_keys_and_keywords_may_have_any_case(tmp_path):
    ovens = [{"Oven": "O1", "STATE": " Off"}, {"oven": "O2"}]
    data = json.loads(files.to_json(bakery())) | {
        "problem": "Bakery",
        "ovens": ovens,
        "$schema": "",
    }
    assert schedkit.read(saved(tmp_path, "a.json", "\ufeff" + json.dumps(data))) == bakery()


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.json", "", "empty"),
        ("a.json", '{"a": 1,\n}', f"{TRAILING_COMMA}: JSON allows no comma"),
        ("a.json", '{"a": 1,\n  b}', "line 2, column 3: "),
        ("a.json", "// hello\n{}", "no comments"),
        ("a.json", '{"a": [1', "ends too early"),
        ("a.json", "[1]", "not a list"),
        ("a.json", '{"a": 1, "a": 2}', "'a' is given twice"),
        ("a.json", '{"a": %s}' % ("9" * 5000), "thousands of digits"),
        ("a.json", "[" * 100_000, "nested deeper"),
        ("a.json", '{"horizon": 1}', "setting problem: is missing"),
        ("a.json", '{"problem": "bakry"}', "did you mean 'bakery'"),
        ("a.json", '{"problem": ["bakery"]}', "unknown problem"),
        ("a.json", '{"problem": "bakery", "format": 2}', "upgrade schedkit"),
        ("a.json", '{"problem": "bakery", "plan": {}}', "is a result, not an instance"),
        ("a.json", '{"problem": "bakery", "breads": {"rye": 1}}', "must be a list of rows"),
        ("a.json", '{"problem": "bakery", "horizon": 1, "Horizon": 2}', "given twice"),
        ("a.yaml", "a:\n\t- 1", "line 2: indent with spaces"),
        ("a.yaml", "a: 1\na: 2", "line 2: 'a' is given twice"),
        ("a.yaml", "a: {b: 1,200}", "a comma splits a number"),
        ("a.yaml", "a: &a [*a]", "refers to nothing"),
        ("a.yaml", "a: !!python/object:os.system x", "tag"),
        ("a.yaml", "a: 1\n---\nb: 2", "several"),
        ("a.yaml", "[" * 100_000, "nest"),
        ("a.yaml", LAUGHS, "2,000,000 cells"),
        ("a.toml", "a = \n", "line 1"),
        ("a.toml", "a" + ".a" * 100_000 + " = 1", "nested deeper"),
        ("a.toml", "a = " + "[" * 100_000, "nested deeper"),
        ("a.xls", "x", "not a readable workbook"),
        ("a.numbers", "x", "use .xlsx"),
        ("a.csv", "a,b", "give the folder"),
        ("a.recipe", "many rye", "cannot be read as .recipe"),
    ],
    ids=lambda value: value[:20],
)
def test_a_malformed_file_names_itself_and_the_cause(tmp_path, name, text, cause):
    message = refusal(schedkit.read, saved(tmp_path, name, text))
    assert message.startswith(str(tmp_path / name))
    assert cause in message


def test_a_missing_or_huge_file_is_refused(tmp_path):
    assert "No such file" in refusal(schedkit.read, tmp_path / "a.json")
    with (tmp_path / "a.json").open("wb") as file:
        file.truncate(50_000_001)
    assert "limit of 50 MB" in refusal(schedkit.read, tmp_path / "a.json")


def test_a_plugin_s_format_is_read_and_converted(tmp_path):
    problem = schedkit.read(saved(tmp_path, "a.RECIPE", "500 rye spelt"))
    assert problem == bakery(ovens=[])
    assert "only read" in refusal(schedkit.write, problem, tmp_path / "b.recipe")
