import json
import shutil
from pathlib import Path

import pytest

import schedkit
from schedkit import study
from schedkit.study.store import Store
from tests.study.helpers import results_of, rows_in

ODD = "=<img src=x onerror=alert(1)>|a_b & 5%{y}"


def saved(folder, results):
    store = Store(folder)
    with store.locked(pytest.fail):
        store.begin(results.manifest)
        for key, record in results.records.items():
            store.save(key, record.model_dump())
    return folder


@pytest.fixture
def published(tmp_path):
    costs = {
        name: {ODD: [100, 101], "b": [110 + n, None], "c": [[(0.1, 160), (4, 103 + n)], 120]}
        for n, name in enumerate([ODD, *"pqrstuv"])
    }
    assert study.report(saved(tmp_path, results_of(costs))).instance[0] == ODD
    return tmp_path


def test_names_stay_text_in_every_file(published):
    assert rows_in(published)[0]["instance"] == f"'{ODD}"
    assert (
        r"| =\<img src=x onerror=alert(1)\>\|a\_b \& 5%{y} | 1.00 | 0.50 | 1.00 | 16 | 16 | 8 |"
        in (published / "tables.md").read_text()
    )
    assert r"\textbar{}a\_b \& 5\%\{y\} & 1.00 & 0.50 &" in (published / "tables.tex").read_text()
    assert "<img src=x" not in (published / "report.html").read_text()


def test_the_page_draws_its_six_charts_offline(published):
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not on PATH")
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    with playwright.sync_playwright() as driver:
        flags = [f"--disable-{feature}" for feature in quiet]
        tab = driver.chromium.launch(executable_path=chromium, args=flags).new_page(offline=True)
        trouble = []
        tab.on("pageerror", lambda error: trouble.append(error))
        tab.on("console", lambda line: line.type == "error" and trouble.append(line.text))
        tab.goto((published / "report.html").as_uri(), timeout=120_000)
        tab.wait_for_selector("body[data-drawn]", timeout=120_000)
        assert tab.locator(".plot:has(.trace path)").count() == 6
        assert tab.locator(".legendtext").first.text_content() == ODD
        assert tab.inner_text(".headline") == f"{ODD} ranks first."
        assert not trouble


@pytest.mark.parametrize(
    "cells", [{"a": [5]}, {"a": [None], "b": [None]}, {"a": [5], "b": []}, {"a": [0], "b": [None]}]
)
def test_a_study_with_next_to_nothing_still_has_a_report(tmp_path, cells):
    frame = study.report(saved(tmp_path, results_of({"p": cells})))
    assert len(frame) == sum(map(len, cells.values()))
    page = (tmp_path / "report.html").read_text()
    assert ("Nothing to compare" if len(cells) == 1 else "Too little data") in page


def test_a_store_of_format_1_opens_without_its_plugin(tmp_path):
    """The folder was written by release 0.1.0. Never regenerate it."""
    shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "out")
    frame = study.report(tmp_path / "out")
    assert list(frame.status) == ["feasible", "failed"]
    assert (frame.cost[0], frame.gap[0]) == (103, pytest.approx(0.03))


def test_a_newer_format_is_neither_read_nor_overwritten(lab):
    manifest = lab / "out" / "store" / "manifest.json"
    manifest.parent.mkdir(parents=True)
    manifest.write_text('{"format": 2}')
    with pytest.raises(schedkit.InputError, match="newer schedkit"):
        study.report("out")
    with pytest.raises(schedkit.InputError, match="newer schedkit"):
        study.run({"instances": ["a.json"], "algorithms": ["say"]}, "out")
    assert json.loads(manifest.read_text()) == {"format": 2}


def test_a_folder_without_a_study_is_reported(lab):
    with pytest.raises(schedkit.InputError, match="holds no study"):
        study.report(lab)
    with pytest.raises(schedkit.InputError, match="cannot keep a study here"):
        study.run({"instances": ["a.json"], "algorithms": ["say"]}, "a.json")
