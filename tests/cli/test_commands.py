import json
from pathlib import Path

import pytest

import schedkit
from tests.cli.helpers import AS_LISTED, BEST, PLUGIN, QUICK, plan, queue, read_json, write_json

# One machine makes 1 an hour after an hour's set-up, and there are orders at hours 10 and 30.
PLANT = {
    "problem": "lssp",
    "start_date": "2026-03-02T06:00",
    "horizon": 30,
    "products": [{"product": "A", "holding_rate": 1}],
    "machines": [{"machine": "M"}],
    "recipes": [
        {"machine": "M", "product": "A", "rate": 1, "run_cost": 1, "setup_time": 1, "setup_cost": 5}
    ],
    "orders": [{"product": "A", "due": due, "quantity": 2} for due in (10, 30)],
}
EARLY_RUN = {"machine": "M", "product": "A", "setup_start": 0, "start": 1, "end": 4}


def page(name="plan.html"):
    return Path(name).read_text(encoding="utf-8").partition("</main>")[0]


def test_check_needs_only_a_plan_and_believes_nothing_else(cli):
    file = plan("a", "b", "c", status="optimal", cost=1, bound=1)
    code, out, _ = cli("check", queue(), file, "--json")
    result = json.loads(out)
    assert code == 0
    assert (result["status"], result["cost"], result["bound"]) == ("feasible", AS_LISTED, None)


def test_check_names_what_is_broken(cli):
    code, out, _ = cli("check", queue(), plan("a", "b"))
    assert code == 1
    assert "c is left out." in out
    assert json.loads(cli("check", queue(), "plan.json", "--json").out)["status"] == "unknown"


def test_an_unknown_name_in_a_plan_is_bad_input(cli):
    code, _, err = cli("check", queue(), plan("a", "b", "z"))
    assert code == 2
    assert "'z'" in err


@pytest.mark.parametrize("content", ["", "{", "[]", '{"problem": "queue"}', '{"problem": 3}'])
def test_a_malformed_file_is_named(cli, content):
    Path("bad.json").write_text(content)
    code, out, err = cli("solve", "bad.json")
    assert (code, out) == (2, "")
    assert "bad.json" in err
    assert "--debug for" not in err


def test_a_report_keeps_the_record_of_a_search_that_still_fits(cli):
    cli("solve", queue(), *QUICK, "-o", "plan.json")
    assert cli("report", "queue.json", "plan.json", "-o", "plan.html").code == 0
    assert "anneal, seed 1" in page()


def test_a_report_says_whose_word_a_proof_is(cli):
    file = plan("c", "b", "a", status="optimal", cost=BEST, bound=BEST)
    assert cli("report", queue(), file, "-o", "plan.html").code == 0
    assert "for the instance as it was then" in page()


def test_a_report_drops_claims_that_the_check_refutes(cli):
    file = plan("a", "b", "c", status="optimal", cost=BEST, bound=BEST, algorithm="exact")
    code, _, err = cli("report", queue(), file, "-o", "plan.html")
    assert code == 0
    assert "has changed" in err
    assert "has changed" in page()
    assert "14.00" in page()
    assert "Optimal plan" not in page()


def test_a_broken_plan_is_reported_with_exit_1(cli):
    assert cli("report", queue(), plan("a"), "-o", "plan.html").code == 1
    assert "b is left out." in page()


def test_a_report_must_be_a_page(cli):
    assert cli("report", queue(), plan("a"), "-o", "other.json").code == 2
    assert not Path("other.json").exists()


def test_convert_round_trips_through_a_folder(bare):
    assert bare("convert", queue(), "tables", "--plugin", PLUGIN).code == 0
    assert bare("convert", "tables", "back.json").code == 0
    assert schedkit.read("back.json") == schedkit.read("queue.json")
    assert bare("convert", "back.json", "back.json").code == 2


def test_generate_follows_its_seed_and_settings(bare):
    for name, seed in (("a.json", 1), ("b.json", 1), ("c.json", 2)):
        assert bare("generate", "lssp", "--seed", seed, "--set", "machines=2", "-o", name).code == 0
    assert read_json("a.json") == read_json("b.json") != read_json("c.json")
    assert len(read_json("a.json")["machines"]) == 2


@pytest.mark.parametrize(("command", "lack"), [("generate", "generator"), ("template", "example")])
def test_a_missing_capability_is_named(cli, command, lack):
    code, _, err = cli(command, "queue", "-o", "new.json")
    assert code == 2
    assert f"no {lack}" in err


def test_a_template_solves_as_it_is(bare):
    assert bare("template", "psw", "-o", "plant.xlsx").code == 0
    assert bare("solve", "plant.xlsx", "-a", "construct", "-o", "plan.xlsx").code == 0
    assert bare("check", "plant.xlsx", "plan.xlsx").code == 0


def test_the_schema_goes_to_standard_output_or_a_file(cli):
    printed = json.loads(cli("template", "queue", "--schema").out)
    assert "jobs" in printed["required"]
    assert cli("template", "queue", "--schema", "-o", "schema.json").code == 0
    assert read_json("schema.json") == printed


def test_plugins_says_what_works_with_what(bare):
    found = json.loads(bare("plugins", "--json", "--plugin", PLUGIN).out)
    own = next(problem for problem in found["problems"] if problem["name"] == "queue")
    anneal = next(item for item in found["algorithms"] if item["name"] == "anneal")
    assert {"construct", "tabu", "anneal", "ga"} <= set(own["algorithms"])
    assert own["missing"]["cpsat"] == ["fragments"]
    assert "hot" in [setting["name"] for setting in anneal["settings"]]
    out = bare("plugins").out
    for expected in ("Jobs in a queue", "fragments", "hot", "machines", ".xlsx"):
        assert expected in out


def test_plugins_lists_load_failures(bare):
    Path("broken.py").write_text("import no_such_library")
    assert bare("plugins", "--plugin", "broken.py").code == 2
    code, out, _ = bare("plugins")
    assert code == 0
    assert "no_such_library" in out


def test_a_calendar_gives_clock_times(bare):
    start = write_json("start.json", {"plan": {"runs": [EARLY_RUN]}})
    out = bare("check", write_json("plant.json", PLANT), start, "--all").out
    assert "2026-03-02 06:00  2026-03-02 07:00  2026-03-02 10:00" in out


@pytest.mark.parametrize("until", ["12", "2026-03-02 18:00"])
def test_freezing_takes_hours_or_a_date(bare, until):
    start = write_json("start.json", {"plan": {"runs": [EARLY_RUN]}})
    options = ("-a", "construct", "--start", start, "--freeze-until", until, "-o", "new.json")
    code, out, _ = bare("solve", write_json("plant.json", PLANT), *options)
    first, *later = read_json("new.json")["plan"]["runs"]
    assert code == 0
    assert first.items() >= EARLY_RUN.items()
    assert [run["setup_start"] >= 12 for run in later] == [True]
    assert "frozen until 2026-03-02 18:00" in " ".join(out.split())
