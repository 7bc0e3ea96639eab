"""Linking exports, and files that Excel has open."""

import os
import sys
from pathlib import Path

import pytest

import schedkit
from schedkit.system.processes import how_it_ended
from schedkit.system.shell import quoted
from tests.cli.helpers import QUICK, queue, read_json

CASES = Path(__file__).with_name("running_cases")


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


@pytest.mark.parametrize(
    ("output", "locked", "near"),
    [
        ("plan.xlsx", "plan.xlsx", "plan-2.xlsx"),
        ("plan.html", "plan.html", "plan-2.html"),
        ("plan", "turns.csv", "plan-2"),
    ],
)
def test_an_output_in_use_stays_whole_and_the_plan_goes_beside_it(
    cli, monkeypatch, output, locked, near
):
    def replace(draft, path):
        if Path(path).name == locked and Path(path).exists():
            raise PermissionError(13, "Access is denied")
        usual(draft, path)

    def state():
        return contents(output) if Path(output).is_dir() else Path(output).read_bytes()

    assert cli("solve", queue(), "-a", "construct", "-o", output).code == 0
    before, usual = state(), os.replace
    monkeypatch.setattr(os, "replace", replace)
    outcome = cli("solve", queue(), *QUICK, "-o", output)
    assert (outcome.code, state()) == (0, before)
    assert f"Wrote {near}" in outcome.err
    assert Path(near).exists()


def test_a_read_only_file_is_not_replaced():
    Path("locked.json").write_text("x")
    Path("locked.json").chmod(0o444)
    with pytest.raises(schedkit.InputError, match="read-only"):
        schedkit.write(schedkit.generate("psw"), "locked.json")
    assert Path("locked.json").read_text() == "x"


def test_highs_from_a_cold_start_claims_no_false_optimum(bare):
    options = ["--set", "solver=highs", "--set", "warm_start=false", "-t", "120", "-o", "plan.json"]
    bare("solve", CASES / "highs-false-optimal.json", "-a", "exact", *options)
    assert read_json("plan.json")["cost"] == pytest.approx(5570)


def test_link_calls_a_draft_ready_only_if_nothing_is_guessed_or_unused(bare):
    Path("in").mkdir()
    Path("in/orders.csv").write_text("order,item,qty\nA,Gate,10\n")
    Path("in/routings.csv").write_text("item,step,machine,rate (pcs/h)\nGate,1,Saw,5\n")
    assert "It can be read as it is" in bare("link", "in", "-o", "plant.toml").err
    Path("in/more.csv").write_text("a,b\n1,2\n")
    assert "It can be read as it is" not in bare("link", "in", "-o", "plant.toml").err


def test_link_keeps_an_edited_draft_and_no_output_replaces_an_export(bare):
    Path("in").mkdir()
    Path("in/demand.csv").write_text("item,date,qty\nPlum,2027-03-05,1000\n")
    Path("in/lines.csv").write_text("line,item,speed\nKettle,Plum,100\n")
    Path("plant.toml").write_text("mine")
    told = bare("link", "in", "-o", "plant.toml").err
    assert "units.rate" in told and "Settle the points above" in told
    assert "It can be read as it is" not in told
    assert Path("plant-2.toml").read_text() == "mine"
    for command in (("convert", "plant.toml", "in"), ("solve", "plant.toml", "-o", "in")):
        assert "would overwrite the input" in bare(*command).err
    assert bare("convert", "plant.toml", "whole.json").code == 0
    assert read_json("whole.json")["orders"][0]["due"] == "2027-03-05"


def test_settings_come_from_a_file(cli):
    Path("tuned.toml").write_text("hot = 3\ncold = 2\nmoves.without = []\n")
    cli("solve", queue(), *QUICK, "--settings", "tuned.toml", "--set", "cold=5", "-o", "plan.json")
    settings = read_json("plan.json")["settings"]
    assert (settings["hot"], settings["cold"], settings["moves.without"]) == (3, 5, [])


def test_words_for_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert (quoted(r"C:\a\b.xlsx"), quoted(r"C:\a b")) == (r"C:\a\b.xlsx", r'"C:\a b"')
    assert how_it_ended(0xC0000005) == "exit code 0xc0000005"
