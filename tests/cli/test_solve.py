import json
from pathlib import Path

import pytest

import schedkit
from schedkit.cli.progress import progress_line
from schedkit.core.clock import clock
from tests.cli.helpers import AS_LISTED, BEST, JOBS, PLUGIN, QUICK, plan, queue, read_json

CONTRACT = {"format", "problem", "status", "cost", "costs", "bound", "algorithm", "seed"}


def test_json_is_the_result_file_of_the_contract(cli):
    code, out, _ = cli("solve", queue(), *QUICK, "--seed", 7, "--json", "-o", "plan.json")
    result = json.loads(out)
    assert code == 0
    assert result == read_json("plan.json")
    assert result.keys() >= CONTRACT | {"seconds", "violations", "plan"}
    assert (result["status"], result["cost"], result["seed"]) == ("feasible", BEST, 7)
    assert [turn["job"] for turn in result["plan"]["turns"]] == ["c", "b", "a"]


def test_what_a_plugin_prints_stays_out_of_the_json(cli):
    _, out, err = cli("solve", queue(quirk="chatter"), *QUICK, "--json")
    assert json.loads(out)["cost"] == BEST
    assert "from print" in err
    assert "from a native library" in err


def test_a_plugin_without_charts_gets_a_summary_and_a_report(bare):
    code, out, err = bare("solve", queue(), *QUICK, "-o", "plan.html", "--plugin", PLUGIN)
    assert code == 0
    assert "Feasible plan: cost 10.00" in out
    assert "Plan: turns" in out
    assert "Wrote plan.html" in err
    assert "Plan: turns" in Path("plan.html").read_text(encoding="utf-8")


def test_none_found_is_not_called_impossible(cli):
    jobs = [{"job": name, "hours": 2, "deadline": 3} for name in "ab"]
    code, out, _ = cli("solve", queue(jobs=jobs), *QUICK, "-o", "plan.json")
    assert code == 1
    assert "No feasible plan found" in out
    assert "Least-short plan (not feasible)" in out
    assert "impossible" not in out
    assert read_json("plan.json")["status"] == "unknown"


def test_a_proof_is_given_in_words(cli):
    code, out, _ = cli("solve", queue(jobs=[{"job": "a", "hours": 2, "deadline": 1}]), *QUICK)
    assert code == 1
    assert "Proved impossible" in out
    assert "a takes longer than its deadline allows" in out


def test_warnings_reach_standard_error_once_and_the_result(cli):
    file = queue(jobs=[{**job, "customer": "x"} for job in JOBS])
    code, out, err = cli("solve", file, *QUICK, "--json")
    assert code == 0
    assert err.count("customer") == 1
    assert ["customer" in warning for warning in json.loads(out)["warnings"]] == [True]


@pytest.mark.parametrize(
    ("options", "left"),
    [
        ((), 6),
        (("-o", "a.json", "-o", "a.html"), 5.75),
        (("-t", 8), 4),
        (("-t", 5), 2.5),
        (("-t", 2, "-o", "a.html"), 1),
        (("--iterations", 9), None),
    ],
)
def test_the_time_limit_covers_reading(cli, monkeypatch, options, left):
    now, limits, read, solve = [0.0], [], schedkit.read, schedkit.solve

    def slow_read(path):
        now[0] += 4
        return read(path)

    def spy(problem, algorithm, time_limit, **_):
        limits.append(time_limit)
        return solve(problem, "construct")

    monkeypatch.setattr(clock, "now", lambda: now[0])
    monkeypatch.setattr(schedkit, "read", slow_read)
    monkeypatch.setattr(schedkit, "solve", spy)
    result = json.loads(cli("solve", queue(), "--json", *options).out)
    assert (result["seconds"], limits) == (4, [left])
    told = [remark for remark in result["remarks"] if remark.startswith("Reading took 4 s")]
    assert [f"still got {left} s" in remark for remark in told] == [True] * (left in (2.5, 1))


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (("-a", "tabuu"), "did you mean 'tabu'"),
        (("-a", "exact"), "needs exact"),
        (("-t", "0"), "time limit"),
        (("-t", "-3"), "time limit"),
        (("-t", "nan"), "time limit"),
        (("-t", "soon"), "--time-limit"),
        (("--workers", "0"), "workers"),
        (("--set", "hot"), "KEY=VALUE"),
        (("--set", "hot=[1,"), "JSON"),
        (("-a", "anneal", "--set", "hott=2"), "did you mean 'hot'"),
        (("--start", "lost.json"), "lost.json"),
        (("--freeze-until", "3"), "--start"),
        (("--plugin", "lost.py"), "lost.py"),
        (("--nonsense",), "--nonsense"),
    ],
)
def test_bad_usage_is_exit_2_and_says_why(cli, options, complaint):
    code, out, err = cli("solve", queue(), "--json", *options)
    assert (code, out) == (2, "")
    assert complaint in err
    assert "--debug for" not in err


@pytest.mark.parametrize("output", ["no/such/plan.json", "plan.docx", "queue.json", "plan.json"])
def test_a_bad_output_is_refused_before_the_search(cli, output):
    # This plugin crashes as soon as it is searched.
    inputs = [Path(queue(quirk="crash")), Path(plan("a", "b", "c"))]
    before = [path.read_bytes() for path in inputs]
    code, _, err = cli("solve", inputs[0], *QUICK, "--start", inputs[1], "-o", output)
    assert code == 2
    assert output in err
    assert "slipped" not in err
    assert [path.read_bytes() for path in inputs] == before


def test_one_output_that_fails_does_not_lose_the_others(cli, monkeypatch):
    Path("gone").mkdir()
    solve = schedkit.solve

    def solve_and_remove(*arguments, **options):
        Path("gone").rmdir()
        return solve(*arguments, **options)

    monkeypatch.setattr(schedkit, "solve", solve_and_remove)
    code, out, err = cli("solve", queue(), *QUICK, "-o", "gone/a.json", "-o", "b.json")
    assert code == 2
    assert "gone/a.json" in err
    assert "Feasible plan" in out
    assert read_json("b.json")["cost"] == BEST


def test_settings_reach_the_algorithm(cli):
    out = cli("solve", queue(), *QUICK, "--set", "hot=2.5", "--json").out
    assert json.loads(out)["settings"]["hot"] == 2.5


@pytest.mark.parametrize("workers", [1, 2])
def test_an_exception_in_a_plugin_is_a_short_message(cli, workers):
    code, _, err = cli("solve", queue(quirk="crash"), "-a", "tabu", "--workers", workers)
    assert code == 2
    assert "ZeroDivisionError: the plugin slipped" in err
    assert "queue_plugin.py" in err
    assert len(err.splitlines()) == 3


@pytest.mark.parametrize("before", [True, False])
def test_debug_gives_the_traceback_wherever_it_stands(cli, before):
    command = ["solve", queue(quirk="crash"), *QUICK]
    assert "Traceback" in cli(*(["--debug", *command] if before else [*command, "--debug"])).err


def test_debug_runs_the_checks_in_one_process(cli):
    out = cli("--debug", "solve", queue(), "--iterations", 50, "--workers", 2, "--json").out
    assert json.loads(out)["workers"] == 1


def test_replanning_says_what_changed(cli):
    code, out, _ = cli("solve", queue(), *QUICK, "--start", plan("a", "b", "c"))
    changes = out[out.index("Changes from the start") :].splitlines()
    assert code == 0
    assert ["cost", str(AS_LISTED), str(BEST)] in [line.split() for line in changes]


def test_a_start_may_name_what_is_gone(cli):
    code, _, err = cli("solve", queue(), *QUICK, "--start", plan("a", "gone", "b", "c"))
    assert code == 0
    assert "'gone'" in err


def test_long_tables_are_cut_unless_all_is_given(cli):
    file = queue(jobs=[{"job": f"job{number}", "hours": 1} for number in range(40)])
    cut, whole = (cli("solve", file, "-a", "construct", *more).out for more in ([], ["--all"]))
    assert "20 more: --all" in cut
    assert "job39" not in cut
    assert "job39" in whole


@pytest.mark.parametrize("columns", ["0", "1", "12"])
def test_any_width_shows_the_verdict(cli, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", columns)
    assert "Feasibleplan:cost10.00" in "".join(cli("solve", queue(), *QUICK).out.split())


def test_compilation_is_announced_once_on_a_pipe(capfd):
    with progress_line(10) as report:
        for compiling in (False, True, False, True):
            report(schedkit.Progress(seconds=0, compiling=compiling))
        report(schedkit.Progress(seconds=6, cost=200, bound=150))
    out, err = capfd.readouterr()
    assert not out
    assert err.count("Compiling") == 1
    assert "4 s left  best 200.00  gap 25.00%" in err
