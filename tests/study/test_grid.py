import re
from pathlib import Path

import pytest

import schedkit
from schedkit.study import spec
from schedkit.study.grid import lay_out
from tests.study.helpers import say

BASE = {"instances": ["a.json"], "algorithms": ["tabu"], "iterations": 10}
STUDIES = sorted((Path(__file__).parents[2] / "examples" / "studies").glob("*.toml"))


def keys(**changes):
    return {task.key for task in lay_out(BASE | changes).tasks}


def test_paths_count_from_the_study_file_and_a_file_is_taken_once(lab):
    (lab / "set [1]").mkdir()
    (lab / "set [1]" / "a.json").write_text('{"problem": "guess", "target": 5}')
    (lab / "set [1]" / "s.toml").write_text(
        'instances = ["*.json", "../*.json", "../b.json"]\nalgorithms = ["tabu", "ga"]\nseeds = 2'
    )
    manifest = lay_out(lab / "set [1]" / "s.toml").manifest
    assert list(manifest.instances) == ["a.json", "../a.json", "b"]
    assert (len(manifest.runs), manifest.seeds, manifest.time_limit) == (12, [1, 2], 10)


def test_grids_and_families_are_spelt_out(lab):
    variants = [
        {"algorithm": "anneal", "label": "SA", "grid": {"hot": [1, 2], "cold": [0.5]}},
        {"algorithm": "anneal", "settings": {"length": 3}},
    ]
    family = {"problem": "psw", "label": "train", "seeds": [4, 7], "grid": {"stages": [2]}}
    grid = lay_out({"families": [family], "algorithms": variants})
    labels = ["SA (hot=1, cold=0.5)", "SA (hot=2, cold=0.5)", "anneal (length=3)"]
    assert list(grid.manifest.algorithms) == labels
    assert [one.name for one in grid.instances] == ["train (stages=2)-4", "train (stages=2)-7"]
    assert grid.instances[1].problem == schedkit.generate("psw", seed=7, settings={"stages": 2})


def test_problems_from_python_are_numbered_if_their_names_clash(lab):
    guess = type(schedkit.read("a.json"))
    given = [guess(name=name, target=n) for n, name in enumerate(["x", "x", "y", None])]
    assert list(lay_out(BASE | {"instances": given}).manifest.instances) == [
        "x-1",
        "x-2",
        "y",
        "guess-4",
    ]


def test_a_plan_beside_an_instance_is_its_best_known_once_checked(lab):
    (lab / "a.best.json").write_text('{"plan": {"value": 13}}')
    (lab / "b.best.json").write_text('{"plan": {"value": -4}}')
    with pytest.warns(schedkit.InputWarning, match="Too low"):
        grid = lay_out(BASE | {"instances": ["*.json"]})
    assert {one.name: one.best_known for one in grid.instances} == {"a": 103, "b": None}
    assert lay_out(BASE | {"best_known": {"a": 101}}).instances[0].best_known == 101


def test_all_that_decides_a_run_changes_its_key_and_nothing_else_does(lab):
    usual = keys(algorithms=["say"])
    assert keys(algorithms=[say("other label", value=0)], target_gap=0.5, hang_after=9) == usual
    (lab / "a.json").write_text('{"target": 10.0, "name": "New title", "problem": "guess"}')
    assert keys(algorithms=["say"]) == usual
    changed = [keys(), keys(algorithms=[say("say", value=1)])]
    for change in ({"seeds": [2]}, {"iterations": 11}, {"time_limit": 1}, {"instances": "b.json"}):
        changed.append(keys(algorithms=["say"], **change))
    with (lab / "code" / "toy_rules.py").open("a") as code:
        code.write("distance = max\n")
    changed.append(keys(algorithms=["say"]))
    assert len(usual.union(*changed)) == 8


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"algorithms": ["tabu", "cpsat"]}, "row 2: on a: cpsat needs fragments"),
        ({"algorithms": ["tabbu"]}, "did you mean 'tabu'"),
        ({"algorithms": ["tabu", "tabu"]}, "twice"),
        ({"algorithms": []}, "algorithms"),
        ({"algorithms": [say("x", valeu=1)]}, "did you mean 'value'"),
        ({"algorithms": [{"algorithm": "say", "grid": {"value": []}}]}, "value has no values"),
        ({"algorithms": [{"algorithm": "say", "grid": {"value": 1}}]}, "row 1, column grid"),
        ({"instances": ["c*.json"]}, "no file matches"),
        ({"instances": []}, "nothing to solve"),
        ({"instances": [3]}, "no file matches"),
        ({"families": [{"problem": "guess"}]}, "table families, row 1: the guess plugin has no"),
        ({"seeds": 0}, "seeds"),
        ({"seeds": True}, "seeds"),
        ({"seeds": [1, 1]}, "lists 1 twice"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limt": 1}, "did you mean 'time_limit'"),
        ({"time_limit": 5, "hang_after": 4}, "must exceed"),
        ({"best_known": {"c": 1}}, "unknown instance 'c'"),
    ],
)
def test_a_faulty_study_is_refused_before_anything_is_written(lab, change, words):
    with pytest.raises(schedkit.InputError, match=re.escape(words)):
        schedkit.study.run(BASE | change, "out")
    assert not (lab / "out").exists()


def test_faults_name_their_own_file(lab):
    (lab / "b.json").write_text('{"problem": "guess"}')
    (lab / "s.toml").write_text('instances = ["?.json"]\nalgorithms = ["nothing"]')
    with pytest.raises(schedkit.InputError) as caught:
        lay_out("s.toml")
    assert [fault.file for fault in caught.value.faults] == ["s.toml", "b.json"]
    (lab / "s.toml").write_text("instances = [")
    with pytest.raises(schedkit.InputError, match=r"s\.toml: not a TOML file"):
        lay_out("s.toml")


OTHER_STUDIES = {"jobs": (12, 8), "tuning": (28, 1)}
PAPERS = [path for path in STUDIES if path.stem not in OTHER_STUDIES]


@pytest.mark.parametrize("name", OTHER_STUDIES)
def test_the_other_example_studies_have_their_instances_and_algorithms(name):
    manifest = lay_out(spec.load(STUDIES[0].with_stem(name))).manifest
    assert (len(manifest.instances), len(manifest.algorithms)) == OTHER_STUDIES[name]


@pytest.mark.parametrize("path", PAPERS, ids=lambda path: path.stem)
def test_the_example_studies_are_sound(path):
    data = spec.load(path)
    assert len(spec.parse(data).families) >= 10
    manifest = lay_out(data | {"families": data["families"][:1]}).manifest
    assert list(manifest.algorithms) == ["paper", "exact", "tabu", "ga", "cpsat", "auto"]
