"""What a reviewer asks of a study. The figures are worked out by hand."""

import json
import math
import os
import zipfile

import numpy as np
import openpyxl
import pytest

import schedkit
from schedkit import study
from schedkit.study import tables
from schedkit.study.comparison import Comparison
from schedkit.study.curves import Effort, expected_running_time
from schedkit.study.instances import digest_of
from schedkit.study.significance import rank_tests
from tests.study.helpers import results_of, rows_in, say, stored
from tests.testing.helpers import installed, run


def test_equal_differences_get_the_exact_p_value():
    (pair,) = rank_tests(np.array([[0, 1]] * 11 + [[1, 0]] * 3, float)).pairs
    assert pair.p == pytest.approx(2 * sum(math.comb(14, k) for k in range(4)) / 2**14)


def test_best_mean_and_deviation_beside_the_published_value():
    comparison = Comparison(results_of({"p": {"a": [90, 100, 110, None]}}, {"p": 100}))
    assert tables.costs(comparison).rows == [("p", "a", "3/4", 90, 100, 10, 100, -10, 0)]


def test_groups_and_expected_running_time():
    traces = [[(1, 200), (4, 100)], [(2, 104)], [(3, 150)]]
    costs = {"x-1": {"a": traces}, "x-2": {"a": [7] * 3}, "y-1": {"a": [10, 10, 13]}}
    comparison = Comparison(results_of(costs))
    assert tables.by_group(comparison).rows == [("x", 2, 9), ("y", 1, 10)]
    # Within 5%: 4 + 2 + 10 on the first, 1 + 1 + 1, and 1 + 1 + 10; seven runs get there.
    assert expected_running_time(comparison, "a", Effort(comparison), 0.05) == (31 / 7, 7, 9)


def test_starved_runs_are_told():
    results = results_of({"p": {"a": [1, 2]}})
    for record, used in zip(results.records.values(), (9.9, 4.0), strict=True):
        record.study.cpu_seconds = used
    assert [text[:19] for text in Comparison(results).caveats()] == ["1 run got less than"]


def test_no_conclusion_rests_unsaid_on_runs_that_fell_back():
    results = results_of({f"p{n}": {"exact": [1], "other": [2 + n]} for n in range(7)})
    records = [record for slot, record in results.finished() if slot.algorithm == "exact"]
    records[0].fallback = "The plan is its warm start's."
    records[1].study.versions = {"schedkit": "0.1.0"}
    records[1].warnings = ["The exact model was not built: it needs about 9,000 variables."]
    headline, grounds = Comparison(results).conclusion()
    assert headline == "exact† ranks first"
    assert "2 of 7 for exact" in grounds


def test_exact_says_when_the_plan_is_not_its_models():
    plant = schedkit.generate("casting", settings={"days": 60, "furnaces": 10, "alloys": 12})
    result = schedkit.solve(plant, "exact", iterations=1000)
    assert "warm start" in result.fallback
    assert schedkit.solve(plant, "anneal", iterations=1000, workers=1).fallback is None


def test_published_values_records_competitors_and_exports(lab):
    (lab / "smith.csv").write_text("instance;cost;seconds\na;104,0;60\nb;100;\n")
    spec = {"instances": ["a.json", "b.json"], "algorithms": [say("ten", value=10)]}
    spec |= {"best_known": {"a": 125}, "competitors": "smith.csv", "iterations": 1}
    runs = study.run(spec, "out").set_index(["instance", "algorithm"])
    assert tuple(runs.loc["a", "ten"][["gap", "published"]]) == (0, 104)
    assert runs.published_gap["a", "ten"] == pytest.approx(-4 / 104)
    assert runs.published_gap["b", "ten"] == pytest.approx(0.2)
    assert runs.cpu_seconds["a", "ten"] >= 0
    assert not runs.run_here["a", "smith (not run here)"]
    assert [path.name for path in (lab / "out" / "records").iterdir()] == ["a.json"]
    problem = schedkit.read("a.json")
    assert schedkit.check(problem, schedkit.read_result("out/records/a.json", problem)).cost == 100
    assert openpyxl.load_workbook("out/runs.xlsx")["runs"].max_row == 5
    with zipfile.ZipFile("out/iohanalyzer.zip") as archive:
        (scenario,) = json.loads(archive.read("algorithm1/IOHprofiler_f2.json"))["scenarios"]
        lines = archive.read(f"algorithm1/{scenario['path']}").decode().splitlines()
    assert lines == ["evaluations raw_y", "1 120.0000000000"]
    (lab / "smith.csv").unlink()
    assert len(study.report("out")) == 4


def test_every_exported_run_opens_with_evaluation_1(lab):
    """IOHinspector counts runs by that line, and drops all that comes before the first."""
    family = {"problem": "casting", "settings": {"days": 15}}
    study.run({"families": [family], "algorithms": ["paper"], "seeds": 2, "time_limit": 1}, "out")
    with zipfile.ZipFile("out/iohanalyzer.zip") as archive:
        text = archive.read("algorithm1/data_f1/IOHprofiler_f1_DIM1.dat").decode()
    assert [run.split()[0] for run in text.split("evaluations raw_y")[1:]] == ["1", "1"]


def test_a_file_that_is_open_does_not_stop_the_report(lab, monkeypatch):
    study.run({"instances": ["a.json"], "algorithms": ["say"], "iterations": 1}, "out")
    (lab / "out" / "report.html").unlink()
    usual = os.replace

    def replace(draft, path):
        if str(path).endswith("runs.csv"):
            raise PermissionError(13, "Access is denied")
        usual(draft, path)

    monkeypatch.setattr(os, "replace", replace)
    with pytest.warns(schedkit.InputWarning, match="runs-2.csv"):
        study.report("out")
    assert (lab / "out" / "report.html").exists()


def test_an_editable_plugin_is_keyed_on_its_source_but_old_runs_still_count(lab):
    (lab / "code" / "pyproject.toml").write_text(
        '[project]\nname = "toy"\nentry-points.schedkit.toy = "toy_plugin"\n'
    )
    (lab / "study.toml").write_text('instances = "a.json"\nalgorithms = "say"\niterations = 1\n')
    environment = installed(lab / "code", lab / "site")

    def cost_after(old, new):
        for file in (lab / "code").glob("*.py"):
            file.write_text(file.read_text().replace(old, new))
        run(["schedkit", "study", "run", "study.toml", "-o", "out"], lab, environment)
        return float(rows_in("out")[0]["cost"])

    assert (cost_after("", ""), cost_after("100.0", "2000.0")) == (110, 2010)
    # Leave the latest run as the first release would have.
    row, manifest = rows_in("out")[0], lab / "out" / "store" / "manifest.json"
    record = json.loads((lab / "out" / row["file"]).read_text())
    del record["study"]["code"]
    key = digest_of([row["instance_hash"], "say", record["settings"], 1, None, 1, [None, None]])
    (lab / "out" / "store" / "runs" / f"{key}.json").write_text(json.dumps(record))
    manifest.write_text(manifest.read_text().replace(row["file"][-25:-5], key))
    assert cost_after("value: int = 0", "value: int = 10") == 2010
    assert "1 run of the first release" in (lab / "out" / "tables.md").read_text()


def test_tuning_finds_a_better_setting_resumes_and_hands_it_on(lab):
    for number in range(12):
        (lab / f"t{number}.json").write_text(f'{{"problem": "guess", "target": {40 + number}}}')
    spec = {"instances": "t*.json", "algorithms": [say("far", value=400)], "iterations": 1}
    spec["tune"] = {"trials": 17, "ranges": {"value": [1, 1000]}}
    best = study.tune(spec, "out")
    assert 20 <= best["value"] <= 80
    assert "better than the defaults" in (lab / "out" / "tuned.toml").read_text()
    trials = (lab / "out" / "trials.csv").read_text()
    assert ",2,True," in trials
    held_out = {row["instance_hash"] for row in rows_in("out")}
    records = [json.loads(file.read_text()) for file in (lab / "out/store/runs").iterdir()]
    tried = {r["settings"]["value"] for r in records if r["study"]["instance_hash"] in held_out}
    assert (len(held_out), tried) == (6, {400, best["value"]})

    before = stored("out")
    (lab / "out" / "store" / "runs" / (lost := min(before))).unlink()
    assert study.tune(spec, "out", workers=1) == best
    assert {name for name, mark in stored("out").items() if mark != before[name]} == {lost}

    spec["algorithms"] = [{"algorithm": "say", "settings": "out/tuned.toml"}]
    assert json.loads(study.run(spec).settings[0])["value"] == best["value"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"algorithms": ["say", "anneal"]}, "takes one"),
        ({"instances": "a.json"}, "two different instances"),
        ({"tune": {"settings": ["valeu"]}}, "did you mean 'value'"),
        ({"tune": {"settings": ["value"]}}, "needs a range"),
        ({"tune": {"trails": 3}}, "tune.trails"),
        ({"groups": {"big": "z*"}}, "no instance's name matches"),
    ],
)
def test_a_faulty_tuning_is_refused_before_any_run(lab, change, cause):
    with pytest.raises(schedkit.InputError, match=cause):
        study.tune({"instances": ["a.json", "b.json"], "algorithms": ["say"]} | change, "out")
    assert not (lab / "out").exists()
